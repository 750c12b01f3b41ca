"""Which column of the table of `--volume` is the volume, the share reported or the rate change."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lossframe._claims.reading.side_tables.column import Column, number_in
from lossframe._claims.reading.side_tables.table import SideTable
from lossframe._claims.reading.words import words
from lossframe._errors import InputError
from lossframe._numbers import first_few
from lossframe._typing import Array

_VOLUME = re.compile(
    r"prem|pramie|prim[ea]|expos|volum|payroll|turnover|\b([gn]{1,2}[we]?pi?|gnei|epi|spi)\b"
)
_UNITS = re.compile(r"polic|vehicle|\b(cars?|risks?|units?|lives|employees)\b|insured|\btiv\b|wage")
_NO_VOLUME = re.compile(
    r"\b(per(?! (\w+ )?(year|annum|quarter|month))|rates?|ratio|change|growth|increase|ldf|factor"
    r"|faktor|multiplier|trend|unearned|ceded|percent|pct|commission|frequency|severity|u?lr)\b|quote\b"
)
_AVERAGE = re.compile(r"\b(av(era)?ge?|ave|mean)\b|durchschnitt|moyen")
_MONEY = re.compile(r"prem|pramie|prim[ea]|insured|wage|payroll|turnover|\b(gwp|gep|tiv)\b")
_LOSSES = re.compile(
    r"\b(claims?|loss(es)?|incurred|paid|outstanding|reserves?|ibnr)\b|schad|sinist"
)
_SHARE = re.compile(r"\b(share|proportion|pattern)\b|complet|^percent")
_REPORTED = re.compile(r"report|complet|emerg|known|percent develop|gemeldet|^share$")
_NO_SHARE = re.compile(r"\b(ratio|u?lr|count|number|no|amount|paid|incurred|cost|ldf)\b")
_RATE_CHANGE = re.compile(r"\b(rate|price|tariff)s? (change|movement|increase|move)|\brarc\b")
_ON_LEVEL = re.compile(r"(on ?level|as if|rate) (factor|index)|\bolf\b")
_NEARLY_ALL, _WOBBLE = 0.9, 0.02  # The share that the oldest year has, and a rise that is no rise
_MATTERS = 0.05  # A change in the frequency, in logs


class VolumeColumns(NamedTuple):
    volume: Array
    reported: Array
    rate_change: Array
    note: str
    warnings: list[str]


def volume_columns(table: SideTable, order: NDArray[np.intp]) -> VolumeColumns:
    """`order` puts its rows in order of time."""
    volume, change = table.given("volume"), table.given("rate_change")
    # Claims are "reported" too, so a column that is merely called so still has its figures checked.
    is_stated = "reported" in table.reference.roles
    reported = table.given("reported") if is_stated else None
    free = [one for one in table.columns if one not in (volume, reported, change)]
    if not is_stated:
        reported = _reported(table, free, order, has_volume=volume is not None)
        free = [one for one in free if one is not reported]
    warnings = []
    if volume is None:
        volume = _volume(table, free)
        warnings += _about_rivals(table, volume, free, order)
    if table.is_open("rate_change"):
        warnings += _about_rate_changes(table, volume, free)
    for column in filter(None, (volume, reported, change)):
        column.check()
    levels, size = volume.levels(), len(table.labels)
    if volume.has_percent_signs:
        raise InputError(f"{volume.name!r} holds percentages. Give the volume of each year.")
    for row in (row for row in order if levels[row] < 0 or (levels[row] == 0 and row == order[-1])):
        raise InputError(f"{volume.name!r} is zero or less for {table.labels[row]}. Correct it.")
    uses = {"the volume": volume, "the share reported": reported, "the rate change": change}
    return VolumeColumns(
        levels,
        _shares(reported) if reported else np.ones(size),
        change.rates() if change else np.full(size, np.nan),
        table.account("--volume", uses),
        warnings,
    )


def _says(pattern: re.Pattern[str], column: Column) -> bool:
    return pattern.search(" ".join(words(column.name.replace("%", " percent ")))) is not None


def _may_be_volume(column: Column) -> bool:
    # "Premium at current rates" is a volume, and "Premium rate" or "Premium/policy" is not.
    name = re.sub(r"\b(at|after|before|net of|gross of|adjusted for)\b.*", "", column.name.lower())
    own = Column(re.sub(r"(?<=[a-z]{4}) ?/ ?(?=[a-z]{3})", " per ", name) or column.name, [])
    if _says(_NO_VOLUME, own) or column.has_percent_signs:
        return False
    if _says(_VOLUME, own) or _says(_UNITS, own):
        # The average number of vehicles is a volume, and the average premium is not.
        return not (_says(_AVERAGE, own) and _says(_MONEY, own))
    return not any(_says(kind, own) for kind in (_LOSSES, _AVERAGE, _SHARE))


def _volume(table: SideTable, free: list[Column]) -> Column:
    """Premium or exposure comes first, then a count of risks, then a heading that says nothing."""
    possible = [one for one in free if _may_be_volume(one)]
    named = ([one for one in possible if _says(kind, one)] for kind in (_VOLUME, _UNITS))
    chosen = next(filter(None, named), possible)
    if len(chosen) == 1:
        return chosen[0]
    if not free:
        raise InputError("It has no premium or exposure. Give one for each year.")
    names = [one.name for one in chosen or free]
    found = first_few(list(map(repr, names)), 6)
    wanted = "the year's whole premium or exposure"
    doubt = f"Each of {found} may be {wanted}, and only one can be used"
    doubt = doubt if chosen else f"Nothing in {found} looks like {wanted}"
    advice = table.reference.settled_by(*(("volume", name) for name in names[:6]))
    raise InputError(f"{doubt}. {advice}")


def _reported(
    table: SideTable, free: list[Column], order: NDArray[np.intp], has_volume: bool
) -> Column | None:
    """Only a column whose heading and figures both speak of shares reported is taken for them."""
    if all(re.fullmatch(r"column \d+", one.name) for one in table.columns):
        named = free[1:] if len(free) == 2 and not has_volume else []
    else:
        named = [one for one in free if _says(_REPORTED, one) and not _says(_VOLUME, one)]
        named = [one for one in named if not _says(_NO_SHARE, one)]
    sure: list[Column] = []
    for column in named:
        figures = column.figures()[order]
        may_count = _says(_LOSSES, column) and not _says(_SHARE, column)
        may_count &= not column.has_percent_signs and bool(np.nanmax(figures) > 1)
        if (is_like := _is_like_shares(column, figures)) and not may_count and not sure:
            sure.append(column)
        elif is_like or not may_count:
            advice = table.reference.settled_by(("reported", column.name), ("reported", ""))
            raise InputError(
                f"{column.name!r} may be the share of each year's claims that is reported so far, "
                f"or something else. Such a share, as 0.8 or 80%, is never over 100%. {advice}"
            )
    return sure[0] if sure else None


def _is_like_shares(column: Column, figures: Array) -> bool:
    """Shares fall with the years from near 100%, but for the odd part year. A heading that calls
    them shares needs less of the figures."""
    shares = figures[~np.isnan(figures)]
    is_plain_percent = shares.max() > 1 and not column.has_percent_signs
    shares = shares / (100 if is_plain_percent or column.has_percent_signs else 1)
    if shares.min() < 0 or shares.max() > 1:
        return False
    is_called_shares = _says(_SHARE, column) or (column.name == "reported" and not is_plain_percent)
    if is_called_shares and (not is_plain_percent or "%" in column.name):
        return True
    is_falling = np.all(np.diff(shares[1:]) <= _WOBBLE) and shares.max() >= _NEARLY_ALL
    return bool(is_falling or np.mean(shares == 1) >= 0.5)


def _shares(column: Column) -> Array:
    """1 where a cell is blank."""
    values = column.figures()
    if column.has_percent_signs or np.nanmax(values) > 10:
        values /= 100
    if np.nanmax(values) > 1 or np.nanmin(values) < 0:
        raise InputError(
            f"{column.name!r} is taken as the share of each year's claims reported so far, such as "
            "0.8 or 80%, and has one over 100% or under 0. Correct or remove it."
        )
    return np.where(np.isnan(values), 1.0, values)


def _about_rivals(
    table: SideTable, volume: Column, free: list[Column], order: NDArray[np.intp]
) -> list[str]:
    """Another column that could be the volume, such as a count of risks, may tell another story."""

    def growth(column: Column) -> float:
        levels = column.levels()[order]
        past = np.nansum(levels[:-1])
        return float(levels[-1] / past) if levels[-1] > 0 and past > 0 else np.nan

    rivals = [one for one in free if one is not volume and _may_be_volume(one) and _is_whole(one)]
    for rival in rivals:
        if abs(np.log(ratio := growth(rival) / growth(volume))) > _MATTERS:
            return [
                f"The frequency follows {volume.name!r}. By {rival.name!r} it would be about "
                f"{abs(ratio - 1):.0%} {'higher' if ratio > 1 else 'lower'}. "
                f"{table.reference.settled_by(('volume', rival.name), ('volume', volume.name))}"
            ]
    return []


def _is_whole(column: Column) -> bool:
    return all((number_in(cell) or 0) > 0 for cell in column.cells)


def _about_rate_changes(table: SideTable, volume: Column, free: list[Column]) -> list[str]:
    """Warns of unused rate changes, which wait to be asked for as premium may be on level."""
    for column in (one for one in free if one is not volume):
        advice = "If it is not, put it on level first."
        if is_change := _says(_RATE_CHANGE, column):
            ways = ("rate_change", column.name), ("rate_change", "")
            advice = f"If it is not, the frequency is off. {table.reference.settled_by(*ways)}"
        if is_change or _says(_ON_LEVEL, column):
            return [
                f"{column.name!r} was not applied, so {volume.name!r} is taken to be at today's "
                f"rates already. {advice}"
            ]
    return []
