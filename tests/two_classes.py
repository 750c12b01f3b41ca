"""A book of two classes whose price is known, and runs on it and on Secura's claims."""

import numpy as np
import pandas as pd
from real_files import shared
from shell import document

import lossframe as lf

TWO_CLASSES_COST = 3.4808e6


FEW = "lognormal,lomax,weibull,burr"


def two_classes(seed=0, **terms):
    """Ten years of 300 claims, half of them in a class B that is six times as large."""
    rng, is_b = np.random.default_rng(seed), np.arange(3000) % 2 == 1
    loss = rng.lognormal(9, 1.5, 3000) * np.where(is_b, 6, 1)
    frame = pd.DataFrame({"year": 2015 + np.arange(3000) // 300, "loss": loss})
    frame["class"] = np.where(is_b, "B", "A")
    for name, (of_a, of_b) in terms.items():
        frame[name] = np.where(is_b, of_b, of_a)
    frame = frame[(loss > frame.get("deductible", 0)) & (loss <= frame.get("ceiling", np.inf))]
    return frame.assign(loss=np.minimum(frame.loss, frame.get("limit", np.inf)))


def run(frame, families=FEW, **options):
    terms = {name: name for name in ("deductible", "limit", "ceiling") if name in frame}
    return lf.compare(frame, families, column="loss", date="year", **terms | options)


def secura(*flags):
    terms = ["--deductible", "1.2m", "--date", "year", "--years", "1988-2000"]
    return document("run", shared("data/secura_motor.csv"), *terms, *flags)
