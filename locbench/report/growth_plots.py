"""Plots of claims and races, drawn from their entries in results.json."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from locbench.common.arrays import Floats
from locbench.common.figures import BLUE, COLOURS, GREEN, GREY, ORANGE, RED, label_lines, log_axes
from locbench.common.instance_figure import draw_part
from locbench.common.worst_case_figure import Curve, draw_worst_case
from locbench.report.figures import picture
from locbench.report.mathematics import as_plain
from locbench.report.wording import cost_name

Entry = Mapping[str, Any]

MOST_NAMED = 4  # workloads in a legend
LABEL_WIDTH = 48  # characters, so that a legend stays inside its panel
FAINT: dict[str, Any] = {"color": GREY, "alpha": 0.3, "lw": 0.7}
METHOD_COLOURS = {"naive": ORANGE, "paper": BLUE, "auto": GREEN}


@contextmanager
def _laid_out_by_hand(path: Path, width: float, height: float) -> Iterator[Figure]:
    """With any layout engine, saving draws a figure twice, and a report has hundreds."""
    with picture(path, width, height) as figure:
        figure.set_layout_engine(None)
        yield figure


def plot_cost(claim: Entry, path: Path) -> None:
    """Draw the cost on the deciding workload against the bound, beside any naive method's."""
    kind = next(kind for kind in claim["workloads"] if kind["workload"] == claim["workload"])
    sizes, costs, limits = (np.array(kind[key], float) for key in ("sizes", "operations", "bound_values"))
    is_refuted = claim["verdict"] == "refuted"
    colour = RED if is_refuted else BLUE
    # A bound that is kept gets the least constant that covers the cost. One that is not starts level with it.
    constant = costs[0] / limits[0] if is_refuted else max(costs / limits)
    with _laid_out_by_hand(path, 4.4, 3.3) as figure:
        axes = figure.add_axes((0.15, 0.13, 0.81, 0.68))
        axes.fill_between(sizes, *_spread(kind), color=colour, alpha=0.25, lw=0)
        axes.plot(sizes, costs, "o-", color=colour, label=_label(f"measured: {kind['workload']}"))
        bound = as_plain(claim["bound"])
        axes.plot(sizes, constant * limits, "k--", lw=1, label=_label(f"the bound {bound}, scaled"))
        naive = claim["naive"]
        if naive and cost_name(naive, "") in ("", cost_name(claim, "")):
            label = f"the naive method, {as_plain(naive.get('bound', naive['id']))}"
            axes.plot(naive["sizes"], naive["operations"], "s-", color=ORANGE, label=_label(label))
        log_axes(axes, cost_name(claim, claim["counts"]))
        axes.set_xlabel(claim["variable"])
        axes.legend(loc="lower left", bbox_to_anchor=(-0.1, 1), fontsize=9, borderpad=0, labelspacing=0.3)


def _spread(kind: Entry) -> tuple[Floats, Floats]:
    """The least and the greatest cost over the seeds, at each size."""
    each_size, each_cost, _ = np.array(kind["samples"], float).T
    by_size = [each_cost[each_size == size] for size in kind["sizes"]]
    return np.array([min(costs) for costs in by_size]), np.array([max(costs) for costs in by_size])


def _label(text: str) -> str:
    return text if len(text) <= LABEL_WIDTH else f"{text[: LABEL_WIDTH - 1]}…"


def plot_instance(claim: Entry, path: Path) -> None:
    """Draw a small instance of the deciding workload."""
    parts = claim["instance"]["parts"]
    with _laid_out_by_hand(path, 4.4, 3.3) as figure:
        margins = {"left": 0.17, "right": 0.96, "top": 0.92, "bottom": 0.13, "hspace": 0.75}
        panels = figure.subplots(
            len(parts), squeeze=False, height_ratios=(3, 1)[: len(parts)], gridspec_kw=margins
        )
        for axes, part in zip(panels.flat, parts, strict=True):
            draw_part(axes, part)
            axes.locator_params(nbins=4)


