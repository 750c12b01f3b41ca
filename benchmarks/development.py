"""A quote from a file of valuations, against one from its last valuation alone."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import lossframe as lf
from benchmarks.timing import DATA, Row, best_times, row

HISTORY = {"claim_id": "claim", "valued": "valuation", "status": "status"}


def large_book(claims: int = 100_000) -> pd.DataFrame:
    """Ten accident years, valued at each year-end. Two fifths of open claims close each year."""
    rng = np.random.default_rng(1)
    dates = np.datetime64("2015-01-01") + np.sort(rng.integers(3653, size=claims))
    first = dates.astype("datetime64[Y]").astype(int) + 1970 + (rng.random(claims) < 0.2)
    amounts, is_open, rows = rng.lognormal(8, 1.5, claims), np.ones(claims, dtype=bool), []
    for year in range(2015, 2025):
        moves = is_open & (first < year)
        amounts[moves] *= rng.lognormal(0.1, 0.5, moves.sum())
        is_open &= (first > year) | (rng.random(claims) > 0.4)
        own = np.flatnonzero(first <= year)
        columns = {"claim": own, "accident": dates[own], "valuation": f"{year}-12-31"}
        status = np.where(is_open[own], "Open", "Closed")
        rows.append(pd.DataFrame(columns | {"status": status, "incurred": amounts[own].round(2)}))
    return pd.concat(rows)


def run() -> Iterator[Row]:
    books = [("100,000 claims with ten valuations", large_book(), 10)]
    if (workers := DATA / "workers_valuations.csv").exists():
        books.insert(0, ("workers_valuations", pd.read_csv(workers), 3))
    quote = partial(lf.compare, column="incurred", date="accident", layer="400k xs 100k", jobs=1)
    with tempfile.TemporaryDirectory() as folder:
        whole, last = Path(folder, "whole.csv"), Path(folder, "last.csv")
        for name, rows, most in books:
            rows.to_csv(whole, index=False)
            rows[rows.valuation == rows.valuation.max()].to_csv(last, index=False)
            (ours, _), (plain, _) = best_times(
                partial(quote, whole, **HISTORY), partial(quote, last), rounds=3, seconds=20
            )
            yield row(f"CSV to quote, {name}", ours, "its last valuation", plain, 1 / most)
