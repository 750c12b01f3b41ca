"""Writes valuations.csv and payroll.csv. Every figure in them is simulated.

Liability claims are listed at each year-end, from when they first pass 50,000. Their ultimate
sizes are lognormal, with a median of 25,000 and a sigma of 1.4, and each 1m of payroll brings one a
year. Large claims take longest to settle, and are reserved furthest under their ultimate.
"""

from pathlib import Path

import numpy as np
import pandas as pd

HERE = Path(__file__).parent
YEARS = np.arange(2017, 2026)
THRESHOLD, MEDIAN, SIGMA = 50_000, 25_000, 1.4

rng = np.random.default_rng(1)
payroll = (120e6 * 1.04 ** np.arange(YEARS.size)).round(-5)
rows, number = [], 0
for year, volume in list(zip(YEARS, payroll, strict=True))[:-1]:
    for day in np.sort(rng.integers(365, size=rng.poisson(volume / 1e6))):
        size, is_listed = rng.normal(), False
        reported = year + day / 365 + rng.exponential(0.4)
        lasts = min(rng.gamma(2, 0.9 * np.exp(0.3 * size)), 6)
        first_error = rng.normal(-0.4 - 0.2 * size, 0.5)
        for end in range(int(reported), YEARS[-1]):
            left = max(1 - (end + 1 - reported) / lasts, 0)
            error = first_error * left + rng.normal(0, 0.15) * np.sqrt(left)
            incurred = round(MEDIAN * np.exp(SIGMA * size + error))
            number += incurred > THRESHOLD and not is_listed
            if is_listed := is_listed or incurred > THRESHOLD:
                accident, status = (
                    np.datetime64(f"{year}-01-01") + day,
                    "Open" if left else "Closed",
                )
                rows.append((f"SIM-{number:03}", accident, f"{end}-12-31", status, incurred))

columns = ["Claim", "Accident", "Valued", "Status", "Simulated incurred"]
pd.DataFrame(rows, columns=columns).to_csv(HERE / "valuations.csv", index=False)
volumes = {"Year": YEARS, "Simulated payroll": payroll.astype(int)}
pd.DataFrame(volumes).to_csv(HERE / "payroll.csv", index=False)
