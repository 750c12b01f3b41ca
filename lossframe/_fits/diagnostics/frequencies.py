"""The cells in which observed counts are set against expected ones."""

from __future__ import annotations

import itertools
import math

import numpy as np

from lossframe._distributions.empirical import Empirical
from lossframe._records.claims import Frequencies
from lossframe._typing import Array

MOST_CELLS = 30


def cell_starts(empirical: Empirical) -> Array:
    """Each count from 0 starts a cell where there is room. Otherwise the cells widen."""
    least, most = float(empirical.x[0]), float(empirical.x[-1])
    if most < MOST_CELLS:
        return np.arange(most + 1)
    starts = [0.0, least] if least else [0.0]
    while starts[-1] < most and len(starts) < MOST_CELLS:
        last, left = starts[-1], MOST_CELLS - len(starts)
        starts.append(max(last + 1, math.floor(last * (most / max(last, 1)) ** (1 / left))))
    return np.array(starts, dtype=float)


def frequencies_of(empirical: Empirical) -> Frequencies:
    starts = cell_starts(empirical)
    counts = [int(start) for start in starts]
    labels = [f"{a:,}" if b == a + 1 else f"{a:,}-{b - 1:,}" for a, b in itertools.pairwise(counts)]
    observed = empirical.frequencies(starts).tolist()
    return Frequencies(
        [*counts], [*labels, f"{counts[-1]:,}+"], observed, empirical._total_exposure
    )
