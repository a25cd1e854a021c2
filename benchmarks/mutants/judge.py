"""Count and judge claims as `verify` does, but in this process, and without its times and its report.

Run: python -m benchmarks.mutants.judge CLAIM... It prints a line of JSON for each.
"""

import json
import sys
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Any

import locbench
from locbench.complexity.meters.steps import step_counter


class AtOnce(Executor):
    """Runs each task as it is given, so that a failure at a small size spares the larger ones."""

    def submit(self, function: Callable[..., Any], /, *arguments: Any) -> Future[Any]:  # type: ignore[override]
        future: Future[Any] = Future()
        future.set_result(function(*arguments))
        return future


def main(claim_ids: list[str]) -> None:
    step_counter()  # before any kernel is loaded
    from locbench.claims.catalog import ClaimCatalog
    from locbench.complexity.runs.verification import Verifier

    catalog = ClaimCatalog()
    for claim_id in claim_ids:
        result = Verifier(catalog).count(catalog.claim(claim_id), None, lambda _: AtOnce())
        refuted = [series.name for series in result.series if series.judgement.verdict == "refuted"]
        finding = result.error or (f"refuted on {refuted[0]}" if refuted else "")
        print(json.dumps({"id": claim_id, "finding": finding, "package": locbench.__path__[0]}), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
