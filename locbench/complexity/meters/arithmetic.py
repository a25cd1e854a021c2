"""Settings under which different processors round alike.

The width of a processor's vectors sets the order in which a sum is added, and in which NumPy sorts equal
values. That decides ties and the last iteration of a solver, and so it changes counts of steps.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

AVX2_NAMES = {"AVX2", "X86_V3"}  # NumPy renamed it in 2.4
WIDER_THAN_AVX2 = ("AVX512", "X86_V4")


def same_arithmetic(inherited: Mapping[str, str]) -> dict[str, str]:
    """Return the variables that hold Numba, NumPy and OpenBLAS to AVX2. There are none without AVX2.

    Kernels of OpenBLAS that the `inherited` environment names are kept, since they may avoid a faulty one.
    """
    simd: Mapping[str, Any] = np.show_config(mode="dicts")["SIMD Extensions"]
    baseline, found, missing = (simd.get(key, []) for key in ("baseline", "found", "not found"))
    if AVX2_NAMES.isdisjoint(baseline + found):
        return {}
    wider = [name for name in found + missing if name.startswith(WIDER_THAN_AVX2)]
    return {
        "NUMBA_CPU_NAME": "x86-64-v3",
        "NUMBA_CPU_FEATURES": "",
        "OPENBLAS_CORETYPE": inherited.get("OPENBLAS_CORETYPE", "Haswell"),
        "NPY_DISABLE_CPU_FEATURES": " ".join(wider),
        "NPY_ENABLE_CPU_FEATURES": "",  # NumPy refuses to start with both lists
    }
