"""`multifacility`: new points tied to given ones and to each other."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from locbench.algorithms.primitives.finishing import finish
from locbench.algorithms.primitives.frame import NEGLIGIBLE_OF_HEAVIEST, Frame, binary_unit, localize_if_far
from locbench.algorithms.primitives.rounding import ROUNDING_OF_TERMS
from locbench.algorithms.primitives.tolerances import EPSILON
from locbench.algorithms.runtime.causes import Cause
from locbench.algorithms.sum_of_norms.certificate import lengths
from locbench.algorithms.sum_of_norms.link_system import Links, LinkSystem
from locbench.algorithms.sum_of_norms.merging import Groups, balance_within, held_groups
from locbench.algorithms.sum_of_norms.methods import Options, Run, require_finite_cost, run
from locbench.algorithms.sum_of_norms.newton_systems import SparseSystem, System
from locbench.algorithms.sum_of_norms.result import History, NormsSolution, Ties
from locbench.common import checks
from locbench.common.arrays import Floats, Ints
from locbench.common.charges import charge, sort_cost
from locbench.common.errors import InputError

ALWAYS_DENSE = 600  # with no more unknowns than this, the system is dense
SPARSE_SHARE = 0.02  # it is sparse only if a smaller share of the pairs of facilities interact
MERGINGS = 3


class Placed(NamedTuple):
    """A solution in the caller's units: the facilities, the objective, the dual vectors and the run."""

    x: Floats
    objective: float
    vectors: Floats
    result: Run
    structure: str


def solve_facilities(
    given_points: ArrayLike, weights: Any, interactions: Any, options: Options
) -> NormsSolution:
    points = checks.as_points(given_points)
    shape, rows, columns, values = _positive_entries(weights, "weights")
    count = shape[0]
    if shape[1] != len(points) or count == 0:
        raise InputError(f"weights must have shape (N, {len(points)}), a row for each facility, not {shape}")
    pairs, strengths = _interacting_pairs(interactions, count)
    _require_tied(count, rows, pairs)
    ends = np.concatenate([np.column_stack([rows + len(points), columns]), pairs + len(points)])
    all_weights = np.concatenate([values, strengths])
    draft, cause = solve_ties(points, ends, all_weights, count, options)
    rounding = partial(_rounding, points, draft.x, ends, all_weights)
    return finish(draft, "multifacility", cause, tol=options.tol, rounding=rounding, fallback=draft.fallback)


def _rounding(points: Floats, x: Floats, ends: Ints, weights: Floats) -> float:
    """Estimate the error of the objective and its bound, from the coordinates of each tie's two ends."""
    sizes = np.abs(np.concatenate([points, x])).sum(axis=1)
    return float(ROUNDING_OF_TERMS * weights @ sizes[ends].sum(axis=1))


def solve_ties(
    points: Floats, ends: Ints, weights: Floats, count: int, options: Options
) -> tuple[NormsSolution, Cause | None]:
    """Solve a problem given as ties, and return a draft of the result and the cause of any gap.

    A tie is one weighted distance in the objective. Each row of `ends` is a facility, and then a point or
    another facility. Facilities are numbered after the points.
    """
    x, objective, vectors, result, structure = _placed(points, ends, weights, count, options, MERGINGS)
    name, witness = options.name(structure), Ties(ends, vectors)
    draft = NormsSolution(
        x,
        objective,
        name,
        lower_bound=result.bound,
        proof=witness,
        history=result.history,
        fallback=result.fallback,
    )
    return draft, result.cause(objective, options)


def _placed(
    points: Floats, ends: Ints, weights: Floats, count: int, options: Options, mergings: int
) -> Placed:
    """Solve the problem as given.

    If the gap is not proved, merge the facilities that heavy ties hold together, and solve again.
    """
    plain = _as_given(points, ends, weights, count, options)
    if plain.result.proves(plain.objective, options) or plain.result.was_cut_short(options) or not mergings:
        return plain
    groups = held_groups(points, ends, weights, count)
    if not groups.holding.any():
        return plain
    if fallback := plain.result.fallback:  # the method that has taken over goes on
        options = options._replace(method="auto", max_iterations=None)
    merged = _merged(points, ends, weights, groups, options, mergings - 1)
    merged = merged._replace(result=merged.result._replace(fallback=fallback or merged.result.fallback))
    return min(merged, plain, key=lambda each: each.objective - each.result.bound)


