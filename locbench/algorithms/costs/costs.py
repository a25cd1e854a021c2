"""`Costs`: what it costs to serve each customer from each candidate site."""

import math
from typing import Any

import numpy as np

from locbench.algorithms.costs import arguments, sources
from locbench.algorithms.costs.arguments import Labels
from locbench.algorithms.costs.listed_pairs import ListedSource, first_clash, suits_lists
from locbench.algorithms.costs.snapping import EARTH_RADIUS_KM, place
from locbench.algorithms.costs.sources import MatrixSource, PointSource, Source
from locbench.algorithms.costs.streets import DIRECTIONS, NetworkSource
from locbench.algorithms.network.inputs import LARGEST_TOTAL, as_network, node_values, require_no_overflow
from locbench.common import checks
from locbench.common.arrays import Floats
from locbench.common.errors import InputError
from locbench.inputs import systems
from locbench.inputs.cost_axes import Axis, lean
from locbench.inputs.doubts import index_of, warn_caller
from locbench.inputs.frames import column_at, column_labels

FLAT_METRICS = {"euclidean": sources.EUCLIDEAN, "l1": sources.L1, "chebyshev": sources.CHEBYSHEV}
GLOBE_RADII = {"sphere": 1.0, "km": EARTH_RADIUS_KM}
FEWER_PAIRS = "Use fewer sites, or merge customers that lie close together"


