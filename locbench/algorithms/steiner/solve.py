"""`steiner_network`: the shortest tree with a given topology, or with one that is searched for."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from locbench.algorithms.primitives.frame import localize_if_far
from locbench.algorithms.steiner.placed_tree import SteinerTree
from locbench.algorithms.steiner.topology import Topology, search
from locbench.algorithms.sum_of_norms.certificate import lengths
from locbench.algorithms.sum_of_norms.methods import Options, require_finite_cost, run
from locbench.algorithms.sum_of_norms.result import SteinerSolution
from locbench.algorithms.sum_of_norms.tree_system import TreeSystem
from locbench.common import checks
from locbench.common.arrays import Ints
from locbench.common.errors import InputError


def solve_steiner(
    given_terminals: ArrayLike, edges: Any, exact: bool | None, options: Options, deadline: float
) -> SteinerSolution:
    terminals = checks.as_points(given_terminals, "terminals")
    if exact not in (None, True, False) or (exact is not None and edges is not None):
        raise InputError(f"exact must be None, or else True or False with edges left out, not {exact!r}")
    local, frame = localize_if_far(terminals)
    topology = (
        search(local, exact, options, deadline)
        if edges is None
        else Topology(_as_tree(edges, len(local)), math.inf, "")
    )
    edges, dimension = topology.edges, terminals.shape[1]
    # A lone terminal has no edge; a Steiner point that hangs from it gives the methods a term.
    system = TreeSystem(local, edges if len(edges) else np.array([[0, 1]]))
    options.require_affordable(
        system.c.shape, 2 * system.c.size * dimension**2, 2 * system.unknowns * dimension
    )
    searched = topology.is_best and options.method == "auto"  # that has used half of the tolerance
    outcome, result = run(system, options._replace(tol=options.tol / (1 + searched)), frame.unit)
    x = frame.to_world(system.places(outcome.u))[: len(edges)]
    spans = SteinerTree(np.concatenate([terminals, x]), edges).spans()
    objective = require_finite_cost(float(lengths(spans / frame.unit).sum()) * frame.unit)
    result.warn_if_unproved(objective, options)
    fields = result.fields(objective)
    fields["lower_bound"] = min(fields["lower_bound"], topology.bound * frame.unit)
    name = options.name("dense system" if options.method == "naive" else "elimination on leaves")
    name += f"; {topology.origin}" * bool(topology.origin)
    duals = system.along_edges(outcome.duals)[: len(edges)]
    edges.setflags(write=False)
    return SteinerSolution(x, objective, name, proof=duals, edges=edges, **fields)


def _as_tree(given: Any, terminals: int) -> Ints:
    """A copy of the edges, with as many vertices as a tree has. `TreeSystem` finds any cycle."""
    whole = isinstance(given, np.ndarray) and given.dtype.kind in "iu"
    edges = given if whole else checks.as_floats(given, "edges")
    edges = edges.reshape(0, 2) if edges.size == 0 else edges
    if edges.ndim != 2 or edges.shape[1] != 2:
        raise InputError(f"edges must have shape (m, 2), a pair of vertices in each row, not {edges.shape}")
    if len(edges) < terminals - 1:
        raise InputError(
            f"edges must form a tree, but {len(edges)} edges cannot connect {terminals} terminals"
        )
    valid = (edges >= 0) & (edges <= len(edges)) & (whole or edges == np.floor(edges))
    if not valid.all():
        row = np.argwhere(~valid)[0, 0]
        raise InputError(
            f"edges: row {row} is {edges[row].tolist()}, but a tree with {len(edges)} edges has the vertices "
            f"0 to {len(edges)}: the terminals, then the Steiner points"
        )
    return np.array(edges, np.int64, order="C")
