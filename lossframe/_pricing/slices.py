"""The one piece of arithmetic behind every term of a contract."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from lossframe._typing import Array


@dataclass(frozen=True)
class Slices:
    """The stretches of a loss that are paid, each as its start and its width, in rising order.

    Terms are applied one after another by taking parts of what is paid so far. An annual deductible
    of 1m is `between(1e6, inf)`.
    """

    stretches: tuple[tuple[float, float], ...] = ((0.0, math.inf),)

    def between(self, low: float, high: float) -> Slices:
        """The stretches behind the part of the payment from `low` to `high`."""
        kept, paid = [], 0.0
        for start, width in self.stretches:
            skipped = max(low - paid, 0.0)
            if (left := min(high - paid, width) - skipped) > 0:
                kept.append((start + skipped, left))
            paid += width
        return Slices(tuple(kept))

    def paid_on(self, loss: Any) -> Any:
        return sum(np.clip(loss - start, 0.0, width) for start, width in self.stretches)

    def mean(self, lev: Callable[[float], Any]) -> Any:
        """The expected payment, from the limited mean of the loss."""
        return sum(lev(start + width) - lev(start) for start, width in self.stretches)

    def largest_loss_for(self, payment: Array) -> Array:
        """The inverse of `paid_on`, for payments up to the most that is paid."""
        loss, paid, end = np.array(payment), 0.0, 0.0
        for start, width in self.stretches:
            loss[payment >= paid] += start - end
            paid, end = paid + width, start + width
        return loss

    @property
    def most(self) -> float:
        return sum(width for _, width in self.stretches)

    @property
    def last_start(self) -> float:
        """From this loss on, all is paid until the cover is used up."""
        return self.stretches[-1][0]

    @property
    def end(self) -> float:
        """The loss that uses up the cover."""
        return sum(self.stretches[-1])


ALL = Slices()