class Costs:
    """Candidate sites, weighted customers, and the cost of serving each customer from each site.

    It is the input of `p_center`, `cover`, `max_cover` and `p_median`. Build one with `from_matrix`,
    `from_table`, `from_points` or `from_network`.

    Args:
        source: What computes the costs. It is internal, and the four methods above supply it.
        largest: An upper bound on the finite costs, which they also supply.

    Attributes:
        sites: The labels of the candidate sites.
        customers: The labels of the customers.
        weights: Each customer's weight. A customer of weight zero needs no site.
        largest_snap: The longest move of a point to its node of a network, or None if none was moved.

    Examples:
        >>> import locbench as lb
        >>> lb.Costs.from_points([[0, 0], [3, 4], [9, 4]], candidates=[[0, 4], [9, 0]])
        Costs(2 sites, 3 customers)
    """

    def __init__(
        self, source: Source, sites: Labels, customers: Labels, weights: Any, largest: float
    ) -> None:
        self.source, self.sites, self.customers = source, sites, customers
        self.weights = arguments.amounts(weights, customers, "weights")
        self.weights.setflags(write=False)
        self.largest_snap: float | None = None
        if not largest * max(float(self.weights.max()), 1.0) * len(customers) < LARGEST_TOTAL:
            raise InputError("costs and weights: the weighted costs overflow float64; scale them down")

    def __repr__(self) -> str:
        snap = "" if self.largest_snap is None else f", largest snap {self.largest_snap:.6g}"
        return f"Costs({len(self.sites)} sites, {len(self.customers)} customers{snap})"

    def matrix(self) -> Floats:
        """Compute every cost, before weighting.

        Returns:
            An array with a row for each site and a column for each customer. Infinity is unreachable.

        Raises:
            TooLarge: If the array would not fit in the memory that is free.

        Examples:
            >>> import locbench as lb
            >>> lb.Costs.from_points([[0, 0], [3, 4]], candidates=[[0, 4]]).matrix().tolist()
            [[4.0, 3.0]]
        """
        checks.require_memory("the whole matrix", 16 * len(self.sites) * len(self.customers), FEWER_PAIRS)
        return self.source.of_sites(np.arange(len(self.sites)))

    @classmethod
    def from_matrix(cls, costs: Any, weights: Any = None) -> "Costs":
        """Take the costs from a matrix.

        Args:
            costs: A row for each site and a column for each customer, with inf for unreachable. A DataFrame's
                index and columns become the labels. What `read_costs` returns is accepted too.
            weights: Of the customers: an array in their order, or a mapping or Series by label. The default
                is 1, or the weights that `read_costs` found.

        Returns:
            The `Costs`.

        Raises:
            InputError: If a cost or weight is negative or NaN, a label repeats, or the matrix is sparse.

        Examples:
            >>> import locbench as lb
            >>> lb.Costs.from_matrix([[0, 4, 9], [4, 0, 5]], weights=[2, 1, 1])
            Costs(2 sites, 3 customers)
        """
        if hasattr(costs, "tocsr"):
            raise InputError("costs: a sparse matrix is a graph; use Costs.from_network, or a dense array")
        labels = index_of(costs), index_of(costs, "columns")
        if labels[0] is not None and labels[1] is not None:
            _warn_if_transposed(*(Axis(str(axis.name or ""), axis) for axis in labels))
        if hasattr(type(costs), "group_rows"):  # what `read_costs` returns
            labels, weights = (costs.sites, costs.customers), costs.weights if weights is None else weights
            costs = costs.costs
            if isinstance(costs, ListedSource):
                return cls(costs, *labels, weights, float(costs.by_site.cost.max(initial=0.0)))
        matrix = checks.as_floats(costs, "costs")
        if matrix.ndim != 2 or not matrix.size:
            raise InputError(
                f"costs must have a row for each site and a column for each customer, not {matrix.shape}"
            )
        sites = arguments.distinct(labels[0], matrix.shape[0], "the sites of costs")
        return cls._of_matrix(
            matrix, sites, arguments.distinct(labels[1], matrix.shape[1], "the customers of costs"), weights
        )

    @classmethod
    def from_table(
        cls,
        table: Any,
        site: Any = "site",
        customer: Any = "customer",
        cost: Any = "cost",
        weights: Any = None,
    ) -> "Costs":
        """Take the costs from a table with a row for each pair. A pair that has no row is unreachable.

        Args:
            table: A DataFrame, or a mapping of columns.
            site: The column that holds the sites' labels.
            customer: The column that holds the customers' labels.
            cost: The column that holds the costs.
            weights: Of the customers: a column that repeats the weight in each of a customer's rows, a
                mapping or Series by label, or an array in order of first appearance. The default is 1.

        Returns:
            The `Costs`.

        Raises:
            InputError: If a column is missing, a cost is negative or NaN, or two rows disagree.

        Examples:
            >>> import locbench as lb
            >>> table = {"site": ["A", "A", "B"], "customer": ["x", "y", "y"], "cost": [1, 5, 2]}
            >>> lb.Costs.from_table(table).matrix().tolist()
            [[1.0, 5.0], [inf, 2.0]]
        """
        names = column_labels(table)
        if names is None:
            raise InputError(f"table must be a DataFrame or a mapping of columns, not {type(table).__name__}")

        def column(name: Any, role: str) -> Any:
            if name not in names:
                raise InputError(
                    f"{role}: the table has no column {name!r}; it has {', '.join(map(repr, names))}"
                )
            values = column_at(table, names, names.index(name))
            if len(values) != len(column_at(table, names, 0)) or not len(values):
                raise InputError(f"{role}: the column {name!r} is empty, or not as long as the others")
            return values

        sites, rows = arguments.numbered(column(site, "site"), "site")
        customers, places = arguments.numbered(column(customer, "customer"), "customer")
        given = checks.as_vector(column(cost, "cost"), len(rows), "cost")
        if not given.min() >= 0:
            bad = int((~(given >= 0)).argmax())
            raise _bad_cost(sites[rows[bad]], customers[places[bad]], bad, given[bad])
        shape, source = (len(sites), len(customers)), None
        if suits_lists(*shape, len(given)):
            clash, source = first_clash(rows, places, given), ListedSource(rows, places, given, shape)
        else:
            checks.require_memory("the table as a matrix", 9 * shape[0] * shape[1], FEWER_PAIRS)
            matrix = np.full(shape, math.inf)
            matrix[rows, places] = given
            clash = next(iter(np.flatnonzero(matrix[rows, places] != given).tolist()), None)
        if (row := clash) is not None:
            pair = f"{sites[rows[row]]!r} and {customers[places[row]]!r}"
            raise InputError(
                f"cost: {pair} have {given[row]:g} in row {row}, and another cost in a later one"
            )
        if isinstance(weights, str):
            repeated = checks.as_vector(column(weights, "weights"), len(rows), "weights")
            checks.require_nonnegative(repeated, "weights")
            weights = arguments.per_customer(repeated, places, customers, "weights")
        largest = float(given.max(where=given < math.inf, initial=0.0))
        return cls(source or MatrixSource(matrix), sites, customers, weights, largest)

    @classmethod
    def from_points(
        cls, customers: Any, candidates: Any = None, weights: Any = None, metric: str = "euclidean"
    ) -> "Costs":
        """Take the costs to be distances between points. They are computed as they are needed.

        Two sets that name their coordinate systems are converted to one.

        Args:
            customers: An (n, d) array, a table, or geometries. A DataFrame's index gives the labels.
            candidates: The sites, given likewise. The default is the customers.
            weights: Of the customers: an array in their order, or a mapping or Series by label. The default
                is 1.
            metric: "euclidean", "l1" or "chebyshev"; or, on the globe, "sphere" for radians or "km". Those
                two take (n, 3) vectors, a table with the columns lat and lon, or geometries.

        Returns:
            The `Costs`.

        Raises:
            InputError: If the points or weights are malformed, or the two sets differ in dimension.

        Examples:
            >>> import locbench as lb
            >>> lb.Costs.from_points([[0, 0], [3, 4]], metric="l1").matrix().tolist()
            [[0.0, 7.0], [7.0, 0.0]]
        """
        checks.require_choice(metric, [*FLAT_METRICS, *GLOBE_RADII], "metric")
        flat = metric in FLAT_METRICS
        system = systems.shared_system(*map(systems.system_of, (customers, candidates)), on_globe=not flat)
        served = offered = arguments.spots(customers, weights, "customers", system, flat=flat)
        if candidates is not None:
            offered = arguments.spots(candidates, None, "candidates", system, flat=flat)
        if flat and (served.geographic or offered.geographic):
            warn_caller(
                f"{'customers' if served.geographic else 'candidates'} are in degrees, but metric={metric!r} "
                "treats them as a flat plane. Pass metric='km', or project them; for a plane, pass an array"
            )
        here, there = offered.points, served.points
        if not flat:
            here = arguments.on_the_globe(here, offered.geographic, "candidates")
            there = arguments.on_the_globe(there, served.geographic, "customers")
            source = PointSource(here, there, sources.SPHERE, GLOBE_RADII[metric])
            return cls(source, offered.labels, served.labels, served.weights, math.pi * source.unit)
        if here.shape[1] != there.shape[1]:
            raise InputError(
                f"candidates have {here.shape[1]} coordinates, but customers have {there.shape[1]}"
            )
        names = [list(column_labels(table) or ()) for table in (candidates, customers)]
        if len(names[0]) == here.shape[1] and names[0] != names[1] and set(names[0]) == set(names[1]):
            here = here[:, [names[0].index(name) for name in names[1]]]
        largest = float(max(np.abs(here).max(), np.abs(there).max()))
        unit = 1.0 if 1e-50 < largest < 1e50 else math.ldexp(0.5, math.frexp(largest)[1])  # so squares fit
        source = PointSource(here / unit, there / unit, FLAT_METRICS[metric], unit)
        return cls(source, offered.labels, served.labels, served.weights, 2 * largest * here.shape[1])

    @classmethod
    def from_network(
        cls,
        graph: Any,
        customers: Any = None,
        candidates: Any = None,
        weights: Any = None,
        direction: str = "round-trip",
        *,
        length: str | None = None,
    ) -> "Costs":
        """Take the costs to be the lengths of shortest paths. They are computed as they are needed.

        Args:
            graph: A networkx graph, a SciPy sparse matrix or a `Network`.
            customers: A list of nodes, or points (east first) that snap to the nearest node. The default is
                all the nodes.
            candidates: The sites, given likewise.
            weights: Of the customers: a node attribute, an array in their order, or a mapping or Series by
                label. The default is 1.
            direction: On a directed graph, "outward" (from site to customer), "inward" or "round-trip". On an
                undirected one, each of these is the distance.
            length: The edge attribute that holds lengths: by default "length", else "weight", else all 1.

        Returns:
            The `Costs`.

        Raises:
            InputError: If a label is not a node, or points are given and the nodes have no coordinates.

        Examples:
            >>> import locbench as lb
            >>> path = lb.Network.from_edges(["a", "b"], ["b", "c"], [2, 6])
            >>> lb.Costs.from_network(path, candidates=["b"]).matrix().tolist()
            [[2.0, 0.0, 6.0]]
        """
        checks.require_choice(direction, DIRECTIONS, "direction")
        network = as_network(graph, length, obeys_zones=True)
        require_no_overflow(network, 1.0)
        served = place(graph, network, customers, None if isinstance(weights, str) else weights, "customers")
        offered = place(graph, network, candidates, None, "candidates")
        if isinstance(weights, str) and hasattr(graph, "is_multigraph"):
            found = [graph.nodes[network.labels[node]].get(weights) for node in served.nodes.tolist()]
            weights = {k: value for k, value in zip(served.labels, found, strict=True) if value is not None}
        elif isinstance(weights, str) or (served.weights is None and served.points is None):
            weights = node_values(graph, network, weights, "node_weight")[served.nodes]
        else:
            weights = served.weights
        source = NetworkSource(network, offered.nodes, served.nodes, direction)
        costs = cls(source, offered.labels, served.labels, weights, 2 * float(network.lengths.sum()))
        costs.largest_snap = max(
            (side.snap for side in (served, offered) if side.snap is not None), default=None
        )
        return costs

    @classmethod
    def _of_matrix(cls, matrix: Floats, sites: Labels, customers: Labels, weights: Any) -> "Costs":
        if not matrix.min() >= 0:
            row, column = np.argwhere(~(matrix >= 0))[0]
            raise _bad_cost(sites[row], customers[column], row, matrix[row, column])
        largest = float(matrix.max(where=matrix < math.inf, initial=0.0))
        return cls(MatrixSource(matrix), sites, customers, weights, largest)


def _bad_cost(site: Any, customer: Any, row: int, cost: float) -> InputError:
    return InputError(
        f"costs: site {site!r} and customer {customer!r}, in row {row}, "
        f"have {cost}; a cost is 0 or more, or inf for unreachable"
    )


def _warn_if_transposed(rows: Axis, columns: Axis) -> None:
    if lean(rows, columns) < 0:
        warn_caller(
            "costs: the rows are taken for sites, but the labels suggest that the columns are. "
            "If they are, pass costs.T; if not, name the index 'site' with rename_axis"
        )
