"""The step from claims with a history to ultimate claims, for a file and for its segments."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lossframe._claims.claims import Claims, Segment, changed, details_of, segments_in, subset
from lossframe._claims.development import words
from lossframe._claims.development.futures import futures_of, starts_of
from lossframe._claims.development.late import LateClaims, check_early_claims
from lossframe._claims.development.moves import Moves
from lossframe._claims.development.pooling import pooled
from lossframe._claims.development.tallies import Hazards, Tallies, hazards_of, tallies_of
from lossframe._claims.development.triangle import Triangle
from lossframe._claims.period import Period
from lossframe._errors import InputError
from lossframe._numbers import counted
from lossframe._records.notice import Notice
from lossframe._typing import Mask

_FEWEST_MOVES, _MOVES_OF_ITS_OWN = 10, 200  # Of open claims: in a file, and in a segment
_FEWEST_WORTH = 10  # Claims, so that doubt alone never leaves too few to fit


class Forecast(NamedTuple):
    """What the valuations up to a year earlier foresaw of the latest one, for some years."""

    years: list[int]
    tallies: Tallies


class Developed(NamedTuple):
    """How ultimate claims were made."""

    triangle: Triangle
    as_reported: Claims
    tallies: Tallies
    hazards: Hazards
    forecast: Forecast | None
    description: str
    notices: list[Notice]
    source: Claims | None = None
    """The whole file's claims with their history, if it has segments to develop."""


def developed(claims: Claims) -> Claims:
    """The ultimate claims of all futures, each weighted by its chance."""
    details, whole = details_of(claims), _triangle_of(claims)
    options = details.origin.options
    if options.reported and not whole.history.shows_growth:
        check_early_claims(whole)
    if options.tail_factor and not (whole.history.shows_growth or options.ldf):
        raise InputError("--tail-factor adds to the growth of open claims. Add --valued or --ldf.")
    if whole.history.shows_growth or options.reported:
        _check_history(whole)
    ultimate = _ultimate(whole, np.ones(len(claims), dtype=bool), claims)
    source = claims if details.segments else None
    return changed(ultimate, development=development_of(ultimate)._replace(source=source))


def development_of(claims: Claims) -> Developed:
    found: Developed = details_of(claims).development
    return found


def at_their_worth(ultimate: Claims) -> Claims:
    """The ultimate claims, with weights that add up to as many known claims as would tell as much.

    A family's errors and tests then show no more certainty than the real claims allow.
    """
    found = development_of(ultimate)
    worth = min(found.hazards.worth * ultimate.n, len(found.as_reported))
    share = max(worth, min(len(found.as_reported), _FEWEST_WORTH)) / ultimate.n
    if share > 1 - 1e-9:
        return changed(ultimate, development=None)
    weight = np.ones(len(ultimate)) if ultimate.weight is None else ultimate.weight
    return changed(ultimate, weight=share * weight, development=None)


def developed_segments(source: Claims) -> list[Segment]:
    """Each segment is developed apart, since one class may grow far more than another."""
    whole, found = _triangle_of(source), []
    segments = details_of(whole.claims).segments
    assert segments is not None
    for key, part, _ in segments_in(source):
        try:
            own = segments.codes == segments.keys.index(key)
            found.append(Segment(key, _ultimate(whole, own, part, is_one_column=len(key) == 1)))
        except InputError as error:
            found.append(Segment(key, changed(part, history=None), error.message))
    return found


