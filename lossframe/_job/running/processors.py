"""How many processors this process can keep busy.

A container usually sees every processor of its host, and is held to a quota of their time. Python
does not allow for that, so the quota is read from Linux's control groups, of version 1 or 2.
"""

from __future__ import annotations

import math
import os
from pathlib import Path, PurePosixPath

_ROOT = Path("/")


def processors() -> float:
    """The processors available, at least 1. A quota may give a part of one."""
    seen = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(min([seen or 1, *map(_quota, _groups())]), 1)


def _groups() -> list[Path]:
    """The folders of this process's groups and of all above them, since every quota binds.

    In a container, only the top folder may exist, and it then stands for the container's group.
    """
    folders = []
    for line in _text(_ROOT / "proc/self/cgroup").splitlines():
        controllers, _, name = line.partition(":")[2].partition(":")
        if not controllers or "cpu" in controllers.split(","):
            group = PurePosixPath(name.lstrip("/"))
            # Version 2 names no controllers, and has one tree for all of them.
            for tree in {controllers, "cpu"} if controllers else {""}:
                folders += [_ROOT / "sys/fs/cgroup" / tree / one for one in (group, *group.parents)]
    return folders


def _quota(group: Path) -> float:
    """A quota in processors, as the time allowed over its period. `max` or -1 sets none."""
    names = "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us"
    try:
        allowed, period = map(int, " ".join(_text(group / name) for name in names).split())
    except ValueError:
        return math.inf
    return allowed / period if allowed > 0 and period > 0 else math.inf


def _text(path: Path) -> str:
    """Empty where there is no such file, as on every system but Linux."""
    try:
        return os.fsdecode(path.read_bytes())
    except (OSError, ValueError):
        return ""
