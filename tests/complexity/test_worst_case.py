"""The search for a worst case, on a user's function."""

import os
import threading
from functools import partial

import networkx as nx
import numpy as np
import pytest

import locbench as lb
from benchmarks.audits.hidden import HIDDEN
from locbench.complexity.search.evolution import Search
from locbench.complexity.search.recipes import as_text
from locbench.complexity.search.scoring import Scale, Sizes
from locbench.complexity.search.sketch import sketch
from locbench.complexity.search.steering import Rehearsed, Steered
from locbench.complexity.search.trials import Trial, attempt

SIZES = [32, 64, 128, 256, 512]


def floats(n, rng):
    return rng.random(n).tolist()


def earlier_higher(values):
    """Walks back to the last higher value."""
    for i, value in enumerate(values):
        while i and values[i - 1] <= value:
            i -= 1


def test_a_hidden_worst_case_is_refuted_on_sizes_that_the_search_did_not_see(tmp_path):
    log = tmp_path / "sizes"

    def logged(n, rng):
        with log.open("a") as file:
            print(n, file=file)
        return floats(n, rng)

    found = lb.worst_case(earlier_higher, logged, bound="n log n", sizes=SIZES)
    assert found.is_worse and found.growth.order == "n^2" and len(found.recipe) == 1
    assert found.typical.judge("n log n").verdict != "refuted" and sorted(set(found.growth.sizes)) == SIZES
    searched = [size for size in map(int, log.read_text().split()) if size not in SIZES]
    assert len(searched) >= 2 * found.tried and {size % 2 for size in searched} == {0, 1}
    assert "but order n^2 on" in repr(found)
    growth, picture = found.plot(tmp_path / "worst.png").axes
    assert len(growth.lines) == 2 and len(picture.lines[0].get_xdata()) == 128


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["a hash table on the low bits", "a treap", "closest pair by a sweep", "longest palindrome"]
)
def test_a_worst_case_is_found_among_keys_pairs_points_and_text(name):
    function, make_input, bound = HIDDEN[name]
    # The search ends at its first refutation, so only a busy machine draws on the large budget.
    found = lb.worst_case(function, make_input, budget=240, bound=bound)
    assert found.typical.judge(bound).verdict != "refuted"
    assert found.growth.judge(bound).verdict == "refuted"


def test_a_failed_guard_ends_with_a_test_that_fails_alike():
    with pytest.raises(AssertionError, match="steered by") as caught:
        lb.assert_complexity(
            earlier_higher, floats, "n log n", "steps", sizes=SIZES, hunt=60, allow_inconclusive=True
        )
    with pytest.raises(AssertionError, match="is refuted"):
        eval(str(caught.value).splitlines()[-1])


def test_an_empty_search_proves_nothing_and_counts_what_was_rejected():
    def total(values):
        if len(set(values)) < len(values):
            raise KeyError("the values must differ")
        return sum(value for value in values)

    result = lb.verify(total, floats, "n", "steps", sizes=SIZES, hunt=3)
    assert (result.verdict, result.recipe) == ("tight", None)
    assert "were rejected" in str(result) and "proves no bound" in str(result)


@pytest.mark.slow
def test_a_hang_and_a_crash_are_findings_and_the_search_goes_on():
    def brittle(values):
        if len(values) > 8 and not any(values):
            os.abort() if os.name == "posix" else os._exit(3)
        while len(values) > 8 and min(values) > 0.9999999:
            pass
        earlier_higher(values)

    found = lb.worst_case(brittle, floats, bound="n log n", sizes=SIZES)
    assert found.is_worse
    assert {(each.recipe, each.message[:9]) for each in found.failures} == {
        ("0", "the proce"),
        ("n", "no answer"),
    }


def test_copying_that_every_input_causes_is_seen():
    def collect(values):
        kept = ()
        for value in values:
            kept += (value,)

    found = lb.worst_case(collect, floats, 3, bound="n log n", sizes=[2**k for k in range(5, 12)])
    assert found.is_worse and found.growth.judge("n log n").verdict == "refuted"


