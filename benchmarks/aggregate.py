"""An aggregate distribution against actuar's recursion, at equal accuracy."""

from __future__ import annotations

import shutil
import subprocess

import numpy as np

import lossframe as lf
from benchmarks.timing import Row, best_times, row

# VaR 95%, VaR 99.5% and CTE 99.5% by FFT on a step of 0.25, which fixes seven digits
EXACT = np.array([75633.86, 110735.15, 125544.39])
STEPS = (200, 100, 50, 20, 10, 5)

_RECURSION = """
if (!requireNamespace("actuar", quietly = TRUE)) quit()
suppressMessages(library(actuar))
job <- function(step) {
  claim <- discretize(plnorm(x, 7, 1), from = 0, to = 1e6, step = step,
                      method = "unbiased", lev = levlnorm(x, 7, 1))
  total <- aggregateDist("recursive", model.freq = "negative binomial", model.sev = claim,
                         size = 5, prob = 0.2, x.scale = step, maxit = 1e7, tol = 1e-7)
  c(VaR(total, c(0.95, 0.995)), CTE(total, 0.995))
}
invisible(job(1000))
seconds <- system.time(figures <- job(STEP))[["elapsed"]]
cat(sprintf("%.10g", c(seconds, figures)))
"""


def ours() -> list[float]:
    total = lf.aggregate(
        lf.distribution("negative_binomial", size=5, mean=20),
        lf.distribution("lognormal", meanlog=7, sdlog=1),
    )
    return [lf.risk(total, *asked) for asked in [("var", 0.95), ("var", 0.995), ("cte", 0.995)]]


def error(figures: list[float]) -> float:
    return float(np.abs(np.array(figures) / EXACT - 1).max())


def run() -> list[Row]:
    """actuar's step is refined until it is as accurate as we are, or as far as a step of 5, which
    flatters it. Its first to reach 0.1% is shown too, though we have no setting that coarse."""
    if not shutil.which("Rscript"):
        return []
    [(seconds, figures)] = best_times(ours)
    rows: list[Row] = []
    for step in STEPS:
        command = ["Rscript", "-e", _RECURSION.replace("STEP", str(step))]
        if not (output := subprocess.run(command, capture_output=True, text=True).stdout.split()):
            return []
        peer_s, *theirs = map(float, output)
        note = f"largest error: ours {error(figures):.1e}, actuar's {error(theirs):.1e}"
        peer = f"actuar recursion, step {step}"
        if not rows and error(theirs) < 1e-3:
            rows.append(row("aggregate, actuar to 0.1%", seconds, peer, peer_s, None, note))
        if error(theirs) <= error(figures) or step == STEPS[-1]:
            return [*rows, row("aggregate, equal accuracy", seconds, peer, peer_s, 20, note)]
    return rows
