"""Figures of the papers' reproduced experiments, drawn from their entries in results.json."""

from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from locbench.common.figures import BLUE, COLOURS, GREY, ORANGE, RED, log_axes
from locbench.report.figures import picture

WIDTH = 4.6  # inches; narrow, so that the text stays legible when a phone shrinks the figure
HEIGHT = 3.1
LEGEND_MARKER = 8  # points, at most
HOLLOW: dict[str, Any] = {"linestyle": "none", "markerfacecolor": "none"}


def plot_reproduction(entry: dict[str, Any], path: Path) -> None:
    """Draw `entry["figure"]`, which must not be None, and save it to `path`."""
    data = entry["figure"]
    draw = {
        "gaps": _draw_gaps,
        "stalling": _draw_stalling,
        "steiner tree": _draw_steiner_tree,
        "service": _draw_service,
    }[data["kind"]]
    height = _tree_height(data) if draw is _draw_steiner_tree else HEIGHT
    with picture(path, WIDTH, height) as figure:
        draw(figure.subplots(), data)
        columns = 2 if draw is _draw_service else 3
        legend = figure.legend(
            loc="outside lower center", ncols=columns, columnspacing=1.2, handletextpad=0.5
        )
        for line in legend.get_lines():
            line.set_markersize(min(line.get_markersize(), LEGEND_MARKER))


def _counted(values: list[float]) -> tuple[range, list[float]]:
    """Number the values from 1, as the paper numbers its iterations."""
    return range(1, len(values) + 1), values


def _draw_gaps(axes: Axes, data: dict[str, Any]) -> None:
    axes.plot(*_counted(data["printed"]), "o", color=ORANGE, markersize=8, label="printed", **HOLLOW)
    axes.plot(*_counted(data["ours"]), ".-", color=BLUE, label="ours")
    log_axes(axes, "duality gap")
    axes.set(xscale="linear", xlabel="iteration")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=(1, 2, 5)))


def _draw_stalling(axes: Axes, data: dict[str, Any]) -> None:
    axes.plot(*_counted(data["paper"]), ".-", color=BLUE, label="the paper's method")
    axes.plot(data["hap_iterations"], data["hap"], color=ORANGE, lw=2.5, label="HAP")
    axes.axhline(data["printed"], color="black", linestyle="--", lw=1, label="HAP's limit, as printed")
    log_axes(axes, "cost above the optimum")
    axes.set(xlabel="iteration")


def _tree_height(data: dict[str, Any]) -> float:
    """Return the inches that a tree needs at equal scales, with room for its ticks and its legend."""
    across, up = np.ptp(data["terminals"], axis=0)
    return float(1.1 + 3.4 * min(up / across, 1))


def _draw_steiner_tree(axes: Axes, data: dict[str, Any]) -> None:
    terminals = np.array(data["terminals"])
    steiner_points = np.reshape(data["steiner_points"], (-1, 2))
    ends = np.vstack([terminals, steiner_points])[data["edges"]]
    axes.add_collection(LineCollection(list(ends), colors=GREY, linewidths=1.2))
    axes.plot(*terminals.T, "+", color="black", markersize=9, label="terminal")
    axes.plot(*steiner_points.T, "o", color=BLUE, markersize=6, label="Steiner point", **HOLLOW)
    if data["vanished"]:
        places = ends[data["vanished"], 0]
        axes.plot(*places.T, "s", color=RED, markersize=12, label="vanished edge", **HOLLOW)
    middle = terminals.mean(axis=0)
    for label, place in zip(data["labels"], terminals, strict=True):
        outward = 15 * (place - middle) / np.linalg.norm(place - middle)
        axes.annotate(label, place, tuple(outward), textcoords="offset points", ha="center", va="center")
    margin = 0.12 * np.ptp(terminals, axis=0).max()
    low, high = terminals.min(axis=0) - margin, terminals.max(axis=0) + margin
    axes.set(aspect="equal", xlim=(low[0], high[0]), ylim=(low[1], high[1]))


def _draw_service(axes: Axes, data: dict[str, Any]) -> None:
    """Give each center a colour, for a square around its vertex and for the vertices that it serves."""
    places = dict(enumerate(data["places"], start=1))
    axes.add_collection(LineCollection([(places[u], places[v]) for u, v in data["edges"]], colors=GREY))
    for k, (center, colour) in enumerate(zip(data["centers"], cycle(COLOURS))):
        name = f"center {k + 1}"
        if center["vertex"] is not None:
            size = 27 + 8 * k  # two centers on one vertex both show
            axes.plot(*places[center["vertex"]], "s", color=colour, ms=size, mew=2, label=name, **HOLLOW)
        served = np.reshape([places[vertex] for vertex in center["serves"]], (-1, 2))
        axes.plot(*served.T, "o", color=colour, markersize=20, label=f"served by {name}")
    for vertex, place in places.items():
        axes.annotate(f"v{vertex}", place, color="white", weight="bold", ha="center", va="center")
    axes.set(aspect="equal")
    axes.margins(0.15)
    axes.set_axis_off()
