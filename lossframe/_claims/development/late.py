"""The claims that are still to come, as copies of those that came late in older years.

A claim comes when it is first listed, which for a listing of large losses is when it passes the
threshold. Each year's level is a blend, by credibility, of its own claims so far and of its volume
at the rate of the years around it: Gluck's (1997) form of the Cape Cod method.
"""

from __future__ import annotations

import numpy as np

from lossframe._claims.development.triangle import Triangle
from lossframe._claims.period import SURELY_MISSED
from lossframe._errors import InputError
from lossframe._typing import Array, Codes, Mask

_DECAY = 0.8  # The weight of a year's claims in the level of the next
_VARIATION = 0.1  # Of a year's level, about that of the years around it
_CHANGE_OF_PACE = 0.05  # The standard deviation, in logs, of late claims from the past's pattern


class LateClaims:
    """Each possible late claim is a copy of a `donor`, in one `year`, and comes at one `age`."""

    def __init__(self, triangle: Triangle, peers: Mask, shares: Array | None = None) -> None:
        """Learns from the rows that are `peers`. `shares` takes only a part of each year."""
        ages, arrival, size = triangle.ages, triangle.arrival, triangle.oldest + 1
        came = np.zeros((ages.size, size + 1))
        np.add.at(came, (triangle.year[peers], arrival[peers]), 1)
        self._listed = np.cumsum(came, axis=1)[np.arange(ages.size), ages]
        # A claim that is in its year's first valuation may have come at any earlier age.
        is_seen = (np.arange(size) > triangle.first_ages[:, None]) & (
            np.arange(size) <= ages[:, None]
        )
        self._pattern = _shares_listed(np.cumsum(came[:, :size], axis=1), is_seen)[ages]

        period, places = triangle.period, np.arange(ages.size)
        volume = np.array(
            [period.volume.get(y, 1) * triangle.covered.get(y, 1) for y in period.years]
        )
        near = _DECAY ** np.abs(places[:, None] - places)
        usual = volume * (near @ self._listed) / np.maximum(near @ (volume * self._pattern), 1e-300)
        self._rate = self._pattern + _VARIATION**-2 / np.maximum(usual, 1e-300)
        ultimate = (self._listed + _VARIATION**-2) / self._rate

        donors = np.flatnonzero(peers & (arrival < size))
        donors = donors[is_seen[triangle.year[donors], arrival[donors]]]
        wanted = np.ones(ages.size) if shares is None else shares
        which, self.year = np.nonzero((arrival[donors, None] > ages) & (wanted > 0))
        self.donor: Codes = donors[which]
        self.age: Codes = arrival[self.donor]
        self._per_claim = wanted[self.year] / (ultimate @ is_seen)[self.age]
        self._claims = triangle.year.size

    def drawn(self, futures: int, rng: np.random.RandomState) -> tuple[Codes, Codes]:
        """The future of each late claim, and which of the possible ones it is.

        Like its moves, a future's late claims come from half of the past ones, and those of the
        next future from the other half.
        """
        if not self.donor.size:
            return self.donor, self.donor
        found = []
        for future in range(futures):
            if future % 2 == 0:
                is_in_half = rng.random_sample(self._claims) < 0.5
            rows = np.flatnonzero(is_in_half[self.donor] == future % 2)
            ultimate = rng.standard_gamma(self._listed + _VARIATION**-2) / self._rate
            ultimate *= rng.lognormal(-(_CHANGE_OF_PACE**2) / 2, _CHANGE_OF_PACE)
            means = 2 * self._per_claim[rows] * ultimate[self.year[rows]]
            found.append(np.repeat(rows, rng.poisson(means)))
        return np.repeat(np.arange(futures), list(map(len, found))), np.concatenate(found)


def check_early_claims(triangle: Triangle) -> None:
    """Refuses a file that was cut by the date of reporting, so that old years lack quick claims."""
    came = np.isnan(triangle.amounts).argmin(axis=1)
    first, years = int((triangle.year + came).min()), triangle.period.years
    usual = np.bincount(came[triangle.year >= first], minlength=first) / (len(years) - first or 1)
    if sum(usual[: first - year].sum() for year in range(first)) > SURELY_MISSED:
        raise InputError(
            f"No claim was reported before {years[0] + first}, though accidents start in "
            f"{years[0]}, so the first years lack their early claims. Add --years "
            f"{years[0] + first}-{years[-1]}."
        )


def _shares_listed(listed: Array, is_seen: Mask) -> Array:
    """The share of its claims that a year has at each age, by the chain ladder."""
    before, after = ((own * is_seen[:, 1:]).sum(axis=0) for own in (listed[:, :-1], listed[:, 1:]))
    links = np.divide(before, after, out=np.ones(after.size), where=after > 0)
    return np.append(np.cumprod(links[::-1])[::-1], 1.0)
