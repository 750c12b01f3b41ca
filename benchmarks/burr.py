"""One Burr fit on one thread, from a raw array to a fit with standard errors."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from scipy import stats

import lossframe as lf
from benchmarks import peers
from benchmarks.timing import BURR, Row, best_times, row

TARGETS = {200: (3, None), 10**4: (10, None), 10**6: (150, 1000)}  # against actudist and SciPy


def run() -> Iterator[Row]:
    for n, targets in TARGETS.items():
        x = BURR.rvs(n, random_state=1)
        (ours_s, fit), *others = best_times(
            partial(lf.fit, x, "burr"),
            partial(peers.actudist_fit, "BurrXII", x),
            partial(peers.scipy_fit, "burr12", x),
            seconds=6,
        )
        found = [(seconds, reached()) for seconds, reached in others]
        found += [peers.fitdistrplus_burr(x)] if peers.has_fitdistrplus() else []
        names = ("actudist", "SciPy", "fitdistrplus")
        for peer, (peer_s, nll), target in zip(names, found, (*targets, None), strict=False):
            note = f"NLL {fit.nll:,.3f}; peer {nll - fit.nll:+.3f}"
            yield row(f"fit Burr, {n:,} claims", ours_s, peer, peer_s, target, note)
    (ours_s, _), (peer_s, _) = best_times(
        partial(BURR.logpdf, x), partial(stats.burr12(1.5, 2, scale=1000).logpdf, x)
    )
    yield row("Burr logpdf, 1,000,000 points", ours_s, "SciPy", peer_s, 8)
