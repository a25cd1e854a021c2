"""However a table's columns are named and ordered, it is read rightly or with a doubt whose advice works."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import locbench as lb
from locbench.files.sites import SideFiles, from_cost_table
from tests.files import disguises
from tests.files.csv_paths import one_path_unless_slow

pytestmark = one_path_unless_slow

MAKERS = {
    "long": (disguises.long_table, lb.read_costs),
    "wide": (disguises.wide_table, lb.read_costs),
    "edges": (disguises.edge_list, lb.read_network),
    "points": (disguises.point_table, lb.read_points),
}
generators = st.integers(0, 2**32).map(np.random.default_rng)


def attempt(read, options):
    """What was read, or None; and the doubts that were stated."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            return read(**options), [warning.message.question for warning in caught]
        except lb.InputError as error:
            return None, [*(warning.message.question for warning in caught), error.question]


def assert_right_or_in_doubt(read, is_right):
    def advice_leads_there(options, steps):
        data, doubts = attempt(read, options)
        readings = [reading for doubt in doubts for reading in doubt.readings if not reading.instead]
        fresh = [options | reading.options for reading in readings] if steps else []
        return (data is not None and is_right(data)) or any(
            advice_leads_there(more, steps - 1) for more in fresh
        )

    data, doubts = attempt(read, {})
    assert advice_leads_there({}, 3)
    if not doubts:
        again, doubts = attempt(read, data.flags)
        assert is_right(data) and is_right(again) and not doubts


@pytest.mark.parametrize("kind", MAKERS)
@settings(max_examples=120)
@given(generators)
def test_a_disguised_table(save, kind, rng):
    make, read = MAKERS[kind]
    text, truth = make(rng)
    path = save(text)
    assert_right_or_in_doubt(
        lambda **options: read(path, **options), lambda data: disguises.as_read(data) == truth
    )


@settings(max_examples=120)
@given(generators)
def test_weights_follow_their_customers(save, rng):
    _, customers, _, costs = disguises.cost_problem(rng)
    table = save("site,customer,cost\n" + "".join(f"{s},{c},{cost}\n" for (s, c), cost in costs.items()))
    text, weights = disguises.customer_table(rng, customers)
    people = save(text, "people")

    def read(**options):
        own = {name: value for name, value in options.items() if name.startswith("customer_")}
        return from_cost_table(table, SideFiles(None, people, "people", None, own))

    assert_right_or_in_doubt(
        read, lambda data: dict(zip(data.costs.customers, data.costs.weights, strict=True)) == weights
    )


@pytest.mark.parametrize("kind", MAKERS)
def test_most_disguises_need_no_flag(save, kind):
    """Doubting every file would pass the test above."""
    make, read = MAKERS[kind]
    paths = (save(make(np.random.default_rng(seed))[0]) for seed in range(60))
    assert sum(not attempt(lambda path=path: read(path), {})[1] for path in paths) > 20
