"""The empirical distribution of claims: the product-limit estimate, or for bands Turnbull's."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from lossframe._claims.observed import Observed
from lossframe._claims.points import Points, within
from lossframe._claims.turnbull import Masses, turnbull
from lossframe._distributions.banded import Banded
from lossframe._distributions.base import Distribution
from lossframe._distributions.stepped import Stepped
from lossframe._native import core
from lossframe._typing import Array
from lossframe._window import Window

_CHUNK = 1 << 18  # bounds the temporary arrays
_EXPOSURE_BINS = 128
_SPREAD_POINTS, _MOST_IN_A_BAND = 4000, 64


class Empirical(Stepped):
    """The claims' own distribution, above their smallest deductible.

    `complete` says that no claim is at a limit and all share one deductible, so that each keeps
    its own weight. Under ceilings, it describes a claim up to the largest, `ceiling`.

    If it is `banded`, each step lies over its `lower` and up to its `x`, and figures that depend
    on where are NaN. `partitioned` then says that the claims are simply counted in those bands.
    """

    banded = False
    partitioned = False
    _cells: Masses | None = None

    def __init__(
        self,
        x: Array,
        survival: Array,
        known_until: float,
        *,
        n: float,
        complete: bool,
        censored: bool,
        window: Window,
        counts: bool = False,
        rank_step: float = 1.0,
        at_smallest: float | None = None,
        exposures: Points | None = None,
    ) -> None:
        super().__init__(x, survival, known_until)
        self.n = n
        self.complete = complete
        self.censored = censored
        self._window = window
        self.deductible, self.ceiling = window
        self.lower = x
        self.counts = counts
        self.at_smallest = n * float(1 - survival[:1].sum()) if at_smallest is None else at_smallest
        """How many claims are at the first step."""
        self._rank_step = rank_step  # under 1 where weights are shares of a claim
        self._exposures = exposures  # a few points that stand for those of all the rows

    @property
    def _total_exposure(self) -> float | None:
        return None if (e := self._exposures) is None else float(e.x @ e.weights)

    def _pointwise(self) -> Empirical:
        """A likeness for what cannot do with bands: each is spread evenly over a few points."""
        if not self.banded:
            return self
        each = min(max(_SPREAD_POINTS // max(self.x.size, 1), 1), _MOST_IN_A_BAND)
        places = np.arange(each) / each
        x = within(self.lower[:, None], self.x[:, None], places + 0.5 / each).ravel()
        survival = (self.survival[:, None] + self.mass[:, None] * places[::-1]).ravel()
        last = np.append(x[1:] > x[:-1], True)[: x.size]
        return Empirical(
            x[last],
            survival[last],
            self.known_until,
            n=self.n,
            complete=False,
            censored=self.censored,
            window=self._window,
        )

    def frequencies(self, starts: ArrayLike, model: Distribution | None = None) -> Array:
        """The rows of counts in each cell, or those that a model expects on their exposures.

        A cell runs from its start up to the next. The first starts at 0, and the last has no end.
        """
        ends = np.asarray(starts, dtype=float)[1:] - 1
        if model is None:
            rows = -np.diff(np.concatenate([[1.0], self._survival_at(ends), [0.0]])) * self.n
            whole = rows.round()
            return np.where(np.abs(rows - whole) < 1e-14 * self.n, whole, rows) + 0.0  # never -0
        if (e := self._exposures) is None:
            sf, cdf = self.n * model.sf(ends), self.n * model.cdf(ends)
        else:
            grid = np.tile(ends, e.size), np.repeat(e.x, ends.size)
            sf, cdf = (
                e.weights @ core.exp(model._log_at(what, *grid)).reshape(e.size, ends.size)
                for what in (core.LOGSF, core.LOGCDF)
            )
        from_below = np.diff(np.concatenate([[0.0], cdf, [self.n]]))
        from_above = -np.diff(np.concatenate([[self.n], sf, [0.0]]))
        return np.maximum(np.where(np.append(cdf < sf, False), from_below, from_above), 0.0)

    def __repr__(self) -> str:
        return f"<empirical: {self.n:,} claims{'' if self.complete else ', product-limit'}>"

    def sample_quantile(self, level: float) -> float:
        """The linearly interpolated quantile of complete claims; otherwise `ppf`."""
        if not self.complete:
            return float(self.ppf(level))
        position = level * (self.n - self._rank_step)
        beyond = np.searchsorted(self.survival[::-1], 1 - position / self.n)
        i = min(self.x.size - int(beyond), self.x.size - 1)
        share = 1 + (position - self.n * (1 - self.survival[i])) / self._rank_step
        # A position that falls on a claim must give that claim exactly, whatever the rounding.
        slack = 1e-14 * self.n / self._rank_step
        following = self.x[min(i + 1, self.x.size - 1)]
        if share < slack or share > 1 - slack:
            return float(self.x[i] if share < slack else following)
        return float(self.x[i] + share * (following - self.x[i]))


class BandedEmpirical(Banded, Empirical):
    banded = True

    def __repr__(self) -> str:
        return f"<empirical: {self.n:,} claims, Turnbull's estimate>"


def empirical_from_cells(cells: Masses, observed: Observed) -> Empirical:
    return empirical_in(
        cells,
        n=observed.n,
        censored=observed.censored.size > 0,
        window=observed.window,
    )


def empirical_in(
    cells: Masses,
    *,
    n: float,
    censored: bool,
    window: Window,
) -> Empirical:
    kind = BandedEmpirical if (cells.lower < cells.x).any() else Empirical
    made = kind(
        cells.x,
        cells.survival,
        cells.known_until,
        n=n,
        complete=False,
        censored=censored,
        window=window,
    )
    made._cells, made.lower, made.partitioned = cells, cells.lower, cells.partitioned
    if isinstance(made, Banded):
        made._starts = cells.innermost
    return made


def empirical_of(observed: Observed) -> Empirical:
    """The claims' own distribution. Their points must be ascending and distinct."""
    if observed.bands.size or observed.ceilings_differ:
        return empirical_from_cells(turnbull(observed), observed)
    exact = observed.exact.without_exposure()
    complete = not observed.censored.size and not observed.deductibles_differ
    if complete:
        x, known_until = exact.x, math.inf
        survival = exact.weight_above()[1:]
        survival /= observed.n
    else:
        x, survival, known_until = _product_limit(observed)
    return Empirical(
        x,
        survival,
        known_until,
        n=observed.n,
        complete=complete,
        censored=observed.censored.size > 0,
        window=observed.window,
        counts=observed.counts,
        at_smallest=exact.where(slice(1)).total,
        rank_step=1.0 if exact.weight is None else float(exact.weight.min(initial=1.0)),
        exposures=_exposures(observed.exact),
    )


