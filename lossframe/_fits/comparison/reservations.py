"""Reasons not to price from the best family, beyond its own tests."""

from __future__ import annotations

import math

import numpy as np

from lossframe._claims.cautions import heaps_among
from lossframe._claims.observed import Observed
from lossframe._fits.ranking.averaging import Fitted
from lossframe._fits.ranking.order import NEAR_TIE, distinct_models
from lossframe._fits.ranking.plan import Plan
from lossframe._numbers import counted, exact, figure, first_few
from lossframe._records.fits import FitRecord
from lossframe._records.recommended import Recommended

_MOST_RIVALS = 60


def reservations(
    fits: list[FitRecord],
    plan: Plan,
    fitted: Fitted,
    recommended: Recommended | None,
    observed: Observed,
) -> list[str]:
    found = [
        _heap(fits, fitted, observed) if plan.method is None and not fits[0].factors else None,
        recommended and _outside(fits[0], plan, recommended),
    ]
    return [sentence for sentence in found if sentence]


def _outside(best: FitRecord, plan: Plan, recommended: Recommended) -> str | None:
    sides: dict[str, list[str]] = {"under": [], "over": []}
    for chosen in plan.figures:
        value, cell = chosen.cell(best.risk).value, chosen.cell(recommended.risk)
        if value is None or cell.low is None or cell.high is None:
            continue
        if not cell.low <= value <= cell.high:
            shown = "infinite" if value == math.inf else figure(value, digits=3)
            sides["under" if value < cell.low else "over"].append(f"{chosen.label} ({shown})")
    parts = [f"{side} it for {first_few(labels, 4)}" for side, labels in sides.items() if labels]
    if not parts:
        return None
    return f"{best.family} falls outside the recommended interval: {', and '.join(parts)}."


def _heap(fits: list[FitRecord], fitted: Fitted, observed: Observed) -> str | None:
    """Whether another model, as it stands, is clearly better on the claims off the heaps."""
    points = observed.exact
    if observed.counts or points.weight is None:
        return None
    if not (heaps := heaps_among(points.x, points.weight)):
        return None
    x, weight = points.x[heaps], points.weight[heaps]

    def bic_elsewhere(fit: FitRecord) -> float:
        with np.errstate(all="ignore"):
            nll = (fit.nll or 0.0) + float(weight @ fitted(fit).logpdf(x))
        return 2 * nll + fit.k * math.log(observed.n) if math.isfinite(nll) else math.inf

    scores = {fit.family: bic_elsewhere(fit) for fit, _ in distinct_models(fits)[:_MOST_RIVALS]}
    rival = min(scores, key=lambda name: scores[name])
    if not NEAR_TIE < scores[fits[0].family] - scores[rival] < math.inf:
        return None
    others = f" and {counted(x.size - 1, 'other amount')}" * (x.size > 1)
    return (
        f"{fits[0].family} owes its rank to the claims heaped on "
        f"{exact(float(x[0]))}{others}: {rival} fits the rest better."
    )
