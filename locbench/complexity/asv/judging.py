"""Judging what asv saved: the benchmarks of claims, or any that have a size among their parameters."""

import re
import statistics
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from typing import Any

from locbench.common.errors import InputError
from locbench.complexity.asv.saved_files import Benchmark
from locbench.complexity.claim import Claim, Workload, instance_of
from locbench.complexity.judge.bounds import Bound
from locbench.complexity.judge.evidence import Evidence
from locbench.complexity.judge.samples import Sample
from locbench.complexity.judge.series import Series
from locbench.complexity.judge.thresholds import MIN_SIZES
from locbench.complexity.meters.measured_call import values_of
from locbench.complexity.runs.results import ClaimResult, KindResult

METER_OF_PREFIX = {
    "time": "seconds",
    "timeraw": "seconds",
    "mem": "memory",
    "peakmem": "memory",
    "track": "asv",
}
SIZE_NAME = re.compile(r"(?i)n|m|(.*_)?(size|length|len|count|rows|nodes|samples)|(n|num)_?[a-z_]{3,}")
PEAK_NOISE = 2**21  # bytes by which a process's peak varies
Saved = dict[str, Benchmark]


def benchmark_name(claim: Claim) -> str:
    return re.sub(r"\W", "_", claim.id)


def judge_claim(saved: Saved, claim: Claim, bound: str | None, meter: str | None) -> ClaimResult | None:
    """Judge a claim by the counts that asv saved, or by its times.

    Returns None if the results lack the claim.
    """
    counts, times = (
        next((b.values for name, b in saved.items() if name.endswith(f".{benchmark_name(claim)}.{kind}")), {})
        for kind in ("track_count", "time_call")
    )
    costs, text, kinds = times if meter == "seconds" else counts, bound or claim.bound, []
    if costs and meter not in (None, "seconds", *map(claim.meter_of, claim.workloads)):
        raise InputError(f"{claim.id}: asv saves its count and its seconds at each size, but no {meter}")
    for name in dict.fromkeys(name for name, _ in costs):
        # Results may be older than the claim's present workloads.
        workload = next((w for w in claim.workloads if w.name == name), claim.workloads[0])
        sizes = sorted(size for other, size in costs if other == name)
        samples = [Sample(size, costs[name, size], _variables(claim, workload, size)) for size in sizes]
        timed = [Sample(size, times[name, size], {}) for size in sizes if (name, size) in times]
        counted = Series(meter or (claim.meter if claim.meter != "auto" else None) or "asv", samples)
        kind = KindResult.of(claim, text, name, Evidence([counted]))
        kinds.append(replace(kind, times=Series("seconds", timed) if len(timed) == len(sizes) else None))
    return ClaimResult(claim, text, kinds) if kinds else None


def benchmarks_named(saved: Saved, pattern: str, meter: str | None) -> list[Benchmark]:
    """List the benchmarks that have a size and match the pattern: a name, a dotted part of one, or a glob."""
    named = (
        b
        for b in saved.values()
        if any(fnmatchcase(f".{b.name}.", f"*.{pattern}{end}") for end in (".", ".*"))
    )
    return [b for b in named if _size_positions(b) and meter in (None, _meter(b))]


def judge_benchmark(benchmark: Benchmark, bound: str) -> ClaimResult:
    """Judge any project's benchmark against a bound.

    Each combination of its parameters other than the size is a workload.
    """
    position, parsed, meter = _size_position(benchmark), Bound(bound), _meter(benchmark)
    names = benchmark.parameter_names
    variable = next(iter(parsed.variables)) if len(parsed.variables) == 1 else "n"
    groups = defaultdict(list)
    for case, value in benchmark.values.items():
        others = [
            f"{names[k]}={part}" if names else str(part) for k, part in enumerate(case) if k != position
        ]
        if case[position] >= 2:
            groups[", ".join(others) or "all"].append(
                Sample(case[position], value, {variable: case[position]})
            )
    claim = Claim(
        id=benchmark.name,
        bound=bound,
        workloads=[Workload(name, _not_run, _not_run) for name in groups],
        sizes=_sizes_at(benchmark, position),
        source="asv",
        variable=names[position] if names else variable,
    )
    if _prefix(benchmark) == "peakmem":
        groups.update({name: _above_baseline(samples) for name, samples in groups.items()})
    kinds = [
        KindResult.of(claim, bound, name, Evidence([Series(meter, each)])) for name, each in groups.items()
    ]
    return ClaimResult(claim, bound, kinds)


def _meter(benchmark: Benchmark) -> str:
    return METER_OF_PREFIX.get(_prefix(benchmark), "seconds")


def _prefix(benchmark: Benchmark) -> str:
    """Return the prefix that gives a benchmark's kind: "peakmem" for `peakmem_grid` or `PeakMemGrid`."""
    name = benchmark.name.rpartition(".")[2].lower()
    return max((prefix for prefix in METER_OF_PREFIX if name.startswith(prefix)), key=len, default="")


def _sizes_at(benchmark: Benchmark, position: int) -> list[Any]:
    values = {case[position] for case in benchmark.values}
    return sorted(v for v in values if v >= 2) if all(type(v) in (int, float) for v in values) else []


def _size_positions(benchmark: Benchmark) -> list[int]:
    width = len(next(iter(benchmark.values), ()))
    return [k for k in range(width) if len(_sizes_at(benchmark, k)) >= MIN_SIZES]


def _size_position(benchmark: Benchmark) -> int:
    """Return the position of the parameter that is the size.

    One named like a size is preferred, and then the one that goes highest.
    """
    names = benchmark.parameter_names
    return max(
        _size_positions(benchmark),
        key=lambda k: (bool(names and SIZE_NAME.fullmatch(names[k])), _sizes_at(benchmark, k)[-1]),
    )


def _above_baseline(samples: Sequence[Sample]) -> list[Sample]:
    """Subtract the least peak memory from the others, and keep those clearly above it.

    asv's peak is that of the whole process, so the rest say nothing of growth.
    """
    baseline = min(sample.cost for sample in samples)
    above = [replace(s, cost=s.cost - baseline) for s in samples if s.cost > baseline + PEAK_NOISE]
    return above or [max(samples, key=lambda sample: sample.size)]


def _variables(claim: Claim, workload: Workload, size: int) -> dict[str, float]:
    """Return the mean of the bound's variables at a size.

    asv saves only the count, so the same seeded instances are made again.
    """
    swept = {claim.variable: float(size)}
    if not claim.variables:
        return swept
    each = [
        values_of(claim.variables, instance_of(workload.make_input, size, s))
        for s in range(claim.seeds_for(workload))
    ]
    return swept | {name: statistics.fmean(values[name] for values in each) for name in each[0]}


def _not_run(*_: Any) -> None:
    raise NotImplementedError("a saved benchmark is judged, never run")
