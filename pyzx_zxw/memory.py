"""How much memory this process may still take, and what the user sees when it runs out all the same."""

import functools
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import ParamSpec, TypeVar

from .errors import TooLargeError

P = ParamSpec("P")
R = TypeVar("R")

_GROUPS, _MEMBERSHIP = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")
# For each version of control groups: the limit, the use, and the line of memory.stat that counts idle caches.
_FILES = (
    ("memory.max", "memory.current", "inactive_file"),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
)


def available_memory() -> int:
    """In bytes: the least that the machine, `ulimit`, a container and a Slurm job leave."""
    import psutil

    return max(min(psutil.virtual_memory().available, *_left_by_ulimit(), *_left_by_groups(), 2**80), 0)


def _left_by_ulimit() -> Iterator[int]:
    """Slurm's grant counts too, since a job without a control group is killed for passing it."""
    import psutil

    limits = {}
    if sys.platform != "win32":
        import resource

        for kind, field in (resource.RLIMIT_AS, "vms"), (resource.RLIMIT_DATA, "data"):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                limits[field] = limit
    with suppress(ValueError):
        per_cpu = int(os.environ.get("SLURM_MEM_PER_CPU", 0)) * int(os.environ.get("SLURM_CPUS_ON_NODE", 1))
        if megabytes := int(os.environ.get("SLURM_MEM_PER_NODE", 0)) or per_cpu:
            limits["rss"] = megabytes * 2**20
    for field, limit in limits.items():
        yield limit - getattr(psutil.Process().memory_info(), field, 0)


@functools.cache
def _groups() -> list[tuple[Path, tuple[str, str, str]]]:
    """The control groups that hold this process, its own and all above it."""
    folders = {_GROUPS, _GROUPS / "memory"}
    with suppress(OSError, ValueError):
        for _, controllers, name in (line.split(":", 2) for line in _MEMBERSHIP.read_text().splitlines()):
            if not controllers or "memory" in controllers.split(","):
                own = Path(name.lstrip("/"))
                folders.update(_GROUPS / ("memory" if controllers else "") / x for x in (own, *own.parents))
    return [(folder, names) for folder in folders for names in _FILES if os.path.exists(folder / names[0])]


def _left_by_groups() -> Iterator[int]:
    for folder, (limit_file, use_file, idle) in _groups():
        try:
            left = int((folder / limit_file).read_text())
        except (OSError, ValueError):  # It has no limit.
            continue
        with suppress(OSError, ValueError):
            left -= int((folder / use_file).read_text())
            left += int(dict(map(str.split, (folder / "memory.stat").read_text().splitlines())).get(idle, 0))
        yield left


class _OutOfMemoryError(TooLargeError, MemoryError):
    """Programs that catch Python's own error go on doing so."""


class _TooDeepError(TooLargeError, RecursionError):
    pass


def within_limits(function: Callable[P, R]) -> Callable[P, R]:
    """For public calls. Sizes are checked beforehand where they can be known; this covers the rest."""

    @functools.wraps(function)
    def limited(*args: P.args, **kwargs: P.kwargs) -> R:
        try:
            return function(*args, **kwargs)
        except (MemoryError, RecursionError) as error:
            if isinstance(error, TooLargeError):
                raise
            is_deep = isinstance(error, RecursionError)
        # Raised out here, it does not keep the failed call's arrays alive.
        if is_deep:
            raise _TooDeepError(
                "This call passed Python's limit on nested calls. Work on smaller parts, or raise "
                "the limit with sys.setrecursionlimit."
            )
        raise _OutOfMemoryError(
            "This call ran out of memory. Work on a smaller diagram, free other arrays, or "
            "evaluate with a lower max_memory."
        )

    return limited
