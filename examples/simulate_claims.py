"""Writes claims.csv: simulated commercial claims. None of them is real.

Run it from the root of the project: python examples/simulate_claims.py
"""

import csv
from pathlib import Path

import numpy as np

import lossframe as lf

# class: losses before the excess, their distribution, and the excesses and limits on offer
CLASSES = {
    "Motor": (2200, lf.distribution("lognormal", meanlog=7.9, sdlog=1.1), [250, 500], [np.inf]),
    "Property": (
        1100,
        lf.distribution("burr", shape1=1.3, shape2=1.3, scale=6000),
        [500, 1000, 2500],
        [250_000, 1_000_000, np.inf],
    ),
    "Liability": (
        500,
        lf.distribution("lomax", shape=1.7, scale=16_000),
        [1000, 2500],
        [100_000, 500_000],
    ),
}


def main() -> None:
    rng = np.random.default_rng(2024)
    rows = []
    for name, (count, severity, excesses, limits) in CLASSES.items():
        dates = np.datetime64("2021-01-01") + rng.integers(4 * 365, size=count)
        terms = zip(rng.choice(excesses, count), rng.choice(limits, count), strict=True)
        for date, loss, (excess, limit) in zip(dates, severity.rvs(count, rng), terms, strict=True):
            if loss > excess:
                shown_limit = "" if limit == np.inf else int(limit)
                rows.append([str(date), name, excess, shown_limit, f"{min(loss, limit):.2f}"])
    with Path(__file__).with_name("claims.csv").open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["Claim", "Date", "Class", "Excess", "Limit", "Amount"])
        writer.writerows(
            [f"SIM-{number:04}", *row]
            for number, row in enumerate(sorted(rows, key=lambda row: row[0]), 1)
        )


if __name__ == "__main__":
    main()