def _ultimate(whole: Triangle, own: Mask, given: Claims, is_one_column: bool = True) -> Claims:
    """Develops the triangle's `own` rows, which are the `given` claims in another order."""
    if not own.any():
        raise InputError("There are no claims to develop.")
    options, part = details_of(given).origin.options, whole.of_rows(own)
    # A segment that is a year has no older years of its own, and takes its share of the file's.
    is_a_year = not own.all() and np.ptp(part.year) <= 1 < np.ptp(whole.year)
    if is_a_year and not is_one_column:
        raise InputError("Its claims are all of one or two years, so it has no history of its own.")
    peers, shares, moves, learned_from = own | is_a_year, None, None, part
    if is_a_year:
        counts = (np.bincount(one.year, minlength=whole.ages.size) for one in (part, whole))
        shares = next(counts) / np.maximum(next(counts), 1)
    if whole.history.shows_growth and whole.oldest:
        moves = Moves(part)
        if not own.all() and (moves.of_open_claims < _MOVES_OF_ITS_OWN or not moves.seen_at.all()):
            moves = Moves(learned_from := whole)
    late = LateClaims(whole, peers, shares)
    tail_factor = (options.tail_factor or 1.0) if moves else 1.0
    last_ages = np.full(whole.ages.size, whole.oldest)
    futures = futures_of(starts_of(whole, own, late), moves, late, last_ages, tail_factor)
    tallies = tallies_of(futures, futures.shocked, whole.ages.size)

    details, ultimate = details_of(given), pooled(futures)
    if not len(ultimate):
        raise InputError("Every claim has fallen to nothing, or under its deductible.")
    period = _period_of(whole, given)
    is_listed = part.is_listed
    as_reported = subset(part.claims, is_listed, amounts=part.latest[is_listed], segments=None)
    as_reported = changed(as_reported, period=period, recorded=None)
    if is_estimated := whole.history.shows_growth or bool(options.reported):
        period = period._replace(reported={}, covered=whole.covered)
    period = period._replace(per_undated_row=period.per_undated_row * len(ultimate) / ultimate.n)
    is_borrowed = learned_from is whole and not own.all()
    development = Developed(
        part,
        as_reported,
        tallies,
        hazards_of(tallies),
        _forecast(part) if is_estimated and not (options.ldf or is_borrowed or is_a_year) else None,
        words.description(part, moves, is_borrowed, futures.number),
        words.notices(part, moves, futures.open_share, is_estimated),
    )
    intake = details.intake._replace(left_out={}, index=None, in_file=None)
    return changed(ultimate, period=period, intake=intake, development=development)


def _triangle_of(claims: Claims) -> Triangle:
    if details_of(claims).period is None:
        raise InputError("The accident dates span too many years to develop. Add --years.")
    return Triangle.of(claims)


def _period_of(whole: Triangle, given: Claims) -> Period:
    period = details_of(given).period
    assert period is not None
    return period._replace(years=range(period.years[0], min(period.years[-1], whole.now) + 1))


def _check_history(triangle: Triangle) -> None:
    if not triangle.oldest or triangle.ages.size == 1:
        raise words.too_little("no accident year is older than the others, to show what is to come")
    if not triangle.history.shows_growth:
        return
    is_young = triangle.is_open & (triangle.age < triangle.oldest)
    if is_young.any() and (count := Moves(triangle).of_open_claims) < _FEWEST_MOVES:
        raise words.too_little(
            f"it follows open claims through only {counted(count, 'year')} in all, where "
            f"{_FEWEST_MOVES} are needed"
        )


def _forecast(triangle: Triangle) -> Forecast | None:
    """Last year's forecast, for each accident year whose next age had been seen by then."""
    if triangle.now - triangle.history.first_valued < 2 or triangle.oldest < 2:
        return None
    earlier = triangle.a_year_earlier()
    is_young = earlier.ages < earlier.oldest
    if not (len(earlier.claims) and is_young.any()):
        return None
    every = np.ones(len(earlier.claims), dtype=bool)
    moves, late = (
        Moves(earlier) if triangle.history.shows_growth else None,
        LateClaims(earlier, every),
    )
    futures = futures_of(starts_of(earlier, every, late), moves, late, earlier.ages + is_young, 1.0)
    years = np.array(earlier.period.years)[is_young].tolist()
    return Forecast(years, tallies_of(futures, futures.amount, earlier.ages.size))
