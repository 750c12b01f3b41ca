"""The whole command on large files."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.timing import BURR, Row, best_times, row

_ROWS_AT_ONCE = 10**5
# A child's peak memory starts at its parent's, so a small process stands between.
_MEASURE = (
    "import resource, subprocess, sys;"
    "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        for with_terms in (False, True):
            yield from _large_files(Path(folder), with_terms)


def _large_files(folder: Path, with_terms: bool) -> Iterator[Row]:
    small, large = (_write(folder / f"{n}.csv", n, with_terms) for n in (10**6, 10**7))
    flags = ["--column", "loss", "--deductible", "excess", "--limit", "limit"] if with_terms else []
    small_run, large_run = (
        [sys.executable, "-m", "lossframe", "run", str(path), "--json", *flags]
        for path in (small, large)
    )
    reading = [sys.executable, "-c", f"import pandas; pandas.read_csv({str(small)!r})"]
    (small_s, _), (pandas_s, _) = best_times(
        partial(_call, small_run), partial(_call, reading), seconds=8
    )
    if not with_terms:
        yield row(
            "lossframe run --json, 10^6 claims", small_s, "pandas import and read", pandas_s, 1 / 6
        )
    [(large_s, peak)] = best_times(partial(_peak_megabytes, large_run))
    name = "the same, 10^7 claims" if not with_terms else "10^7 claims, each with its own terms"
    yield row(name, large_s, "ours at 10^6", small_s, 1 / 12, f"peak memory {peak:,.0f} MB")


def _write(path: Path, n: int, with_terms: bool) -> Path:
    """Amounts have six decimals, so that next to none are tied."""
    rng = np.random.default_rng(1)
    with path.open("w") as file:
        file.write("loss,excess,limit\n" if with_terms else "loss\n")
        for _ in range(n // _ROWS_AT_ONCE):
            excess = rng.uniform(50, 500, _ROWS_AT_ONCE) * with_terms
            loss = BURR.isf(BURR.sf(excess) * rng.random(_ROWS_AT_ONCE)) + 2e-6
            limit = rng.uniform(2000, 20_000, _ROWS_AT_ONCE)
            columns = [np.minimum(loss, limit), excess, limit] if with_terms else [loss]
            line = ",".join(["%.6f"] * len(columns)) + "\n"
            file.write(line * _ROWS_AT_ONCE % tuple(np.column_stack(columns).ravel().tolist()))
    return path


def _call(command: list[str]) -> None:
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def _peak_megabytes(command: list[str]) -> float:
    if os.name != "posix":
        _call(command)
        return float("nan")
    peak = int(
        subprocess.run(
            [sys.executable, "-c", _MEASURE, *command], capture_output=True, check=True
        ).stdout
    )
    return peak * (1 if sys.platform == "darwin" else 1024) / 1e6
