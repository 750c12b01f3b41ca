"""How a check fails, or is skipped."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from lossframe._errors import PluginError


class ConformanceError(PluginError, AssertionError):
    """A plugin failed a check. The message says what is wrong, and where."""


class Skipped(Exception):
    """A check had nothing that it could have failed on. The message says why."""


def worst_mismatch(found: ArrayLike, expected: ArrayLike, allowed: ArrayLike) -> int | None:
    """The place of the largest difference beyond what is allowed. NaN is always a mismatch."""
    with np.errstate(all="ignore"):
        excess = np.abs(np.subtract(found, expected)) / allowed
    excess = np.where(np.equal(found, expected), 0.0, np.where(np.isnan(excess), np.inf, excess))
    return int(excess.argmax()) if (excess > 1).any() else None
