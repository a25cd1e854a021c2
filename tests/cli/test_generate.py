import numpy as np
import pytest

import locbench as lb
from locbench.files.formats.instances import TABLE_SUFFIXES
from locbench.generators.kinds import KINDS
from locbench.generators.points import POINT_SETS


@pytest.mark.parametrize("kind", KINDS)
def test_every_generated_kind_can_be_solved(cli, kind):
    file = "a.graphml" if kind.startswith("network") else "a.npz" if kind.startswith("norms") else "a.csv"
    solver = {
        "points": "euclidean-center",
        "sphere": "sphere-center",
        "regression": "l1-fit --target y",
        "network": "ordered-median",
        "steiner": "steiner-network --edges a.edges.csv",
        "multifacility": "multifacility --weight f1,f2,f3,f4,f5 --edges a.edges.csv",
        "norms": "sum-of-norms",
    }
    assert cli(f"generate {kind} -n 30 -o {file}").status == 0
    assert cli(f"solve {solver[kind.partition('/')[0]]} {file} --json").json["objective"] >= 0


@pytest.mark.parametrize("suffix", TABLE_SUFFIXES)
@pytest.mark.parametrize("n", [1, 9, 12_000])
def test_generated_points_read_back_exactly(cli, suffix, n):
    assert cli(f"generate normal -n {n} -d 4 --seed 3 --weights skewed -o a{suffix}").status == 0
    data = lb.read_points(f"a{suffix}", weight="weight")
    assert np.array_equal(data.points, POINT_SETS["normal"](n, np.random.default_rng(3), 4))
