"""Other tools' fits. Each is left to its own starts, and returns a way to find the NLL reached."""

from __future__ import annotations

import math
import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np
from actudist import SEVERITY_REGISTRY
from scipy import stats

Reached = Callable[[], float]


def scipy_fit(name: str, x: np.ndarray) -> Reached:
    law = getattr(stats, name)
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        params = law.fit(x, floc=0)
    return lambda: -float(law.logpdf(x, *params).sum())


def actudist_fit(name: str, x: np.ndarray) -> Reached:
    law = SEVERITY_REGISTRY[name]()
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        try:
            law.mle_fit(x)
        except RuntimeError:
            return lambda: math.nan
    return lambda: -float(np.log(law.pdf(x)).sum())


@cache
def has_fitdistrplus() -> bool:
    command = ["Rscript", "-e", "library(fitdistrplus); library(actuar)"]
    return (
        bool(shutil.which("Rscript"))
        and not subprocess.run(command, capture_output=True).returncode
    )


def fitdistrplus_burr(x: np.ndarray) -> tuple[float, float]:
    """The seconds that R reports for the fit alone, and the NLL."""
    with tempfile.TemporaryDirectory() as folder:
        x.tofile(path := Path(folder, "claims.bin"))
        command = [
            "Rscript",
            str(Path(__file__).with_name("fitdistrplus.R")),
            str(path),
            str(x.size),
        ]
        seconds, nll = subprocess.run(command, capture_output=True, check=True).stdout.split()
    return float(seconds), float(nll)
