"""Claims: an immutable table of amounts or counts, with all that is known of each row.

A step such as indexing makes new claims by `changed` or `subset`, which share the columns that they
leave alone. Once a column has a field here, it is frozen and cut with the others, and it
keeps the claims off every fast path until its field says what it means to a fit.
"""

# ruff: noqa: RUF009 - the calls in the defaults make fields

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import Field, dataclass, field, fields
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lossframe._claims import arrays
from lossframe._claims.arrays import check_aligned, per_row
from lossframe._claims.cleaning import RawColumns, Reason
from lossframe._claims.factors import Factors
from lossframe._claims.history import History
from lossframe._claims.origin import Intake, Origin
from lossframe._claims.period import CALENDAR_YEAR, Days, Period, YearStart
from lossframe._claims.points import distinct
from lossframe._claims.rounding import Rounding, rounding_of
from lossframe._claims.segments import Segments
from lossframe._job.values import switch
from lossframe._lazy import lazy
from lossframe._numbers import named_rows
from lossframe._typing import Array, Codes, Mask

_MONEY = "money"
_BY_ROW = (np.ndarray, Factors, History, Segments)


class Trait(Enum):
    """A way in which claims are more than a list of exact amounts."""

    CAPPED = auto()  # An amount is at least its limit.
    OPEN = auto()  # An amount is at least what it is so far.
    BANDED = auto()  # An amount is at least one figure and at most another.
    SEEN_ABOVE = auto()
    SEEN_BELOW = auto()
    WEIGHTED = auto()
    COUNTS = auto()
    RATED = auto()
    UNDEVELOPED = auto()


ORDINARY = (Trait.CAPPED, Trait.SEEN_ABOVE, Trait.WEIGHTED, Trait.COUNTS, Trait.RATED)
"""The traits under which a loss is recorded just as it is, or else as its limit."""


def _means(trait: Trait, default: Any = None, *, is_money: bool = False) -> Any:
    """A field that gives the claims this trait, unless it is None or False."""
    return field(default=default, metadata={Trait: trait, _MONEY: is_money})


def _harmless(default: Any = None, *, is_money: bool = False) -> Any:
    """A field that a fit to exact amounts may ignore."""
    return field(default=default, metadata={Trait: None, _MONEY: is_money})


