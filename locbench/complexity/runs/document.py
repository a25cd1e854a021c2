"""A run's results in the form of results.json."""

import platform
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from locbench.common.cores import available_cores
from locbench.complexity.runs.results import ClaimResult, HuntResult, KindResult, RaceResult

FORMAT = 1
JUDGEMENT_KEYS = ("verdict", "excess", "interval", "degree", "unit", "trend", "where", "detects", "growth")
CLAIM_KEYS = ("summary", "source", "hypotheses", "note", "starts_late", "variable", "counts", "checked_by")
HUNT_KEYS = ("tried", "rejected", "kinds", "seconds", "notes", "finished", "error")


def describe_machine() -> dict[str, Any]:
    processor = platform.processor() or platform.machine()
    if (cpuinfo := Path("/proc/cpuinfo")).exists():
        names = [
            line
            for line in cpuinfo.read_text("utf-8", "replace").splitlines()
            if line.startswith("model name")
        ]
        processor = names[0].partition(":")[2].strip() if names else processor
    versions = {name: version(name) for name in ("locbench", "numba", "numpy", "scipy")}
    system = f"{platform.system()} {platform.machine()}"
    python = platform.python_version()
    return {
        "processor": processor,
        "cores": available_cores(),
        "system": system,
        "python": python,
        **versions,
    }


def as_document(
    claims: Sequence[ClaimResult], races: Sequence[RaceResult], machine: dict[str, Any]
) -> dict[str, Any]:
    """The contents of results.json. docs/report.md describes the format."""
    return {
        "format": FORMAT,
        "machine": machine,
        "claims": [_claim_entry(result) for result in claims],
        "races": [
            {
                "id": result.race.id,
                "instances": result.race.instances,
                "error": result.error,
                "overtakes": result.overtakes,
                "methods": {
                    name: {"sizes": list(times), "seconds": list(times.values())}
                    for name, times in result.seconds.items()
                },
            }
            for result in races
        ],
    }


def _claim_entry(result: ClaimResult) -> dict[str, Any]:
    claim = result.claim
    deciding: dict[str, Any] = {"sizes": [], "operations": [], "seconds": [], "where": None}
    if not result.error:
        deciding = {key: value for key, value in _kind_entry(result.deciding).items() if key != "samples"}
    return {
        "id": claim.id,
        "bound": result.bound,
        "stated_bound": claim.bound,
        **deciding,
        "verdict": result.verdict,
        "order": None if result.error else result.deciding.order,
        "instance": result.instance,
        "detects": result.detects,
        "compiled": result.compiled,
        "finding": result.finding,
        **{key: getattr(claim, key) for key in CLAIM_KEYS},
        "warnings": result.warnings,
        "error": result.error,
        "workloads": [_kind_entry(kind) for kind in result.kinds if not kind.screened],
        "screened": [_screened_entry(kind) for kind in result.kinds if kind.screened],
        "recipe": result.hunt.recipe if result.hunt and result.hunt.breaks else None,
        "hunt": result.hunt and _hunt_entry(result.hunt),
        "naive": _naive_entry(result.naive) if result.naive and not result.naive.error else None,
    }


def _hunt_entry(hunt: HuntResult) -> dict[str, Any]:
    return {
        **{key: getattr(hunt.found, key) for key in HUNT_KEYS},
        **{key: getattr(hunt, key) for key in ("workload", "recipe", "factor", "size", "input", "summary")},
        "series": hunt.kind and _kind_entry(hunt.kind),
        "failure": hunt.failure and str(hunt.failure),
        "seed": hunt.failure and hunt.failure.seed,
        "suspicions": [str(failure) for _, failure in hunt.found.suspicions],
        "unmeasured": hunt.found.unmeasured is not None and not hunt.breaks,
    }


def _naive_entry(result: ClaimResult) -> dict[str, Any]:
    entry = _kind_entry(result.deciding)
    return {
        "id": result.claim.id,
        "bound": result.bound,
        "summary": result.claim.summary,
        **{key: entry[key] for key in ("sizes", "operations", "seconds", "meter")},
    }


def _screened_entry(kind: KindResult) -> dict[str, Any]:
    return {"workload": kind.name, "sizes": kind.series.sizes, "operations": kind.series.costs.tolist()}


def _kind_entry(kind: KindResult) -> dict[str, Any]:
    series = kind.series
    return {
        "workload": kind.name,
        **{key: getattr(kind.judgement, key) for key in JUDGEMENT_KEYS},
        "sizes": series.sizes,
        "bound_values": series.by_size(kind.limits).tolist(),
        "operations": series.costs.tolist(),
        "seconds": kind.times.costs.tolist() if kind.times else [],
        "meter": series.meter,
        "notes": list(kind.evidence.notes),
        "minor": kind.minor,
        "on_one_line": kind.judgement.on_one_line,
        "compiled": kind.steps.compiled_share,
        "lines": [line._asdict() for line in kind.lines],
        "samples": [(s.size, s.cost, limit) for s, limit in zip(series.samples, kind.limits, strict=True)],
    }
