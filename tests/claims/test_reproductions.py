"""The papers' printed results agree with ours, and would not if a solver were wrong."""

import ast
import json
import pickle
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from defusedxml import ElementTree

import locbench as lb
from locbench.algorithms.sum_of_norms.result import History
from locbench.claims.reproductions import REPRODUCTIONS, hatzl_karrenbauer, reproduce, thesis, xue_ye
from locbench.claims.reproductions.xue_ye_printed import HAP_TARGET_ROW, TABLE_7_3
from locbench.generators.norms import xue_ye_example_1
from locbench.report.reproduction_plots import plot_reproduction

IDS = [each.id for each in REPRODUCTIONS]
KEYS = {
    *("id", "paper", "title", "summary", "call", "note", "row_label", "columns", "rows"),
    *("largest_difference", "difference_of", "tolerance", "agrees", "error", "figure"),
}
SOLVERS = {
    "xue-ye": (xue_ye, "steiner_network"),
    "hatzl-karrenbauer": (hatzl_karrenbauer, "chebyshev_median"),
    "thesis": (thesis, "p_center"),
}
MATRIX = "thesis/appendix-2.5"
entry_of = cache(reproduce)
every_reproduction = pytest.mark.parametrize("name", IDS)


def spoil(monkeypatch, name, change):
    """Pass each answer of the solver behind this reproduction through `change`."""
    owner, solver = (lb.Costs, "matrix") if name == MATRIX else SOLVERS[name.partition("/")[0]]
    solve = getattr(owner, solver)
    monkeypatch.setattr(owner, solver, lambda *arguments, **options: change(solve(*arguments, **options)))


def in_history(change):
    return lambda solution: replace(solution, history=History(*change(*solution.history)))


def moved(offset):
    return lambda solution: replace(solution, x=solution.x + offset)


def with_one_more_row(cost, gap):
    return np.append(cost, cost[-1]), np.append(gap, gap[-1])


def with_regions_swapped(plan):
    return replace(plan, assignment=plan.assignment._replace(center=1 - plan.assignment.center))


def with_one_region(plan):
    return replace(plan, assignment=plan.assignment._replace(center=0 * plan.assignment.center))


def with_a_center_inside_an_edge(plan):
    return replace(plan, x=[lb.NetworkPoint(plan.x[0].u, 4, 0.5), plan.x[1]])


def with_a_worse_search(solution):
    return moved(1e-3)(solution) if len(solution.x) == 4 else solution


def raise_an_error(_):
    raise ZeroDivisionError("planted")


@every_reproduction
def test_every_reproduction_agrees(name):
    entry = entry_of(name)
    assert (entry["error"], entry["agrees"]) == (None, True)
    assert 0 <= entry["largest_difference"] <= entry["tolerance"]


@every_reproduction
def test_an_entry_is_plain_data_that_repeats(name):
    entry = entry_of(name)
    assert entry.keys() == KEYS
    assert entry["paper"] in SOLVERS and IDS.count(name) == 1
    assert json.loads(json.dumps(entry, allow_nan=False)) == entry
    assert pickle.loads(pickle.dumps(reproduce))(name) == entry
    sides = [row[side] for row in entry["rows"] for side in ("printed", "ours")]
    assert {len(side) for side in sides} == {len(entry["columns"])}
    assert {type(cell) for side in sides for cell in side} == {str}


@pytest.mark.parametrize(
    ("name", "change", "quantity"),
    [
        ("xue-ye/table-7.3", in_history(lambda cost, gap: (cost + 2e-10, gap)), "in the cost"),
        ("xue-ye/table-7.3", in_history(lambda cost, gap: (cost[:-1], gap[:-1])), "number of iterations"),
        ("xue-ye/table-7.5", in_history(lambda cost, gap: (cost, gap + 2e-10)), "duality gap"),
        ("xue-ye/table-7.5", in_history(with_one_more_row), "number of iterations"),
        ("xue-ye/figure-7.1", moved(1e-9), "in the cost"),
        ("xue-ye/figure-7.1", moved(1e-3), "vanishing edges"),
        ("xue-ye/figure-7.1", with_a_worse_search, "least cost"),
        ("xue-ye/hap", in_history(lambda cost, gap: (cost + 2e-10, gap)), "HAP's least cost"),
        ("xue-ye/hap", in_history(lambda cost, gap: (cost[1:], gap[1:])), "number of iterations"),
        ("xue-ye/figure-7.2", moved(0.1), "in the cost"),
        ("xue-ye/figure-7.2", moved([[0, 1e-4], [0, -1e-4]]), "Steiner points' distance"),
        ("xue-ye/figure-7.3", moved(0.01), "in the cost"),
        ("hatzl-karrenbauer/theorem-4.1", moved(1e-12), "multiple of ½"),
        ("hatzl-karrenbauer/theorem-4.1", moved(0.5), "in the cost"),
        (MATRIX, lambda distances: distances * 1.01, "entry of the matrix"),
        ("thesis/figure-3.1", with_regions_swapped, "vertices that a center serves"),
        ("thesis/figure-3.1", with_a_center_inside_an_edge, "vertices that a center serves"),
        ("thesis/figure-3.2", with_one_region, "leaves served"),
        ("thesis/figure-3.2", with_a_center_inside_an_edge, "centers on the middle"),
    ],
)
def test_a_perturbed_answer_does_not_agree(monkeypatch, tmp_path, name, change, quantity):
    spoil(monkeypatch, name, change)
    entry = reproduce(name)
    assert (entry["error"], entry["agrees"]) == (None, False)
    assert quantity in entry["difference_of"]
    assert entry["largest_difference"] > entry["tolerance"]
    if entry["figure"]:  # the report must still be written
        plot_reproduction(entry, tmp_path / "figure.svg")


