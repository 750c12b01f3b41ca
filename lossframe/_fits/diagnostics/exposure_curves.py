"""The exposure curves of claims that are shares: their own, and those of the models."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from lossframe._distributions.base import Distribution
from lossframe._records.claims import SHARES, ExposureCurve
from lossframe._records.notice import Notice, coded
from lossframe._records.record import known

_FAR_OFF = 1.25  # A ratio of means


def exposure_curves(laws: Mapping[str, Distribution], end: float) -> dict[str, ExposureCurve]:
    return {
        name: ExposureCurve(
            [known(law.lev(share * end) / law.lev(end)) for share in SHARES],
            known(law.lev(end)),
            known(law.sf(np.nextafter(end, 0))),
        )
        for name, law in laws.items()
    }


def about_the_mean(curves: Mapping[str, ExposureCurve], best: str) -> list[Notice]:
    """Maximum likelihood follows the many small claims, and may miss the few that make the mean."""
    own, fitted = (curves[name].mean if name in curves else None for name in ("empirical", best))
    if not (own and fitted) or 1 / _FAR_OFF < fitted / own < _FAR_OFF:
        return []
    return coded(
        "curve_misses_mean",
        f"The mean of {best} is {fitted / own:.0%} of the claims' own, so it is a poor exposure "
        "curve. Use the recommended distribution, which follows the claims.",
    )
