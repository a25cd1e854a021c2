"""Workers that count round alike, whatever the processor."""

import numba
import numpy as np
import pytest

from locbench.algorithms.runtime.jit import REORDER_SUMS
from locbench.complexity.meters.arithmetic import AVX2_NAMES, same_arithmetic
from locbench.complexity.meters.workers import COUNTING, PLAIN, Worker

FOUND = np.show_config(mode="dicts")["SIMD Extensions"].get("found", [])


def digits():
    @numba.njit(fastmath=REORDER_SUMS)
    def products(rows):
        totals = np.zeros(len(rows))
        for i in range(len(rows)):
            total = 0.0
            for j in range(rows.shape[1]):
                total += rows[i, j] * rows[0, j]
            totals[i] = total
        return totals

    rows = np.random.default_rng(0).normal(size=(40, 999))
    return {
        "Numba": products(rows).tobytes(),
        "NumPy": np.argsort(rows[0].round()).tobytes(),
    }


def digits_in(kind):
    with Worker(kind) as worker:
        return worker.call(digits)


@pytest.mark.skipif(AVX2_NAMES.isdisjoint(FOUND), reason="needs AVX2")
def test_an_older_processor_changes_the_digits_unless_the_worker_counts(monkeypatch):
    plain, counting = digits_in(PLAIN), digits_in(COUNTING)
    monkeypatch.setenv("NUMBA_CPU_NAME", "generic")
    monkeypatch.setenv("NUMBA_CPU_FEATURES", "")
    monkeypatch.setenv("NPY_DISABLE_CPU_FEATURES", " ".join(FOUND))
    assert digits_in(COUNTING) == counting
    assert digits_in(PLAIN)["Numba"] != plain["Numba"]


@pytest.mark.parametrize(
    ("simd", "disabled"),
    [
        (
            {"baseline": ["SSE"], "found": ["AVX2", "AVX512F"], "not found": ["AVX512_SPR"]},
            "AVX512F AVX512_SPR",
        ),
        ({"baseline": ["X86_V2"], "found": ["X86_V3", "X86_V4"]}, "X86_V4"),
        ({"baseline": ["X86_V2"], "not found": ["X86_V3", "X86_V4"]}, None),
        ({"baseline": ["NEON"], "found": ["ASIMDHP"]}, None),
    ],
)
def test_no_processor_is_asked_for_instructions_that_it_lacks(simd, disabled, monkeypatch):
    monkeypatch.setattr(np, "show_config", lambda mode: {"SIMD Extensions": simd})
    settings = same_arithmetic({})
    assert settings.get("NPY_DISABLE_CPU_FEATURES") == disabled
    assert ("NUMBA_CPU_NAME" in settings) == ("OPENBLAS_CORETYPE" in settings) == bool(disabled)


@pytest.mark.skipif(AVX2_NAMES.isdisjoint(FOUND), reason="needs AVX2")
def test_a_choice_of_blas_kernels_is_kept():
    assert same_arithmetic({})["OPENBLAS_CORETYPE"] == "Haswell"
    assert same_arithmetic({"OPENBLAS_CORETYPE": "SkylakeX"})["OPENBLAS_CORETYPE"] == "SkylakeX"
