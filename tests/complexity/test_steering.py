"""A steered generator stays within what the plain one could have drawn."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.stats import qmc

import locbench as lb
from locbench.complexity.search.distributions import QUANTILES
from locbench.complexity.search.steering import Rehearsed, steering_notes
from locbench.generators.networks import NETWORKS

RECIPES = ["0", "n", "i", "min(i, n - i), random", "i * step"]
PARAMETERS = {
    **dict.fromkeys(["normal", "lognormal", "logistic", "gumbel", "laplace", "gamma", "beta"], (2.0, 0.5)),
    **dict.fromkeys(["exponential", "pareto", "weibull", "rayleigh", "power", "standard_gamma"], (3.0,)),
    **dict.fromkeys(["chisquare", "standard_t", "poisson"], (4.0,)),
    **dict.fromkeys(["binomial", "negative_binomial"], (9, 0.3)),
    "geometric": (0.2,),
    "triangular": (1, 2, 6),
}
# Each call has a test of its range.
CALLS = {
    "random": (lambda n, rng: rng.random((n, 2)), lambda x: (x >= 0) & (x < 1)),
    "float32": (lambda n, rng: rng.random(n, np.float32), lambda x: (x >= 0) & (x < 1)),
    "out": (lambda n, rng: rng.random(out=np.empty(n, "f4"), dtype="f4"), lambda x: (x >= 0) & (x < 1)),
    "one real": (lambda n, rng: rng.random(), lambda x: 0 <= x < 1),
    "uniform": (lambda n, rng: rng.uniform([1, -5], [2, -4], (n, 2)), lambda x: np.floor(x) == [1, -5]),
    "one uniform": (lambda n, rng: rng.uniform(high=3), lambda x: 0 <= x < 3),
    "integers": (lambda n, rng: rng.integers(-3, 4, n, np.int8), lambda x: abs(x) <= 3),
    "endpoint": (lambda n, rng: rng.integers(5, 6, endpoint=True), lambda x: x in (5, 6)),
    "array bounds": (lambda n, rng: rng.integers(np.arange(1, n + 1)), lambda x: (x >= 0) & (x <= range(9))),
    "words": (lambda n, rng: rng.integers(7, 2**64, n, "u8"), lambda x: x >= 7),
    "booleans": (lambda n, rng: rng.integers(2, size=n, dtype=bool), lambda x: x <= 1),
    "no integers": (lambda n, rng: rng.integers(0, size=0), lambda x: len(x) == 0),
    "letters": (lambda n, rng: rng.choice(list("ab"), (n, 3)), lambda x: np.isin(x, ["a", "b"])),
    "one of": (lambda n, rng: rng.choice(n), lambda x: 0 <= x < 9),
    "one row": (lambda n, rng: rng.choice(np.eye(3)), lambda x: x.sum() == 1),
    "weighted": (lambda n, rng: rng.choice(4, n, p=[0, 0.5, 0.5, 0]), lambda x: np.isin(x, [1, 2])),
    "sample": (lambda n, rng: rng.choice(12, n, replace=False), lambda x: len(set(x) & {*range(12)}) == 9),
    "weighted sample": (lambda n, rng: rng.choice(3, 2, False, [0.5, 0, 0.5]), lambda x: set(x) == {0, 2}),
    "permutation": (lambda n, rng: rng.permutation(n), lambda x: sorted(x) == list(range(9))),
    "rows": (lambda n, rng: rng.permutation(np.eye(n)), lambda x: (x.sum(0) == 1) & (x.sum(1) == 1)),
    "permuted": (lambda n, rng: rng.permuted(np.tri(n), axis=1), lambda x: x.sum(1) == range(1, 10)),
    "all permuted": (lambda n, rng: rng.permuted(np.tri(n)), lambda x: x.sum() == 45),
    "bytes": (lambda n, rng: rng.bytes(n), lambda x: len(x) == 9),
    "correlated": (
        lambda n, rng: rng.multivariate_normal([0, 1], np.ones((2, 2)), n),
        lambda x: np.isclose(x[:, 0] + 1, x[:, 1]),
    ),
    "no spread": (lambda n, rng: rng.normal(3, scale=np.zeros(n)), lambda x: x == 3),
    "certain": (lambda n, rng: rng.geometric(1, n) + rng.poisson(0, n), lambda x: x == 1),
    "by SciPy": (lambda n, rng: stats.uniform.rvs(size=n, random_state=rng), lambda x: (x >= 0) & (x <= 1)),
}


def made(make_input, recipe, n=9, seed=0):
    return lb.steered(make_input, recipe)(n, np.random.default_rng(seed))


@pytest.mark.parametrize("name", CALLS)
def test_a_draw_keeps_its_type_shape_and_range(name):
    call, is_in_range = CALLS[name]
    usual = call(9, np.random.default_rng(0))
    for recipe in RECIPES:
        drawn = made(call, recipe)
        assert type(drawn) is type(usual) and np.shape(drawn) == np.shape(usual)
        assert np.asarray(drawn).dtype == np.asarray(usual).dtype and np.all(is_in_range(drawn))


@pytest.mark.parametrize("name", QUANTILES)
def test_a_distribution_is_steered_by_its_own_quantiles(name):
    def call(n, rng):
        return getattr(rng, name)(*PARAMETERS.get(name, ()), size=n)

    usual, ordered = call(4000, np.random.default_rng(0)), made(call, "i", 1000)
    assert ordered.dtype == usual.dtype and (np.diff(ordered) >= 0).all() and np.isfinite(ordered).all()
    assert stats.ks_2samp(usual, ordered, method="asymp").statistic < 0.04
    assert type(made(lambda n, rng: call(None, rng), "n")) is type(call(None, np.random.default_rng(0)))


def test_draws_reach_both_ends_and_single_values_of_a_wide_range():
    def keys(n, rng):
        return [*rng.integers(-(2**63), 2**63, n).tolist(), int(rng.integers(2**63))]

    assert made(keys, "0", 2) == [-(2**63), -(2**63), 0] and made(keys, "n", 2) == [2**63 - 1] * 3
    assert made(lambda n, rng: rng.integers(10**12, size=n).tolist(), "i * 1021 * step", 777) == [
        1021 * i for i in range(777)
    ]
    assert made(lambda n, rng: rng.random(), "n") == 1 - 2**-53


def test_a_list_is_shuffled_in_place():
    def letters(n, rng):
        rng.shuffle(items := list("abcd"))
        return items

    assert made(letters, "n - i") == list("dcba")


@pytest.mark.parametrize(
    "points",
    [
        lambda n, rng: rng.random((n, 2)),
        lambda n, rng: rng.random((2, n)).T,
        lambda n, rng: [rng.random(2) for _ in range(n)],
        lambda n, rng: np.transpose([rng.random(n) for _ in range(2)]),
    ],
)
def test_a_table_is_the_same_however_it_is_drawn(points):
    assert np.array_equal(made(points, "i, n / 2", 4), [[0, 0.5], [0.25, 0.5], [0.5, 0.5], [0.75, 0.5]])


def test_places_go_by_the_source_and_the_last_formula_serves_the_rest():
    def digits(n, rng):
        return [int(rng.integers(n)) for _ in range(n)]

    def three(n, rng):
        first = digits(n, rng)
        return first, digits(n, rng), rng.integers(n, size=n).tolist()

    assert made(three, "i; 2", 3) == ([0, 1, 2], [2, 2, 2], [2, 2, 2])


def test_a_recursion_is_one_place():
    def split(n, rng):
        return [*split(n // 2, rng), *split(n - n // 2, rng)] if n > 1 else [rng.random()]

    assert made(split, "i; 0", 8) == [k / 8 for k in range(8)]


def test_a_loop_that_waits_for_new_values_ends():
    def distinct(n, rng):
        values = set()
        while len(values) < n:
            values.add(int(rng.integers(10**6)))
        return values

    assert len(made(distinct, "0")) == 9


def test_a_function_s_own_coin_flips_stay_fair():
    values, rng = made(lambda n, rng: (rng.random(n), rng), "0")
    assert not values.any() and len(set(rng.random(9))) == 9


def test_what_cannot_be_steered_is_random_and_is_named():
    def make_input(n, rng):
        return rng.zipf(1.5, n), rng.spawn(1)[0].random(n), np.random.default_rng(rng.integers(99)).random(n)

    assert all(len(set(part)) > 1 for part in made(make_input, "0", 50))
    first, second = steering_notes(Rehearsed(make_input).layout(50), 50)
    assert "rng.spawn and rng.zipf" in first and "pass `rng` itself" in second


def test_only_what_is_left_to_chance_depends_on_the_seed():
    again = pickle.loads(pickle.dumps(lb.steered(NETWORKS["star"], "random")))
    lengths = [again(9, np.random.default_rng(seed)).lengths.tolist() for seed in (1, 1, 2)]
    assert lengths[0] == lengths[1] != lengths[2] and repr(again) == "steered(star, 'random')"


@pytest.mark.parametrize("name", NETWORKS)
def test_a_steered_network_is_still_one(name):
    assert [len(made(NETWORKS[name], recipe, 30).labels) for recipe in RECIPES] == [30] * len(RECIPES)


def test_a_mean_may_be_a_series():
    data = pd.DataFrame({"a": [1.0, 2, 4], "b": [3.0, 1, 0]})
    middle = lb.steered(lambda n, rng: rng.multivariate_normal(data.mean(), data.cov(), n), "n / 2")
    assert np.allclose(middle(6, np.random.default_rng(0)), np.tile(data.mean(), (6, 1)))


def test_a_shuffle_moves_the_mask_with_the_values():
    def masked(n, rng):
        rng.shuffle(values := np.ma.array(np.arange(n), mask=np.arange(n) < 2))
        return values

    assert lb.steered(masked, "n - 1 - i")(5, np.random.default_rng(0)).tolist() == [4, 3, 2, None, None]


def test_the_draws_of_a_quasi_random_sampler_are_named():
    layout = Rehearsed(
        lambda n, rng: qmc.LatinHypercube(2, rng=rng).random(n) * rng.random(n)[:, None]
    ).layout(8)
    assert "qmc" in steering_notes(layout, 8)[0]