def _merged(
    points: Floats, ends: Ints, weights: Floats, groups: Groups, options: Options, mergings: int
) -> Placed:
    """Solve with each group as one facility or fixed on its point, and expand the answer."""
    size = len(points)
    kept, numbers = np.unique(np.append(np.arange(size), groups.leaders[size:]), return_inverse=True)
    places_of = np.append(np.arange(size), numbers[size:])
    joined = places_of[ends]
    fixed = joined.max(axis=1) < size
    free = ~fixed & (joined[:, 0] != joined[:, 1])
    vectors, constant = np.zeros((len(ends), points.shape[1])), 0.0
    if fixed.any():
        constant = _cost(points, joined[fixed], weights[fixed])
        spans = points[joined[fixed, 1]] - points[joined[fixed, 0]]
        sizes = np.hypot.reduce(np.abs(spans), axis=1)
        vectors[fixed] = spans / np.where(sizes > 0, sizes, 1)[:, None] * weights[fixed, None]
    places, result, structure = points, Run(0.0, History(np.zeros(1), np.zeros(1))), "no system"
    if free.any():
        turned = joined[free, 0] < size
        free_ends = np.where(turned[:, None], joined[free, ::-1], joined[free])
        x, _, found, result, structure = _placed(
            points, free_ends, weights[free], len(kept) - size, options, mergings
        )
        places, vectors[free] = np.concatenate([points, x]), np.where(turned[:, None], -found, found)
    balance_within(groups, size, ends, vectors)
    history = History(result.history.cost + constant, result.history.gap)
    result = result._replace(bound=result.bound + constant * (1 - 16 * EPSILON), history=history)
    objective = _cost(places, joined, weights)
    return Placed(
        places[places_of[size:]], objective, vectors, result, f"{structure}, with held facilities merged"
    )


def _cost(places: Floats, ends: Ints, weights: Floats) -> float:
    apart = places.take(ends[:, 1], axis=0) - places.take(ends[:, 0], axis=0)
    unit, weight_unit = binary_unit(np.abs(apart).max()), binary_unit(weights.max())
    charge(3 * apart.size)
    return require_finite_cost(
        float((weights / weight_unit * lengths(apart / unit)).sum()) * unit * weight_unit
    )


def _as_given(points: Floats, ends: Ints, weights: Floats, count: int, options: Options) -> Placed:
    links, c, frame, weight_unit = tie_system(points, ends, weights, count)
    dimension, unknowns = points.shape[1], count * points.shape[1]
    few_pairs = np.count_nonzero(links.tails < count) < SPARSE_SHARE * count**2
    system: System
    if (
        options.method in ("auto", "weiszfeld")
        and unknowns > ALWAYS_DENSE
        and few_pairs
        and count > dimension
    ):
        system, structure = (
            SparseSystem(links.matrix(dimension), c, LinkSystem(links, c).sway),
            "sparse system",
        )
    else:
        options.require_affordable(c.shape, c.size * dimension + unknowns**3 / 24, 2 * unknowns**2)
        system = LinkSystem(links, c)
        structure = (
            "dense system" if options.method == "naive" else "d × d system" if count == 1 else "blocks"
        )
    outcome, result = run(system, options, frame.unit * weight_unit)
    if (
        links.weights.min() == NEGLIGIBLE_OF_HEAVIEST
    ):  # the bound must not profit from weights that were raised
        raised = NEGLIGIBLE_OF_HEAVIEST * len(weights) * 4 * dimension * frame.unit * weight_unit
        result = result._replace(bound=max(result.bound - raised, 0.0))
    x = frame.to_world(outcome.u.reshape(count, dimension))
    objective = _cost(np.concatenate([points, x]), ends, weights)
    return Placed(x, objective, outcome.duals * weights[:, None], result, structure)


