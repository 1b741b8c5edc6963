"""How much more memory this process may take, so that a request that needs more is refused before the work."""

import math
import resource
from pathlib import Path

from . import system
from .errors import InputError

# The files of a control group's limit and of its use, in versions 2 and 1
_CGROUP_FILES = (("memory.max", "memory.current"), ("memory.limit_in_bytes", "memory.usage_in_bytes"))


class TooLarge(InputError):
    """The request is sound, and a machine with more memory would meet it."""


def _sizes(path: Path) -> dict[str, int]:
    """In bytes, from lines such as `VmSize: 1024 kB` and `active_file 4096`."""
    rows = (line.split() for line in system.told(path).splitlines())
    return {
        row[0].rstrip(":"): int(row[1]) * (1024 if row[2:] == ["kB"] else 1)
        for row in rows
        if len(row) > 1 and row[1].isdecimal()
    }


def _left_in(group: Path) -> float:
    for names in _CGROUP_FILES:
        limit, used = (system.told(group / name).strip() for name in names)
        if limit.isdecimal() and used.isdecimal():
            sizes = _sizes(group / "memory.stat")
            cached = sum(sizes.get(f"total_{kind}", sizes.get(kind, 0)) for kind in ("active_file", "inactive_file"))
            return int(limit) - int(used) + cached  # the cache of files gives way
    return math.inf


def shared_room() -> float:
    """Bytes, for this process and all that it starts together."""
    sizes = _sizes(system.PROC / "meminfo")
    return min(
        [sizes.get("MemAvailable", math.inf) + sizes.get("SwapFree", 0), *map(_left_in, system.own_groups("memory"))]
    )


def _own_room() -> float:
    """Bytes, under ulimit -v and ulimit -d."""
    used = _sizes(system.PROC / "self/status")
    limits = {
        "VmSize": resource.getrlimit(resource.RLIMIT_AS)[0],
        "VmData": resource.getrlimit(resource.RLIMIT_DATA)[0],
    }
    left = [limit - used.get(name, 0) for name, limit in limits.items() if limit != resource.RLIM_INFINITY]
    return min(left, default=math.inf)


def too_large(work: str, needed: float, room: float, advice: str) -> TooLarge:
    return TooLarge(
        f"{work} needs about {needed / 1e9:.3g} GB of memory, and {max(room, 0) / 1e9:.3g} GB are at hand. {advice}"
    )


def require_memory(work: str, needed: float, advice: str) -> None:
    """`needed` is in bytes, on top of what the process holds."""
    if needed > (room := min(_own_room(), shared_room())):
        raise too_large(work, needed, room, advice)
