"""Section 7 of Xue and Ye's paper on sums of Euclidean norms: two Steiner networks, and a rival method."""

import math
import warnings
from itertools import zip_longest
from typing import Any

import numpy as np

from locbench.algorithms.steiner.solve import SteinerSolution, steiner_network
from locbench.claims.reproductions import xue_ye_printed as printed
from locbench.claims.reproductions.comparison import (
    Cell,
    Comparison,
    Difference,
    Reproduction,
    exact,
    listed,
    number,
    require_own_optimum,
)
from locbench.common.arrays import Floats, Ints
from locbench.common.errors import NotConverged
from locbench.generators.norms import xue_ye_example_1, xue_ye_example_2

# Half a unit of the tenth decimal is the print's rounding. The other half is for round-off in two programs.
TENTH_DECIMAL = 1e-10
# Near the optimum the cost can be quadratic in a length, so the paper's gap settles lengths only to its root.
VANISHED_LENGTH = math.sqrt(printed.STOPPING_GAP)
TABLE_7_5_GAMMA = (210 - 10) / math.sqrt(10)  # ρ = 2m + γ√(2m) is then 210, with m = 5
TRUE_VANISHING_EDGES = 4
HAP_EXTENT = 10.0  # "hap" takes √ε as 10⁻⁵ of the points' extent, so this one gives the paper's ε
HAP_RUN = 250_000  # iterations; no fewer than the paper's
HAP_PLOTTED = 200  # of those iterations


def _first_example() -> SteinerSolution:
    solution = steiner_network(*xue_ye_example_1(), method="paper", tol=_relative_gap(printed.TABLE_7_3))
    require_own_optimum(solution)
    return solution


def _second_example() -> SteinerSolution:
    tol = _relative_gap(printed.TABLE_7_5)
    solution = steiner_network(*xue_ye_example_2(), method="paper", gamma=TABLE_7_5_GAMMA, tol=tol)
    require_own_optimum(solution)
    return solution


def _best_tree(terminals: Floats) -> SteinerSolution:
    solution = steiner_network(terminals, exact=True, method="paper", tol=1e-10)
    require_own_optimum(solution)
    return solution


def _relative_gap(table: list[tuple[float, float, float, float]]) -> float:
    """Turn the paper's absolute stopping rule into a `tol`."""
    return printed.STOPPING_GAP / table[-1][0]


def _ten_decimals(value: float, ours: float, of: str) -> Cell:
    return number(value, ours, printed.DECIMALS, of, TENTH_DECIMAL)


def _iterations(table: list[tuple[float, float, float, float]], solution: SteinerSolution) -> Comparison:
    """Compare a run with a printed table, row by row. A row that only one of them has is a disagreement."""
    cost, gap = solution.history
    unequal = Difference(float(abs(len(cost) - len(table))), 0.0, "in the number of iterations")
    rows = {}
    for k, (theirs, ours) in enumerate(zip_longest(table, zip(cost, gap, strict=True)), start=1):
        if theirs and ours:
            rows[str(k)] = [
                _ten_decimals(theirs[0], ours[0], "in the cost"),
                _ten_decimals(theirs[1], ours[1], "in the duality gap"),
            ]
        else:
            rows[str(k)] = [Cell(_shown(theirs, j), _shown(ours, j), unequal) for j in range(2)]
    figure = {"kind": "gaps", "printed": [row[1] for row in table], "ours": gap.tolist()}
    return Comparison("iteration", ["cost", "duality gap"], rows, figure)


def _shown(row: tuple[float, ...] | None, column: int) -> str:
    return f"{row[column]:.{printed.DECIMALS}f}" if row else ""


def _edge_lengths(terminals: Floats, solution: SteinerSolution) -> Floats:
    ends = np.vstack([terminals, solution.x])[solution.edges]
    return np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1)


def _tree_figure(terminals: Floats, solution: SteinerSolution, first_label: int) -> dict[str, Any]:
    """The paper numbers the Steiner points first, so the terminals start at `first_label`."""
    vanished = _edge_lengths(terminals, solution) < VANISHED_LENGTH
    return {
        "kind": "steiner tree",
        "terminals": terminals.tolist(),
        "labels": [str(first_label + k) for k in range(len(terminals))],
        "steiner_points": solution.x.tolist(),
        "edges": solution.edges.tolist(),
        "vanished": np.flatnonzero(vanished).tolist(),
    }


