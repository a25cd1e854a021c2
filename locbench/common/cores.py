"""How many cores this process can keep busy, which in a container is often far fewer than it sees."""

import math
import os
from functools import cache

from locbench.common.control_groups import cpu_quota

_own_quota = cache(cpu_quota)


def available_cores() -> int:
    """Count the cores that this process may run on, within the CPU quota of its container or service."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return math.ceil(min(cores, _own_quota()))