def plot_kinds(claim: Entry, path: Path) -> None:
    """Draw each workload's cost ÷ the bound, and the times of those that were timed."""
    named, others = _named_and_others(claim)
    with _laid_out_by_hand(path, 8.8, 3.6) as figure:
        margins = {"left": 0.08, "right": 0.98, "top": 0.74, "bottom": 0.12, "wspace": 0.2}
        ratio, seconds = figure.subplots(1, 2, gridspec_kw=margins)
        for k, kind in enumerate(others):
            label = f"{len(others)} other kinds" if k == 0 else None
            ratio.plot(
                kind["sizes"], np.divide(kind["operations"], kind["bound_values"]), label=label, **FAINT
            )
        for kind, colour in zip(named, cycle(COLOURS)):
            sizes, limits = kind["sizes"], np.array(kind["bound_values"])
            ratio.fill_between(sizes, *(_spread(kind) / limits), color=colour, alpha=0.2, lw=0)
            ratio.plot(sizes, kind["operations"] / limits, "o-", color=colour, label=_label(kind["workload"]))
            if kind["seconds"]:
                seconds.plot(sizes, kind["seconds"], "o-", color=colour)
        if (naive := claim["naive"]) and naive["seconds"]:
            seconds.plot(naive["sizes"], naive["seconds"], "s:", color=GREY, label=_label(naive["id"]))
        log_axes(ratio, f"{cost_name(claim, claim['counts'])} ÷ bound")
        log_axes(seconds, "seconds")
        seconds.set_visible(bool(seconds.get_lines()))
        for axes in (ratio, seconds):
            axes.set_xlabel(claim["variable"])
            if axes.get_legend_handles_labels()[0]:
                axes.legend(loc="lower left", bbox_to_anchor=(0, 1), labelspacing=0.3)


def _named_and_others(claim: Entry) -> tuple[list[Entry], list[Entry]]:
    """Split the workloads into those that the legend names and the rest.

    Of many, it names the one that decides the verdict, the costliest, and the first that were timed.
    """
    kinds = claim["workloads"]
    if len(kinds) <= MOST_NAMED:
        return kinds, []
    dearest = max(kinds, key=lambda kind: kind["operations"][-1] / kind["bound_values"][-1])
    names = {claim["workload"], dearest["workload"]}
    names |= {kind["workload"] for kind in kinds[: MOST_NAMED - 2] if kind["seconds"]}
    return [k for k in kinds if k["workload"] in names], [k for k in kinds if k["workload"] not in names]


def plot_lines(claim: Entry, path: Path) -> None:
    """Draw each large source line's steps ÷ the bound. One that keeps pace with the bound is level."""
    with _laid_out_by_hand(path, 8.8, 2.6) as figure:
        axes = figure.add_axes((0.08, 0.17, 0.409, 0.78))
        for line, colour in zip(claim["lines"], cycle(COLOURS)):
            ratios = np.ma.masked_equal(line["steps"], 0) / claim["bound_values"]
            label = _label(f"{line['share']:.1%}: {line['where'].rpartition('/')[2]}, {line['function']}")
            axes.plot(claim["sizes"], ratios, "D--" if line["outgrows"] else "o-", color=colour, label=label)
        log_axes(axes, f"{'bytes' if claim['meter'] == 'allocated bytes' else 'steps'} of a line ÷ bound")
        axes.set_xlabel(claim["variable"])
        label_lines(axes, loc="center left", bbox_to_anchor=(1.04, 0.5))


def plot_hunt(claim: Entry, path: Path) -> None:
    """The growth on a kind of instance and on its dearest recipe, with that input."""
    hunt = claim["hunt"]
    typical = next(kind for kind in claim["workloads"] if kind["workload"] == hunt["workload"])
    meter = cost_name(typical, claim["counts"])
    curves = [
        Curve(f"{name}: {series['verdict']}", series["sizes"], series["operations"], meter)
        for name, series in ((hunt["workload"], typical), (f"steered by {hunt['recipe']!r}", hunt["series"]))
        if series
    ]
    title = f"{claim['id']}: the {'input that fails' if hunt['failure'] else 'dearest input found'}"
    with picture(path, 9.6, 3.8) as figure:
        draw_worst_case(figure, title, curves, hunt["input"], claim["variable"])


def plot_race(race: Entry, path: Path) -> None:
    """Each method's seconds, with a line where one overtakes another."""
    with picture(path, 6.4, 3.8) as figure:
        axes = figure.subplots()
        spare = cycle(COLOURS[3:])
        for name, laps in race["methods"].items():
            axes.plot(
                laps["sizes"],
                laps["seconds"],
                "o-",
                color=METHOD_COLOURS.get(name) or next(spare),
                label=name,
            )
        crossings = sorted((size, faster, slower) for faster, slower, size in race["overtakes"] if size)
        for k, (size, faster, slower) in enumerate(crossings):
            axes.axvline(size, color=GREY, lw=0.8, ls=":")
            text = f" {faster} overtakes {slower} at {size:,}"
            axes.text(size, 0.98 - 0.05 * k, text, transform=axes.get_xaxis_transform(), va="top", fontsize=8)
        log_axes(axes, "seconds")
        axes.margins(y=0.08 + 0.04 * len(crossings))
        axes.set(title=f"{race['id']}: {race['instances']}", xlabel="n")
        axes.legend(loc="lower right")
