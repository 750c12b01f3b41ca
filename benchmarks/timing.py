"""Timing, and the rows in which every benchmark reports."""

from __future__ import annotations

import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import lossframe as lf

Row = dict[str, Any]

DATA = Path(os.environ.get("LOSSFRAME_DATA", Path(__file__).resolve().parents[2] / "shared/data"))
BURR = lf.distribution("burr", shape1=2, shape2=1.5, scale=1000)


def row(
    name: str, ours_s: float, peer: str, peer_s: float, target: float | None = None, note: str = ""
) -> Row:
    """`target` is the least that the peer's time over ours should be."""
    return dict(name=name, ours_s=ours_s, peer=peer, peer_s=peer_s, target=target, note=note)  # noqa: C408


def best_times(
    *calls: Callable[[], Any], rounds: int = 5, seconds: float = 2.0
) -> list[tuple[float, Any]]:
    """Each call's best time, with its result.

    The calls take turns, so that a busy moment slows them alike. In a turn, a quick call is
    repeated for 50 ms, and one that has already used `seconds` is not run again.
    """
    best: list[tuple[float, Any]] = [(float("inf"), None)] * len(calls)
    spent = [0.0] * len(calls)
    for _ in range(rounds):
        for i, call in enumerate(calls):
            until = min(spent[i] + 0.05, seconds)
            while spent[i] < until:
                start = time.perf_counter()
                result = call()
                taken = time.perf_counter() - start
                spent[i] += taken
                best[i] = min(best[i][0], taken), result
    return best
