"""Claims at every level of detail that a search needs, as terms of the likelihood."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence

import numpy as np

from lossframe._claims.observed import Known, Observed
from lossframe._claims.points import Points, joined
from lossframe._lazy import lazy
from lossframe._native import core

_FINE_BINS = 512
FINER_BINS = 16_384
_COARSE_SHARE, _COARSE_WIDTH = 1 / 20, 0.7  # the most weight, and width in log x, of a coarse bin
_FEWEST_TO_COARSEN = 100
_COARSE_BAND_BINS, _MOST_BAND_BINS = 48, 4096
_COARSE_WIDTHS, _WIDTHS = 8, 32  # how many relative widths of band are told apart
_FEWEST_TO_INTERPOLATE, _FEWEST_BANDS = 20_000, 4000
_COUNT_SHARE = 1 / 8  # of the bins, for the exposures of each count
_TAIL_SHARE = 1 / 4  # of the bins, for claims whose terms need a tail, which can cost 100 densities
_EDGE_SHARE = 1 / 64
_PIECES = 3  # how many times finer a sketch is cut where a family has jumps


class Sketches:
    """A level is the very same object as the next where the claims are too few to reduce.

    No bin straddles one of the `cuts`, which need ordered claims.
    """

    def __init__(self, observed: Observed, cuts: Sequence[float] = ()) -> None:
        self.observed, self._cuts = observed, cuts

    @lazy
    def ordered(self) -> Observed:
        return self.observed.ordered()

    @lazy
    def coarse_points(self) -> Observed:
        return self._reduced(self.fine_points, _coarsened)

    @lazy
    def fine_points(self) -> Observed:
        return self._reduced(
            self.observed, lambda p, share: sketched(p, int(_FINE_BINS * share)), _TAIL_SHARE
        )

    @property
    def is_costly(self) -> bool:
        """Whether the fine sketch takes many more tails than the coarse one."""
        fine, coarse = (
            p.censored.size + p.bands.size for p in (self.fine_points, self.coarse_points)
        )
        return fine > 2 * coarse

    @lazy
    def coarse(self) -> core.Terms:
        return self.fine if self.coarse_points is self.fine_points else _terms(self.coarse_points)

    @lazy
    def fine(self) -> core.Terms:
        return self.full if self.fine_points is self.observed else _terms(self.fine_points)

    @lazy
    def finer(self) -> core.Terms:
        finer = self._reduced(self.ordered, lambda p, share: _edged(p, int(FINER_BINS * share)))
        return self.full if finer is self.ordered else _terms(finer)

    @lazy
    def full(self) -> core.Terms:
        return _terms(self.observed)

    def _reduced(
        self, source: Observed, reduce: Callable[[Points, float], Points], of_tails: float = 1.0
    ) -> Observed:
        def each(points: Points, detail: float) -> Points:
            if source.counts:
                return points.with_exposures(lambda exposures: reduce(exposures, _COUNT_SHARE))
            if not self._cuts:
                return reduce(points, detail)
            ends = [0, *np.searchsorted(points.x, self._cuts, side="right"), points.size]
            share = min(_PIECES / len(ends), 1.0) * detail
            pieces = [reduce(points.where(slice(a, b)), share) for a, b in itertools.pairwise(ends)]
            return points if sum(p.size for p in pieces) == points.size else joined(*pieces)

        sets = {kind: source.of(kind) for kind in Known if source.of(kind).size}
        tails = (kind for kind in (Known.AT_LEAST, Known.BETWEEN) if kind in sets)
        detail: dict[Known, float] = {
            kind: of_tails for kind in tails if sets[kind].size > 2 * _FINE_BINS
        }
        return source.with_sets({k: each(points, detail.get(k, 1.0)) for k, points in sets.items()})


def sketched(points: Points, bins: int) -> Points:
    if points.size <= 2 * bins:
        return points.ordered()
    if points.upper is not None:
        return _sketched_bands(points, bins, _WIDTHS)
    x = points.x
    least, most = (x[0], x[-1]) if points.ascending else (x.min(), x.max())
    return Points(*core.sketch(x, points.weight, least, most, bins))


def _edged(points: Points, bins: int) -> Points:
    """The smallest amounts stay as they are, since a fit can have a cliff among them."""
    if points.size <= 2 * bins or points.upper is not None:
        return sketched(points, bins)
    edge = int(bins * _EDGE_SHARE)
    return joined(points.where(slice(edge)), sketched(points.where(slice(edge, None)), bins))


def _sketched_bands(bands: Points, bins: int, widths: int) -> Points:
    bins = min(max(bins, 2), _MOST_BAND_BINS)
    x, upper, weight = core.sketch_bands(bands.x, bands.ends, bands.weight, bins, widths)
    return Points(x, weight, False, upper=np.maximum(upper, np.nextafter(x, np.inf))).ordered()


def _coarsened(points: Points, share: float) -> Points:
    if points.size <= _FEWEST_TO_COARSEN * share:
        return points
    if points.upper is not None:
        return _sketched_bands(points, int(_COARSE_BAND_BINS * share), _COARSE_WIDTHS)
    return Points(*core.coarsen(points.x, points.weights, _COARSE_SHARE / share, _COARSE_WIDTH))


def _terms(observed: Observed) -> core.Terms:
    terms = core.Terms(observed.n)
    for kind in Known:
        if not (points := observed.of(kind)).size:
            continue
        is_banded = points.upper is not None
        is_large = points.size >= (_FEWEST_BANDS if is_banded else _FEWEST_TO_INTERPOLATE)
        terms.add(
            kind.function,
            kind.sign,
            points.x,
            points.weight,
            logx=None if is_large or is_banded else core.log(points.x),
            exposure=points.exposure,
            upper=points.upper,
            ascending=is_large and points.ascending and not observed.counts,
        )
    return terms
