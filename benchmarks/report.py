"""The time and size of the report, against the number of claims."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import lossframe as lf
from benchmarks.timing import Row, best_times, row


def run() -> Iterator[Row]:
    amounts = np.random.default_rng(1).lognormal(8, 1.5, 10**6).round(2)
    with tempfile.TemporaryDirectory() as folder:
        many, few = Path(folder, "many.html"), Path(folder, "few.html")
        (many_s, _), (few_s, _) = best_times(
            partial(lf.compare(amounts).report, many),
            partial(lf.compare(amounts[: 10**4]).report, few),
            seconds=5,
        )
        note = f"{many.stat().st_size / 1e6:.2f} MB, of 2 MB allowed"
    yield row("draw the report of 10^6 claims", many_s, "ours at 10^4", few_s, 1 / 1.5, note)
