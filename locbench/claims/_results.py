"""What each published claim states, and what had to be corrected before its algorithm ran.

The report shows these, and docs/papers.md lists them. A sweep such as `ID:p` shares the entry of its `ID`.
"""

from typing import NamedTuple


class Result(NamedTuple):
    """One result of a paper. `place` says where it is printed, and `statement` has a gap for the bound."""

    place: str
    title: str
    statement: str
    correction: str = ""


RESULTS = {
    "euclidean-center/line": Result(
        "Lemma 2.2",
        "The center held to a line",
        "The best point on a given line is found in {bound} time.",
        "The rule for which point of a pair to drop is reversed, and so is the set F₁.",
    ),
    "euclidean-center/paper": Result(
        "Corollary 5.2",
        "The weighted 1-center",
        "The weighted 1-center of n points in the plane is found in expected {bound} time.",
        "A test needs a third outcome, since it can land on the optimum. Equal weights need straight "
        "bisectors.",
    ),
    "euclidean-center/paper-tests": Result(
        "Lemma 4.1",
        "The horizontal tests",
        "The horizontal tests of one solve visit {bound} points in all.",
        "A test needs a third outcome, since it can land on the optimum. Equal weights need straight "
        "bisectors.",
    ),
    "euclidean-center/paper-tail": Result(
        "Theorem 5.3",
        "The slowest run",
        "With high probability, the weighted 1-center is found in {bound} time.",
        "A test needs a third outcome, since it can land on the optimum. Equal weights need straight "
        "bisectors.",
    ),
    "euclidean-center/naive": Result(
        "Section 1",
        "All triples",
        "Trying every pair and triple of the points takes {bound} time.",
    ),
    "sum-of-norms/iterations-dual": Result(
        "Theorem 4.1",
        "Iterations with dual scaling",
        "Algorithm PDD brings a sum of m norms within ε of its least value in {bound} iterations.",
    ),
    "sum-of-norms/iterations-primal": Result(
        "Theorem 4.2",
        "Iterations with primal scaling",
        "Algorithm PDP brings a sum of m norms within ε of its least value in {bound} iterations.",
        "Equation (4.14) magnifies rounding until the method breaks down. It needs the computed AX in place "
        "of B.",
    ),
    "sum-of-norms/iterations-joint": Result(
        "Theorem 4.3",
        "Iterations with joint scaling",
        "Algorithm PDJ brings a sum of m norms within ε of its least value in {bound} iterations.",
        "As defined, its step is always 0. Each σ must be the reciprocal of a largest step.",
    ),
    "sum-of-norms/iterations-long": Result(
        "Section 7",
        "Iterations with long steps",
        "With the long steps of the paper's experiments, the method takes {bound} iterations.",
        "The paper states no bound for them, and Corollary 5.1 gives this one. A step can be infinite, "
        "raise the potential or crawl, so it needs guards.",
    ),
    "sum-of-norms/step": Result(
        "Theorem 5.2",
        "One iteration",
        "An iteration on m norms in d dimensions, with n unknowns, takes {bound} time.",
    ),
    "geometric-median/iterations": Result(
        "Theorem 6.1",
        "Iterations for one facility",
        "The geometric median of M points is found to within ε in {bound} iterations.",
    ),
    "geometric-median/step": Result(
        "Theorem 6.1",
        "One iteration for one facility",
        "An iteration on M points in d dimensions takes {bound} time.",
    ),
    "multifacility/iterations": Result(
        "Theorem 6.2",
        "Iterations for N facilities",
        "N facilities are placed among M points, to within ε, in {bound} iterations.",
        "It is false as printed. The number of terms is not O(MN), since the interactions add up to N(N − "
        "1)/2.",
    ),
    "multifacility/iterations-corrected": Result(
        "Theorem 6.2, corrected",
        "Iterations with the interactions counted",
        "N facilities that all interact are placed among M points in {bound} iterations.",
    ),
    "multifacility/step": Result(
        "Theorem 6.2",
        "One iteration for N facilities",
        "An iteration on N facilities and M points in d dimensions takes {bound} time.",
    ),
    "steiner-network/step": Result(
        "Section 6.3",
        "One iteration on a tree",
        "Elimination from the leaves of a tree with N terminals solves an iteration in {bound} time.",
    ),
    "steiner-network/naive-step": Result(
        "Section 6.3",
        "That iteration as a dense system",
        "Solved as a dense system, an iteration on a tree with N terminals takes {bound} time.",
    ),
    "steiner-network/paper": Result(
        "Theorem 6.4",
        "A whole Steiner topology",
        "The shortest network of a given topology on N terminals is found to within ε in {bound} time.",
    ),
    "chebyshev-median/planar": Result(
        "Theorem 2.1",
        "The plane",
        "The Chebyshev median of n points in the plane is found in {bound} time.",
    ),
    "chebyshev-median/paper": Result(
        "Section 4",
        "Any dimension",
        "Given their distances, a flow finds the Chebyshev median of n points in {bound} time.",
        "The inequality on the potentials is reversed, and so is one arc.",
    ),
    "ordered-median/network": Result(
        "Theorem 3",
        "Any network",
        "An ordered median of a network with n nodes and m edges is found in {bound} time.",
        "Swapping neighbors fails where several distances cross at once. Bottleneck points cannot be left "
        "out of the sweep.",
    ),
    "ordered-median/directed": Result(
        "Theorem 3",
        "A directed network",
        "An ordered median of a directed network with n nodes and m arcs is found in {bound} time.",
    ),
    "ordered-median/directed-nonnegative": Result(
        "Theorem 3",
        "A directed network with no negative weight",
        "With no negative weight, the best node of a directed network is optimal, and is found in {bound} "
        "time.",
        "The bound leaves out finding the distances.",
    ),
    "ordered-median/concave": Result(
        "Theorem 3",
        "A network with concave λ",
        "With concave λ, the best node of a network is optimal, and is found in {bound} time.",
        "The bound leaves out finding the distances.",
    ),
    "ordered-median/network-k-centrum": Result(
        "Table 1",
        "The unweighted k-centrum of a network",
        "The point with the least sum of its k greatest distances is found in {bound} time.",
    ),
    "ordered-median/tree": Result(
        "Theorem 6",
        "Any tree",
        "An ordered median of a tree with n nodes is found in {bound} time.",
        "Swapping neighbors fails where several distances cross at once. Bottleneck points cannot be left "
        "out of the sweep.",
    ),
    "ordered-median/tree-unweighted": Result(
        "Theorem 6",
        "An unweighted tree",
        "With equal weights, an ordered median of a tree is found in {bound} time.",
        "Swapping neighbors fails where several distances cross at once.",
    ),
    "ordered-median/tree-concave": Result(
        "Theorem 6",
        "An unweighted tree with concave λ",
        "With equal weights and concave λ, an ordered median of a tree is found in {bound} time.",
    ),
    "ordered-median/tree-convex": Result(
        "Theorem 6",
        "A tree with convex λ",
        "With convex λ, an ordered median of a tree is found in {bound} time.",
        "The formula for a slope in the proof of Lemma 5 ranks the centroid wrongly. The lemma itself is "
        "right.",
    ),
    "ordered-median/tree-k-centrum": Result(
        "Section 2.1.2",
        "The k-centrum of a tree",
        "The k-centrum of a weighted tree is found in {bound} time.",
        "The formula for a slope in the proof of Lemma 5 ranks the centroid wrongly. The lemma itself is "
        "right.",
    ),
    "ordered-median/discrete": Result(
        "Section 4",
        "A matrix of distances",
        "The best of n sites for n customers is found in {bound} time.",
    ),
    "rectilinear/general": Result(
        "Section 3",
        "Rectilinear, any λ",
        "A rectilinear ordered median of n points in d dimensions is found in {bound} time.",
    ),
    "rectilinear/convex": Result(
        "Theorem 7",
        "Rectilinear, convex λ",
        "With convex λ, a rectilinear ordered median is found in {bound} time. Here d is 1 or 2.",
    ),
    "rectilinear/convex-3d": Result(
        "Theorem 7",
        "Rectilinear, convex λ, in space",
        "With convex λ, a rectilinear ordered median is found in {bound} time. Here d is 3.",
    ),
    "rectilinear/k-centrum": Result(
        "Ogryczak and Tamir",
        "The rectilinear k-centrum",
        "The rectilinear k-centrum of n points in the plane is found in {bound} time.",
    ),
    "rectilinear/k-centrum-3d": Result(
        "Ogryczak and Tamir",
        "The k-centrum in space",
        "The rectilinear k-centrum of n points in three dimensions is found in {bound} time.",
    ),
    "rectilinear/k-centrum-polyhedral": Result(
        "Ogryczak and Tamir",
        "The k-centrum under a hexagonal norm",
        "Under a polyhedral norm, the k-centrum of n points in the plane is found in {bound} time.",
    ),
    "rectilinear/discrete": Result(
        "Section 4",
        "At one of the points",
        "The best of the n points themselves is found in {bound} time.",
    ),
    "rectilinear/discrete-k-centrum": Result(
        "Section 4",
        "The unweighted k-centrum at one of the points",
        "In the plane, the best of n unweighted points as a k-centrum is found in {bound} time.",
        "A point's k closest points must include itself.",
    ),
    "cover/tree": Result(
        "Appendix 2.6",
        "Covering a tree",
        "Kariv and Hakimi's method finds the fewest centers that cover a tree of n nodes in {bound} time.",
        "One number cannot tell “a center is here” from “a center is owed here”, so two are kept.",
    ),
    "cover/cactus": Result(
        "Algorithm 2.1",
        "Covering a cactus",
        "The fewest centers that cover a cactus of n nodes are found in {bound} time.",
        "R starts with the wrong sign, R = 0 loses a center, and an owed center must be counted.",
    ),
    "cover/chorded": Result(
        "Section 2.4",
        "Covering cycles with one chord",
        "If each cycle may have a chord, the fewest centers are found in {bound} time.",
        "R starts with the wrong sign, R = 0 loses a center, and an owed center must be counted.",
    ),
    "cactus/distances": Result(
        "Section 2.3",
        "All distances on a cactus",
        "The distances between all pairs of nodes of a cactus are found in {bound} time.",
    ),
    "p-center/cactus-vertex": Result(
        "Section 2.3",
        "The p-center of a cactus, at nodes",
        "The best p nodes of a cactus are found in {bound} time.",
        "The radii need ordered pairs of nodes, and zero.",
    ),
    "p-center/cactus-absolute": Result(
        "Section 2.3",
        "The p-center of a cactus, anywhere",
        "The best p points of a cactus with m edges are found in {bound} time.",
        "No formula for the radii is given, and that for trees fails on a cycle.",
    ),
    "cover/capacitated": Result(
        "Algorithm 3.1",
        "Covering a tree with capacities",
        "The fewest centers of equal capacity that cover a tree, p of them, are found in {bound} time.",
        "A strict inequality can loop for ever, and the q-th smallest value should be the q-th largest.",
    ),
    "cover/capacitated-demands": Result(
        "Algorithm 3.3",
        "Covering with any demands",
        "For any demands, the fewest centers of equal capacity that cover a tree are found in {bound} time.",
        "It leaves a center uncounted, skips a case, and puts some centers in the wrong place.",
    ),
    "cover/capacitated-unequal": Result(
        "Section 3.2.2",
        "Covering with unequal capacities",
        "Whether p centers of unequal capacities can cover a tree is decided in {bound} time.",
    ),
    "p-center/tree": Result(
        "Table 3.1",
        "The p-center of a tree, by selection",
        "Chandrasekaran and Tamir's search finds the p-center of a tree in {bound} time.",
        "Zero is missing from the candidate radii.",
    ),
    "p-center/tree-sorted": Result(
        "Table 3.1",
        "The p-center of a tree, by sorting",
        "Kariv and Hakimi's search finds the p-center of a tree in {bound} time.",
        "Zero is missing from the candidate radii.",
    ),
    "p-center/tree-centroids": Result(
        "Table 3.1",
        "The p-center of a tree, through centroids",
        "Megiddo, Tamir, Zemel and Chandrasekaran's search finds the p-center of a tree in {bound} time.",
    ),
    "p-center/tree-matrices": Result(
        "Table 3.1",
        "The p-center of a tree, by sorted matrices",
        "Frederickson and Johnson's search finds the p-center of an unweighted tree in {bound} time.",
    ),
    "p-center/tree-parametric": Result(
        "Table 3.1",
        "The p-center of a tree, by parametric search",
        "Megiddo and Tamir's search finds the p-center of a weighted tree in {bound} time.",
    ),
    "p-center/capacitated": Result(
        "Table 3.2",
        "With capacities, by selection",
        "Selection among the radii finds the p-center of a tree with capacities in {bound} time.",
        "The formula for the radii lacks the distance.",
    ),
    "p-center/capacitated-sorted": Result(
        "Table 3.2",
        "With capacities, by sorting",
        "Sorting the radii finds the p-center of a tree with capacities in {bound} time.",
        "The formula for the radii lacks the distance.",
    ),
    "p-center/capacitated-centroids": Result(
        "Table 3.2",
        "With capacities, through centroids",
        "A centroid decomposition finds the p-center of a tree with capacities in {bound} time.",
    ),
    "p-center/capacitated-matrices": Result(
        "Table 3.2",
        "With capacities, by sorted matrices",
        "A search of sorted matrices finds the p-center of a tree with capacities in {bound} time.",
    ),
    "p-center/capacitated-parametric": Result(
        "Table 3.2",
        "With capacities, by parametric search",
        "Parametric search finds the p-center of a tree with capacities in {bound} time.",
    ),
    "sphere-center/hemisphere-test": Result(
        "Section 4.3",
        "The hemisphere test",
        "Whether some hemisphere holds n points on the sphere is decided in {bound} time.",
        "As printed, the zero vector always passes the test. Six programs exclude it.",
    ),
    "sphere-center/paper": Result(
        "Section 4.3",
        "The center on a sphere",
        "The 1-center of n points within a hemisphere is found in {bound} time.",
        "No center is given for a radius of exactly 90°.",
    ),
    "sphere-center/naive": Result(
        "Section 4.2",
        "Every candidate center",
        "Trying every candidate finds the 1-center of any n points on the sphere in {bound} time.",
        "Two antipodes alone give no usable candidate.",
    ),
    "sphere-2-center/paper": Result(
        "Section 4.4",
        "Two centers on a sphere",
        "Rotating planes find the 2-center of n points on the sphere in {bound} time.",
        "The true cost is n³, with no log factor. Points at a pole have no longitude.",
    ),
    "sphere-2-center/paper-sharp": Result(
        "Section 4.4, corrected",
        "Two centers, at their true cost",
        "Rotating planes find the 2-center of n points on the sphere in {bound} time.",
    ),
    "sphere-2-center/naive": Result(
        "Section 4.4",
        "Every pair of candidates",
        "Trying every pair of candidates finds the 2-center on the sphere in {bound} time.",
    ),
    "l1-fit/paper-1d": Result(
        "Algorithm 5.1",
        "The L1 fit of one coefficient",
        "The L1 fit of one coefficient to n rows is found in {bound} time.",
        "The median needs the weights |xᵢ|.",
    ),
    "l1-fit/paper-2d": Result(
        "Section 5.4",
        "The L1 fit of a line",
        "The line with the least sum of vertical distances to n points is found in {bound} time.",
        "It prunes in the wrong quadrant, and its rule for a pruned line's sign often gives 0.",
    ),
    "l1-fit/paper-3d": Result(
        "Section 5.5",
        "The L1 fit of a hyperplane",
        "The L1 fit of any fixed number of coefficients to n rows is found in {bound} time.",
        "The oracle's derivatives have wrong signs.",
    ),
    "l1-fit/naive": Result(
        "Section 5.2",
        "Every line through two points",
        "Trying every line through two of the n points finds the L1 fit in {bound} time.",
        "The columns must be independent.",
    ),
}


def result_of(claim_id: str) -> Result:
    return RESULTS[claim_id.partition(":")[0]]


def place_in_print(claim_id: str) -> int:
    return list(RESULTS).index(claim_id.partition(":")[0])
