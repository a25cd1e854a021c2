"""How much more memory this process can take, which in a container is often far less than the host has."""

import math
import sys

from locbench.common.control_groups import memory_left


def free_bytes() -> float:
    """Return the least that the machine, the control groups and the process's own limits have left."""
    import psutil

    return max(min(psutil.virtual_memory().available, memory_left(), _left_under_own_limits()), 0)


def _left_under_own_limits() -> float:
    """Return what `ulimit -v` and `ulimit -d` leave. Only Linux holds large arrays to them."""
    left = math.inf
    if sys.platform == "linux":
        import resource

        import psutil

        taken = psutil.Process().memory_info()
        for kind, used in ((resource.RLIMIT_AS, taken.vms), (resource.RLIMIT_DATA, taken.data)):
            limit = resource.getrlimit(kind)[0]
            if limit != resource.RLIM_INFINITY:
                left = min(left, limit - used)
    return left
