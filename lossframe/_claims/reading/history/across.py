"""Finds the columns of a file that has one for each valuation, under one header row or two."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from lossframe._claims.reading import words
from lossframe._claims.reading.choice import listed
from lossframe._claims.reading.dates import month_named
from lossframe._claims.reading.options import ReaderOptions
from lossframe._claims.reading.table import Layout, SourceTable
from lossframe._errors import InputError

_TIMES = [
    re.compile(form, re.I)
    for form in (
        r"(?P<time>\d{1,4}[-./]\d\d?[-./]\d{1,4})(?:[ T]\d\d:\S*)?",
        r"(?P<time>(?:\d\d?[ -]?)?(?P<month>[^\W\d_]{3,})\.?[ '-]*(?:\d\d?, ?)?\d{2,4})",
        r"(?P<time>\d{4}[ -]?[qh]\d|[qh]\d[ /-]?\d{2,4})",
        r"(?P<time>\d{4}[-/]\d\d|\d\d?/\d{4}|\d+)(?:\.0)?",
    )
]
_FILLERS = words.vocabulary(
    """as at of asat on end ye fy valued valuation age dev development dy m mo mth mths month months
    y yr year years"""
)


class Timed(NamedTuple):
    """A heading such as "Incurred at Dec 2019", parted into its date or age and the rest."""

    time: str
    subject: str


class Across(NamedTuple):
    """Each list has a column for each of the `times`, or else is empty."""

    name: str
    times: list[str]
    amounts: list[int]
    statuses: list[int]
    reserves: list[int]


def time_in(heading: str) -> Timed | None:
    for form in _TIMES:
        for found in form.finditer(heading):
            month = found.groupdict().get("month")
            if month is None or month_named(month.lower()):
                rest = f"{heading[: found.start()]} {heading[found.end() :]}"
                return Timed(found["time"], _subject(rest))
    return None


def across_of(tables: Sequence[SourceTable], layout: Layout, options: ReaderOptions) -> Across:
    if len(tables) > 1:
        raise InputError("--valued across reads one sheet at a time. Choose one with --sheet.")
    groups = _groups(layout)
    if not groups:
        raise InputError(
            "--valued across needs a column for each valuation, headed by its date or age, as in "
            f"'Incurred 2023' or '12'. {listed(layout.names)}"
        )
    others = {_subject(name) for name in (options.status, options.reserve) if name}
    rivals = [subject for subject in groups if subject not in others] or list(groups)
    subject = _subject(options.column) if options.column else rivals[0]
    if subject not in groups and rivals == [""]:  # The headings are bare dates or ages.
        subject = ""
    if subject not in groups or (len(rivals) > 1 and not options.column):
        raise InputError(
            f"There are valuations under {' and '.join(map(repr, rivals))}. Choose one with "
            "--column."
        )
    amounts = groups[subject]

    def beside(name: str | None, flag: str) -> list[int]:
        own = groups.get(_subject(name), {}) if name else {}
        if own and (missing := [time for time in amounts if time not in own]):
            raise InputError(f"{flag} {name!r} has no column for the valuation {missing[0]!r}.")
        return [own[time] for time in amounts if own]

    statuses, reserves = beside(options.status, "--status"), beside(options.reserve, "--reserve")
    name = options.column or subject or "amount"
    return Across(name, list(amounts), list(amounts.values()), statuses, reserves)


def _groups(layout: Layout) -> dict[str, dict[str, int]]:
    """The column of each time, for each subject that has more than one."""
    full = dict(enumerate(layout.names)) | dict(layout.aliases)  # The last alias has every tier.
    groups: dict[str, dict[str, int]] = {}
    for column, heading in full.items() if layout.has_header else ():
        if re.fullmatch(r"column \d+", heading) or not (found := time_in(heading)):
            continue
        if groups.setdefault(found.subject, {}).setdefault(found.time, column) != column:
            raise InputError(f"Two columns are headed {heading!r}. Rename or remove one.")
    return {subject: own for subject, own in groups.items() if len(own) > 1}


def _subject(text: str) -> str:
    return " ".join(word for word in words.words(text) if word not in _FILLERS)
