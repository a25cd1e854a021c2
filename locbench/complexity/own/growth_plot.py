"""The picture of a `Growth`."""

import os
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure

from locbench.common.figures import BLUE, COLOURS, label_lines, log_axes, styled
from locbench.complexity.judge.bounds import Bound
from locbench.complexity.own.growth import UNKNOWN

if TYPE_CHECKING:
    from locbench.complexity.own.growth import Growth

LABELS = {"memory": "peak bytes"}


def draw(growth: "Growth", path: str | os.PathLike[str] | None) -> Figure:
    known = growth.order != UNKNOWN
    counted = next((each for each in growth.evidence if each.samples[0].lines), None)
    with styled(9.6 if counted else 5.2, 4) as figure:
        figure.suptitle(
            f"{growth.name}: {f'O({growth.order})' if known else 'growth not identified'}", fontsize=12
        )
        total, *others = figure.subplots(1, 2 if counted else 1, squeeze=False)[0]
        sizes, means = growth.evidence[0].means()
        total.plot(growth.sizes, growth.costs, ".", color=BLUE, alpha=0.2)
        total.plot(sizes, means, "o-", color=BLUE, label="measured")
        if known:
            limits = np.array([Bound(growth.order)(n=size) for size in sizes])
            total.plot(sizes, limits * means[-1] / limits[-1], "k--", lw=1, label=f"{growth.order}, scaled")
        log_axes(total, LABELS.get(growth.meter, growth.meter))
        total.set_xlabel("n")
        total.legend()
        if counted:
            lines = counted.judge("n^6", in_size=True)[1]
            for line, colour in zip(sorted(lines, key=lambda line: -line.share), cycle(COLOURS)):
                label = f"{line.function}, {os.path.basename(line.where)} ({line.share:.1%})"
                others[0].plot(
                    counted.means()[0], np.ma.masked_equal(line.steps, 0), "o-", color=colour, label=label
                )
            log_axes(others[0], "steps of the largest lines")
            others[0].set_xlabel("n")
            label_lines(others[0])
        if path is not None:
            figure.savefig(path)
    return figure