def _exposures(points: Points) -> Points | None:
    if (e := points.exposure) is None:
        return None
    if e.size <= 2 * _EXPOSURE_BINS or e.min() == e.max():
        return Points(e, points.weight, ascending=False).ordered()
    return Points(*core.sketch(e, points.weight, e.min(), e.max(), _EXPOSURE_BINS))


def _product_limit(observed: Observed) -> tuple[Array, Array, float]:
    """A claim is at risk from its deductible up to its amount or limit."""
    exact, censored = observed.exact, observed.censored
    gap = min(observed.gaps(), default=math.inf)  # the claims say nothing across it
    at_risk = observed.risk_set()
    steps = int(np.searchsorted(exact.x, gap))
    open_below = int(np.searchsorted(censored.x, gap))
    known_until = max([observed.deductible, *exact.x[:steps][-1:], *censored.x[:open_below][-1:]])

    survival = np.empty(steps)
    for start in range(0, steps, _CHUNK):
        rows = slice(start, min(start + _CHUNK, steps))
        events = 1.0 if exact.weight is None else exact.weight[rows]
        survival[rows] = 1 - events / at_risk(exact.x[rows], True, not observed.paid)
    survival[survival < 1e-12] = 0.0
    np.cumprod(survival, out=survival)
    if gap < math.inf and steps and survival[-1] == 0:
        steps -= 1  # larger claims exist, so the fall to zero is an accident of the gap
    return exact.x[:steps], survival[:steps], float(known_until)
