"""Reading speed against pandas, and memory against the width of the file."""

from __future__ import annotations

import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import lossframe as lf

ROWS = 10**6
CLASSES = ("Motor", "Fire", "Liability", "Marine")


def run() -> list[dict[str, Any]]:
    """One row for each speed target: `ours_s` may be at most `target` times `peer_s`.

    Raises AssertionError if a reading is wrong, or if memory grows with the file's width.
    """
    amounts = np.random.default_rng(1).lognormal(8, 1.5, ROWS).round(2)
    results = []
    with tempfile.TemporaryDirectory() as folder:
        clean = _write(Path(folder, "clean.csv"), map(repr, amounts.tolist()))
        formatted = _write(Path(folder, "formatted.csv"), (f'"${x:,.2f}"' for x in amounts))
        # pandas cannot read the formatted amounts, so both are set against the clean file.
        peer = partial(pd.read_csv, clean, usecols=["amount"])
        for name, path, target in (("clean", clean, 1.5), ("formatted", formatted, 6.0)):
            ours = partial(lf.read, path, column="amount")
            assert np.array_equal(ours().amounts, amounts), f"the {name} file was misread"
            ours_s, peer_s = _best_times(ours, peer)
            results.append(
                {
                    "name": f"read a {name} CSV of 10^6 rows",
                    "ours_s": ours_s,
                    "peer": "pandas.read_csv",
                    "peer_s": peer_s,
                    "target": target,
                }
            )
    narrow, wide = memory_by_width().values()
    assert wide < 1.5 * narrow, f"peak memory grew from {narrow} to {wide} bytes with the width"
    return results


def memory_by_width(rows: int = 300_000) -> dict[int, int]:
    """Peak bytes allocated while reading one column, by the number of columns in the file."""
    amounts = np.random.default_rng(1).lognormal(8, 1.5, rows).round(2).tolist()
    peaks = {}
    with tempfile.TemporaryDirectory() as folder:
        for extra in (0, 47):
            path = _write(Path(folder, "claims.csv"), map(repr, amounts), extra)
            tracemalloc.start()
            lf.read(path, column="amount")
            peaks[3 + extra] = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
    return peaks


def _write(path: Path, amounts: Iterable[str], extra: int = 0) -> Path:
    names, cells = "".join(f",note {i}" for i in range(extra)), ",pending" * extra
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(f"id,class,amount{names}\n")
        file.writelines(f"{i},{CLASSES[i % 4]},{x}{cells}\n" for i, x in enumerate(amounts))
    return path


def _best_times(*calls: Callable[[], object], repeats: int = 5) -> list[float]:
    """The calls take turns, so that a busy moment slows them alike."""
    best = [float("inf")] * len(calls)
    for _ in range(repeats):
        for i, call in enumerate(calls):
            start = time.perf_counter()
            call()
            best[i] = min(best[i], time.perf_counter() - start)
    return best


if __name__ == "__main__":
    for row in run():
        ratio = row["ours_s"] / row["peer_s"]
        print(
            f"{row['name']}: {row['ours_s']:.3f} s, {ratio:.2f} x pandas (target {row['target']})"
        )
    for width, peak in memory_by_width().items():
        print(f"{width} columns: peak of {peak / 2**20:.1f} MiB")
