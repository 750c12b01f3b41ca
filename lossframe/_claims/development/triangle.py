"""Claims with a history, laid out by accident year and age."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from lossframe._claims.claims import Claims, details_of, subset, years_of
from lossframe._claims.history import History
from lossframe._claims.period import Period
from lossframe._lazy import lazy
from lossframe._typing import Array, Codes, Mask

_ONE_THRESHOLD = 1.25  # The most that a trend spreads one threshold within a year


@dataclass(frozen=True)
class Triangle:
    claims: Claims
    history: History
    period: Period
    now: int
    """The year of the latest valuation."""

    @classmethod
    def of(cls, claims: Claims) -> Triangle:
        """The claims are sorted, so that the order of a file's rows cannot change a figure."""
        details = details_of(claims)
        assert details.history and details.period and details.dates is not None
        history, years = details.history, details.period.years
        keys = history.is_open.sum(axis=1), np.nansum(history.amounts, axis=1), details.dates
        terms = [one for one in (claims.limit, claims.deductible) if one is not None]
        order = np.lexsort((*terms, *keys))
        now = int(details.year_start.years_of(np.array([history.as_at]))[0])
        period = details.period._replace(years=range(years[0], min(years[-1], now) + 1))
        return cls(subset(claims, order, history=None), history.subset(order), period, now)

    def of_rows(self, rows: Mask) -> Triangle:
        return replace(self, claims=subset(self.claims, rows), history=self.history.subset(rows))

    def a_year_earlier(self) -> Triangle:
        """The triangle without its latest diagonal, and so without the claims that came with it."""
        years = self.period.years
        period = self.period._replace(years=range(years[0], min(years[-1], self.now - 1) + 1))
        elapsed = self.now - 1 - years[0] - self.year
        is_known = np.arange(self.history.amounts.shape[1]) <= elapsed[:, None]
        history = replace(self.history, amounts=np.where(is_known, self.history.amounts, np.nan))
        earlier = Triangle(self.claims, history, period, self.now - 1)
        return earlier.of_rows(np.isfinite(history.amounts).sum(axis=1) > 0)

    @lazy
    def year(self) -> Codes:
        """Each claim's accident year, as its place in the period."""
        return years_of(self.claims).astype(np.intp) - self.period.years[0]

    @lazy
    def oldest(self) -> int:
        return int(min(self.history.amounts.shape[1] - 1, self.now - self.period.years[0]))

    @lazy
    def ages(self) -> Codes:
        """The latest age of each accident year."""
        return np.asarray(np.minimum(self.now - np.array(self.period.years), self.oldest))

    @lazy
    def first_ages(self) -> Codes:
        """The age of each accident year at its first valuation."""
        ages = self.history.first_valued - np.array(self.period.years)
        return np.asarray(np.clip(ages, 0, self.ages))

    @lazy
    def age(self) -> Codes:
        return self.ages[self.year]

    @lazy
    def amounts(self) -> Array:
        return self.history.amounts[:, : self.oldest + 1]

    @lazy
    def latest(self) -> Array:
        return np.nan_to_num(self.amounts[np.arange(self.year.size), self.age])

    @lazy
    def is_open(self) -> Mask:
        return self.history.is_open[np.arange(self.year.size), self.age]

    @lazy
    def is_listed(self) -> Mask:
        """The claims that a run on the latest valuation alone would have."""
        return (self.latest >= self.deductible) & (self.latest > 0)

    @lazy
    def deductible(self) -> Array:
        return np.zeros(self.year.size) if (own := self.claims.deductible) is None else own

    @lazy
    def limit(self) -> Array:
        return np.full(self.year.size, np.inf) if (own := self.claims.limit) is None else own

    @lazy
    def covered(self) -> dict[int, float]:
        """The share of each year that the file covers. Late claims complete one that is running."""
        start = details_of(self.claims).year_start
        is_running = self.history.as_at + np.timedelta64(10, "D") < start.first_day(self.now + 1)
        return {**self.period.covered, **({self.now: 1.0} if is_running else {})}

    @lazy
    def threshold(self) -> float:
        """The highest threshold of a listing, which indexing makes that of its oldest year.

        It is 0 where each policy has its own excess.
        """
        size = len(self.period.years)
        low, high = np.full(size, np.inf), np.zeros(size)
        np.minimum.at(low, self.year, self.deductible)
        np.maximum.at(high, self.year, self.deductible)
        return float(high.max()) if np.all(high <= _ONE_THRESHOLD * low) else 0.0

    @lazy
    def arrival(self) -> Codes:
        """The age at which each claim first passed the threshold, or one past the oldest."""
        has_passed = np.column_stack(
            [self.amounts >= self.threshold, np.ones(self.year.size, bool)]
        )
        return np.asarray(has_passed.argmax(axis=1))
