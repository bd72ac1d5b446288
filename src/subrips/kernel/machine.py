"""How much memory, and how many cores, this process can take."""

import ctypes
import math
import sys
from contextlib import suppress
from pathlib import Path

import psutil

_DEFAULT_SHARE = 0.6
_GREATEST_SHARE = 0.85
_ADDRESS_SPACE_PER_THREAD = 150e6  # A stack and an arena of the allocator, mostly untouched.


def memory_limit(requested: float | None) -> float:
    """What a computation may use: as requested, but never so much that the system would kill us."""
    free = min(psutil.virtual_memory().available, container_room(), 0.8 * _address_room())
    free = max(free, 50e6)
    return _DEFAULT_SHARE * free if requested is None else min(requested, _GREATEST_SHARE * free)


def return_freed() -> None:
    """Give freed memory back to the system. glibc would keep it for the thread that used it."""
    with suppress(AttributeError, OSError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)


def thread_limit(requested: int) -> int:
    """As many threads as fit in the fifth of the address space that `memory_limit` leaves."""
    return int(max(1, min(requested, 0.2 * _address_room() / _ADDRESS_SPACE_PER_THREAD)))


def cores() -> int:
    """The cores that this process may keep busy, under its affinity and a container's quota."""
    import joblib

    return joblib.cpu_count()


def container_room(root: Path = Path("/")) -> float:
    """The bytes left under the tightest control group that holds this process."""
    room = math.inf
    for line in _text(root / "proc/self/cgroup").splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers:
            mount, limit, usage = "", "memory.max", "memory.current"
        elif "memory" in controllers.split(","):
            mount, limit, usage = "memory", "memory.limit_in_bytes", "memory.usage_in_bytes"
        else:
            continue
        own = Path(group.lstrip("/"))
        for level in (own, *own.parents):
            folder = root / "sys/fs/cgroup" / mount / level
            if _text(folder / limit).isdigit():
                used = int(_text(folder / usage) or 0) - _file_cache(folder)
                room = min(room, int(_text(folder / limit)) - used)
    return room


def _file_cache(group: Path) -> int:
    """The bytes that the system would free before it killed anything in a control group.

    In version 1 the usage includes the groups below, and only the figures named `total_` do too.
    """
    stat = dict(row.split() for row in _text(group / "memory.stat").splitlines())
    kinds = ("inactive_file", "active_file")
    return sum(int(stat.get(f"total_{kind}", stat.get(kind, 0))) for kind in kinds)


def _text(path: Path) -> str:
    try:
        return path.read_text().strip()
    except OSError:
        return ""


def _address_room() -> float:
    if sys.platform == "win32":
        return math.inf
    import resource

    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    if limit == resource.RLIM_INFINITY:
        return math.inf
    return limit - psutil.Process().memory_info().vms
