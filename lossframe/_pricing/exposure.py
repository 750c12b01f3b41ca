"""Exposure rating: a curve shares out the expected loss of each band of a limit profile."""

from __future__ import annotations

import math
import os
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lossframe._claims.reading.side_tables.reference import reference_to
from lossframe._distributions.base import Distribution
from lossframe._distributions.registry.expansion import one_distribution
from lossframe._errors import InputError
from lossframe._job.options import BenchmarkOptions, SeverityOptions
from lossframe._job.values import names_a_file
from lossframe._numbers import exact, figure, first_few, percent
from lossframe._pricing.covers import Covers, Payments
from lossframe._pricing.layer import Layer, layer_of
from lossframe._pricing.loss_model import LossModel
from lossframe._pricing.selection import selection_of
from lossframe._records.notice import Notice, coded, for_python
from lossframe._records.policies import Benchmark, Profile
from lossframe._results.loading import read_result
from lossframe._results.models import Models
from lossframe._typing import Array

if TYPE_CHECKING:
    import pandas as pd

    from lossframe._pricing.quote import Quote

_ABOUT_A_CURVE = ("under_the_deductible", "boundary_fit", "curve_misses_mean")  # Of a run's notices


class Named(NamedTuple):
    """A curve, with the words that name it and any reasons to doubt it."""

    law: Distribution
    name: str
    notices: list[Notice]


class ExposureModel(LossModel):
    """The loss model of a limit profile. Its claims are Poisson, and its figures plain numbers."""

    def __init__(self, profile: Profile, curve: Named, loss_ratio: float) -> None:
        law, self._profile, self._curve = curve.law, profile, curve
        limits, attachments, values = map(
            np.array, (profile.limits, profile.attachments, profile.values)
        )
        is_share = law.support()[1] <= 1
        if is_share and values.max() == math.inf:
            raise InputError(
                f"{curve.name} gives shares, so every risk needs a finite sum insured."
            )
        self._covers = Covers(attachments, limits, values if is_share else np.ones(values.size))
        means = self._covers.to_layer(law, math.inf, 0.0)
        if (is_unknown := ~((means > 0) & (means < math.inf))).any():
            band = profile.bands[profile.places[int(is_unknown.argmax())]].label
            raise InputError(
                f"By {curve.name}, the policies of the band {band!r} have no finite cost above 0, "
                "so it cannot share out their premium. Check their limits and attachments, and "
                "that the curve is in the same money."
            )
        self._claims = loss_ratio * np.array(profile.premiums) / means
        payments = Payments(law, self._covers, self._claims)
        super().__init__(payments.claims, payments)
        kind = "shares of the sum insured" if is_share else "money, capped at each limit"
        text = (
            f"The exposure rate is {percent(loss_ratio)} of a premium of "
            f"{figure(sum(profile.premiums))}, shared out by {curve.name}, in {kind}."
        )
        self._record = Benchmark(profile, curve.name, loss_ratio, text)

    def price(self, layer: Layer | str, *, loading: str | float | None = None) -> Quote[Any]:
        quote = super().price(layer, loading=loading)
        return quote._of_a_run((), lambda: self._doubts([quote.layer]) + quote._about_the_figures())

    def by_band(self, layer: Layer | str) -> pd.DataFrame:
        """Each `band` with its `risks`, its `premium` and its expected `loss` to the layer, before
        any annual terms."""
        import pandas as pd

        rows = [(band.label, band.risks, band.premium) for band in self._profile.bands]
        table = pd.DataFrame(rows, columns=["band", "risks", "premium"])
        return table.assign(loss=self._by_band(layer_of(layer)))

    @property
    def notices(self) -> list[Notice]:
        """The reasons to doubt the profile or the curve."""
        return for_python(self._doubts([]))

    def _by_band(self, layer: Layer) -> Array:
        losses = self._claims * self._covers.to_layer(
            self._curve.law, layer.limit, layer.attachment
        )
        return np.bincount(self._profile.places, losses).astype(float)

    def _doubts(self, layers: list[Layer]) -> list[Notice]:
        found = coded("profile_bands", *self._profile.doubts) + self._curve.notices
        top = float(self._covers.tops(self._curve.law).max())
        if beyond := [str(layer).partition(", ")[0] for layer in layers if layer.attachment >= top]:
            found += coded(
                "above_the_profile",
                f"No risk of the profile pays over {exact(top)}, so the exposure rate of "
                f"{first_few(beyond, 5)} is 0. Each band stands at its average: if the top one has "
                "larger risks, list them singly.",
            )
        if max(self._profile.limits) > self._curve.law.support()[1] > 1:
            found += coded(
                "above_the_curve",
                f"The curve ends at {exact(self._curve.law.support()[1])}, under some limits of "
                "the profile, so cover above that costs nothing. Carry the curve on that far.",
            )
        return found


