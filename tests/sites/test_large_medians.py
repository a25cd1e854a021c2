"""The clusters and districts that a large p-median goes through."""

import math

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import locbench as lb
from benchmarks.fuzz.thresholds import taking
from locbench.algorithms.sites import median_clusters, median_districts
from locbench.algorithms.sites.cluster_bound import ClusterBound, Offer, blocks_of
from locbench.algorithms.sites.clusters import clusters_of
from locbench.generators import points

METRICS = {1.0: "cityblock", 2.0: "euclidean", math.inf: "chebyshev"}


def lagrangian(distances, weights, prices, offer):
    """The bound from its definition, with a row of distances for each site."""
    savings = np.maximum(prices - distances, 0) @ weights
    gains = np.sort(savings - offer.fees)[::-1]
    return weights @ prices - savings[offer.existing].sum() - gains[: offer.p or (gains > 0).sum()].sum()


@pytest.mark.parametrize("power", METRICS)
@pytest.mark.parametrize("p", [1, 5, None])
@pytest.mark.parametrize("shape", ["uniform", "exponential", "grid", "repeated", "collinear"])
def test_the_bound_of_clusters_is_never_above_that_of_their_points(shape, p, power):
    rng = np.random.default_rng(0)
    customers = points.POINT_SETS[shape](300, rng)
    sites, weights = customers[:120], points.skewed_weights(300, rng)
    distances = cdist(sites, customers, METRICS[power])
    offer = Offer(rng.random(120) * distances.mean() * weights.sum() / 50, np.array([7]), p)
    offer.fees[offer.existing] = math.inf
    blocks = blocks_of(sites.T.copy(), np.arange(120), power)
    for count in (1, 12, 80, 10**4):
        clusters = clusters_of(customers.T.copy(), weights, power, count)
        prices = distances.mean() * rng.uniform(0.1, 0.6, len(clusters.weights))
        bound, _ = ClusterBound(clusters, blocks, power, offer).measure(prices, math.inf)
        exact = lagrangian(distances, weights, prices[clusters.label], offer)
        assert bound <= exact
    assert bound == pytest.approx(exact, rel=1e-6)


@pytest.mark.parametrize("metric", ["euclidean", "l1", "chebyshev"])
@pytest.mark.parametrize("options", [{"p": 4}, {"p": 2, "existing": [3]}, {"p": None, "opening_cost": 9.0}])
def test_clusters_bound_the_optimum_closely(metric, options, monkeypatch):
    rng = np.random.default_rng(1)
    customers = points.clustered(600, rng)
    costs = lb.Costs.from_points(customers, customers[:13], 1 + rng.random(600), metric=metric)
    searches, run = [], median_clusters.ClusterSearch.run
    monkeypatch.setattr(median_clusters, "LEAST_PAIRS", 0)
    monkeypatch.setattr(median_clusters.ClusterSearch, "run", lambda *a: (searches.append(a[0]), run(*a)))
    optimum = lb.p_median(costs, **options, method="naive").objective
    assert lb.p_median(costs, **options).objective == pytest.approx(optimum, rel=1e-9)
    assert 0.95 * optimum < searches[0].low <= optimum


@pytest.mark.parametrize("seed", range(2))
def test_districts_leave_the_optimum_as_it_is(seed, monkeypatch):
    costs = lb.Costs.from_points(points.grid(144, np.random.default_rng(seed)), weights=np.ones(144))
    optimum, solved = lb.p_median(costs, 20 + seed).objective, []
    again = median_districts.DistrictTree._solve_again
    monkeypatch.setattr(median_districts.DistrictTree, "_solve_again", lambda *a: solved.append(again(*a)))
    with taking("sites: small districts", "sites: weak bound"):
        assert lb.p_median(costs, 20 + seed).objective == pytest.approx(optimum, rel=1e-9)
    assert solved


def test_clusters_whose_nearest_sites_are_all_open():
    costs = lb.Costs.from_points([[-1.0]], [[5.0]])
    with taking("sites: clusters"):
        plan = lb.p_median(costs, None, existing=[0], opening_cost=2)
    assert (plan.x, plan.objective, plan.status) == ([], 6, "optimal")