def _figure_7_1() -> Comparison:
    terminals = xue_ye_example_1()[0]
    solution = _first_example()
    lengths = _edge_lengths(terminals, solution)
    vanishing = exact(TRUE_VANISHING_EDGES, int(np.sum(lengths < VANISHED_LENGTH)), "in the vanishing edges")
    last_cost = printed.TABLE_7_3[-1][0]
    values = {
        "cost under the topology of Table 7.2": _ten_decimals(last_cost, lengths.sum(), "in the cost"),
        "least cost under any topology": number(
            last_cost,
            _edge_lengths(terminals, _best_tree(terminals)).sum(),
            printed.DECIMALS,
            "in the least cost",
            printed.STOPPING_GAP,
        ),
        "edges that vanish": vanishing._replace(
            printed=f"{printed.VANISHING_EDGES} (should be {TRUE_VANISHING_EDGES})"
        ),
        "length of the fifth shortest edge": Cell("", f"{np.sort(lengths)[printed.VANISHING_EDGES - 1]:.4f}"),
    }
    return listed(values, _tree_figure(terminals, solution, 9))


def _figure_7_2() -> Comparison:
    terminals = xue_ye_example_2()[0]
    solution = _second_example()
    cost = _edge_lengths(terminals, solution).sum()
    apart = math.dist(*solution.x)
    values = {
        "cost": number(printed.FIGURE_7_2_COST, cost, printed.FIGURE_DECIMALS, "in the cost"),
        "distance between the Steiner points": Cell(
            "0", f"{apart:.1e}", Difference(apart, VANISHED_LENGTH, "in the Steiner points' distance")
        ),
    }
    return listed(values, _tree_figure(terminals, solution, 3))


def _figure_7_3() -> Comparison:
    terminals = xue_ye_example_2()[0]
    solution = _best_tree(terminals)
    cost = _edge_lengths(terminals, solution).sum()
    values = {"cost": number(printed.FIGURE_7_3_COST, cost, printed.FIGURE_DECIMALS, "in the cost")}
    return listed(values, _tree_figure(terminals, solution, 3))


def _turned_to_extent(points: Floats, extent: float) -> Floats:
    """Rotate the points until their diameter spans `extent` along the first axis."""
    spans = (points[:, None] - points).reshape(-1, 2)
    dx, dy = spans[np.linalg.norm(spans, axis=1).argmax()]
    angle = math.atan2(dy, dx) - math.acos(extent / math.hypot(dx, dy))
    return points @ np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])


def turned_example_1() -> tuple[Floats, Ints]:
    """The first example, rotated so that `method="hap"` takes the paper's ε. No length changes."""
    terminals, edges = xue_ye_example_1()
    return _turned_to_extent(terminals, HAP_EXTENT), edges


def _first_within(costs: Floats, target: float) -> int:
    """Return the index of the first cost that is at most the target, or the length if none is."""
    return int(np.argmax(np.append(costs <= target, True)))


def _hap() -> Comparison:
    with warnings.catch_warnings(action="ignore", category=NotConverged):  # that is the finding
        hap_costs = steiner_network(*turned_example_1(), method="hap", max_iterations=HAP_RUN).history.cost
    interior = _first_example()
    costs, least = interior.history.cost, hap_costs.min()
    to_target = _first_within(hap_costs, costs[printed.HAP_TARGET_ROW - 1])
    values = {
        "least cost that HAP reaches": _ten_decimals(printed.HAP_LEAST_COST, least, "in HAP's least cost"),
        "iterations in which the paper's method beats it": exact(
            printed.ITERATIONS_TO_BEAT_HAP, _first_within(costs, least) + 1, "in the number of iterations"
        ),
        f"iterations in which HAP matches row {printed.HAP_TARGET_ROW} of Table 7.3 (not compared)": Cell(
            f"{printed.HAP_ITERATIONS:,}", f"{to_target:,}"
        ),
    }
    optimum = _best_tree(xue_ye_example_1()[0]).lower_bound
    assert optimum is not None
    plotted = np.unique(np.geomspace(1, len(hap_costs), HAP_PLOTTED).round().astype(int))
    figure = {
        "kind": "stalling",
        "hap_iterations": plotted.tolist(),
        "hap": (hap_costs[plotted - 1] - optimum).tolist(),
        "paper": (costs - optimum).tolist(),
        "printed": printed.HAP_LEAST_COST - optimum,
    }
    return listed(values, figure)