def tie_system(points: Floats, ends: Ints, weights: Floats, count: int) -> tuple[Links, Floats, Frame, float]:
    """Return the links and c, scaled to about 1, with the frame of the points and the unit of the weights."""
    weight_unit = binary_unit(weights.max())
    scaled = np.maximum(weights / weight_unit, NEGLIGIBLE_OF_HEAVIEST)
    anchored = ends[:, 1] < len(points)
    masses = np.bincount(ends[anchored, 1], scaled[anchored], len(points)).astype(float)
    used = masses > 0
    local = np.zeros((len(points) + count, points.shape[1]))
    local[: len(points)][used], frame = localize_if_far(points[used], masses[used])
    links = Links(
        ends[:, 0] - len(points), np.where(anchored, count, ends[:, 1] - len(points)), scaled, count
    )
    return links, local.take(ends[:, 1], axis=0) * scaled[:, None], frame, weight_unit


def _positive_entries(matrix: Any, name: str) -> tuple[tuple[int, ...], Ints, Ints, Floats]:
    """Check a dense or sparse matrix of weights.

    Returns its shape, and the rows, columns and values of its positive entries.
    """
    if hasattr(matrix, "tocoo") and matrix.ndim == 2:
        entries = matrix.tocoo(copy=True)
        entries.sum_duplicates()
        rows, columns, values = entries.row, entries.col, checks.as_floats(entries.data, name)
    else:
        matrix = checks.as_floats(matrix, name)
        if matrix.ndim != 2:
            raise InputError(
                f"{name} must be a matrix with a row for each facility, not shape {matrix.shape}"
            )
        rows, columns = np.nonzero(matrix)
        values = matrix[rows, columns]
    if len(bad := np.flatnonzero(~((values >= 0) & (values < np.inf)))):
        place = f"row {rows[bad[0]]}, column {columns[bad[0]]}"
        raise InputError(f"{name}: {place} is {values[bad[0]]}, but must be finite and not negative")
    kept = values > 0
    return matrix.shape, rows[kept].astype(np.int64), columns[kept].astype(np.int64), values[kept]


def _interacting_pairs(interactions: Any, count: int) -> tuple[Ints, Floats]:
    """Return each interacting pair once, with its weight. If both triangles give a pair, they must agree."""
    if interactions is None:
        return np.empty((0, 2), np.int64), np.empty(0)
    shape, rows, columns, values = _positive_entries(interactions, "interactions")
    if shape != (count, count):
        raise InputError(
            f"interactions must have shape ({count}, {count}), as weights has {count} rows, not {shape}"
        )
    keys = np.minimum(rows, columns) * count + np.maximum(rows, columns)
    charge(sort_cost(len(keys)))
    keys, first, which = np.unique(keys, return_index=True, return_inverse=True)
    if len(clashes := np.flatnonzero(np.abs(values - values[first][which]) > 1e-12 * values)):
        row, column = rows[clashes[0]], columns[clashes[0]]
        raise InputError(
            f"interactions: row {row}, column {column} differs from row {column}, column {row}. "
            "Each pair counts once, so give one triangle or a symmetric matrix"
        )
    pairs = np.column_stack(np.divmod(keys, count))
    distinct = pairs[:, 0] != pairs[:, 1]
    return pairs[distinct], values[first][distinct]


def _require_tied(count: int, weighted_rows: Ints, pairs: Ints) -> None:
    """Raise unless every facility is tied to some point, directly or through other facilities."""
    tied = np.bincount(weighted_rows, minlength=count) > 0
    if not tied.all():
        from scipy.sparse import coo_array, csgraph

        graph = coo_array((np.ones(len(pairs)), pairs.T), shape=(count, count))
        groups = csgraph.connected_components(graph, directed=False)[1]
        if len(loose := np.flatnonzero(~np.isin(groups, groups[tied]))):
            raise InputError(
                f"weights: facility {loose[0]} is tied to no point, directly or through interactions, "
                "so it could be anywhere"
            )
