"""The picture of a worst-case search: typical and worst growth, and beside them the worst input."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from locbench.common.figures import BLUE, RED, log_axes
from locbench.common.instance_figure import draw_part


class Curve(NamedTuple):
    label: str
    sizes: Any
    costs: Any
    meter: str


def draw_worst_case(
    figure: Figure, title: str, curves: Sequence[Curve], parts: Sequence[Mapping[str, Any]], variable: str
) -> None:
    """Plot the `curves` of cost, typical first, and a panel for each of the worst input's `parts`."""
    figure.suptitle(title, fontsize=12)
    growth, *inputs = figure.subplots(
        1, 1 + len(parts), squeeze=False, width_ratios=[1.3] + [1] * len(parts)
    )[0]
    meter = curves[-1].meter
    for curve, colour in zip(curves, (BLUE, RED), strict=False):
        if curve.meter == meter:
            growth.plot(curve.sizes, curve.costs, "o-", color=colour, label=textwrap.fill(curve.label, 44))
    log_axes(growth, meter)
    growth.set_xlabel(variable)
    growth.legend()
    for axes, part in zip(inputs, parts, strict=True):
        draw_part(axes, part)
