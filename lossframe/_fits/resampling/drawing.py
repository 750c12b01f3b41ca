"""New claims: drawn from the rows of a file, or from a model under the file's terms."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lossframe._claims.claims import ORDINARY, Claims, is_plain, subset
from lossframe._claims.observed import (
    Known,
    Observed,
    amounts_by_kind,
    observe,
    pairs_in_order,
    terms_by_kind,
)
from lossframe._claims.terms import windows_of
from lossframe._distributions.base import Distribution
from lossframe._errors import InputError
from lossframe._fits.fitting.experience import Experience
from lossframe._fits.fitting.fitter import Fitter
from lossframe._fits.fitting.refit import Refitter
from lossframe._fits.resampling.recording import (
    Banding,
    Censoring,
    Recorder,
    banding_of,
    censoring_of,
)
from lossframe._job.running.runner import unless_failed
from lossframe._lazy import lazy
from lossframe._typing import Array

MOST_SIMULATED = 50_000_000
BOOTSTRAP_STREAM = 1
_SMALLEST, _LARGEST = 1e-300, 1e300
_UNUSED = dict.fromkeys(("ids", "dates", "recorded", "segments", "factors"))  # by a refit


def generator(seed: int, *stream: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=stream))


def resampled_weights(claims: Claims, rng: np.random.Generator) -> Array:
    """The weight of each row, in as many claims drawn with replacement."""
    if claims.weight is None:
        times = np.bincount(rng.integers(len(claims), size=len(claims)), minlength=len(claims))
        return times.astype(float)
    size = max(round(n := claims.n), 1)
    return np.asarray(rng.multinomial(size, claims.weight / claims.weight.sum()) * (n / size))


class Sampler:
    """Makes the two kinds of bootstrap sample of some claims, each ready to be fitted."""

    def __init__(self, claims: Claims, experience: Experience) -> None:
        self._resampler, self._experience = Resampler(claims, experience.observed), experience
        self.simulator = Simulator(claims)

    def resampled(self, rng: np.random.Generator) -> Fitter:
        drawn, atoms = self._resampler.draw(rng), self._experience.atoms
        return Fitter(Experience(drawn, atoms=atoms and atoms.resampled(rng)))

    def simulated(self, model: Refitter, chances: Array) -> Fitter:
        return Fitter(Experience(self.simulator.draw(model.distribution, chances)))

    def warmed(self, seed: int, model: Refitter) -> tuple[Refitter, Refitter]:
        """The model with starts that suit resamples, and with starts that suit its simulations."""

        def like_its_own() -> Refitter:
            chances = self.simulator.chances(generator(seed, BOOTSTRAP_STREAM))
            return model.for_samples_like(self.simulated(model, chances).experience)

        if not model.is_smooth:
            return model, model
        resampling = unless_failed(model.for_samples_like, self._experience)
        return resampling or model, unless_failed(like_its_own) or model


class Resampler:
    """Draws claims with replacement. A resample is the same points with other weights."""

    def __init__(self, claims: Claims, observed: Observed) -> None:
        self._claims, self._observed = claims, observed

    def __reduce__(self) -> Any:
        return Resampler, (self._claims, self._observed)

    def draw(self, rng: np.random.Generator) -> Observed:
        weight, whole = resampled_weights(self._claims, rng), self._observed
        sets = {}
        for kind, places in self._places.items():
            points = whole.of(kind)
            totals = np.bincount(places, weight, points.size + 1)[:-1].astype(float, copy=False)
            sets[kind] = points._replace(weight=totals).where(totals > 0)
        return whole.with_sets(sets)

    @lazy
    def _places(self) -> dict[Known, NDArray[np.intp]]:
        """For each set of points, where each row falls in it; one past the end if nowhere."""
        claims, whole = self._claims, self._observed
        if claims.exposure is not None:
            order, is_new = pairs_in_order(claims.amounts, claims.exposure)
            pairs = np.empty_like(order)
            pairs[order] = np.cumsum(is_new) - 1
            return {Known.EXACT: pairs}
        places = {}
        for kind, (rows, x, upper) in (amounts_by_kind(claims) | terms_by_kind(claims)).items():
            points = whole.of(kind)
            if not points.size or (points.size == 1 and points.total == whole.n):
                continue
            if upper is None:
                found = points.x.searchsorted(x)
            else:  # complex numbers sort by their first part, and then their second
                found = _pairs(points.x, points.ends).searchsorted(_pairs(x, upper))
            places[kind] = found if rows is None else np.where(rows, found, points.size)
        return places


def _pairs(first: Array, second: Array) -> NDArray[np.complex128]:
    return np.column_stack([first, second]).view(np.complex128).ravel()


class Simulator:
    """Draws claims from a model, one for each claim of a file, under its terms, and records them
    as the file does. A `banding` or a `censoring` takes the place of the file's own."""

    def __init__(
        self, claims: Claims, banding: Banding | None = None, censoring: Censoring | None = None
    ) -> None:
        if claims.n > MOST_SIMULATED:
            raise InputError(
                f"The weights add up to {claims.n:,.0f} claims, and at most {MOST_SIMULATED:,} can "
                "be simulated. Leave out --bootstrap."
            )
        rows: slice | NDArray[np.intp] = slice(None)
        if claims.weight is not None:
            # Fractions of a claim are carried from row to row.
            whole = np.diff(np.round(np.cumsum(claims.weight)), prepend=0.0).astype(np.intp)
            rows = np.repeat(np.arange(len(claims)), whole)
        self.size = len(claims) if isinstance(rows, slice) else rows.size
        self.rows = rows
        """The row of the file that each simulated claim stands for."""
        self._counts = claims.counts
        self._deductible, self._limit, self._exposure = (
            None if values is None else _collapsed(values[rows])
            for values in (claims.deductible, claims.limit, claims.exposure)
        )
        windows = windows_of(claims)
        self._top = _collapsed(windows.high[rows]) if windows.hide_large_losses else None
        self._recorder = None
        if banding or censoring or not is_plain(claims, *ORDINARY):
            like = subset(claims, rows, weight=None, **_UNUSED)
            banding, censoring = banding or banding_of(like), censoring or censoring_of(like)
            self._recorder = Recorder(like, banding, censoring)

    def chances(self, rng: np.random.Generator) -> Array:
        """The log survival of each claim. One set serves every model.

        Where claims can be open, as many again follow, for the points at which they are cut short.
        """
        if self._recorder and self._recorder.censoring:
            return -rng.standard_exponential(2 * self.size)
        return -rng.standard_exponential(self.size)

    @lazy
    def _distinct_deductibles(self) -> tuple[Array, NDArray[np.intp]]:
        assert self._deductible is not None
        return np.unique(np.ravel(self._deductible), return_inverse=True)

    def _log_reach(self, law: Any, deductible: Array) -> Any:
        if not isinstance(law, Distribution):  # with rating factors, each row has its own
            return law.logsf(deductible)
        distinct, places = self._distinct_deductibles
        return law.logsf(distinct)[places]

    def draw(self, distribution: Distribution, chances: Array) -> Observed:
        return observe(self.claims(distribution, chances), ordered=True)

    def claims(self, distribution: Distribution, chances: Array) -> Claims:
        if self._counts:
            x = distribution._draws_at(chances, self._exposure)  # type: ignore[attr-defined]
            x = np.minimum(x, _LARGEST)
            return Claims(x, counts=True, exposure=self._exposure)
        chances, of_censoring = chances[: self.size], chances[self.size :]
        floor, reach = np.array(_SMALLEST), 0.0
        if self._deductible is not None:
            floor = np.maximum(self._deductible, _SMALLEST)
            reach = self._log_reach(distribution, self._deductible)
        top = _LARGEST if self._top is None else np.minimum(self._top, _LARGEST)
        if self._top is not None:
            kept = -np.expm1(distribution.logsf(self._top) - reach)
            chances = np.log1p(np.expm1(chances) * kept)
        x = np.clip(distribution._draws(chances + reach), floor, top)
        if self._recorder is not None:
            return self._recorder(x, of_censoring)
        return Claims(x, deductible=self._deductible, limit=self._limit)


def _collapsed(values: Array) -> Array:
    """The values as one number, where all rows share it."""
    return np.array(values[0]) if values.size and values.min() == values.max() else values
