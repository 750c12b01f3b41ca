"""Exposure rating: a curve shares out the expected loss of each band of a limit profile."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from lossframe._errors import InputError
from lossframe._job.options import BenchmarkOptions
from lossframe._numbers import exact, figure, first_few, percent
from lossframe._pricing.benchmark_curves import BenchmarkCurve, curve_of
from lossframe._pricing.covers import Covers, Payments
from lossframe._pricing.layer import Layer, layer_of
from lossframe._pricing.loss_model import LossModel
from lossframe._records.notice import Notice, coded, for_python
from lossframe._records.policies import Benchmark, Profile
from lossframe._records.pricing import on_a_claim
from lossframe._typing import Array

if TYPE_CHECKING:
    import pandas as pd

    from lossframe._pricing.quote import Quote

_NEARLY_ALL, _SPECK = 0.9, 1e-4  # Shares: of the cost of a policy, and of its limit


class ExposureModel(LossModel):
    """The loss model of a limit profile. Its claims are Poisson, and its figures plain numbers."""

    def __init__(self, profile: Profile, curve: BenchmarkCurve, loss_ratio: float) -> None:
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
            first = int(is_unknown.argmax())
            terms = f"{figure(limits[first])} xs {figure(attachments[first])}"
            raise InputError(
                f"By {curve.name}, a policy of {terms} has no finite cost above 0, so its premium "
                "cannot be shared out. Check those terms, and that the curve is in the same money."
            )
        usual = float(np.median(limits))
        if not is_share and law.lev(_SPECK * usual) > _NEARLY_ALL * law.lev(usual):
            raise InputError(
                f"The claims of {curve.name} are tiny beside limits of about {figure(usual)}, so "
                "it is in other money. A curve of shares must end at 1, as those of a run do when "
                "its --families include mbbefd."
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
        found = coded("profile", *self._profile.doubts) + self._curve.notices
        top = float(self._covers.tops(self._curve.law).max())
        if beyond := [on_a_claim(str(layer)) for layer in layers if layer.attachment >= top]:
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
