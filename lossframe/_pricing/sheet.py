"""The figures of `lossframe price`, as a document. docs/pricing.md describes it."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from dataclasses import replace
from functools import partial

import numpy as np
from msgspec.structs import asdict
from msgspec.structs import replace as revised

from lossframe._errors import InputError
from lossframe._fits.recommended.ensemble import ranged
from lossframe._job.spelling import as_keywords
from lossframe._pricing.cautions import cautions
from lossframe._pricing.layer import WHOLE_CLAIM
from lossframe._pricing.layer_prices import LayerPricer
from lossframe._pricing.quote import Quote, as_range
from lossframe._pricing.request import Request, Resumed
from lossframe._pricing.rows import for_a_year, per_claim, smallest_chance
from lossframe._pricing.selection import Selection
from lossframe._records.fits import WithoutMean
from lossframe._records.notice import Notice, each_once, texts_of
from lossframe._records.policies import Benchmark
from lossframe._records.pricing import (
    ExposureRating,
    LimitPrice,
    Prices,
    Pricing,
    ThinLayer,
)
from lossframe._records.record import known
from lossframe._records.risk import Ranged
from lossframe._results.models import AVERAGE, FINITE_AVERAGE

_MOST_LIMITS = 9
_LADDERS = ((1, 1.5, 2, 2.5, 3, 4, 5, 7.5), (1, 2, 3, 5), (1, 2, 5), (1, 3), (1,))
_RATES = 40
_ABOUT_THE_MEAN = ("infinite_mean", "mean_may_be_infinite")


def pricing_of(chosen: Selection, request: Request) -> Pricing:
    request = replace(request, limits=request.limits or _round_limits(chosen))
    pricer, heavy, finite = LayerPricer(chosen, request), chosen.infinite_mean(), None
    if request.loading and not (pricer.projection and request.layers):
        raise InputError("--loading needs a --layer, and a frequency from --date or --claims.")
    prices = _prices(pricer)
    if 0 < len(heavy) < len(chosen.model.fits) and chosen.model.name == AVERAGE:
        finite = _prices(LayerPricer(replace(chosen, asked=FINITE_AVERAGE), request))
    notices = each_once(
        [*cautions(chosen, request, pricer.methods, prices), *pricer.notices, *chosen.notices()]
    )
    severity, rates = pricer.methods.quoted._central.severity, _rates(pricer)
    if severity.tail_index > chosen.distribution.tail_index:  # The policies' limits end the tail.
        notices = [one for one in notices if one.code not in _ABOUT_THE_MEAN]
    return Pricing(
        **asdict(prices),
        model=chosen.model.name,
        segment=chosen.result.findings.key,
        basis=pricer.methods.basis,
        confidence=chosen.result.settings.confidence,
        mean=known(severity.mean()),
        tail_index=severity.tail_index,
        frequency=pricer.methods.frequency,
        figures=[figure.asked for figure in request.figures],
        loading=request.loading.label if request.loading else None,
        rates=rates,
        benchmark=_benchmark(pricer, rates),
        infinite_mean=WithoutMean(list(heavy), math.fsum(heavy.values())),
        finite_average=finite,
        near_ties=[rival.model.name for rival in chosen.rivals],
        warnings=texts_of(notices),
        notices=notices,
    )


def quote_of(chosen: Selection, request: Request, asked: Resumed) -> Quote[Ranged]:
    """The quote for the request's one layer, with the notices of the whole document."""
    quote = LayerPricer(chosen, request).quote(*request.layers)
    return quote._of_a_run(as_keywords(asked.kept), partial(_notices, chosen, request, asked))


def _notices(chosen: Selection, request: Request, asked: Resumed) -> list[Notice]:
    return asked.notices + pricing_of(chosen, request).notices


def _prices(pricer: LayerPricer) -> Prices:
    severity, request = pricer.methods.quoted._central.severity, pricer.request
    basic = request.basic_limit or request.limits[0]
    if basic == math.inf:
        raise InputError("Limit factors need a finite limit to start from. Add --basic-limit.")
    return Prices(
        cover=pricer.priced(pricer.methods.cover),
        layers=[pricer.priced(layer) for layer in request.layers],
        basic_limit=basic,
        limits=[
            LimitPrice(x, *map(known, (severity.lev(x), severity.ilf(x, basic), severity.ler(x))))
            for x in sorted({basic, *request.limits})
        ],
    )


def _rates(pricer: LayerPricer) -> list[ThinLayer]:
    """The yearly rate of claims over amounts, from under the lowest layer to over the highest."""
    layers = pricer.request.layers
    if not (pricer.projection and layers):
        return []
    model = pricer.methods.quoted
    frequency, severity = model._central
    ends = [x for one in layers for x in (one.attachment, one.attachment + one.limit)]
    if not (ends := [x for x in ends if 0 < x < math.inf]):
        return []
    low = max(min(ends) / 2, min(severity.support()[0], min(ends)))
    x = np.geomspace(low, 2 * max(ends), _RATES)
    drawn = np.array([count.mean * law.sf(x) for count, law in model._draws]).reshape(-1, x.size)
    central = frequency.mean * severity.sf(x)
    rows = zip(x.tolist(), central.tolist(), drawn.T, strict=True)
    return [ThinLayer(at, ranged(rate, own, model._confidence)) for at, rate, own in rows]


def _benchmark(pricer: LayerPricer, rates: list[ThinLayer]) -> Benchmark | None:
    blend, exposure = pricer.methods.blend, pricer.request.exposure
    if not (blend and exposure):
        return None
    amounts = np.array([one.attachment for one in rates])
    return revised(exposure._record, rates=blend.rates_at(amounts))


def _round_limits(chosen: Selection) -> list[float]:
    """Round amounts, from the median claim to the first that is beyond the largest."""
    summary, growth = chosen.result.data.summary, 1 + chosen.inflation
    median = summary.median or known(chosen.wide.ppf(0.5)) or chosen.largest
    low = max(median, chosen.floor) * growth
    high = max(chosen.largest, 2 * low)
    powers = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 2)
    for ladder in _LADDERS:
        steps = [float(f"{digit}e{power}") for power in powers for digit in ladder]
        limits = steps[bisect_right(steps, low) : bisect_left(steps, high) + 1]
        if len(limits) <= _MOST_LIMITS:
            break
    return limits[:: -math.ceil(len(limits) / _MOST_LIMITS)][::-1]


def exposure_rating(request: Request) -> ExposureRating:
    """The figures of `lossframe exposure`. With no layer, they are of all that the policies pay."""
    model, layers, rows = request.exposure, [*request.layers] or [WHOLE_CLAIM], []
    assert model is not None
    notices, tail = model._doubts(layers), smallest_chance(request.figures)
    for layer in layers:
        quote = Quote(layer, model, as_range, request.loading, tail)
        row, own = for_a_year(per_claim(layer, model)[0], quote, request.figures)
        rows.append(revised(row, by_band=model._by_band(layer).tolist()))
        notices += own
    return ExposureRating(
        model._record,
        model._central.frequency.mean,
        rows,
        [figure.asked for figure in request.figures],
        request.loading.label if request.loading else None,
        texts_of(notices),
        notices,
    )
