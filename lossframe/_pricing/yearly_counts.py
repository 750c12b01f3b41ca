"""The number of claims in the year being priced, from those of past years.

Each year's count is Poisson about a mean that varies from year to year by a gamma factor. The prior
gives even odds that it does not vary, and is otherwise exponential in its coefficient of variation.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lossframe._distributions.base import Distribution
from lossframe._distributions.registry.expansion import one_family
from lossframe._fits.recommended.draws import generator
from lossframe._settings import PLAIN_COUNTS, SPREAD_COUNTS
from lossframe._typing import Array

_USUAL_VARIATION = 0.25
_SLICES, _POINTS, _STEPS = 40, 201, 30
_VARIATIONS = np.append(0.0, -_USUAL_VARIATION * np.log1p(-(np.arange(_SLICES) + 0.5) / _SLICES))
_LOG_PRIOR = np.log(np.append(0.5, np.full(_SLICES, 0.5 / _SLICES)))


class Yearly(NamedTuple):
    mean: float
    variation: float
    """Of the mean from year to year; 0 is the Poisson."""

    def distribution(self, factor: float = 1.0) -> Distribution:
        if not self.variation:
            return one_family(PLAIN_COUNTS).distribution(self.mean * factor)
        return one_family(SPREAD_COUNTS).distribution(self.variation**-2, self.mean * factor)


class YearlyPosterior:
    def __init__(self, counts: Array, exposure: Array) -> None:
        self._rates, errors = _best_rates(counts, exposure)
        self._log_means = np.log(self._rates)[:, None] + np.outer(
            errors, np.linspace(-7, 7, _POINTS)
        )
        logs = np.array(
            [
                _log_likelihood(counts, exposure, variation, log_means)
                for variation, log_means in zip(_VARIATIONS.tolist(), self._log_means, strict=True)
            ]
        )
        # Jeffreys' prior for the mean, and the width of a cell
        logs += self._log_means / 2 + (_LOG_PRIOR + np.log(errors))[:, None]
        self._chances = np.exp(logs - logs.max())
        self._chances /= self._chances.sum()
        self.chance_of_spread = 1 - float(self._chances[0].sum())

    @property
    def central(self) -> Yearly:
        """The median variation, and the mean that is likeliest with it."""
        row = self._rows(np.array([0.5]))[0]
        return Yearly(float(self._rates[row]), float(_VARIATIONS[row]))

    def draws(self, count: int) -> list[Yearly]:
        rng, levels = generator(2), (np.arange(count) + 0.5) / count
        reached = np.cumsum(self._chances, axis=1) - self._chances / 2
        found = []
        for row, level in zip(
            self._rows(rng.permutation(levels)), rng.permutation(levels), strict=True
        ):
            log_mean = np.interp(
                level * self._chances[row].sum(), reached[row], self._log_means[row]
            )
            found.append(Yearly(math.exp(log_mean), float(_VARIATIONS[row])))
        return found

    def _rows(self, levels: Array) -> list[int]:
        reached = np.cumsum(self._chances.sum(axis=1))
        return [int(row) for row in reached.searchsorted(levels)]


def _best_rates(counts: Array, exposure: Array) -> tuple[Array, Array]:
    """For each variation, the likeliest mean and the standard error of its log.

    For the Poisson it is the claims over the exposure. The more the years vary, the more alike
    they count, whatever their size.
    """
    counts = counts if counts.sum() else np.full(counts.size, 0.5 / counts.size)
    rates = np.full(_VARIATIONS.size, counts.sum() / exposure.sum())
    for _ in range(_STEPS):
        weights = 1 / (1 + np.outer(rates * _VARIATIONS**2, exposure))
        rates = weights @ counts / (weights @ exposure)
    return rates, 1 / np.sqrt(rates * (weights @ exposure))


def _log_likelihood(counts: Array, exposure: Array, variation: float, log_means: Array) -> Array:
    means = np.outer(np.exp(log_means), exposure)
    if not variation:
        return np.asarray(counts.sum() * log_means - means.sum(axis=1))
    size = variation**-2
    constant = sum(math.lgamma(n + size) - math.lgamma(size) - n * math.log(size) for n in counts)
    return np.asarray(
        constant + counts.sum() * log_means - np.log1p(means / size) @ (counts + size)
    )
