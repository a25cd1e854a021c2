"""The picture of an instance, from the sample of its arrays that a report stores."""

from collections.abc import Mapping
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.axes import Axes

from locbench.common.arrays import Floats
from locbench.common.figures import GREY, RED

LIKE_SCALES = 4  # columns whose ranges are within this factor are taken for coordinates, and keep their shape
LEAST_LENGTH = 0.02  # of the longest edge; a shorter one is drawn this long, so that its ends stay apart


def draw_part(axes: Axes, part: Mapping[str, Any]) -> None:
    """Draw one array of an instance: as a graph, as a table of shades, as points, or as values by row."""
    columns = np.array(part["columns"], float)
    if part.get("form") == "edges":
        _draw_graph(axes, columns)
    elif part.get("form") == "table":
        axes.imshow(columns.T, aspect="auto", interpolation="none")
        axes.set(xticks=[], yticks=[], xlabel="columns", ylabel="rows")
    elif len(columns) == 1:
        axes.plot(part["rows"], columns[0], ".", color=RED)
        axes.set(xlabel="row", ylabel="value")
    else:
        axes.plot(*columns, color=GREY, lw=0.3, alpha=0.4)  # it shows the order of the rows
        axes.plot(*columns, ".", color=RED)
        axes.set(xlabel="first column", ylabel="second column")
        width, height = axes.dataLim.size
        if max(width, height) < LIKE_SCALES * min(width, height):
            axes.set_aspect("equal", "datalim")
    axes.set_title(part["name"])


def _draw_graph(axes: Axes, columns: Floats) -> None:
    """Lay a graph out so that distances on the page follow those along its edges."""
    tails, heads = columns[:2]
    lengths = columns[2] if len(columns) > 2 and columns[2].max() > 0 else np.ones(len(tails))
    graph = nx.Graph()
    graph.add_weighted_edges_from(
        zip(tails, heads, np.maximum(lengths / lengths.max(), LEAST_LENGTH), strict=True)
    )
    graph = graph.subgraph(max(nx.connected_components(graph), key=len))
    places = nx.kamada_kawai_layout(graph)
    gap = (np.nan, np.nan)
    axes.plot(
        *np.transpose([end for u, v in graph.edges for end in (places[u], places[v], gap)]),
        color=GREY,
        lw=0.7,
    )
    axes.plot(*np.transpose(list(places.values())), ".", color=RED)
    axes.set_aspect("equal", "datalim")
    axes.set_axis_off()
