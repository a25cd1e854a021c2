import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csr_array

import locbench as lb
from locbench.algorithms.steiner.concatenation import Concatenation
from locbench.algorithms.steiner.full_trees import FullTrees
from locbench.algorithms.steiner.subtours import broken_subtours, support_of
from locbench.generators.points import POINT_SETS

ROOT_3 = math.sqrt(3)


def shortest(terminals, **options):
    solution = lb.steiner_network(terminals, exact=True, **options)
    assert lb.check(solution, terminals).findings == ()
    assert solution.lower_bound == pytest.approx(solution.objective, rel=2e-9)
    return solution


def by_smith(terminals):
    """The same points in space, where only the branch and bound applies."""
    solution = shortest(np.pad(terminals, [(0, 0), (0, 1)]))
    assert "branch and bound" in solution.method
    return solution.objective


def lattice(columns, rows, shear=0.0, height=1.0):
    return np.array([(i + shear * j, height * j) for i in range(columns) for j in range(rows)])


def polygon(n):
    return np.column_stack([np.cos(2 * np.pi * np.arange(n) / n), np.sin(2 * np.pi * np.arange(n) / n)])


@pytest.mark.parametrize("kind", POINT_SETS)
@pytest.mark.parametrize("seed", range(3))
def test_full_trees_agree_with_branch_and_bound(kind, seed):
    terminals = POINT_SETS[kind](8, np.random.default_rng(seed), 2)
    assert shortest(terminals).objective == pytest.approx(by_smith(terminals), rel=2e-9)


@settings(max_examples=40)
@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), min_size=3, max_size=7), st.booleans())
def test_parts_of_lattices(cells, triangular):
    terminals = np.array(cells) @ ([[1, 0], [0.5, ROOT_3 / 2]] if triangular else np.eye(2))
    assert shortest(terminals).objective == pytest.approx(by_smith(terminals), rel=2e-9)


@pytest.mark.parametrize(
    ("terminals", "length"),
    [
        (lattice(4, 4), 5 * (1 + ROOT_3)),  # five squares
        (lattice(3, 3), 2 * (1 + ROOT_3) + 2),
        (lattice(5, 2), math.hypot(5 * (1 + ROOT_3 / 2) - 1, 0.5)),  # Chung and Graham's odd ladder
        (lattice(3, 3, 0.5, ROOT_3 / 2), 4 * ROOT_3),  # four triangles, which meet the conjectured ratio
        (polygon(13), 24 * math.sin(math.pi / 13)),  # its sides, less one
        (np.outer(np.arange(40), [3, 4]), 195),
    ],
)
def test_known_trees(terminals, length):
    assert shortest(terminals).objective == pytest.approx(length, rel=2e-9)


@pytest.mark.parametrize("seed", range(4))
def test_the_length_is_that_of_any_copy(seed):
    rng = np.random.default_rng(seed)
    terminals, (cos, sin) = rng.random((60, 2)), polygon(7)[seed + 1]
    moved = 1e5 * rng.permutation(np.vstack([terminals, terminals[:9]])) @ [[cos, sin], [sin, -cos]] + 3e6
    best = shortest(terminals).objective
    assert shortest(moved).objective == pytest.approx(1e5 * best, rel=2e-9)
    guess = lb.steiner_network(terminals, exact=False)
    assert 0.82 * best < guess.lower_bound < best * (1 - 2e-9) < guess.objective < 1.002 * best


def test_tiny_clusters_far_apart():
    rng = np.random.default_rng(0)
    towns = rng.random((5, 2))
    terminals = (towns[:, None] + 1e-12 * rng.random((5, 4, 2))).reshape(-1, 2)
    assert shortest(terminals).objective == pytest.approx(shortest(towns).objective, rel=2e-9)


def test_the_default_is_exact_where_that_is_cheap():
    assert lb.steiner_network(np.random.default_rng(0).random((100, 2))).status == "optimal"
    assert lb.steiner_network(lattice(8, 8), max_work=1e8).status == "limit"


@pytest.mark.parametrize("d", [2, 3])
def test_at_the_time_limit_the_tree_is_whole_and_the_bound_is_true(d):
    terminals = np.pad(lattice(8, 8), [(0, 0), (0, d - 2)])
    with pytest.warns(lb.NotConverged, match="time limit"):
        solution = lb.steiner_network(terminals, exact=True, time_limit=0.2)
    assert lb.check(solution, terminals).findings == ()
    assert solution.lower_bound < 21 * (1 + ROOT_3) <= solution.objective * (1 + 1e-9) < 63.001


def test_the_heuristic_in_space():
    terminals = np.random.default_rng(0).random((9, 3))
    assert lb.steiner_network(terminals, exact=False).objective < 1.002 * shortest(terminals).objective


def hypergraph(rng, size=7, count=12):
    sets = [(k, k + 1) for k in range(size - 1)]
    sets += [sorted(rng.choice(size, rng.integers(3, 5), replace=False)) for _ in range(count)]
    start, members = np.cumsum([0, *map(len, sets)]), np.concatenate(sets)
    return sets, start, members, csr_array((np.ones(len(members)), members, start))


@pytest.mark.parametrize("seed", range(40))
def test_a_broken_subtour_is_found_if_there_is_one(seed):
    rng = np.random.default_rng(seed)
    sets, start, _, holds = hypergraph(rng)
    x = rng.random(len(sets)) ** (1 + seed % 2)
    x *= 6 / (x @ (np.diff(start) - 1))

    def excess(chosen):
        return np.maximum(holds @ np.array(chosen, float) - 1, 0) @ x - (sum(chosen) - 1)

    exists = any(excess(chosen) > 1e-6 for chosen in itertools.product((0, 1), repeat=7) if any(chosen))
    found = broken_subtours(support_of(x, holds), 0, 7, False)
    # A terminal with less than one tree is the business of another constraint.
    assert (holds.T @ x).min() < 1 or exists == any(excess(row) > 1e-6 for row in found if row.any())


@pytest.mark.parametrize("seed", range(12))
def test_concatenation_finds_the_best_of_all_choices(seed):
    rng = np.random.default_rng(seed)
    sets, start, members, holds = hypergraph(rng, 8)
    links = np.diff(start) - 1
    lengths = links * np.where(links == 1, 1, rng.uniform(0.6, 0.9, len(sets)))

    def spans(chosen):
        return np.linalg.matrix_power((holds[chosen].T @ holds[chosen]).toarray(), 8).all()

    choices = (list(c) for k in range(2, 8) for c in itertools.combinations(range(len(sets)), k))
    by_length = sorted((c for c in choices if links[c].sum() == 7), key=lambda c: lengths[c].sum())
    best = lengths[next(filter(spans, by_length))].sum()
    trees = FullTrees(links, links, lengths, lengths / links, start, members, links)
    choice = Concatenation(trees, 8, 1e-9).solve(math.inf, math.inf)
    assert (choice.length, choice.bound, choice.cause) == (pytest.approx(best), pytest.approx(best), None)
