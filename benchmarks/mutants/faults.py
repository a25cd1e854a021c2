"""The faults: at least one in each `paper` and `naive` kernel, with the claim that must catch it."""

from typing import NamedTuple


class Fault(NamedTuple):
    """`file` is under locbench/algorithms. CI plants the `quick` ones."""

    file: str
    what: str
    claim: str
    sound: str
    faulty: str
    quick: bool = False

    @property
    def name(self) -> str:
        return f"{self.file}: {self.what}"

    def planted_in(self, source: str) -> str:
        if (count := source.count(self.sound)) != 1:
            raise ValueError(f"{self.file} has {self.sound!r} {count} times, not once")
        return source.replace(self.sound, self.faulty)


FAULTS = [
    Fault(
        "primitives/selection.py",
        "pivots are always sampled",
        "chebyshev-median/planar",
        "_PATIENCE = 8",
        "_PATIENCE = 10**9",
    ),
    Fault(
        "euclidean_center/megiddo_zemel.py",
        "the wrong point of a pair is dropped",
        "euclidean-center/paper",
        "HEAVY, LIGHT = 0, 1",
        "HEAVY, LIGHT = 1, 0",
        quick=True,
    ),
    Fault(
        "euclidean_center/arcs.py",
        "the lighter point comes first",
        "euclidean-center/paper",
        "pairs[k, 0], pairs[k, 1] = heavier_first",
        "pairs[k, 1], pairs[k, 0] = heavier_first",
    ),
    Fault(
        "euclidean_center/bisectors.py",
        "the ratio of weights is not squared",
        "euclidean-center/line",
        "(weights[light] / weights[heavy]) ** 2",
        "weights[light] / weights[heavy]",
    ),
    Fault(
        "euclidean_center/line_search.py",
        "the weights are not squared",
        "euclidean-center/line",
        "value = weights[i] ** 2 *",
        "value = weights[i] *",
    ),
    Fault(
        "euclidean_center/naive.py",
        "only pairs are tried",
        "euclidean-center/naive",
        "for k in range(j + 1):",
        "for k in range(j, j + 1):",
    ),
    Fault(
        "sphere_center/hemisphere.py",
        "one face of the cube is tried",
        "sphere-center/hemisphere-test",
        "for face in range(6):",
        "for face in range(1):",
    ),
    Fault(
        "sphere_center/incremental.py",
        "the last half of the points is not looked at",
        "sphere-center/paper",
        "if i == len(rows):",
        "if i >= len(rows) // 2:",
    ),
    Fault(
        "sphere_center/caps.py",
        "a cap's center is too near the new point",
        "sphere-center/paper",
        "center = circumcenter(new, a, b)",
        "center = unit(plus(circumcenter(new, a, b), -1e-4, new))",
    ),
    Fault(
        "sphere_center/rotating_planes.py",
        "each pole gets one cut",
        "sphere-2-center/paper",
        "return cuts[:count]",
        "return cuts[:1]",
    ),
    Fault(
        "sphere_center/naive.py",
        "the far pole of a triple is left out",
        "sphere-center/naive",
        "scaled(-1.0, pole))",
        "pole)",
    ),
    Fault(
        "sphere_center/naive.py",
        "a pair serves each point from the farther",
        "sphere-2-center/naive",
        "min(table[first, i], table[second, i])",
        "max(table[first, i], table[second, i])",
    ),
    Fault(
        "l1_fit/prune_and_search.py",
        "the weights of a median are left out",
        "l1-fit/paper-1d",
        "rows[i, 1] / rows[i, 0], abs(rows[i, 0])",
        "rows[i, 1] / rows[i, 0], 1.0",
    ),
    Fault(
        "l1_fit/prune_and_search.py",
        "the wrong line of a pair is pruned",
        "l1-fit/paper-2d",
        "rising[k] if side == u_side else",
        "rising[k] if side != u_side else",
    ),
    Fault(
        "l1_fit/oracle.py",
        "the derivative ignores the rows through the point",
        "l1-fit/paper-2d",
        "slope += abs(rate)",
        "slope += 0 * rate",
    ),
    Fault(
        "primitives/multidimensional_search.py",
        "the sides of a pair are exchanged",
        "l1-fit/paper-3d",
        "sides[rising], sides[falling] =",
        "sides[falling], sides[rising] =",
    ),
    Fault(
        "l1_fit/naive.py",
        "it returns zeros",
        "l1-fit/naive",
        "    return best\n",
        "    return 0 * best\n",
        quick=True,
    ),
    Fault(
        "sum_of_norms/potential_reduction.py",
        "dual scaling has the wrong Hessian",
        "sum-of-norms/iterations-dual",
        "2 / s_depth, 0.0, 1 / math.sqrt(s_depth)",
        "2 / s_depth, 0.0, 2 / math.sqrt(s_depth)",
    ),
    Fault(
        "sum_of_norms/potential_reduction.py",
        "primal scaling has the wrong right side",
        "sum-of-norms/iterations-primal",
        "1 - pressure * (t[i] + xs)",
        "1 - pressure * (t[i] - xs)",
    ),
    Fault(
        "sum_of_norms/potential_reduction.py",
        "the joint step shrinks with the size",
        "sum-of-norms/iterations-joint",
        "return both, both",
        "return (both / math.log(len(work.point.t)),) * 2",
    ),
    Fault(
        "sum_of_norms/potential_reduction.py",
        "long steps are taken unguarded, and too far",
        "sum-of-norms/iterations-long",
        "if fall(*(s := (k * x_limit, k * s_limit))) >= ENOUGH_FALL",
        "if (s := (1.2 * k * x_limit, k * s_limit))",
    ),
    Fault(
        "sum_of_norms/tree_system.py",
        "elimination passes nothing to the parent",
        "steiner-network/step",
        "below[parent, j, k] += eta *",
        "below[parent, j, k] += 0 * eta *",
    ),
    Fault(
        "sum_of_norms/link_system.py",
        "interactions have the wrong sign",
        "multifacility/step:M",
        "min(head, tail) + k] -= entry",
        "min(head, tail) + k] += entry",
    ),
    Fault(
        "sum_of_norms/newton_systems.py",
        "the dense system lacks its rank-one terms",
        "sum-of-norms/step",
        "roots = blocks - _root_vectors",
        "roots = blocks - 0 * _root_vectors",
    ),
    Fault(
        "sum_of_norms/naive.py", "the barrier never shrinks", "sum-of-norms/naive", "mu * SHRINK\n", "mu\n"
    ),
    Fault(
        "chebyshev_median/rotation.py",
        "a third is taken for the median",
        "chebyshev-median/planar",
        "shares, total / 2)",
        "shares, total / 3)",
    ),
    Fault(
        "chebyshev_median/orlin.py",
        "the potentials are reversed, as printed",
        "chebyshev-median/paper",
        "(potential[:size] - potential[size:])",
        "(potential[size:] - potential[:size])",
    ),
    Fault(
        "chebyshev_median/naive.py",
        "the weights are left out",
        "chebyshev-median/paper",
        "np.zeros(dimension), weights]",
        "np.zeros(dimension), np.ones(size)]",
    ),
    Fault(
        "p_center/covering.py",
        "a center is placed an edge too soon",
        "cover/tree",
        "if owed >= length:",
        "if owed >= 2 * length:",
    ),
    Fault(
        "p_center/covering.py",
        "the owed center is not counted, as printed",
        "cover/cactus",
        "found = merit(total, owed, near)",
        "found = (total + 0.0, near if near <= owed else -owed)",
    ),
    Fault(
        "p_center/chorded.py",
        "only one edge of a block is deleted first",
        "cover/chorded",
        "return chosen[:count]",
        "return chosen[:1]",
    ),
    Fault(
        "p_center/capacitated.py",
        "Algorithm 3.2's order is reversed",
        "cover/capacitated",
        "_most_urgent(clients, v,",
        "_most_urgent(Clients(-clients.depth, clients.weight, clients.demand, "
        "-clients.reach, clients.waiting), v,",
        quick=True,
    ),
    Fault(
        "p_center/capacitated.py",
        "a large demand gets a center too few",
        "cover/capacitated-demands",
        "used[2] += many",
        "used[2] += max(many - 1, 1)",
    ),
    Fault(
        "p_center/radii.py",
        "the radii of trees lack the weights",
        "p-center/tree",
        "(table / lightness)[",
        "(table / 2)[",
    ),
    Fault(
        "network/cactus.py",
        "a ring is relaxed one way only",
        "cactus/distances",
        "for slot in range(last, first, -1):",
        "for slot in range(last, last, -1):",
    ),
    Fault(
        "p_center/naive.py",
        "the last place of a set never changes",
        "p-center/naive",
        "        changed = p - 1\n",
        "        changed = p - 2\n",
    ),
    Fault(
        "network/floyd_warshall.py",
        "half of the nodes are never passed through",
        "ordered-median/naive",
        "for via in range(len(network)):",
        "for via in range(1, len(network), 2):",
    ),
    Fault(
        "ordered_median/naive.py",
        "no meeting of two lines is a candidate",
        "ordered-median/naive",
        "return np.unique(inside)",
        "return inside[:0]",
    ),
    Fault(
        "ordered_median/edge_sweep.py",
        "bottlenecks do not change the slope",
        "ordered-median/network",
        "slope -= 2 * lambdas[ranks[i]] * slopes[i]",
        "slope -= 0.0",
    ),
    Fault(
        "ordered_median/each_node.py",
        "a round trip skips its arc",
        "ordered-median/directed",
        "trips = length + table",
        "trips = table",
    ),
    Fault(
        "ordered/sorted_rows.py",
        "rows are not sorted",
        "ordered-median/discrete",
        "values[order[rank]]",
        "values[rank]",
    ),
    Fault(
        "ordered_median/k_level.py",
        "the worst exchange is kept",
        "ordered-median/network-k-centrum",
        "best, best_offset = intercept + slope * offset, offset",
        "best_offset = offset",
    ),
    Fault(
        "ordered_median/tree_concave.py",
        "the two sides are not merged",
        "ordered-median/tree-concave",
        "            _merge_sides(order, spare, distance, branch, previous)\n",
        "",
    ),
    Fault(
        "ordered_median/tree_midpoints.py",
        "midpoints are sought a third of the way",
        "ordered-median/tree-unweighted",
        "levels.distance[level, j]) / 2",
        "levels.distance[level, j]) / 3",
    ),
    Fault(
        "ordered_median/centroid_search.py",
        "the search stops too soon",
        "ordered-median/tree-convex",
        "2 * by_branch[neighbor] <=",
        "1.5 * by_branch[neighbor] <=",
    ),
    Fault(
        "ordered/line_search.py",
        "the slope ignores the order",
        "ordered-median/tree-convex",
        "lambdas[rank] * slopes[order[rank]]",
        "lambdas[rank] * slopes[rank]",
    ),
    Fault(
        "ordered/line_search.py",
        "lines that are settled lose their slope",
        "ordered-median/tree-k-centrum",
        "settled_slope += slopes[i]",
        "settled_slope += 0.0",
    ),
    Fault(
        "rectilinear/ogryczak_tamir.py",
        "nothing is pruned",
        "rectilinear/k-centrum",
        "while len(self.terms.points) > FEW_TERMS:",
        "while False:",
        quick=True,
    ),
    Fault(
        "rectilinear/parametric_sort.py",
        "nothing is narrowed for d ≥ 2",
        "rectilinear/convex",
        "while not self.tournament",
        "if search.dimension >= 2:\n            return\n        while not self.tournament",
        quick=True,
    ),
    Fault(
        "rectilinear/parametric_sort.py",
        "the sort's order is reversed",
        "rectilinear/convex",
        "bucket_order(rank, len(forms))[0]",
        "bucket_order(rank, len(forms))[0][::-1]",
    ),
    Fault(
        "rectilinear/tournament.py",
        "the lower facet wins",
        "rectilinear/k-centrum-polyhedral",
        "decided & (signs > 0)",
        "decided & (signs < 0)",
    ),
    Fault(
        "rectilinear/flat_search.py",
        "the optimum is sought on the wrong side",
        "rectilinear/k-centrum",
        "return 1 if normal @ self.inside > offset",
        "return 1 if normal @ self.inside < offset",
    ),
    Fault(
        "rectilinear/arrangement.py",
        "bisectors are left out",
        "rectilinear/general",
        "if i == j else sloping)",
        "if i == j else sloping & False)",
    ),
    Fault(
        "rectilinear/nearest_sums.py",
        "the balls hold twice too many points",
        "rectilinear/discrete-k-centrum",
        "bottom) >= count:",
        "bottom) >= 2 * count:",
    ),
    Fault(
        "rectilinear/discrete.py",
        "the weights are left out",
        "rectilinear/discrete",
        "site[None]), weights, total",
        "site[None]), weights**0, total",
    ),
    Fault(
        "rectilinear/naive.py",
        "the distances are not sorted",
        "rectilinear/naive",
        "np.sort(distances * problem.weights, axis=1) *",
        "distances * problem.weights *",
    ),
]
