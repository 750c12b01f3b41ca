"""The time and size of the report, against the number of claims."""

from __future__ import annotations

import math
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

import lossframe as lf

FEW, MANY = 10**4, 10**6
MOST_BYTES = 2_000_000
REPEATS = 5


def run() -> list[dict[str, Any]]:
    """`target` is the least allowed `peer_s / ours_s`.

    Raises AssertionError if the report is too large.
    """
    amounts = np.random.default_rng(1).lognormal(8, 1.5, MANY).round(2)
    results = {n: lf.compare(amounts[:n]) for n in (FEW, MANY)}
    seconds = dict.fromkeys(results, math.inf)
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(REPEATS):
            for n, result in results.items():
                began = time.perf_counter()
                result.report(Path(folder, f"{n}.html"))
                seconds[n] = min(seconds[n], time.perf_counter() - began)
        size = Path(folder, f"{MANY}.html").stat().st_size
    assert size < MOST_BYTES, f"the report of {MANY:,} claims takes {size:,} bytes"
    return [
        {
            "name": "draw the report of 10^6 claims",
            "ours_s": seconds[MANY],
            "peer": "the report of 10^4 claims",
            "peer_s": seconds[FEW],
            "target": 1 / 1.5,
            "note": f"{size / 1e6:.2f} MB, of {MOST_BYTES / 1e6:g} MB allowed",
        }
    ]


if __name__ == "__main__":
    for row in run():
        print(row)
