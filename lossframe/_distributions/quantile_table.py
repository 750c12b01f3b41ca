"""Fast quantiles for simulation, where each would otherwise need a search."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from lossframe._native import core
from lossframe._typing import Array

_FIRST, _LAST, _STEP = -10.0, 7.0, 1 / 24  # in the log of the cumulative hazard
_TOLERANCE = 1e-7  # in log x


class QuantileTable:
    """Cubic pieces of log x. A piece that misses at its middle, as at a kink, is not used."""

    def __init__(
        self, quantile: Callable[[Array, Array], Array], logpdf: Callable[[Array], Array]
    ) -> None:
        self._quantile = quantile
        hazard = np.exp(np.arange(_FIRST, _LAST, _STEP / 2))
        with np.errstate(all="ignore"):
            x = self._exact(-hazard)
            logx = np.log(x)
            ends, hazard, x = logx[::2], hazard[::2], np.ascontiguousarray(x[::2])
            slopes = _STEP * hazard * np.exp(-hazard - ends - logpdf(x))
            rise, left, right = np.diff(ends), slopes[:-1], slopes[1:]
            pieces = np.array(
                [ends[:-1], left, 3 * rise - 2 * left - right, left + right - 2 * rise]
            )
            miss = 0.5 ** np.arange(4) @ pieces - logx[1::2][: rise.size]
        pieces[:, ~(np.abs(miss) < _TOLERANCE)] = np.nan
        self._pieces = np.pad(pieces, ((0, 0), (1, 1)), constant_values=np.nan)

    def lookup(self, log_sf: Array) -> Array:
        place = np.clip((core.log(-log_sf) - _FIRST) / _STEP + 1, 0, self._pieces.shape[1] - 1)
        index = np.nan_to_num(place).astype(np.intp)
        t, (a, b, c, d) = place - index, self._pieces.take(index, axis=1)
        x = core.exp(a + t * (b + t * (c + t * d)))
        if (missed := np.isnan(x)).any():
            x[missed] = self._exact(log_sf[missed])
        return x

    def _exact(self, log_sf: Array) -> Array:
        return self._quantile(core.log1mexp(log_sf), log_sf)
