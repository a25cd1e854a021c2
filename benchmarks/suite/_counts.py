"""A claim's counts at all of its sizes, taken once for all the cases that report them."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from locbench.common.cores import available_cores
from locbench.complexity.asv.judging import benchmark_name
from locbench.complexity.claim import Claim
from locbench.complexity.judge.series import Series
from locbench.complexity.runs.bench import Bench
from locbench.complexity.runs.pools import Pools
from locbench.complexity.runs.tasks import Listed


class Counts(NamedTuple):
    """The mean cost of one workload at each size, and its `growth` beyond the bound."""

    costs: list[float]
    growth: float


def growth_beyond(bound: str, series: Series) -> float:
    """Return cost ÷ bound at the largest size, as a multiple of its least value at any size.

    So a constant factor does not change it, and nor does a fixed cost that fades as the size grows.
    """
    ratios = series.costs / series.by_size(series.limits(bound))
    return round(float(ratios[-1] / ratios.min()), 3)


def shared_counts(folder: Path, claim: Claim, kinds: Mapping[str, Listed]) -> dict[str, Counts]:
    """Return the counts of each kind. The first case to ask takes them, and leaves them in the folder.

    Counting in `setup_cache` itself would count every claim, even under --bench, since asv has one cache for
    each line of source.
    """
    file = folder / f"{benchmark_name(claim)}.json"
    if not file.exists():
        with Pools(jobs=available_cores()) as pools:
            file.write_text(json.dumps({name: _count(claim, kind, pools) for name, kind in kinds.items()}))
    return {name: Counts(*columns) for name, columns in json.loads(file.read_text()).items()}


def _count(claim: Claim, kind: Listed, pools: Pools) -> Counts:
    """A check may cost more than the run, so only the answer at the least size is checked."""
    workload = claim.workloads[kind.workload]
    meter, sizes = claim.meter_of(workload), claim.sizes_for(False, workload)
    bench = Bench(kind, pools, meter, checked=sizes[:1])
    bench.take(meter, sizes, claim.seeds_for(workload))
    series = Series(meter, [sample for size in sizes for sample in bench.taken(meter, size)])
    return Counts(series.costs.tolist(), growth_beyond(claim.bound, series))
