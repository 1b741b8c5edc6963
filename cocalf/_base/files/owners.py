"""Which process a draft or a claim belongs to, told by its name, so that no lock is needed."""

import contextlib
import hashlib
import os
import re
import secrets
from functools import cache
from pathlib import Path

_MARK = re.compile(r"([0-9a-f]{12})-(\d{1,9})-[0-9a-f]{8}")


@cache
def _machine() -> str:
    """The same for just those processes that see each other's ids: one host, since one boot, in one container."""
    facts = [os.uname().nodename]
    with contextlib.suppress(OSError):
        facts.append(Path("/proc/sys/kernel/random/boot_id").read_text())
        facts.append(str(Path("/proc/self/ns/pid").readlink()))
    return hashlib.sha256(os.fsencode(" ".join(facts))).hexdigest()[:12]


def own_mark() -> str:
    """A part for a name, never the same twice."""
    return f"{_machine()}-{os.getpid()}-{secrets.token_hex(4)}"


def owner_lives(name: str) -> bool | None:
    """Whether the process that marked this name still runs; None if it is not of this machine."""
    mark = _MARK.search(name)
    if not mark or mark[1] != _machine():
        return None
    try:
        os.kill(int(mark[2]), 0)  # sends nothing
    except ProcessLookupError:
        return False
    except PermissionError:  # it is another user's
        pass
    return True
