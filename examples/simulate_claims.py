"""Writes claims.csv and policies.csv: simulated claims and claim counts. None of them is real.

Run it from the root of the project: python examples/simulate_claims.py
"""

import csv
from collections import Counter
from itertools import product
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
# the share of the policies, and roughly the relativity of their claim rates
CLASS_RISKS = {"Motor": (0.5, 1.0), "Property": (0.3, 0.7), "Liability": (0.2, 0.5)}
REGION_RISKS = {"Town": (0.45, 1.0), "City": (0.3, 1.3), "Country": (0.25, 0.8)}


def write_claims() -> None:
    rng = np.random.default_rng(2024)
    rows = []
    for name, (count, severity, excesses, limits) in CLASSES.items():
        dates = np.datetime64("2021-01-01") + rng.integers(4 * 365, size=count)
        terms = zip(rng.choice(excesses, count), rng.choice(limits, count), strict=True)
        for date, loss, (excess, limit) in zip(dates, severity.rvs(count, rng), terms, strict=True):
            if loss > excess:
                shown_limit = "" if limit == np.inf else int(limit)
                rows.append([str(date), name, excess, shown_limit, f"{min(loss, limit):.2f}"])
    rows.sort(key=lambda row: row[0])
    numbered = [[f"SIM-{number:04}", *row] for number, row in enumerate(rows, 1)]
    write("claims.csv", ["Claim", "Date", "Class", "Excess", "Limit", "Amount"], numbered)


def write_policies() -> None:
    """Each policy has its own claim rate, so the counts are overdispersed."""
    rng = np.random.default_rng(2025)
    years = rng.choice([0.25, 0.5, 0.75, 1.0], 20_000, p=[0.1, 0.1, 0.1, 0.7])
    rates = rng.gamma(1.2, 0.2 / 1.2, years.size)
    claims = rng.poisson(years * rates)
    table = Counter(
        (name, region, CLASSES[name][2][0], exposure, count)
        for (name, region), exposure, count in zip(
            risks_of(rates, rng), years.tolist(), claims.tolist(), strict=True
        )
    )
    header = ["Class", "Region", "Excess", "Years", "Claims", "Policies"]
    write("policies.csv", header, [[*key, n] for key, n in sorted(table.items())])


def risks_of(rates: np.ndarray, rng: np.random.Generator) -> list[tuple[str, str]]:
    """A class and a region for each policy, as likely as they make its claim rate."""
    risks = list(product(CLASS_RISKS, REGION_RISKS))
    shares, means = np.array([np.multiply(CLASS_RISKS[c], REGION_RISKS[r]) for c, r in risks]).T
    means *= rates.mean() / (shares @ means)
    odds = np.cumsum(shares * means**-1.4 * np.exp(-1.4 * rates[:, None] / means), axis=1)
    chosen = (odds < rng.random((rates.size, 1)) * odds[:, -1:]).sum(axis=1)
    return [risks[place] for place in chosen]


def write(name: str, header: list[str], rows: list[list[object]]) -> None:
    with Path(__file__).with_name(name).open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


if __name__ == "__main__":
    write_claims()
    write_policies()