@every_reproduction
def test_a_solver_that_raises_becomes_an_error(monkeypatch, name):
    spoil(monkeypatch, name, raise_an_error)
    entry = reproduce(name)
    assert entry.keys() == KEYS and entry["title"]
    assert entry["error"] == "ZeroDivisionError: planted"
    assert (entry["agrees"], entry["largest_difference"], entry["figure"]) == (False, None, None)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda solution: replace(solution, fallback="another method"), "fell back on another method"),
        (lambda solution: replace(solution, status="limit"), "not proved optimal"),
        (in_history(lambda cost, gap: (cost * np.nan, gap)), "in the cost is nan"),
    ],
)
def test_an_unfinished_or_undefined_answer_becomes_an_error(monkeypatch, change, message):
    spoil(monkeypatch, "xue-ye/table-7.3", change)
    entry = reproduce("xue-ye/table-7.3")
    assert message in entry["error"] and not entry["agrees"]


def test_an_unknown_id_becomes_an_error():
    entry = reproduce("xue-ye/table-9")
    assert entry.keys() == KEYS and "no reproduction has the id 'xue-ye/table-9'" in entry["error"]


@pytest.mark.filterwarnings("ignore::locbench.common.errors.NotConverged")
@pytest.mark.parametrize("name", [name for name in IDS if name != MATRIX])
def test_the_call_on_display_gives_the_answers_compared(monkeypatch, name):
    compared, displayed = [], []
    spoil(monkeypatch, name, lambda solution: compared.append(solution.objective) or solution)
    call = reproduce(name)["call"]
    solver = SOLVERS[name.partition("/")[0]][1]
    solve = getattr(lb, solver)

    def recorded(*arguments, **options):
        solution = solve(*arguments, **options)
        displayed.append(solution.objective)
        return solution

    monkeypatch.setattr(lb, solver, recorded)
    exec(call, {"lb": lb, "np": np})
    assert displayed and set(displayed) <= set(compared)


def test_the_call_on_display_gives_the_covering_matrix():
    *setup, last = ast.parse(entry_of(MATRIX)["call"]).body
    names = {"lb": lb}
    exec(ast.unparse(setup), names)
    assert eval(ast.unparse(last), names).astype(int).tolist() == thesis.COVERING_MATRIX


@every_reproduction
def test_a_figure_is_drawn_from_its_stored_data(tmp_path, name):
    entry = entry_of(name)
    assert (entry["figure"] is None) == (name in (MATRIX, "hatzl-karrenbauer/theorem-4.1"))
    if entry["figure"]:
        plot_reproduction({"figure": entry["figure"]}, tmp_path / "figure.svg")
        assert ElementTree.parse(tmp_path / "figure.svg").getroot().tag.endswith("svg")


def test_the_instances_of_theorem_4_1_need_halves():
    assert all(
        not row["ours"][2].startswith("0 ") for row in entry_of("hatzl-karrenbauer/theorem-4.1")["rows"]
    )


def test_the_fifth_edge_of_figure_7_1_cannot_vanish():
    """With edge 2 contracted, the proved bound is above the paper's own cost."""
    terminals, edges = xue_ye_example_1()
    terminal, steiner_point = edges[1]
    contracted = np.delete(np.where(edges == steiner_point, terminal, edges), 1, axis=0)
    contracted -= contracted > steiner_point
    assert lb.steiner_network(terminals, contracted).lower_bound > TABLE_7_3[-1][0] + 1e-6


@pytest.mark.filterwarnings("ignore::locbench.common.errors.NotConverged")
def test_hap_needs_under_100_iterations_from_the_paper_s_start_too():
    terminals, edges = xue_ye_example_1()
    start = lb.steiner_network(terminals, edges, method="paper", max_iterations=1)
    assert start.objective == pytest.approx(TABLE_7_3[1][0])
    places = np.vstack([terminals, start.x])
    adjacent = np.zeros((len(places), len(places)))
    adjacent[*edges.T] = adjacent[*edges.T[::-1]] = 1
    for _ in range(99):
        nearness = adjacent / np.sqrt(((places[:, None] - places) ** 2).sum(axis=2) + 1e-8)
        places[len(terminals) :] = (nearness @ places / nearness.sum(axis=1)[:, None])[len(terminals) :]
    cost = np.linalg.norm(places[edges[:, 0]] - places[edges[:, 1]], axis=1).sum()
    assert cost < TABLE_7_3[HAP_TARGET_ROW - 1][0]
