"""The amounts on which a file's claims are heaped, and their shares of those claims."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lossframe._distributions.base import Distribution
from lossframe._distributions.mixture import with_atoms
from lossframe._typing import Array
from lossframe._window import Window


class Atoms(NamedTuple):
    """Ascending amounts, and their shares of the `n` claims that were seen inside a window."""

    x: Array
    share: Array
    n: float
    window: Window

    @property
    def deductible(self) -> float:
        return self.window.low

    def added_to(self, smooth: Distribution) -> Distribution:
        """The ground-up law of all claims, from the ground-up law of those that are not atoms."""
        log_seen = float(smooth.logsf(self.deductible))
        if self.window.hides_large_losses:
            log_seen += float(smooth.above(self.deductible).logcdf(self.window.high))
        log_odds = np.log(self.share / (1 - self.share.sum())) + log_seen
        return with_atoms(smooth, self.x, log_odds, self.deductible)

    def moved(self, step: float) -> list[Atoms]:
        """Copies whose shares are moved by `step` standard errors, in each way that they err."""
        shares = np.append(self.share, 1 - self.share.sum())
        moves = shares + np.diag(step * np.sqrt(shares / self.n))
        return [self._replace(share=row[:-1] / row.sum()) for row in moves]

    def resampled(self, rng: np.random.Generator) -> Atoms:
        drawn = rng.multinomial(max(round(self.n), 1), np.append(self.share, 1 - self.share.sum()))
        drawn[-1] = max(drawn[-1], 1)
        kept = drawn[:-1] > 0
        return self._replace(x=self.x[kept], share=drawn[:-1][kept] / drawn.sum())
