"""Do 5% tests reject 5% of true models, and 95% intervals cover 95%?

python -m benchmarks.calibration [FILES] simulates files of 1,000 claims, and runs each through
`lf.compare` with a bootstrap, as a user would. The claims are drawn by SciPy.
"""

from __future__ import annotations

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from scipy import stats

import lossframe as lf

CLAIMS = 1000
REPLICATES = 99  # with 20 k - 1 replicates, a test at 5% is exact
TESTS = ("ks", "cvm", "ad", "ad_tail")
TRUTHS = {"lognormal": stats.lognorm(1.2, scale=1000), "burr": stats.burr12(1.5, 2, scale=1500)}
DEDUCTIBLES, LIMITS = (100, 250, 500), (4000, 10_000, np.inf)
PUBLISHED = ("E-LN", "E-IW", "E-IP", "E-PL", "E-IPL")


def one_file(family: str, with_terms: bool, seed: int) -> list[bool]:
    rng, truth = np.random.default_rng([seed, with_terms]), TRUTHS[family]
    deductible = rng.choice(DEDUCTIBLES, CLAIMS) * with_terms
    limit = rng.choice(LIMITS, CLAIMS) if with_terms else np.inf
    losses = truth.isf(truth.sf(deductible) * rng.random(CLAIMS))
    claims = lf.Claims(losses, deductible=deductible, limit=limit)
    options = {"risk": "var", "levels": 0.99, "bootstrap": REPLICATES, "seed": seed, "jobs": 1}
    fit = lf.compare(claims, family, **options).best
    cell, true = fit.risk["var"]["0.99"], truth.isf(0.01 * truth.sf(deductible.min()))
    intervals = [(own["low"], own["high"]) for own in (cell["delta"], cell)] + [fit.profile(0.99)]
    covered = [low is not None and low <= true <= high for low, high in intervals]
    return [fit.pvalues[test] <= 0.05 for test in TESTS] + covered


def main(files: int) -> None:
    columns = [
        *(f"{test} rejects" for test in TESTS),
        "delta covers",
        "bootstrap covers",
        "profile covers",
    ]
    print(f"| {files:,} files of | {' | '.join(columns)} |\n| --- |{' --: |' * len(columns)}")
    with ProcessPoolExecutor() as pool:
        for family in TRUTHS:
            for with_terms in (False, True):
                rows = pool.map(partial(one_file, family, with_terms), range(files), chunksize=20)
                shares = " | ".join(f"{share:.1%}" for share in np.mean(list(rows), axis=0))
                print(
                    f"| {family}{', deductibles and limits' * with_terms} | {shares} |", flush=True
                )

    print(
        "\n| 1,000 files of | ok | boundary | failed | worse than the truth |\n| --- |"
        + " --: |" * 4
    )
    for name in PUBLISHED:
        names = ("rate", "meanlog", "sdlog") if name == "E-LN" else ("rate", "shape", "scale")
        study = lf.study(name, dict.fromkeys(names, 5), n=CLAIMS, replicates=1000, risk=[])
        counts = [*study["status"].values(), study["worse_than_truth"]]
        print(f"| {study['family']} | {' | '.join(f'{count:,}' for count in counts)} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 2000)
