"""The figures of `lossframe price`, as a document. docs/pricing.md describes it."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from dataclasses import replace

import numpy as np
from msgspec.structs import asdict

from lossframe._document.fits import WithoutMean
from lossframe._document.pricing import LimitPrice, Prices, Pricing, Stated, ThinLayer
from lossframe._document.record import known
from lossframe._errors import InputError
from lossframe._pricing.basis import Basis
from lossframe._pricing.cautions import cautions
from lossframe._pricing.desk import Desk
from lossframe._pricing.request import Request
from lossframe._recommended.ensemble import ranged
from lossframe._results.models import AVERAGE, FINITE_AVERAGE

_MOST_LIMITS = 9
_LADDERS = ((1, 1.5, 2, 2.5, 3, 4, 5, 7.5), (1, 2, 3, 5), (1, 2, 5), (1, 3), (1,))
_RATES = 40


def quote(basis: Basis, request: Request) -> Pricing:
    request = replace(request, limits=request.limits or _round_limits(basis))
    desk, heavy, finite = Desk(basis, request), basis.infinite_mean(), None
    if request.loading and not (desk.counting and request.layers):
        raise InputError("--loading needs a --layer, and a frequency from --date or --claims.")
    prices = _prices(desk)
    if basis.model == AVERAGE and 0 < len(heavy) < len(basis.result.members(AVERAGE)):
        finite = _prices(Desk(replace(basis, model=FINITE_AVERAGE), request))
    warnings = [*cautions(basis, request, prices), *desk.warnings, *basis.warnings()]
    return Pricing(
        **asdict(prices),
        model=basis.name,
        segment=basis.result.findings.key,
        basis=Stated(basis.floor, basis.inflation, basis.sentence),
        confidence=desk.confidence,
        mean=known(basis.distribution.mean()),
        tail_index=basis.distribution.tail_index,
        frequency=desk.counting.record if desk.counting else None,
        figures=[figure.asked for figure in request.figures],
        loading=request.loading.label if request.loading else None,
        rates=_rates(desk),
        infinite_mean=WithoutMean(list(heavy), math.fsum(heavy.values())),
        finite_average=finite,
        near_ties=[rival.name for rival in desk.rivals],
        warnings=list(dict.fromkeys(warnings)),
    )


def _prices(desk: Desk) -> Prices:
    severity, request = desk.basis.distribution, desk.request
    basic = request.basic_limit or request.limits[0]
    if basic == math.inf:
        raise InputError("Limit factors need a finite limit to start from. Add --basic-limit.")
    return Prices(
        cover=desk.priced(request.cover),
        layers=[desk.priced(layer) for layer in request.layers],
        basic_limit=basic,
        limits=[
            LimitPrice(x, *map(known, (severity.lev(x), severity.ilf(x, basic), severity.ler(x))))
            for x in sorted({basic, *request.limits})
        ],
    )


def _rates(desk: Desk) -> list[ThinLayer]:
    """From under the lowest layer to over the highest."""
    layers = desk.request.layers
    if not (desk.counting and layers):
        return []
    outlook = desk.counting.outlook
    ends = [x for one in layers for x in (one.attachment, one.attachment + one.limit)]
    if not (ends := [x for x in ends if 0 < x < math.inf]):
        return []
    low = max(min(ends) / 2, min(outlook.severity.support()[0], min(ends)))
    x = np.geomspace(low, 2 * max(ends), _RATES)
    pairs = zip(outlook.frequencies, outlook.severities, strict=True)
    drawn = np.array([count.mean * law.sf(x) for count, law in pairs]).reshape(-1, x.size)
    central = outlook.frequency.mean * outlook.severity.sf(x)
    rows = zip(x.tolist(), central.tolist(), drawn.T, strict=True)
    return [ThinLayer(at, ranged(rate, own, desk.confidence)) for at, rate, own in rows]


def _round_limits(basis: Basis) -> list[float]:
    """Round amounts, from the median claim to the first that is beyond the largest."""
    summary, growth = basis.result.data.summary, 1 + basis.inflation
    median = summary.median or known(basis.wide.ppf(0.5)) or basis.largest
    low = max(median, basis.floor) * growth
    high = max(basis.largest, 2 * low)
    powers = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 2)
    for ladder in _LADDERS:
        steps = [float(f"{digit}e{power}") for power in powers for digit in ladder]
        limits = steps[bisect_right(steps, low) : bisect_left(steps, high) + 1]
        if len(limits) <= _MOST_LIMITS:
            break
    return limits[:: -math.ceil(len(limits) / _MOST_LIMITS)][::-1]
