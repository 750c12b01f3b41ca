"""Whole analyses of the public claim files, on one thread."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from functools import partial

import numpy as np

import lossframe as lf
from benchmarks import peers
from benchmarks.timing import DATA, Row, best_times, row

THE_25 = (
    "exponential,gamma,weibull,transformed_gamma,inverse_exponential,inverse_gamma,inverse_weibull,"
    "inverse_transformed_gamma,lognormal,inverse_gaussian,lomax,burr,loglogistic,paralogistic,"
    "inverse_burr,inverse_pareto,inverse_paralogistic,beta_prime,transformed_beta,density_hazard"
)
REPLICATES = 1000


def run() -> Iterator[Row]:
    if not DATA.is_dir():
        print(f"Skipped: no claim files in {DATA}. Set LOSSFRAME_DATA.", file=sys.stderr)
        return
    auto = np.array(lf.read(DATA / "us_auto.csv", column="paid").amounts)

    (ours_s, result), (peer_s, _) = best_times(
        partial(lf.compare, auto, THE_25, jobs=1), partial(peers.scipy_fit, "burr12", auto)
    )
    yield row(
        f"compare {len(result)} families, us_auto", ours_s, "2 SciPy Burr fits", 2 * peer_s, 1
    )

    def actudist_loop() -> None:
        rng = np.random.default_rng(1)
        for _ in range(REPLICATES):
            peers.actudist_fit("BurrXII", rng.choice(auto, auto.size))

    (ours_s, _), (peer_s, _) = best_times(
        partial(lf.compare, auto, "burr", bootstrap=REPLICATES, jobs=1), actudist_loop, seconds=5
    )
    note = "ours also refits 1,000 simulated files for p-values, and prices every resample"
    yield row("bootstrap Burr 1,000 times, us_auto", ours_s, "actudist loop", peer_s, 15, note)
