"""The look that all pictures share."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from warnings import catch_warnings, filterwarnings

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GREY = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#d55e00",
    "#cc79a7",
    "#56b4e9",
    "#777777",
)
COLOURS = (BLUE, ORANGE, GREEN, PURPLE, SKY, "#8c6d31", "#332288", "#999933")
STYLE: Any = {
    "text.parse_math": False,  # a $ in a user's label is a dollar
    "figure.autolayout": False,  # these two keep a user's settings out of a fixed layout
    "figure.constrained_layout.use": False,
    "svg.fonttype": "none",  # text stays text, which is small, and can be searched and edited
    "svg.hashsalt": "locbench",  # so that the same figure gives the same file
    "font.size": 9,
    "axes.formatter.useoffset": False,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.fontsize": 8,
    "legend.framealpha": 0.85,
    "legend.edgecolor": "none",
    "lines.markersize": 4,
    "grid.color": "#e8e8e8",
}
# The multiples of a power of ten that get a tick, by the ratio of the greatest value to the least.
_TICKS = ((100, (1,)), (15, (1, 3)), (5, (1, 2, 5)), (1, (1, 1.5, 2, 3, 4, 5, 6, 8)))
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@contextmanager
def styled(width: float, height: float) -> Iterator[Figure]:
    """Yield a figure in the shared style, to draw on and save within the block.

    It opens no window and changes no global state.
    """
    with mpl.rc_context(STYLE), catch_warnings():
        filterwarnings("ignore", "Glyph .* missing")
        yield Figure(figsize=(width, height), dpi=110, layout="constrained")


def label_lines(axes: Axes, **options: Any) -> None:
    """Add a legend of all lines, even those whose label starts with an underscore.

    Matplotlib hides such labels, but here they are the names of private functions.
    """
    axes.legend(axes.get_lines(), [f" {line.get_label()}" for line in axes.get_lines()], **options)


def log_axes(axes: Axes, label: str) -> None:
    """Make both axes logarithmic, with more ticks where the data spans a narrow range."""
    axes.set(xscale="log", yscale="log", ylabel=label)
    axes.grid()
    for axis, interval in ((axes.xaxis, axes.dataLim.intervalx), (axes.yaxis, axes.dataLim.intervaly)):
        span = interval[1] / interval[0] if 0 < interval[0] < math.inf else math.inf
        steps = next((each for least_span, each in _TICKS if span > least_span), _TICKS[-1][1])
        axis.set_major_locator(LogLocator(subs=steps))
        axis.set_major_formatter(FuncFormatter(_tick_label))
        axis.set_minor_locator(NullLocator())


def _tick_label(value: float, _: object) -> str:
    if 0.01 <= value < 1e4:
        return f"{value:g}"
    mantissa, exponent = f"{value:.1e}".split("e")
    factor = "" if mantissa == "1.0" else f"{float(mantissa):g}·"
    return f"{factor}10{str(int(exponent)).translate(_SUPERSCRIPTS)}"
