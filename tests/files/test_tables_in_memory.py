"""Frames, geometries and graphs that are passed straight to a solver."""

import pickle

import geopandas
import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import shapely
from scipy import sparse

import locbench as lb

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

TRIPS = pd.DataFrame(
    {
        "km": [1, 2, 3, 1, 5, 3, 4, 9],
        "vehicle": ["van", "van", "car", "bike", "bike", "car", "bike", "van"],
        "rain": [True, False, True, False, True, False, False, False],
        "day": pd.Timestamp("1970-01-01") + pd.to_timedelta([0, 40, 2, 20, 9, 5, 7, 3], unit="D"),
    }
)
MINUTES = 1 + 2 * TRIPS.km + TRIPS.vehicle.map({"bike": 0, "car": 5, "van": 7}) + 3 * TRIPS.rain
MINUTES += TRIPS.day.dt.day_of_year - 1
FORMS = {
    "pandas": TRIPS,
    "arrow": pa.Table.from_pandas(TRIPS),
    "text": TRIPS.astype(str),
    "day first": TRIPS.assign(day=TRIPS.day.dt.strftime("%d/%m/%Y")),
    "month names": TRIPS.assign(day=TRIPS.day.dt.strftime("%b %d, %Y")),
    "objects": TRIPS.assign(day=TRIPS.day.dt.date).astype(object),
    "zoned": TRIPS.assign(day=TRIPS.day.dt.tz_localize("UTC"), vehicle=TRIPS.vehicle.astype("category")),
    "mapping": TRIPS.to_dict("list"),
}


@pytest.mark.parametrize("form", FORMS)
def test_categories_booleans_and_dates_are_fitted_and_predicted(form):
    fit = pickle.loads(pickle.dumps(lb.l1_fit(FORMS[form], MINUTES)))
    assert fit.names == ("intercept", "km", "vehicle=car", "vehicle=van", "rain", "day")
    assert fit.x == pytest.approx([1, 2, 5, 7, 3, 1])
    assert fit.predict(FORMS[form]) == pytest.approx(MINUTES)
    assert fit.predict(FORMS["arrow"].select([3, 2, 1, 0])) == pytest.approx(MINUTES)
    assert fit.predict(TRIPS.iloc[1, ::-1]) == pytest.approx([MINUTES[1]])
    assert fit.predict([10, "van", False, "1970-01-03"]) == pytest.approx([30])
    with pytest.raises(lb.InputError, match="'bus', not one of the fit's categories, bike, car, van"):
        fit.predict(TRIPS.assign(vehicle="bus"))


def test_an_integer_categorical_is_no_number():
    zones, y = pd.Series(pd.Categorical([3, 3, 1, 2], [3, 2, 1, 0]), name="zone"), [10, 10, 20, 50]
    fit = lb.l1_fit(zones, y, intercept=False)
    assert dict(zip(fit.names, fit.x, strict=True)) == pytest.approx(
        {"zone=3": 10, "zone=2": 50, "zone=1": 20}
    )
    assert lb.l1_fit(pa.table({"zone": zones}), y).predict([2]) == pytest.approx([50])


def test_one_row_as_a_series_goes_by_label():
    fit = lb.l1_fit(pd.DataFrame({"a": [0, 1, 0], "b": [0, 0, 1]}), [1, 3, 11])
    assert fit.predict(pd.Series({"b": 1, "a": 10})) == pytest.approx([31])
    assert fit.predict(pd.Series([10, 1])) == pytest.approx([31])
    with pytest.raises(lb.InputError, match="lacks the column 'a'"):
        fit.predict(pd.Series({"b": 1, "c": 10}))


def test_money_and_percentages():
    fit = lb.l1_fit(pd.DataFrame({"off": ["0%", "5%", "50%"]}), ["$1,200", "$1,140", "$600"])
    assert fit.x == pytest.approx([1200, -1200])


@pytest.mark.parametrize(
    ("column", "message"),
    [
        (["1", "2", "n/a", "4"], "row 2 is 'n/a', not a number"),
        (["a", "a", None, "b"], "row 2"),
        (["a", "b", "c", "d"], "would fit anything"),
        (["$1", "$2", "€3", "$4"], "row 2 is '€3', not in the unit"),
        (["01/02/2024"] * 4, "day or the month first"),
        (["2024-01-01", "2024-13-01", "2024-01-03", "2024-01-03"], "row 1 .* not a date"),
    ],
)
def test_a_faulty_column_does_not_become_categories(column, message):
    with pytest.raises(lb.InputError, match=message):
        lb.l1_fit(pd.DataFrame({"c": column}), [1, 2, 3, 4])


SHOPS = pd.DataFrame({"x": [0, 10, 0.0], "y": [0, 0, 10.0]}, index=list("cab"))
SIZES = pd.Series({"a": 9, "b": 1, "c": 1})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lb.geometric_median(SHOPS, SIZES.rename(str.upper)), "matched by position"),
        (lambda: lb.euclidean_center(SHOPS, pd.Series([9, 1, 1])), "matched by position"),
        (lambda: lb.l1_fit(SHOPS, SIZES.rename(str.upper)), "X and y have different"),
        (
            lambda: lb.discrete_ordered_median(SHOPS.T, "median", SIZES.rename(str.upper)),
            "matched by position",
        ),
        (lambda: lb.Network.from_edges(SHOPS.x, SHOPS.y, SIZES.rename(str.upper)), "u and length"),
        (lambda: lb.euclidean_center(SHOPS.assign(population=5)), "'population' is taken for a coordinate"),
        (lambda: lb.sphere_center(SHOPS.assign(z=[120, 900, 5])), "taken for vectors"),
        (lambda: lb.Network.from_networkx(nx.Graph([(0, 1, {"distance": 5})])), "To use 'distance'"),
    ],
)
def test_doubtful_calls_warn_at_the_caller(call, message):
    with pytest.warns(UserWarning, match=message) as caught:
        call()
    assert caught[0].filename == __file__


