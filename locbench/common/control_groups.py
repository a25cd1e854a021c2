"""The limits that Linux's control groups put on a process, as in a container or a service.

Versions 1 and 2 keep the same figures in files of different names. On other systems there are no limits.
"""

import math
from contextlib import suppress
from pathlib import Path

MEMBERSHIP, ROOT = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def cpu_quota(membership: Path = MEMBERSHIP, root: Path = ROOT) -> float:
    """Return the smallest CPU quota, in cores, among a process's groups and their ancestors."""
    return min(map(_quota_in, _groups("cpu", membership, root)), default=math.inf)


def memory_left(membership: Path = MEMBERSHIP, root: Path = ROOT) -> float:
    """Return the bytes that a process can still take before one of its groups reaches its limit."""
    return min(map(_memory_left_in, _groups("memory", membership, root)), default=math.inf)


def _groups(controller: str, membership: Path, root: Path) -> list[Path]:
    """List the folders of a process's groups for this controller, and of their ancestors."""
    folders = []
    with suppress(OSError, ValueError):
        for row in membership.read_text(encoding="utf-8").splitlines():
            _, controllers, name = row.split(":", 2)
            if not controllers or controller in controllers.split(","):
                group = Path(name.lstrip("/"))
                folders += [root / controllers / each for each in (group, *group.parents)]
    return folders


def _quota_in(group: Path) -> float:
    """Read the CPU quota of one group. "max" and -1 mean that it has none."""
    for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):
            quota, period = map(int, b" ".join((group / name).read_bytes() for name in names).split())
            if quota > 0:
                return quota / period
    return math.inf


def _memory_left_in(group: Path) -> float:
    """Read one group's limit, less its use. Cached files do not count, since the kernel drops them first."""
    for limit, usage, prefix in (
        ("memory.max", "memory.current", ""),
        ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
    ):
        with suppress(OSError, ValueError):
            left = int((group / limit).read_bytes()) - int((group / usage).read_bytes())
            with suppress(OSError):
                figures = dict(map(str.split, (group / "memory.stat").read_text("utf-8").splitlines()))
                left += sum(int(figures.get(prefix + name, 0)) for name in ("active_file", "inactive_file"))
            return left
    return math.inf
