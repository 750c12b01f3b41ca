"""Writes treaty_claims.csv, premium.csv and wages.csv. Every figure in them is simulated.

Large motor claims are reported from 1m. In the money of 2025 their sizes are Pareto with index 2.2,
and each 100m of premium brings 12 a year above 1m.
"""

from pathlib import Path

import numpy as np
import pandas as pd

HERE = Path(__file__).parent
YEARS = np.arange(2013, 2026)
THRESHOLD, INDEX, RATE = 1e6, 2.2, 12 / 100e6

rng = np.random.default_rng(2025)
wages = (100 * np.cumprod(rng.uniform(1.02, 1.05, YEARS.size))).round(1)
premium = (150e6 * np.cumprod(rng.uniform(0.99, 1.09, YEARS.size))).round(-5)
reported = np.where(YEARS == 2024, 0.7, 1.0)
rows = []
for year, wage, volume, share in list(zip(YEARS, wages, premium, reported, strict=True))[:-1]:
    sizes = THRESHOLD * (1 + rng.pareto(INDEX, rng.poisson(RATE * volume * share)))
    rows += [(year, round(size)) for size in sizes * wage / wages[-1] if size >= THRESHOLD]

pd.DataFrame(rows, columns=["Year", "Simulated loss"]).to_csv(
    HERE / "treaty_claims.csv", index=False
)
pd.DataFrame({"Year": YEARS, "Simulated wages": wages}).to_csv(HERE / "wages.csv", index=False)
volumes = {
    "Year": YEARS,
    "Simulated premium": premium.astype(int),
    "Reported": [*reported[:-1], None],
}
pd.DataFrame(volumes).to_csv(HERE / "premium.csv", index=False)