def test_parallel_entries_are_not_added_up():
    matrix = sparse.coo_array(([6.0, 4, 4], ([0, 0, 1], [1, 1, 0])), (2, 2))
    with pytest.warns(UserWarning, match="parallel edges"):
        network = lb.Network.from_sparse(matrix)
    assert (network.directed, network.lengths.tolist(), matrix.nnz) == (False, [6, 4], 3)


def test_geometries():
    shapes = [shapely.box(0, 0, 2, 2), shapely.Point(1, 1)]
    assert lb.euclidean_center(shapes, [2, 1]).objective == pytest.approx(8**0.5)
    assert lb.euclidean_center(shapely.MultiPoint([(0, 0), (6, 0)])).objective == 3
    with pytest.warns(UserWarning, match="centroids"):
        assert lb.geometric_median(geopandas.GeoDataFrame({"n": [1, 2]}, geometry=shapes)).objective == 0
    with pytest.raises(lb.InputError, match="row 0 is None"):
        lb.euclidean_center(geopandas.GeoSeries([None, *shapes]))


def test_places_on_the_globe():
    towns = pd.DataFrame({"stop_lon": [10, 10.0], "stop_lat": [50, 52.0], "pop": [100, 900.0]})
    places = geopandas.GeoSeries.from_xy(towns.stop_lon, towns.stop_lat, crs=4326)
    for given in (towns, pa.Table.from_pandas(towns), places, places.to_crs(3857)):
        assert np.ravel(lb.lat_lon(lb.sphere_center(given).x)) == pytest.approx([51, 10])
    with pytest.warns(UserWarning, match="flat plane"):
        lb.euclidean_center(places)


@pytest.mark.parametrize("method", ["auto", "paper", "naive"])
def test_unreachable_pairs(method):
    costs = [[1, np.inf, 2], [7, 2, 3], [np.inf, np.inf, 0]]

    def best(*arguments):
        solution = lb.discrete_ordered_median(costs, *arguments, method=method)
        return solution.x, solution.objective

    assert best("median") == (1, 12)
    assert best([1, 1, 0], [1, 0.01, 1]) == (0, 3)
    assert best("median", [1, 0, 1]) == (0, 3)
    assert best([1, 0, 0]) == (2, 0)
    with pytest.raises(lb.Infeasible, match="row 0, misses 1 of 3"):
        lb.discrete_ordered_median(costs[::2], "median", method=method)


def test_a_series_follows_its_labels(save):
    assert lb.geometric_median(SHOPS, SIZES).x == pytest.approx([10, 0])
    assert lb.Network.from_edges(SHOPS.x, SHOPS.y, SIZES).lengths.tolist() == [1, 9, 1]
    from_file = lb.read_points(save(SHOPS.rename_axis("name").to_csv()), label="name")
    assert lb.geometric_median(from_file, SIZES).x == pytest.approx([10, 0])


def test_a_mask_is_no_list_of_labels():
    costs, mask = lb.Costs.from_matrix(10 - 10 * np.eye(4)), np.array([False, False, True, True])
    assert lb.p_median(costs, 1, existing=pd.Series(mask)).existing == [2, 3]
    for solver, problem in ((lb.p_median, costs), (lb.p_center, nx.path_graph(4))):
        with pytest.raises(lb.InputError, match="mask"):
            solver(problem, 1, existing=mask)
    with pytest.warns(UserWarning, match="mask"):
        lb.p_median(costs, 1, existing=mask.astype(int))


def test_the_capacities_of_centers_take_no_labels():
    costs = lb.Costs.from_matrix(pd.DataFrame([[1, 1], [4, 4]], index=["kiosk", "hall"]))
    with pytest.raises(lb.InputError, match="belongs to the centers"):
        lb.cover(costs, 5, capacity=pd.Series({"kiosk": 1, "hall": 4}))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: lb.Costs.from_matrix(pd.DataFrame(np.ones((3, 2)), columns=["Site 1", "Site 2"])),
            "costs.T",
        ),
        (lambda: lb.Costs.from_points(pd.DataFrame({"lat": [60, 61], "lon": [10, 12]})), "metric='km'"),
        (lambda: lb.Costs.from_points(SHOPS.assign(elevation=5)), "'elevation' is taken for a coordinate"),
        (lambda: lb.Costs.from_points([[5e5, 55e5, 90], [5.1e5, 55e5, 70]], metric="km"), "elevation"),
    ],
)
def test_doubtful_costs_warn(call, message):
    with pytest.warns(UserWarning, match=message):
        call()


@pytest.mark.parametrize(
    ("solver", "arguments"),
    [
        (lb.l1_fit, lambda sizes: (SHOPS[["x"]], sizes, sizes)),
        (lb.discrete_ordered_median, lambda sizes: (SHOPS.T.add([0, 1, 3]), "median", sizes)),
        (lb.multifacility, lambda sizes: (SHOPS, sizes.to_frame().T)),
    ],
)
def test_values_follow_their_labels_in_a_solver_and_in_its_check(solver, arguments):
    solution = solver(*arguments(SIZES))
    assert solution.objective == solver(*arguments(SIZES[SHOPS.index])).objective
    assert solution.objective != solver(*arguments(SIZES.set_axis(SHOPS.index))).objective
    assert lb.check(solution, *arguments(SIZES)).ok