FIRST = "from locbench.generators.norms import xue_ye_example_1\n"
SECOND = "from locbench.generators.norms import xue_ye_example_2\n"
FIRST_CALL = FIRST + 'lb.steiner_network(*xue_ye_example_1(), method="paper", tol=4e-10)'
SECOND_CALL = (
    SECOND + 'lb.steiner_network(*xue_ye_example_2(), method="paper", gamma=200 / 10**0.5, tol=2.5e-10)'
)
TABLE_NOTE = (
    "The table's two columns of largest steps are left out, since a result does not hold them. "
    "The tolerance is one unit of the last printed decimal: half for rounding, and half for round-off."
)
POINTS_NOTE = (
    "Table 7.4 prints x = ±100 and gives two terminals the same place. "
    "The printed costs are those of the points (±10, ±1), which we use."
)
NO_PICTURE = "The scan lacks the picture, so ours is compared with what the text says of it."

REPRODUCTIONS = [
    Reproduction(
        "xue-ye/table-7.3",
        "Table 7.3: the iterations on the first example",
        "The paper prints the cost and the duality gap at each of 23 iterations, for ten terminals under a "
        "given topology. We run its Algorithm PDD with long steps, from the same start, to a gap of 10⁻⁸.",
        FIRST_CALL + ".history",
        TABLE_NOTE,
        lambda: _iterations(printed.TABLE_7_3, _first_example()),
    ),
    Reproduction(
        "xue-ye/figure-7.1",
        "Figure 7.1: the shortest network of the first example",
        "The paper says that the topology of Table 7.2 is the best, and that five of its edges shrink to "
        "nothing. We solve that topology, and also search all topologies exactly.",
        FIRST_CALL + '\nlb.steiner_network(xue_ye_example_1()[0], exact=True, method="paper", tol=1e-10)',
        "The paper is wrong about the five edges, so the count is compared with four: edges 3, 4, 5 and 9. "
        "Edge 2, at terminal 10, is short, but every network without it costs more than the paper's own. "
        f"The least cost may differ by the paper's gap of 10⁻⁸. {NO_PICTURE}",
        _figure_7_1,
    ),
    Reproduction(
        "xue-ye/hap",
        "Section 7: HAP stalls on the first example",
        "The paper says that the hyperboloid approximation procedure (HAP), with ε = 10⁻⁸, never gets below "
        "a cost that its own method passes in 14 iterations. We run HAP for 250,000 iterations.",
        "from locbench.claims.reproductions.xue_ye import turned_example_1\n"
        'lb.steiner_network(*turned_example_1(), method="hap", max_iterations=250_000).history',
        "We cannot reproduce the 248,500 iterations, and that row has no part in the verdict. Our HAP starts "
        "from least squares, and the paper's from one step of its own method, but from either start it needs "
        "fewer than 100. Our HAP sets ε by the extent of the points, so we rotate them to the extent that "
        "gives 10⁻⁸. The tolerance is one unit of the last printed decimal.",
        _hap,
    ),
    Reproduction(
        "xue-ye/table-7.5",
        "Table 7.5: the iterations on the second example",
        "The paper prints 18 iterations for four terminals, under a topology whose two Steiner points "
        "coincide. We run the same algorithm to a gap of 10⁻⁸.",
        SECOND_CALL + ".history",
        "The table was not made with γ = 2m, as the paper says. We fitted ρ = 2m + γ√(2m) = 210 to one "
        f"entry, and all the others then follow. {POINTS_NOTE} {TABLE_NOTE}",
        lambda: _iterations(printed.TABLE_7_5, _second_example()),
    ),
    Reproduction(
        "xue-ye/figure-7.2",
        "Figure 7.2: the second example under its given topology",
        "The paper says that the two Steiner points coincide, at a cost of 40.1995. "
        "We draw the last iterate of Table 7.5.",
        SECOND_CALL,
        f"{POINTS_NOTE} Points count as one within 10⁻⁴, the root of the paper's gap. {NO_PICTURE}",
        _figure_7_2,
    ),
    Reproduction(
        "xue-ye/figure-7.3",
        "Figure 7.3: the Steiner minimum tree of the second example",
        "The paper says that the best topology for the same four terminals costs 23.4641. "
        "We search all topologies exactly, and place the Steiner points by the paper's method.",
        SECOND + 'lb.steiner_network(xue_ye_example_2()[0], exact=True, method="paper", tol=1e-10)',
        f"{POINTS_NOTE} {NO_PICTURE}",
        _figure_7_3,
    ),
]
