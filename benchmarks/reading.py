"""Reading speed against pandas, and memory against the width of the file."""

from __future__ import annotations

import tempfile
import tracemalloc
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import lossframe as lf
from benchmarks.timing import Row, best_times, row

ROWS = 10**6
CLASSES = ("Motor", "Fire", "Liability", "Marine")


def run() -> Iterator[Row]:
    amounts = np.random.default_rng(1).lognormal(8, 1.5, ROWS).round(2)
    with tempfile.TemporaryDirectory() as folder:
        narrow, wide = (_peak_megabytes(Path(folder), amounts[:300_000], n) for n in (0, 47))
        clean = _write(Path(folder, "clean.csv"), map(repr, amounts.tolist()))
        formatted = _write(Path(folder, "formatted.csv"), (f'"${x:,.2f}"' for x in amounts))
        for path, most, note in (
            (
                clean,
                1.5,
                f"300,000 rows peak at {narrow:.0f} MB with 3 columns, {wide:.0f} MB with 50",
            ),
            (formatted, 6.0, "the peer reads the clean file, since it cannot read this one"),
        ):
            (ours_s, claims), (peer_s, _) = best_times(
                partial(lf.read, path, column="amount"),
                partial(pd.read_csv, clean, usecols=["amount"]),
            )
            assert np.array_equal(claims.amounts, amounts), f"{path.name} was misread"
            name = f"read a {path.stem} CSV of 10^6 rows"
            yield row(name, ours_s, "pandas.read_csv", peer_s, 1 / most, note)
        yield _workbook(Path(folder, "claims.xlsx"), amounts[:50_000])


def _workbook(path: Path, amounts: np.ndarray) -> Row:
    references = [f"C{i}" for i in range(amounts.size)]
    pd.DataFrame({"claim": references, "amount": amounts}).to_excel(path, index=False)
    (ours_s, claims), (peer_s, _) = best_times(
        partial(lf.read, path), partial(pd.read_excel, path, engine="calamine")
    )
    assert np.allclose(claims.amounts, amounts, rtol=1e-15), f"{path.name} was misread"
    note = "the peer looks at no formula, format or error cell"
    return row("read an xlsx of 50,000 rows", ours_s, "pandas.read_excel", peer_s, 1 / 2, note)


def _peak_megabytes(folder: Path, amounts: np.ndarray, extra: int) -> float:
    path = _write(folder / "wide.csv", map(repr, amounts.tolist()), extra)
    lf.read(path, column="amount")  # so that imports are not counted
    tracemalloc.start()
    lf.read(path, column="amount")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def _write(path: Path, amounts: Iterable[str], extra: int = 0) -> Path:
    names, cells = "".join(f",note {i}" for i in range(extra)), ",pending" * extra
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(f"id,class,amount{names}\n")
        file.writelines(f"{i},{CLASSES[i % 4]},{x}{cells}\n" for i, x in enumerate(amounts))
    return path
