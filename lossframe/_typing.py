"""Type aliases shared across the package."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]

# Parts of the result document, which docs/result-format.md describes
Entry: TypeAlias = dict[str, Any]  # one fit
Block: TypeAlias = dict[str, Any]  # the whole file, or one segment
