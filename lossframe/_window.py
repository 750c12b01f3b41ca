"""The range of losses that can reach a file."""

from __future__ import annotations

import math
from typing import NamedTuple


class Window(NamedTuple):
    """Losses over `low`, the deductible, and up to `high`, the ceiling. Others are never seen."""

    low: float = 0.0
    high: float = math.inf

    @property
    def top_only(self) -> Window:
        """The window without its deductible, for a law that is already truncated there."""
        return Window(0.0, self.high)

    @property
    def hides_large_losses(self) -> bool:
        return self.high < math.inf
