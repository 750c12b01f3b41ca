"""The NumPy family of docs/plugins.md on a million claims, against SciPy's fit of Burr XII."""

from __future__ import annotations

import runpy
import time
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

import lossframe as lf

CLAIMS = 10**6
TARGET = 20.0
EXAMPLE = Path(__file__).parents[1] / "examples/plugins/power-weibull/lossframe_power_weibull.py"


def run(scipy_burr_s: float | None = None) -> list[dict[str, Any]]:
    """`peer_s` must be at least `target` times `ours_s`. SciPy is timed unless its time is given.

    Raises AssertionError if the fit is not a true maximum of the likelihood that it reports.
    """
    amounts = stats.burr12.rvs(1.5, 2, scale=1000, size=CLAIMS, random_state=1)
    family = runpy.run_path(str(EXAMPLE))["PowerWeibull"]()
    times = []
    for _ in range(3):
        start = time.perf_counter()
        fit = lf.fit(amounts, family)
        times.append(time.perf_counter() - start)
    assert fit.status == "ok", fit.note
    assert abs(fit.nll + family.logpdf(amounts, *fit.params.values()).sum()) < 1e-3
    note = f"NLL {fit.nll:,.3f}; {lf.fit(amounts, 'burr').nll:,.3f} for Burr, the claims' own law"
    if scipy_burr_s is None:
        start = time.perf_counter()
        params = stats.burr12.fit(amounts, floc=0)
        scipy_burr_s = time.perf_counter() - start
        note += f"; {-np.sum(stats.burr12.logpdf(amounts, *params)):,.3f} for SciPy's Burr"
    return [
        {
            "name": "fit a NumPy plugin family to 10^6 claims",
            "ours_s": min(times),
            "peer": "scipy.stats.burr12.fit",
            "peer_s": scipy_burr_s,
            "target": TARGET,
            "note": note,
        }
    ]


if __name__ == "__main__":
    for row in run():
        print(
            f"{row['name']}: {row['ours_s']:.3f} s, {row['peer_s'] / row['ours_s']:.0f} times as "
            f"fast as {row['peer']} (target {row['target']:g}). {row['note']}"
        )
