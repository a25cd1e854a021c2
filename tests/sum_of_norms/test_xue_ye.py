"""Xue and Ye's method, in what the reproductions of their section 7 cannot show by public calls."""

from functools import partial

import numpy as np
import pytest

import locbench as lb
from locbench.algorithms.sum_of_norms.potential_reduction import ENOUGH_FALL, SCALINGS, PotentialReduction
from locbench.algorithms.sum_of_norms.tree_system import TreeSystem
from locbench.claims._norm_instances import SLOW_TERMS
from locbench.claims.reproductions.xue_ye import TABLE_7_5_GAMMA
from locbench.claims.reproductions.xue_ye_printed import STOPPING_GAP, TABLE_7_3, TABLE_7_5
from locbench.complexity.claim import instance_of
from locbench.generators.norms import xue_ye_example_1, xue_ye_example_2


@pytest.mark.parametrize(
    ("example", "gamma", "table"),
    [(xue_ye_example_1, None, TABLE_7_3), (xue_ye_example_2, TABLE_7_5_GAMMA, TABLE_7_5)],
)
def test_the_largest_steps_are_those_of_the_tables(example, gamma, table):
    method = PotentialReduction(TreeSystem(*example()), "dual", True, gamma)
    method.run(0.0, 100, eps=STOPPING_GAP)
    assert method.iterate()  # the last row also gives the steps that were not taken
    for row, printed in zip(method.trace, table, strict=True):
        assert row[2] == pytest.approx(printed[2], abs=1e-10)
        assert row[3] == pytest.approx(printed[3], abs=1e-4)


def test_auto_finds_the_four_vanishing_edges_and_the_best_topology():
    terminals, edges = xue_ye_example_1()
    places = np.vstack([terminals, lb.steiner_network(terminals, edges).x])
    lengths = np.linalg.norm(places[edges[:, 0]] - places[edges[:, 1]], axis=1)
    assert (np.flatnonzero(lengths < 1e-5) + 1).tolist() == [3, 4, 5, 9]
    optimum = 25.3560677793  # by an independent conic solver; the paper prints only its last iterate
    searched = lb.steiner_network(terminals)
    assert searched.objective == pytest.approx(optimum, rel=1e-9)
    assert searched.lower_bound <= optimum
    assert len(searched.x) == 4


@pytest.mark.parametrize("scaling", SCALINGS)
def test_each_theoretical_step_lowers_the_potential_by_a_constant(scaling):
    method = PotentialReduction(TreeSystem(*xue_ye_example_1()), scaling, False, None)

    def potential():
        t, s, x = method.work.point
        depths = (t**2 - (s**2).sum(axis=1)) * (1 - (x**2).sum(axis=1))
        return method.rho * np.log(t.sum() + (x * s).sum()) - np.log(depths).sum()

    while method.gap > 1e-5:
        before = potential()
        assert method.iterate()
        assert before - potential() >= ENOUGH_FALL
    assert 100 < len(method.trace) < 300


def iterations(solution):
    assert solution.status == "optimal"
    return len(solution.history.gap) - 1


def test_gamma_is_the_paper_s_and_one_by_default():
    solve = partial(lb.steiner_network, *xue_ye_example_1(), method="paper", tol=1e-4)
    counts = {gamma: iterations(solve(steps="theoretical", gamma=gamma)) for gamma in (None, 1, 30)}
    assert counts[None] == counts[1] != counts[30]
    assert solve(gamma=34).history.gap == pytest.approx(solve().history.gap)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"gamma": 0.5}, "at least 1"),
        ({"gamma": np.inf}, "finite"),
        ({"gamma": "2"}, "gamma"),
        ({"gamma": 2, "method": "auto"}, "belong to method='paper'"),
    ],
)
def test_a_gamma_outside_the_theorem_is_refused(options, message):
    with pytest.raises(lb.InputError, match=message):
        lb.geometric_median(np.eye(3), **{"method": "paper", **options})


def test_long_steps_that_stall_lower_gamma_unless_it_was_given():
    instance = instance_of(SLOW_TERMS["equal matrices, and targets in a row"], 513, 0)
    solve = partial(instance.solve, method="paper", tol=1e-6)
    assert 4 * iterations(solve()) < iterations(solve(gamma=2 * 513))
