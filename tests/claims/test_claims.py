"""That every claim can fail."""

from functools import partial
from pathlib import Path

import numpy as np
import pytest

import locbench as lb
from benchmarks.mutants.faults import FAULTS
from locbench.algorithms.euclidean_center import solve
from locbench.checking.evidence import CheckFailed
from locbench.checking.optima import cap_radius
from locbench.checking.rectilinear import require_convex_optimum
from locbench.claims._checks import proved, unaided
from locbench.claims._papers import paper_of
from locbench.claims.catalog import ClaimCatalog

CLAIMS = {claim.id: claim for claim in ClaimCatalog().claims}
ALGORITHMS = Path(lb.__file__).parent / "algorithms"


def test_every_claim_has_a_check_and_names_it():
    assert [claim.id for claim in CLAIMS.values() if not (claim.check and claim.checked_by)] == []


def test_every_published_claim_states_its_hypotheses():
    published = [claim for claim in CLAIMS.values() if paper_of(claim.id, claim.source)]
    assert published and [claim.id for claim in published if not claim.hypotheses] == []


def test_every_fault_can_be_planted_and_names_a_claim():
    for fault in FAULTS:
        compile(fault.planted_in((ALGORITHMS / fault.file).read_text(encoding="utf-8")), fault.file, "exec")
        assert fault.claim in CLAIMS


def test_a_rescued_answer_fails_its_claim(monkeypatch):
    monkeypatch.setattr(solve, "parametric_search", lambda *_: (np.arange(2), []))
    solution = lb.euclidean_center([[0, 0], [1, 0], [5, 5], [-4, 3]], method="paper")
    with pytest.raises(CheckFailed, match="another method"):
        unaided(solution)


def test_a_witness_must_close_the_gap():
    points = np.random.default_rng(0).random((20, 2))
    with pytest.raises(CheckFailed, match="proves only"):
        proved(partial(lb.geometric_median, points, method="naive", tol=1e-3))


def test_cutting_planes_confirm_an_optimum_and_no_point_beside_it():
    rng = np.random.default_rng(0)
    given = rng.random((50, 2)), np.sort(rng.random(50)), rng.uniform(1, 2, 50)
    x = lb.rectilinear_ordered_median(*given).x
    require_convex_optimum(x, *given, "l1")
    with pytest.raises(CheckFailed):
        require_convex_optimum(x + 1e-3, *given, "l1")


@pytest.mark.parametrize(
    ("points", "degrees"),
    [
        (np.eye(3), 54.7356103),
        ([[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0]], 90),
        (np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]) / 3**0.5, 109.4712206),
    ],
)
def test_the_radius_of_a_cap_from_the_hull(points, degrees):
    assert np.degrees(cap_radius(np.array(points, float))) == pytest.approx(degrees)


@pytest.mark.parametrize("stray", [0.0, 0.1])
def test_the_check_of_a_cap_sees_the_last_of_many_tied_points(stray):
    rim = lb.unit_vectors(lat=np.full(5000, 60.0), lon=np.linspace(0, 360, 5000, endpoint=False))
    points = np.vstack([rim, lb.unit_vectors(lat=[60 - stray], lon=[0])])
    assert np.degrees(cap_radius(points)) == pytest.approx(30 + stray / 2, rel=1e-9)
