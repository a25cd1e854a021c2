"""The picture of measured costs against size: the total, and beside it the largest lines."""

import os
from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from locbench.common.figures import BLUE, COLOURS, label_lines, log_axes, styled
from locbench.complexity.judge.bounds import Bound
from locbench.complexity.judge.measurements import Line
from locbench.complexity.judge.orders import POLYNOMIAL
from locbench.complexity.judge.samples import ALLOCATED
from locbench.complexity.judge.series import Series
from locbench.complexity.judge.verdicts import bound_function

LABELS = {"memory": "peak bytes"}


def draw(
    name: str, order: str | None, total: Series, by_line: Series | None, path: str | os.PathLike[str] | None
) -> Figure:
    """Draw the total cost and the main lines of a series `by_line`, and save the figure if there is a `path`.

    `order` is None if it is unknown.
    """
    # The lines that outgrow a bound come first. A copy that matters may be among the smallest.
    bound = "n" if total.meter == ALLOCATED else POLYNOMIAL[-1]
    lines = by_line.judge(bound_function(bound)).lines if by_line else []
    with styled(9.6 if lines else 5.2, 4) as figure:
        figure.suptitle(f"{name}: {f'O({order})' if order else 'growth not identified'}", fontsize=12)
        panels = figure.subplots(1, 2 if lines else 1, squeeze=False)[0]
        _draw_total(panels[0], total, order)
        if by_line and lines:
            _draw_lines(panels[1], lines, by_line)
        if path is not None:
            figure.savefig(path)
    return figure


def _draw_total(axes: Any, total: Series, order: str | None) -> None:
    samples, sizes, means = total.samples, total.sizes, total.costs
    axes.plot([each.size for each in samples], [each.cost for each in samples], ".", color=BLUE, alpha=0.2)
    axes.plot(sizes, means, "o-", color=BLUE, label="measured")
    if order:
        limits = np.array([Bound(order)(n=size) for size in sizes])
        axes.plot(sizes, limits * means[-1] / limits[-1], "k--", lw=1, label=f"{order}, scaled")
    log_axes(axes, LABELS.get(total.meter, total.meter))
    axes.set_xlabel("n")
    axes.legend()


def _draw_lines(axes: Any, lines: Sequence[Line], series: Series) -> None:
    for line, colour in zip(sorted(lines, key=lambda line: -line.share), cycle(COLOURS)):
        label = f"{line.function}, {os.path.basename(line.where)} ({line.share:.1%})"
        axes.plot(series.sizes, np.ma.masked_equal(line.steps, 0), "o-", color=colour, label=label)
    log_axes(axes, f"{'bytes' if series.meter == ALLOCATED else 'steps'} of the main lines")
    axes.set_xlabel("n")
    label_lines(axes)
