"""A third way to compile a function, for helpers in inner loops that are handed arrays."""

from locbench.algorithms.primitives.jit import F, step


def inner_step(function: F) -> F:
    """A `step` that is inlined and keeps no reference counts, so it must not allocate or return an array.

    Numba otherwise counts a reference, atomically, to each array that a helper with branches is given.
    On a pass over a tree that costs twenty times the work itself.
    """
    return step(function, forceinline=True, _nrt=False)
