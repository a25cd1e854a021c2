"""Draw how five methods converge on Xue and Ye's example 1: python examples/convergence.py [FILE]."""

import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import locbench as lb
from locbench.generators.norms import xue_ye_example_1

DEFAULT_FILE = Path(__file__).parent.parent / "docs" / "images" / "convergence.png"
RUNS: dict[str, dict[str, Any]] = {
    "auto: predictor–corrector": {"method": "auto"},
    "paper: PDD, long steps": {"method": "paper"},
    "paper: PDD, theoretical steps": {"method": "paper", "steps": "theoretical"},
    "Weiszfeld": {"method": "weiszfeld"},
    "HAP": {"method": "hap"},
}
COLORS = ["#0072b2", "#d55e00", "#e69f00", "#009e73", "#cc79a7"]


def draw() -> Figure:
    terminals, edges = xue_ye_example_1()
    optimum = lb.steiner_network(terminals, edges, tol=1e-12).objective
    figure = Figure(figsize=(10, 4.4), layout="constrained")
    error_axes, gap_axes = figure.subplots(1, 2, sharex=True, sharey=True)
    for (label, options), color in zip(RUNS.items(), COLORS, strict=True):
        with warnings.catch_warnings(action="ignore", category=lb.NotConverged):  # HAP never gets there
            cost, gap = lb.steiner_network(terminals, edges, **options).history
        iterates = np.arange(1, len(cost) + 1)
        error_axes.loglog(iterates, cost / optimum - 1, color=color, label=label)
        gap_axes.loglog(iterates, gap / optimum, color=color)
    error_axes.set(title="Cost above the optimum", ylabel="share of the optimum", ylim=(1e-10, 1e2))
    gap_axes.set(title="Gap that the method has proved")
    for axes in (error_axes, gap_axes):
        axes.set_xlabel("iterate")
        axes.grid(color="0.9")
        axes.spines[["top", "right"]].set_visible(False)
    figure.suptitle("Xue and Ye's example 1: ten terminals, and four edges that vanish")
    figure.legend(loc="outside lower center", ncols=len(RUNS), frameon=False)
    return figure


if __name__ == "__main__":
    draw().savefig(sys.argv[1] if sys.argv[1:] else DEFAULT_FILE, dpi=110)
