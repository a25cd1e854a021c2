"""A call that needs more memory than this process may take is refused, and not killed."""

import math
import subprocess
import sys
from functools import partial

import numpy as np
import pandas as pd
import pytest

import locbench as lb
from locbench.common import checks, control_groups, memory


@pytest.mark.parametrize(
    ("membership", "files", "expected"),
    [
        ("0::/", {"memory.max": "900", "memory.current": "200"}, 700),
        ("0::/", {"memory.max": "max", "memory.current": "200"}, math.inf),
        (
            "0::/",
            {"memory.max": "900", "memory.current": "890", "memory.stat": "anon 5\ninactive_file 300"},
            310,
        ),
        (
            "0::/a/b",
            {"a/memory.max": "900", "a/memory.current": "800"}
            | {"a/b/memory.max": "500", "a/b/memory.current": "100"},
            100,
        ),
        (
            "4:cpu:/\n3:memory:/docker/outside",
            {"memory/memory.limit_in_bytes": "900", "memory/memory.usage_in_bytes": "600"}
            | {"memory/memory.stat": "inactive_file 1\ntotal_inactive_file 50\ntotal_active_file 20"},
            370,
        ),
        ("nonsense", {}, math.inf),
    ],
)
def test_a_control_group_limits_the_free_memory(membership, files, expected, tmp_path, monkeypatch):
    for name, text in {**files, "membership": membership}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    memory_left = partial(control_groups.memory_left, tmp_path / "membership", tmp_path)
    monkeypatch.setattr(memory, "memory_left", memory_left)
    assert memory_left() == expected
    assert memory.free_bytes() == expected or expected == math.inf


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux holds arrays to these limits")
@pytest.mark.parametrize("limit", ["RLIMIT_AS", "RLIMIT_DATA"])
def test_a_limit_of_the_process_limits_the_free_memory(limit):
    script = (
        f"import resource; resource.setrlimit(resource.{limit}, (10**9, 10**9));"
        "from locbench.common.memory import free_bytes; print(free_bytes())"
    )
    assert 0 < float(subprocess.check_output([sys.executable, "-c", script])) < 10**9


@pytest.mark.parametrize(
    "call",
    [
        lambda: lb.discrete_ordered_median(lb.Costs.from_points(np.zeros((5, 1))), "median"),
        lambda: lb.Costs.from_table({"site": [1], "customer": [2], "cost": [3.0]}),
        lambda: lb.l1_fit(pd.DataFrame({"zone": list("abab")}), range(4), max_work=math.inf),
    ],
)
def test_a_refusal_that_max_work_cannot_lift_does_not_advise_it(call, monkeypatch):
    monkeypatch.setattr(checks, "ALWAYS_FITS_BYTES", 0)
    monkeypatch.setattr(checks, "free_bytes", lambda: 1)
    with pytest.raises(lb.TooLarge, match="GB is free") as refusal:
        call()
    assert "max_work" not in str(refusal.value)