@dataclass(frozen=True, eq=False)
class Details:
    """What the library knows of claims beyond their public columns."""

    step: Array | None = _means(Trait.BANDED, is_money=True)
    """The step that each amount was rounded to; 0 where it was not."""
    factors: Factors | None = _means(Trait.RATED)
    history: History | None = _means(Trait.UNDEVELOPED, is_money=True)
    """Claims have this only between reading and development. Each amount is then its highest."""
    development: Any = _harmless()
    """Of ultimate claims: the `Developed` that says how they were made."""
    paid: bool = _harmless(False)
    end: float | None = _harmless()
    """No claim can pass this, as a share of the sum insured cannot pass 1."""
    recorded: Array | None = _harmless()
    """The amounts as the file showed them, where a deductible or inflation has been added."""
    inflated_by: Array | None = _harmless(is_money=True)
    """The factor that took each row from the money of its own date."""
    ids: NDArray[Any] | None = _harmless()
    """None while the identifiers are row numbers that `intake` can work out."""
    dates: Days | None = _harmless()
    segments: Segments | None = _harmless()
    origin: Origin = _harmless(Origin())
    intake: Intake = _harmless(Intake())
    period: Period | None = _harmless()
    year_start: YearStart = _harmless(CALENDAR_YEAR)
    months_known: bool = _harmless(True)
    """False where the dates can be trusted only for their year."""
    only_years: bool = _harmless(False)
    """Whether no row gives more than its year."""


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Claims:
    """Claim amounts, or claim counts, ready to be fitted. They never change once they are made.

    `deductible`, `limit`, `weight` and `exposure` are one number or one per row. A missing
    deductible or limit means none. With `paid`, amounts and limits are net of the deductible;
    the attributes always hold ground-up figures, in read-only copies.

    Amounts may be known only in part. With `upper`, a row is a band: over its amount and up to
    this one, where a missing one has no end and equal ends are an exact claim. `rounded` is a step,
    as in 1000, "up:1000" or "down:1k"; an amount that is no multiple of it stays exact. `open` has
    one boolean for each row, true where the claim is at least its amount. Losses over a `ceiling`
    never reach the file. With `paid`, upper edges and ceilings are net too.

    Rows that cannot be used are left out, and counted by reason in `dropped`.
    """

    amounts: Array = _harmless(is_money=True)
    upper: Array | None = _means(Trait.BANDED, is_money=True)
    rounded: Rounding | None = _means(Trait.BANDED)
    open: Mask | None = _means(Trait.OPEN)
    limit: Array | None = _means(Trait.CAPPED, is_money=True)
    deductible: Array | None = _means(Trait.SEEN_ABOVE, is_money=True)
    ceiling: Array | None = _means(Trait.SEEN_BELOW, is_money=True)
    weight: Array | None = _means(Trait.WEIGHTED)
    counts: bool = _means(Trait.COUNTS, False)
    exposure: Array | None = _means(Trait.COUNTS)
    _details: Details = _harmless(Details())

    def __init__(
        self,
        amounts: ArrayLike,
        *,
        deductible: ArrayLike | None = None,
        limit: ArrayLike | None = None,
        weight: ArrayLike | None = None,
        paid: bool = False,
        counts: bool = False,
        exposure: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        rounded: float | str | None = None,
        open: ArrayLike | None = None,
        ceiling: ArrayLike | None = None,
    ) -> None:
        counts, paid = switch(counts, "counts"), switch(paid, "paid")
        check_aligned(amounts, deductible=deductible, limit=limit, weight=weight, exposure=exposure)
        check_aligned(amounts, upper=upper, open=open, ceiling=ceiling)
        raw = RawColumns(
            x := arrays.amounts_of(amounts),
            deductible=per_row(deductible, "deductible", x.size, missing=0.0),
            limit=per_row(limit, "limit", x.size, missing=np.inf),
            weight=per_row(weight, "weight", x.size),
            exposure=per_row(exposure, "exposure", x.size),
            upper=per_row(upper, "upper edge", x.size, missing=np.inf),
            ceiling=per_row(ceiling, "ceiling", x.size, missing=np.inf),
            open=None if open is None else arrays.flags_of(open, x.size),
            rounded=None if rounded is None else rounding_of(rounded),
            counts=counts,
            paid=paid,
        )
        left_out, origin = raw.clean(), Details.origin
        if (negative := left_out.get(Reason.NEGATIVE)) is not None:
            rows = named_rows((negative[:5] + 1).tolist(), negative.size)
            origin = Origin(notes=(f"Dropped as negative: {rows}.",))
        dropped = {reason: rows.size for reason, rows in left_out.items()}
        intake = Intake(dropped, left_out, arrays.index_of(amounts))
        self.__setstate__(vars(raw) | {"origin": origin, "intake": intake})

    @property
    def n(self) -> float:
        """The number of claims: the sum of the weights."""
        total = float(self.amounts.size if self.weight is None else self.weight.sum())
        return int(total) if total.is_integer() else total

    @property
    def dropped(self) -> dict[str, int]:
        """How many rows were left out, by reason."""
        return {reason.value: count for reason, count in self._details.intake.dropped.items()}

    def __len__(self) -> int:
        return self.amounts.size

    def __repr__(self) -> str:
        dropped = f", dropped {self.dropped}" if self.dropped else ""
        if self._details.development:
            return f"<Claims: {self.n:,.0f} ultimate amounts{dropped}>"
        return f"<Claims: {self.n:,} {'counts' if self.counts else 'amounts'}{dropped}>"

    def __getstate__(self) -> dict[str, Any]:
        """The pandas index is left out, so that a worker needs no pandas."""
        values = {one.name: value for one, value in _fields_of(self)}
        return values | {"intake": self._details.intake._replace(index=None)}

    def __setstate__(self, values: dict[str, Any]) -> None:
        """Freezes these fields of the claims and of their details. Every `Claims` starts here."""
        # The fields of a frozen record are slow to set one by one, and a small fit would notice.
        own = vars(self)
        details = vars(own.setdefault("_details", object.__new__(Details)))
        for name, value in values.items():
            if value is None and name in _TRAITS:
                continue
            if isinstance(value, np.ndarray):
                value.setflags(write=False)
            (details if _IS_DETAIL[name] else own)[name] = value

    @lazy
    def _distinct(self) -> tuple[Array, Array]:
        """The distinct amounts in rising order, and the summed weight of each."""
        return distinct(self.amounts, self.weight)


