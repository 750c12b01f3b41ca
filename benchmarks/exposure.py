"""Five layers from a profile of single risks, against reading that profile."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import lossframe as lf
from benchmarks.timing import Row, best_times, row

LAYERS = ("500k xs 500k", "1m xs 1m", "3m xs 2m", "5m xs 5m", "10m xs 10m")


def run() -> Iterator[Row]:
    rng = np.random.default_rng(1)
    insured = rng.lognormal(13.5, 1.3, 100_000).round()
    premium = (insured * rng.uniform(0.001, 0.003, insured.size)).round(2)
    risks = {"Policy": [f"P{i:06}" for i in range(insured.size)], "Sum insured": insured}
    with tempfile.TemporaryDirectory() as folder:
        pd.DataFrame(risks | {"Premium": premium}).to_csv(
            file := Path(folder, "p.csv"), index=False
        )

        def priced() -> list[float]:
            model = lf.exposure(file, "swissre(3)", 0.6)
            return [model.price(layer).expected_loss for layer in LAYERS]

        (ours, _), (theirs, _) = best_times(priced, lambda: pd.read_csv(file))
        yield row("read 100,000 risks and price five layers", ours, "pandas' read", theirs, 1 / 2)
