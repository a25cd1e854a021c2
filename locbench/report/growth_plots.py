"""Plots of claims and races, drawn from their entries in results.json."""

from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from locbench.common.figures import BLUE, COLOURS, GREEN, GREY, ORANGE, label_lines, log_axes
from locbench.common.worst_case_figure import Curve, draw_worst_case
from locbench.report.figures import picture

COSTS = {"memory": "peak bytes"} | {m: m for m in ("steps", "instructions", "seconds", "allocated bytes")}
MOST_NAMED = 4
FAINT: dict[str, Any] = {"color": GREY, "alpha": 0.3, "lw": 0.7}
METHOD_COLOURS = {"naive": ORANGE, "paper": BLUE, "auto": GREEN}


def plot_claim(claim: dict[str, Any], path: Path) -> None:
    """Draw a claim's figure: counts and seconds above, and count ÷ bound and time per count below.

    A last panel shows the source lines with the most steps, if the claim has them.
    """
    lines = claim.get("lines", [])
    with picture(path, 9.6, 8 if lines else 5.8) as figure:
        figure.set_layout_engine(None)  # with any engine, even "none", saving draws the figure twice
        top, bottom = (0.945, 0.35) if lines else (0.92, 0.08)
        margins = {"left": 0.08, "right": 0.98, "top": top, "bottom": bottom, "hspace": 0.1, "wspace": 0.2}
        (counts, seconds), (ratio, unit_time) = figure.subplots(
            2, 2, sharex=True, height_ratios=(3, 2), gridspec_kw=margins
        )
        if lines:
            _plot_lines(claim, figure.add_axes((0.08, 0.06, 0.409, 0.22)))
        figure.suptitle(f"{claim['id']}:  O({claim['bound']})  {claim['verdict']}", fontsize=12)
        named, others = _named_and_others(claim)
        for k, series in enumerate(others):
            label = f"{len(others)} other kinds" if k == 0 else None
            counts.plot(series["sizes"], series["operations"], label=label, **FAINT)
            ratio.plot(series["sizes"], np.divide(series["operations"], series["bound_values"]), **FAINT)
        for series, colour in zip(named, cycle(COLOURS)):
            sizes, operations = series["sizes"], np.array(series["operations"])
            counts.plot(sizes, operations, "o-", color=colour, label=series["workload"])
            each_size, each_count, each_limit = np.transpose(series["samples"])
            ratio.plot(each_size, each_count / each_limit, ".", color=colour, alpha=0.2, markersize=3)
            ratio.plot(sizes, operations / series["bound_values"], "o-", color=colour, label=series["growth"])
            if series["seconds"]:
                seconds.plot(sizes, series["seconds"], "o-", color=colour)
                unit_time.plot(sizes, 1e9 * np.array(series["seconds"]) / operations, "o-", color=colour)
        limits = np.array(claim["bound_values"])
        for axes, key in ((counts, "operations"), (seconds, "seconds")):
            if claim[key]:
                # Counts meet the bound at the first size; times at the last, where overhead is least.
                k = 0 if key == "operations" else -1
                axes.plot(
                    claim["sizes"],
                    limits * claim[key][k] / limits[k],
                    "k--",
                    lw=1,
                    label=f"{claim['bound']}, scaled",
                )
            if claim["naive"] and claim["naive"][key]:
                axes.plot(
                    claim["naive"]["sizes"], claim["naive"][key], "s:", color=GREY, label=claim["naive"]["id"]
                )
        labels = {
            counts: COSTS.get(claim.get("meter", ""), claim["counts"]),
            seconds: "seconds",
            unit_time: "ns per count",
        }
        for axes, label in labels.items():
            log_axes(axes, label)
        ratio.set(xlabel=claim["variable"], ylabel="count ÷ bound", ylim=(0, 1.3 * ratio.get_ylim()[1]))
        ratio.ticklabel_format(axis="y", scilimits=(-9, 9))
        ratio.grid()
        unit_time.set_xlabel(claim["variable"])
        counts.legend(loc="best")
        ratio.legend(loc="best")


def _named_and_others(claim: dict[str, Any]) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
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


def _plot_lines(claim: dict[str, Any], axes: Axes) -> None:
    """Plot each large source line's steps ÷ the bound. One that keeps pace with the bound is level."""
    for line, colour in zip(claim["lines"], cycle(COLOURS)):
        ratios = np.ma.masked_equal(line["steps"], 0) / claim["bound_values"]
        label = f"{line['function']}, {line['where'].rpartition('/')[2]} ({line['share']:.1%})"
        label += ": outgrows the bound" * line["outgrows"]
        axes.plot(claim["sizes"], ratios, "D--" if line["outgrows"] else "o-", color=colour, label=label)
    log_axes(axes, f"{'bytes' if claim['meter'] == 'allocated bytes' else 'steps'} of a line ÷ bound")
    axes.set_xlabel(claim["variable"])
    title = f"The largest lines on: {claim['workload']}"
    label_lines(axes, title=title, loc="center left", bbox_to_anchor=(1.04, 0.5), alignment="left")


def plot_hunt(claim: dict[str, Any], path: Path) -> None:
    """The growth on a kind of instance and on its dearest recipe, with that input."""
    hunt = claim["hunt"]
    typical = next(kind for kind in claim["workloads"] if kind["workload"] == hunt["workload"])
    meter = COSTS.get(typical["meter"], claim["counts"])
    curves = [
        Curve(f"{name}: {series['verdict']}", series["sizes"], series["operations"], meter)
        for name, series in ((hunt["workload"], typical), (f"steered by {hunt['recipe']!r}", hunt["series"]))
        if series
    ]
    title = f"{claim['id']}: the {'input that fails' if hunt['failure'] else 'dearest input found'}"
    with picture(path, 9.6, 3.8) as figure:
        draw_worst_case(figure, title, curves, hunt["input"], claim["variable"])


def plot_race(race: dict[str, Any], path: Path) -> None:
    """Each method's seconds, with a line where one overtakes another."""
    with picture(path, 7.5, 4.2) as figure:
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
