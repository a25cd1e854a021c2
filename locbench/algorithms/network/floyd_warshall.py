"""All one-way distances in O(n³), for the naive methods: it shares nothing with the other searches."""

import math

import numpy as np

from locbench.algorithms.network.graph import Network
from locbench.algorithms.runtime.stopping import require_time
from locbench.common.arrays import Floats
from locbench.common.charges import charge


def floyd_warshall(network: Network, deadline: float = math.inf) -> Floats:
    table = np.full((len(network), len(network)), math.inf)
    np.minimum.at(table, (network.tails, network.heads), network.lengths)
    if not network.directed:
        table = np.minimum(table, table.T)
    np.fill_diagonal(table, 0.0)
    for via in range(len(network)):
        require_time(deadline)
        np.minimum(table, table[:, via, None] + table[via], out=table)
        charge(table.size)
    return table
