"""Reading files beside pandas.read_csv."""

import tempfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

import numpy as np
from numpy.random import Generator

import locbench as lb
from benchmarks.peers.comparison import Comparison, Peer
from locbench.files.formats.instances import write_columns
from locbench.generators.kinds import KINDS

FOLDER = tempfile.TemporaryDirectory()


@cache
def _saved(kind: str, n: int) -> Path:
    path = Path(FOLDER.name, f"{kind.replace('/', '-')}-{n}.csv")
    instance = KINDS[kind].make(n, np.random.default_rng(0))
    write_columns(path, instance.table or instance.edges or {})
    return path


def file_of(kind: str) -> Callable[[int, Generator], Path]:
    return lambda n, rng: _saved(kind, n)


def rows_by_pandas(path: Path) -> int:
    import pandas as pd

    return len(pd.read_csv(path))


against_pandas = partial(
    Comparison, size=10**6, peer=Peer("read_csv", "pandas", rows_by_pandas), target=1 / 2
)

COMPARISONS = [
    against_pandas(
        name="points",
        make_input=file_of("points/uniform"),
        ours=lambda path: len(lb.read_points(path).points),
    ),
    against_pandas(
        name="edge list",
        make_input=file_of("network/tree"),
        ours=lambda path: len(lb.read_network(path).network.tails),
    ),
]
