"""The NumPy family of docs/plugins.md on a million claims, against SciPy's fit of Burr XII."""

from __future__ import annotations

import runpy
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import lossframe as lf
from benchmarks import peers
from benchmarks.timing import BURR, Row, best_times, row

EXAMPLE = Path(__file__).parents[1] / "examples/plugins/power-weibull/lossframe_power_weibull.py"


def run() -> Iterator[Row]:
    x = BURR.rvs(10**6, random_state=1)
    family = runpy.run_path(str(EXAMPLE))["PowerWeibull"]()
    (ours_s, fit), (peer_s, reached) = best_times(
        partial(lf.fit, x, family), partial(peers.scipy_fit, "burr12", x)
    )
    assert fit.status == "ok", fit.note
    assert abs(fit.nll + family.logpdf(x, *fit.params.values()).sum()) < 1e-3
    note = f"NLL {fit.nll:,.0f}; {reached():,.0f} for Burr, the claims' own law"
    yield row("fit a NumPy plugin family, 10^6 claims", ours_s, "SciPy Burr fit", peer_s, 20, note)
