"""What Linux tells of this process and its control groups. Other systems tell nothing, and so set no limit."""

import math
from collections.abc import Iterator
from pathlib import Path

PROC, CGROUPS = Path("/proc"), Path("/sys/fs/cgroup")


def told(path: Path) -> str:
    """Empty where the system does not tell."""
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""


def own_groups(controller: str) -> Iterator[Path]:
    """The control groups of this process and all above them, since a batch system limits the job, not its step."""
    for line in told(PROC / "self/cgroup").splitlines():
        controllers, _, name = line.partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):
            group = Path(name.lstrip("/"))
            yield from (CGROUPS / (controller if controllers else "") / part for part in (group, *group.parents))


def _quota_in(group: Path) -> float:
    """Version 2 has the allowed time and its period in one file, and version 1 in two. No limit is `max` or -1."""
    words = (
        told(group / "cpu.max") or f"{told(group / 'cpu.cfs_quota_us')} {told(group / 'cpu.cfs_period_us')}"
    ).split()
    if len(words) == 2 and all(word.isdecimal() and int(word) > 0 for word in words):
        return int(words[0]) / int(words[1])
    return math.inf


def cpu_quota() -> float:
    """How many cores' worth of time this process may use."""
    return min(map(_quota_in, own_groups("cpu")), default=math.inf)