def test_a_costly_input_that_cannot_be_measured_passes_nothing():
    def picky(values):
        if len(values) in SIZES[1:] and len(set(values)) < len(values):
            raise ValueError("refused at the sizes of the measurement, but not at those of the search")
        earlier_equal(values)

    def earlier_equal(values):
        for i, value in enumerate(values):
            while i and values[i - 1] == value:
                i -= 1

    result = lb.verify(picky, floats, "n", "steps", sizes=SIZES, hunt=3)
    assert result.verdict == "inconclusive" and result.recipe and "could not be measured" in result.caveat
    assert "proves no bound" not in result.caveat


def test_a_generator_that_ignores_rng_is_told_so():
    with pytest.raises(lb.InputError, match="draws nothing from `rng`"):
        lb.worst_case(earlier_higher, lambda n, rng: np.random.default_rng().random(n).tolist())


def test_a_function_that_cannot_be_pickled_is_searched_here():
    lock = threading.Lock()
    found = lb.worst_case(lambda v: lock and earlier_higher(v), floats, bound="n log n", sizes=SIZES)
    assert found.is_worse and "cannot be stopped" in repr(found)


@pytest.mark.parametrize(
    ("body", "trusts_raise", "is_refusal"),
    [
        ("int('x')", False, True),
        ("assert False", True, True),
        ("assert False", False, False),
        ("raise KeyError", True, True),
        ("{}[0]", True, False),
        ("1 / 0", True, False),
    ],
)
def test_an_error_is_a_refusal_only_if_it_was_meant(body, trusts_raise, is_refusal):
    trial = attempt(lambda: exec(body), None, trusts_raise=trusts_raise)
    assert (trial.refused, bool(trial.fault)) == (is_refusal, not is_refusal)


def evolved(cost, make_input, trials, numbers=()):
    """The first finalist of a search with no clock and no worker."""
    generator = Rehearsed(make_input)

    def run(lead, size, seed, *_):
        return Trial(size + cost(Steered(generator, lead.recipe)(size, np.random.default_rng(seed))))

    def usual(size, seed):
        return Trial(size + cost(make_input(size, np.random.default_rng(seed))))

    scale = Scale.measure(Sizes.between(4, 256), usual, lambda *_: 1.0, np.inf)
    search = Search(run, scale, {0: list(generator.layout(256).tables.values())}, numbers, 0)
    search._evolve(np.inf, 1, lambda: search.tried >= trials or search._has_stood(100))
    return as_text(next(search._finalists(np.inf))[0].recipe)


def test_the_search_breeds_a_pattern_that_no_opening_has():
    def collisions(keys):
        return float((np.unique(np.unique(keys) % 65537, return_counts=True)[1] ** 2).sum())

    def keys(n, rng):
        return rng.integers(2**40, size=n)

    recipe = evolved(collisions, keys, 4000, [65537.0])
    assert collisions(lb.steered(keys, recipe)(3001, np.random.default_rng(0))) > 3001**2 / 20


def test_shrinking_leaves_to_chance_what_does_not_matter():
    def ties(instance):
        return float((np.unique(instance[1], return_counts=True)[1] ** 2).sum())

    recipe = evolved(ties, lambda n, rng: (rng.random(n), rng.random(n), rng.random(n)), 300)
    assert recipe in {f"random; {constant}; random" for constant in "012n"}


@pytest.mark.parametrize(
    ("instance", "names", "first"),
    [
        ("abcde", ["input"], [97, 98, 99, 100, 101]),
        (lb.Args(3, rows=[(k, 0) for k in range(5)]), ["rows"], [0, 1, 2, 3, 4]),
        ({"a": [2] * 5, "b": np.arange(2551)}, ["b", "a"], [0, 10, 20, 30, 40]),
        (lb.Network.from_edges(range(5), range(1, 6), np.ones(5)), ["input"], [0, 1, 2, 3, 4]),
        ({"x": np.arange(99), "graph": nx.path_graph("abcdef")}, ["graph", "x"], [0, 1, 2, 3, 4]),
        (partial(lb.ordered_median, np.eye(9), "median"), ["graph"], [1, 0, 0, 0, 0]),
    ],
)
def test_the_arrays_of_an_instance_are_found_for_its_picture(instance, names, first):
    parts = sketch(instance)
    assert [part["name"] for part in parts] == names and parts[0]["columns"][0][:5] == first
