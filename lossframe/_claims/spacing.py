"""Evenly spaced values that stand for many, so that nothing depends on chance."""

from __future__ import annotations

from statistics import NormalDist

import numpy as np

from lossframe._typing import Codes


def even_normals(count: int) -> list[float]:
    """The middle of each of so many equally likely slices of the standard normal law."""
    return [NormalDist().inv_cdf((i + 0.5) / count) for i in range(count)]


def even_rows(size: int, most: int) -> Codes:
    """All the rows, or `most` of them, so that a large file takes no longer to judge."""
    return np.linspace(0, size - 1, min(size, most)).astype(np.intp)