def exposure_model(options: BenchmarkOptions, saved: Profile | None = None) -> ExposureModel:
    """The profile is read from its file, unless a run has `saved` it."""
    from lossframe._claims.reading.profile.reading import read_profile

    each, loss_ratio = BenchmarkOptions, options.loss_ratio
    needed = each.limit_profile, each.curve, each.loss_ratio
    if missing := [one.flag for one in needed if options.as_given(one) is None]:
        raise InputError(
            f"An exposure rate needs {' and '.join(missing)} too, as in --limit-profile "
            "profile.csv --curve 'swissre(3)' --loss-ratio 60%."
        )
    assert loss_ratio is not None
    curve = curve_of(options.as_given(each.curve))
    profile = saved or read_profile(options.as_given(each.limit_profile), "the limit profile")
    return ExposureModel(profile, curve, loss_ratio)


def curve_of(given: Any) -> Named:
    """From a distribution, an expression, a result, or the path of a result or of limit factors."""
    if isinstance(given, Distribution):
        found = Named(given, repr(given), [])
    elif isinstance(models := getattr(given, "_models", None), Models):
        found = _of_a_result(models, SeverityOptions(), "a result")
    elif not isinstance(given, str | os.PathLike):
        raise InputError(f"--curve is a distribution, an expression or a file, not {given!r}.")
    elif names_a_file(given):
        found = _from_file(os.fspath(given))
    elif given.startswith("<"):  # type: ignore[union-attr]
        raise InputError(f"The run's curve was given in memory, as {given}. Give --curve again.")
    else:
        found = Named(one_distribution(str(given), {}), str(given), [])
    if found.law.counts:
        raise InputError(f"--curve must describe amounts, and {found.name} describes counts.")
    return found


def _from_file(path: str) -> Named:
    from lossframe._claims.reading.profile.factors import limit_factors_in

    reference = reference_to(path, ("model", "segment"))
    if not (os.path.isdir(reference.source) or reference.source.casefold().endswith(".json")):
        return Named(
            one_distribution(limit_factors_in(reference), {}), f"the factors in {path}", []
        )
    asked = {role: reference.roles.get(role) for role in ("model", "segment")}
    return _of_a_result(read_result(reference.source), SeverityOptions.of(asked), reference.source)


def _of_a_result(models: Models, options: SeverityOptions, name: str) -> Named:
    """The premium is for claims of every size, so the curve must start from the ground."""
    chosen = selection_of(models, options.overruled(above=0) if models.data.deductible else options)
    notices = [one for one in chosen.notices() if one.code in _ABOUT_A_CURVE]
    return Named(chosen.distribution, f"{chosen.model.words}, from {name}", notices)


def exposure(profile: Any, curve: Any, loss_ratio: float | str) -> ExposureModel:
    """The exposure rate of a limit profile, as a loss model that prices any layer.

    `profile` is a file or a frame, with the premium and the size of each band or risk. `curve` is a
    distribution, an expression such as "swissre(3)", a result, or the path of a result or of a
    table of limit factors. A curve on (0, 1] gives shares of the sum insured. Any other is money,
    capped at each limit.
    """
    return exposure_model(
        BenchmarkOptions(limit_profile=profile, curve=curve, loss_ratio=loss_ratio)
    )
