"""How claims were developed, and the reasons to doubt it, for a reviewer."""

from __future__ import annotations

import math

from lossframe._claims.claims import details_of
from lossframe._claims.development.moves import Moves
from lossframe._claims.development.triangle import Triangle
from lossframe._errors import InputError
from lossframe._numbers import counted, figure, first_few, share
from lossframe._records.notice import Notice, coded

_NOTABLE_SHIFT = 0.1  # In logs


def too_little(why: str) -> InputError:
    return InputError(
        f"The file has too little history to learn from: {why}. Add older years, or valuations "
        "that are a year apart. With one valuation, give your own factors as --ldf, or the date at "
        "which each claim was reported as --reported."
    )


def description(triangle: Triangle, moves: Moves | None, is_borrowed: bool, futures: int) -> str:
    history, options = triangle.history, details_of(triangle.claims).origin.options
    which = "open claims" if history.has_status else "claims"
    oldest = f"{counted(triangle.oldest, 'year')} after the accident year"
    steps = []
    if moves:
        likeness = "size, age and status" if history.has_status else "size and age"
        others = "the whole file's claims" if is_borrowed else "older claims"
        steps.append(f"Each claim changes as {others} of its {likeness} did, up to {oldest}.")
    if options.ldf:
        factors = [f"{factor} for {history.youngest - i}" for i, factor in enumerate(options.ldf)]
        steps.append(f"Your factors raise the {which}: {first_few(factors, 12)}.")
    if options.tail_factor:
        later = "claims that are then still open" if moves else f"{which} of older years"
        steps.append(f"The {later} grow by a factor of {options.tail_factor:g}.")
    if moves or options.reported:
        volume = "the volume" if triangle.period.volume else "the counts so far"
        until = "" if moves else f", up to {oldest}"
        steps.append(f"Late claims come as they did in older years, in step with {volume}{until}.")
        if triangle.threshold > triangle.deductible.min():
            highest = figure(triangle.threshold, digits=3)
            steps.append(f"They are only those over {highest}, the highest year's threshold.")
    return (
        f"The claims were developed to ultimate from {history.as_at}. {' '.join(steps)} Intervals "
        f"come from {futures} futures."
    )


def notices(
    triangle: Triangle, moves: Moves | None, open_share: float, counts_late_claims: bool
) -> list[Notice]:
    history, period = triangle.history, triangle.period
    options, found = details_of(triangle.claims).origin.options, []
    if moves and open_share and not options.tail_factor:
        left = f"{share(open_share)} of the amount is" if history.has_status else "claims may be"
        span, remedy = "the file", "add --tail-factor"
        if options.years:
            span, remedy = "--years", f"start --years earlier, or {remedy}"
        found += coded(
            "still_open",
            f"Ultimate means {counted(triangle.oldest, 'year')} after the accident year, the "
            f"oldest age in {span}, and {left} still open then. To allow for later growth, "
            f"{remedy}.",
        )
    if moves and abs(change := moves.shift.change) > _NOTABLE_SHIFT:
        size = f"{abs(math.expm1(change)):.0%} {'more' if change > 0 else 'less'}"
        found += coded(
            "reserves_changed",
            f"In {moves.shift.year}, open claims grew about {size} than in other years. If the way "
            "of setting reserves changed, past growth is a poor guide. Intervals are wider for it.",
        )
    if counts_late_claims and any(period.reported.get(year, 1) < 1 for year in period.years):
        found += coded(
            "share_reported_unused",
            "The share reported in --volume was set aside, since late claims are estimated from "
            "the file and would be counted twice.",
        )
    if not counts_late_claims and all(period.reported.get(year, 1) == 1 for year in period.years):
        found += coded(
            "no_late_claims",
            "Your factors add no claim that is yet to be reported. To allow for those, add "
            "--reported, or the share reported in --volume.",
        )
    if options.ldf and history.youngest > period.years[-1]:
        found += coded(
            "ldf_left_out",
            f"The first of --ldf is for {history.youngest}, the file's youngest year, though "
            f"--years ends at {period.years[-1]}. Check that each factor meets its own year.",
        )
    if not (moves or options.ldf or history.has_status):
        found += coded(
            "not_developed",
            "--reported adds late claims, but takes every amount as final. If any claim is open, "
            "add --ldf, or give past valuations with --valued.",
        )
    return found
