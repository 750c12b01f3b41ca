"""How long claims take to enter a file, where the valuations show only between which two they did.

This is Turnbull's (1976) estimate. Accidents fall all through the year, so even yearly valuations
catch claims at every delay.
"""

from __future__ import annotations

import numpy as np

from lossframe._typing import Array

_STEP, _ROUNDS = 15, 200  # The days in a cell, and the rounds of the EM algorithm
_YEAR = 365


class Delays:
    """Each claim came after one delay and by another, and would be missing had it passed the
    `longest`. All are in days from its accident, or from the start of its year if `only_years`
    are known."""

    def __init__(self, after: Array, by: Array, longest: Array, only_years: bool) -> None:
        self._after, self._by = after, by
        first, end, cut = np.rint(np.maximum([after, by, longest], 0) / _STEP).astype(np.intp)
        end = np.maximum(end, first + 1)
        cut = np.maximum(cut, end)
        size = int(cut.max()) + 1
        pairs, counts = np.unique(first * size + end, return_counts=True)
        (first, end), cut_counts = np.divmod(pairs, size), np.bincount(cut, minlength=size)
        self._reached = np.linspace(0, 1, size)
        for _ in range(_ROUNDS):
            shares = counts / np.maximum(self._reached[end] - self._reached[first], 1e-12)
            came = np.cumsum(np.bincount(first, shares, size) - np.bincount(end, shares, size))
            watched = np.cumsum((cut_counts / np.maximum(self._reached, 1e-12))[::-1])[::-1]
            chances = np.maximum(np.diff(self._reached) * came[:-1] / watched[1:], 1e-9)
            self._reached = np.append(0.0, np.cumsum(chances) / chances.sum())
        self._days = _STEP * np.arange(size) - 0.5
        if only_years:
            first_year = np.interp(_YEAR // _STEP * _STEP, self._days, self._reached)
            self._reached = _through_the_year(np.maximum(self._days, 0) / _YEAR, first_year)

    def chance_by(self, delay: Array) -> Array:
        """For each claim, the chance that it had come by this delay."""
        low, middle, high = (
            np.interp(x, self._days, self._reached) for x in (self._after, delay, self._by)
        )
        return np.asarray((middle - low) / np.maximum(high - low, 1e-300))


def _through_the_year(years: Array, first_year: float) -> Array:
    """The share of claims that have come, if accidents are spread evenly over a year and delays
    are exponential, with the mean that brings the share `first_year` by its end."""
    means = np.geomspace(30, 0.003, 200)
    mean = np.interp(first_year, 1 + means * np.expm1(-1 / means), means)
    begun = np.minimum(years, 1)
    return np.asarray(begun + mean * np.expm1(-begun / mean) * np.exp((begun - years) / mean))