_FIELDS = [one for record in (Claims, Details) for one in fields(record) if one.name != "_details"]
_IS_DETAIL = {one.name: one in fields(Details) for one in _FIELDS}
_TRAITS = {one.name: trait for one in _FIELDS if (trait := one.metadata.get(Trait, one))}
_HARMLESS = {*(_IS_DETAIL.keys() - _TRAITS.keys()), "_details", "_distinct"}


def details_of(claims: Claims) -> Details:
    return claims._details


def ids_of(claims: Claims) -> NDArray[Any]:
    """Which claim each is: by default its row in its file, frame or array, counted from 1."""
    details = claims._details
    return details.intake.row_numbers(len(claims)) if details.ids is None else details.ids


def forget_order(claims: Claims) -> None:
    """Frees the sorted copy of the amounts, which is made again if it is needed."""
    vars(claims).pop("_distinct", None)


def _fields_of(claims: Claims) -> Iterator[tuple[Field[Any], Any]]:
    for one in _FIELDS:
        yield one, getattr(claims._details if _IS_DETAIL[one.name] else claims, one.name)


def is_plain(claims: Claims, *but: Trait) -> bool:
    """Whether the claims are just a list of exact amounts, `but` for these traits.

    A fast path names what it can handle, so any trait that is added later turns the path off.
    So does a field that declares nothing.
    """
    held = vars(claims) | vars(claims._details)
    return all(
        held[name] is None or held[name] is False or _TRAITS.get(name) in but
        for name in held.keys() - _HARMLESS
    )


def changed(claims: Claims, **changes: Any) -> Claims:
    """New claims with these fields replaced, of `Claims` or of `Details`. Nothing is checked."""
    made = object.__new__(Claims)
    made.__setstate__({one.name: value for one, value in _fields_of(claims)} | changes)
    return made


def subset(claims: Claims, rows: Mask | Codes | slice, **changes: Any) -> Claims:
    """The claims in `rows`, with their identifiers and any `changes`, and no dropped rows."""
    cut: dict[str, Any] = {
        "intake": Intake(),
        "ids": None if "ids" in changes else ids_of(claims)[rows],
    }
    for one, value in _fields_of(claims):
        if isinstance(value, _BY_ROW) and one.name not in cut | changes:
            cut[one.name] = value[rows] if isinstance(value, np.ndarray) else value.subset(rows)
    return changed(claims, **cut | changes)


def multiplied(claims: Claims, factors: Array) -> Claims:
    """The claims with every figure in money multiplied by its row's factor."""
    money = {
        one.name: value * factors
        for one, value in _fields_of(claims)
        if value is not None and one.metadata.get(_MONEY)
    }
    recorded, money = claims._details.recorded, {"inflated_by": factors} | money
    return changed(claims, recorded=claims.amounts if recorded is None else recorded, **money)


class Segment(NamedTuple):
    key: dict[str, str]
    claims: Claims
    refusal: str | None = None
    """Why it cannot be fitted, where that is known already."""


def segments_in(claims: Claims) -> list[Segment]:
    """The segments in natural order. One may have no usable claim."""
    segments, period, parts = claims._details.segments, claims._details.period, []
    for key, rows, dropped in segments.split() if segments else ():
        part = subset(claims, rows, segments=None, intake=Intake(dropped))
        own_period = period and period.of_segment(key.values(), years_of(part))
        parts.append(Segment(dict(key), changed(part, period=own_period)))
    return parts


def years_of(claims: Claims) -> NDArray[np.int16]:
    """The year of experience of each row; 0 where it has no date."""
    if (dates := claims._details.dates) is None:
        return np.zeros(len(claims), dtype=np.int16)
    return claims._details.year_start.years_of(dates)
