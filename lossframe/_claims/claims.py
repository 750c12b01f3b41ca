"""Claims: checked amounts or counts, with their deductibles, limits and weights."""

from __future__ import annotations

import copy
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lossframe._claims.arrays import check_aligned, index_of, numbers, per_row, refuse, switch
from lossframe._claims.factors import Factors
from lossframe._claims.period import CALENDAR_YEAR, Period
from lossframe._claims.rounding import SINGLE_PRECISION, Rounding, off_grid, rounding_of
from lossframe._claims.segments import Segments
from lossframe._errors import InputError
from lossframe._lazy import lazy
from lossframe._numbers import named_rows
from lossframe._typing import Array, Mask

_IN_MONEY = ("amounts", "upper", "deductible", "limit", "ceiling", "_step")
_PER_ROW = (*_IN_MONEY, "open", "weight", "exposure", "_dates", "_recorded")
_CHUNK = 1 << 16
_IDLE = 1000  # Times the largest claim. Even a tail index of 1 puts only 0.001 claims beyond.


@dataclass(frozen=True)
class Origin:
    """Where claims came from, and what reading them had to say."""

    source: str | None = None
    sha256: str | None = None
    column: str | None = None
    options: dict[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    path: str | None = None  # absolute, where the source can be read again


class Claims:
    """Claim amounts, or claim counts, ready to be fitted.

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

    amounts: Array
    deductible: Array | None
    limit: Array | None
    weight: Array | None
    exposure: Array | None
    upper: Array | None = None
    open: Mask | None = None
    ceiling: Array | None = None
    rounded: Rounding | None = None
    _step: Array | None = None  # that each amount was rounded to; 0 where it was not
    _dates: NDArray[np.datetime64] | None = None
    _period: Period | None = None
    _year_start = CALENDAR_YEAR
    _months_known = True  # False where the dates can be trusted only for their year
    _recorded: Array | None = None  # as the file showed them, before --paid or a trend
    _index: Any = None  # of the Series or frame that the rows came from
    _paid = False
    _segmentation: Segments | None = None
    _factors: Factors | None = None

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
        self.counts, paid = switch(counts, "counts"), switch(paid, "paid")
        check_aligned(amounts, deductible=deductible, limit=limit, weight=weight, exposure=exposure)
        check_aligned(amounts, upper=upper, open=open, ceiling=ceiling)
        self.dropped: dict[str, int] = {}
        self._left_out: dict[str, NDArray[np.intp]] = {}  # positions among the rows given
        self._origin, self._index = Origin(), index_of(amounts)
        self.amounts = numbers(amounts, "amounts")
        if self.amounts.ndim != 1:
            raise InputError(
                f"Amounts must be one column of numbers, not of shape {self.amounts.shape}."
            )
        size = self.amounts.size
        self.deductible = per_row(deductible, "deductible", size, missing=0.0)
        self.limit = per_row(limit, "limit", size, missing=np.inf)
        self.weight = per_row(weight, "weight", size)
        self.exposure = per_row(exposure, "exposure", size)
        self.upper = per_row(upper, "upper edge", size, missing=np.inf)
        self.ceiling = per_row(ceiling, "ceiling", size, missing=np.inf)
        self.open = None if open is None else _flags(open, size)
        self.rounded = None if rounded is None else rounding_of(rounded)
        if counts:
            self._clean_counts(paid)
        else:
            self._clean_amounts(paid)
        self._freeze()

    @property
    def n(self) -> float:
        """The number of claims: the sum of the weights."""
        total = float(self.amounts.size if self.weight is None else self.weight.sum())
        return int(total) if total.is_integer() else total

    def __len__(self) -> int:
        return self.amounts.size

    def __repr__(self) -> str:
        dropped = f", dropped {self.dropped}" if self.dropped else ""
        return f"<Claims: {self.n:,} {'counts' if self.counts else 'amounts'}{dropped}>"

    def __getstate__(self) -> dict[str, Any]:
        return {k: value for k, value in vars(self).items() if k not in ("_distinct", "_index")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._freeze()

    @lazy
    def _distinct(self) -> tuple[Array, Array]:
        """The distinct amounts in rising order, and the summed weight of each."""
        return distinct(self.amounts, self.weight)

    @property
    def _is_banded(self) -> bool:
        """Whether any row is a band with two ends, or may be one."""
        if self.upper is not None and ((self.upper > self.amounts) & (self.upper < np.inf)).any():
            return True
        has_window = self.ceiling is not None and (self.ceiling < np.inf).any()
        return self._step is not None or bool(has_window and self._at_least().any())

    def _years(self) -> NDArray[np.int16]:
        """The year of experience of each row; 0 where it has no date."""
        if self._dates is None:
            return np.zeros(len(self), dtype=np.int16)
        return self._year_start.years_of(self._dates)

    def _at_least(self) -> Mask:
        """The rows that are open, at a limit, or a band with no end."""
        rows = np.zeros(len(self), dtype=bool) if self.open is None else self.open
        if self.limit is not None:
            rows = rows | (self.amounts >= self.limit)
        return rows if self.upper is None else rows | (self.upper == np.inf)

    def _edges(self) -> tuple[Array, Array]:
        """What the file says that each amount lies between, before any of its terms."""
        lower, upper = self.amounts, self.amounts if self.upper is None else self.upper
        if self.rounded is not None and self._step is not None:
            origin = self.deductible if self._paid and self.deductible is not None else 0.0
            is_rounded = self._step > 0
            are_all = is_rounded.all()
            step = self._step if are_all else np.where(is_rounded, self._step, 1.0)
            # From whole steps, so that neighbouring bands share an edge to the last bit.
            start = np.rint((lower - origin) / step) - self.rounded.below
            low, high = np.maximum(start, 0.0) * step + origin, (start + 1) * step + origin
            if are_all:
                return low, high
            return np.where(is_rounded, low, lower), np.where(is_rounded, high, upper)
        return lower, upper

    def _rescale(self, factor: Array) -> None:
        """Multiplies, in place, every figure of each row that is in money."""
        if self._recorded is None:
            self._recorded = self.amounts
        for name in _IN_MONEY:
            if (values := getattr(self, name)) is not None:
                setattr(self, name, values * factor)

    def _segments(self) -> list[tuple[dict[str, str], Claims]]:
        """Each segment's key and claims, in natural order. A segment may have no usable claim."""
        if self._segmentation is None:
            return []
        whole = copy.copy(self)
        whole._segmentation = None
        parts = []
        for key, rows, dropped in self._segmentation.split():
            part = whole._subset(rows)
            part.dropped = dict(dropped)
            parts.append((dict(key), part))
        return parts

    def _used_rows(self) -> Mask:
        """Which of the rows given were used."""
        used = np.ones(len(self) + sum(rows.size for rows in self._left_out.values()), dtype=bool)
        for rows in self._left_out.values():
            used[rows] = False
        return used

    def _subset(self, rows: Mask | NDArray[np.intp]) -> Claims:
        """The same claims, cut down to `rows`."""
        part = copy.copy(self)
        part.dropped = {}
        part._left_out = {}
        if self._segmentation is not None:
            part._segmentation = self._segmentation.subset(rows)
        part._keep(rows)
        part._freeze()
        return part

    def _clean_amounts(self, paid: bool) -> None:
        if self.exposure is not None:
            raise InputError("Exposure applies to claim counts. Add --counts, or leave it out.")
        if paid and self.deductible is None:
            raise InputError("--paid says that amounts are net of a deductible. Add --deductible.")
        if self.upper is not None:
            self.amounts[np.isnan(self.amounts) & (self.upper < np.inf)] = 0.0
            rule = "is below the start of its band. Swap the two, or correct the row"
            refuse(self.upper < self.amounts, self.upper, "upper edge", rule)
        x = self.amounts
        unusable: dict[str, Mask] = {}
        # Two reductions clear the usual, clean array without building any mask.
        if x.size and not ((least := x.min()) > 0 and x.max() < np.inf):
            refuse(np.isinf(x), x, "amount", "is infinite. Correct or remove it")
            unusable = self._zeros()
            if not least >= 0:
                unusable = {"missing": np.isnan(x), **unusable, "negative": x < 0}
        # A row with no claim may have any terms, such as a limit of 0 where there is no cover.
        empty = [*unusable.values(), *([] if self.weight is None else [self.weight == 0])]
        is_claim = ~np.logical_or.reduce(empty)
        if self.rounded is not None:
            self._step = self._steps(self.rounded)
        if self.deductible is not None:
            d = self.deductible
            is_wrong = is_claim & ((d < 0) | np.isinf(d))
            refuse(is_wrong, d, "deductible", "must be finite and not negative")
            if paid:
                self._paid, self._recorded = True, x
                for name in ("amounts", "upper", "limit", "ceiling"):
                    if (net := getattr(self, name)) is not None:
                        setattr(self, name, net + d)
            self._round_up_to(d)
            unusable["below_deductible"] = self._outside(d, above=False)
        floor = 0.0 if self.deductible is None else self.deductible
        rule = "must be above zero and above the deductible. Leave it blank for no "
        if self.limit is not None:
            advice = "limit, or add --paid if it is net of the deductible"
            refuse(is_claim & (self.limit <= floor), self.limit, "limit", rule + advice)
            self._round_up_to(self.limit)
        if self.ceiling is not None:
            refuse(is_claim & (self.ceiling <= floor), self.ceiling, "ceiling", rule + "ceiling")
            unusable["above_ceiling"] = self._outside(self.ceiling, above=True)
        self._drop(unusable)
        self._open_capped_bands()
        self._lift_idle_ceilings()
        if (negative := self._left_out.get("negative")) is not None:
            rows = named_rows((negative[:5] + 1).tolist(), negative.size)
            self._origin = Origin(notes=(f"Dropped as negative: {rows}.",))

    def _zeros(self) -> dict[str, Mask]:
        """Zeros that are no claim. One that starts a band, or was rounded from more, is a claim."""
        zero = self.amounts == 0
        if self.upper is None and self.rounded is None:
            return {"zero": zero}
        unknown = np.zeros_like(zero) if self.open is None else zero & self.open
        if self.upper is not None:
            unknown |= zero & (self.upper == np.inf)
            zero &= self.upper == 0
        if self.rounded is not None and self.rounded.below < 1:
            return {"of_unknown_size": unknown}
        return {"zero": zero, "of_unknown_size": unknown}

    def _steps(self, rounding: Rounding) -> Array:
        x = self.amounts
        is_exact = off_grid(x, rounding.step)
        if self.upper is not None:
            is_exact |= self.upper > x
        if not is_exact.any():
            return np.broadcast_to(rounding.step, x.shape)
        if not (x[~is_exact] > 0).any():
            raise InputError(
                f"No amount is a multiple of {rounding.step:,.12g}, so none was rounded to it. "
                "Check --rounded."
            )
        return np.where(is_exact, 0.0, rounding.step)

    def _round_up_to(self, terms: Array) -> None:
        _round_up_to(self.amounts, terms)
        if self.upper is not None:
            self.upper = np.maximum(self.upper, self.amounts)

    def _outside(self, terms: Array, above: bool) -> Mask:
        """The rows that lie wholly over their ceilings, or wholly under their deductibles."""
        lower, upper = self._edges()
        if not above:
            return upper < terms if lower is upper else (upper <= terms) & (lower < terms)
        beyond = lower > terms * (1 + SINGLE_PRECISION)
        return beyond if lower is upper else beyond | ((lower >= terms) & (upper > lower))

    def _open_capped_bands(self) -> None:
        """A band that holds its limit holds the capped claims, unless they have their own rows."""
        if self.upper is None or self.limit is None or (self.amounts >= self.limit).any():
            return
        self.upper = np.where(self.upper >= self.limit, np.inf, self.upper)

    def _lift_idle_ceilings(self) -> None:
        """A ceiling far above every claim hid none, and so must change no figure. Censored claims
        may be larger than recorded, so each widens the margin."""
        if self.ceiling is None or not len(self):
            return
        ends = self.amounts if self.upper is None else np.append(self.amounts, self.upper)
        reach = _IDLE * ends[ends < np.inf].max() * (1 + self._at_least().sum())
        is_idle = self.ceiling > reach
        self.ceiling = None if is_idle.all() else np.where(is_idle, np.inf, self.ceiling)

    def _clean_counts(self, paid: bool) -> None:
        if self.deductible is not None or self.limit is not None or paid:
            raise InputError("Deductibles, limits and --paid apply to amounts, not to --counts.")
        for name in ("upper", "rounded", "open", "ceiling"):
            if getattr(self, name) is not None:
                raise InputError(f"--{name} applies to amounts, not to --counts.")
        x = self.amounts
        unusable = {"missing": np.isnan(x)}
        whole = (x >= 0) & (x == np.floor(x)) & np.isfinite(x)
        refuse(~whole & ~unusable["missing"], x, "count", "must be a whole number, 0 or more")
        if self.exposure is not None:
            e = self.exposure
            usable = (np.isfinite(e) & (e >= 0)) | unusable["missing"]
            refuse(~usable, e, "exposure", "must be a number, 0 or more")
            refuse((e == 0) & (x > 0), x, "count", "has no exposure. Correct or remove the row")
            unusable["zero_exposure"] = e == 0
        self._drop(unusable)

    def _drop(self, unusable: dict[str, Mask]) -> None:
        """Leave out rows, each under the first reason that applies to it."""
        if not unusable and self.weight is None:
            return
        keep = np.ones(self.amounts.size, dtype=bool)
        if self.weight is not None:
            unusable["zero_weight"] = self.weight == 0
        for reason, rows in unusable.items():
            if (positions := np.flatnonzero(rows & keep)).size:
                self.dropped[reason] = positions.size
                self._left_out[reason] = positions
                keep &= ~rows
        if self.weight is not None:
            w = self.weight
            refuse(keep & ~(np.isfinite(w) & (w > 0)), w, "weight", "must be a number, 0 or more")
        if self.dropped:
            self._keep(keep)

    def _keep(self, rows: Mask | NDArray[np.intp] | slice) -> None:
        for name in _PER_ROW:
            if (values := getattr(self, name)) is not None:
                setattr(self, name, values[rows])
        if self._factors is not None:
            self._factors = self._factors.subset(rows)

    def _freeze(self) -> None:
        for name in _PER_ROW:
            if (values := getattr(self, name)) is not None:
                values.flags.writeable = False


def _flags(given: Any, size: int) -> Mask:
    flags = np.asarray(given)
    if flags.dtype.kind != "b":
        try:
            is_plain = flags.dtype.kind in "iufO" and bool(((flags == 0) | (flags == 1)).all())
        except TypeError:  # pandas' missing value is neither
            is_plain = False
        if not is_plain:
            raise InputError(
                "open takes True or False for each claim, with none missing. To pick rows by "
                "COL=VALUE, use lossframe.read."
            )
    if flags.shape not in ((), (size,)):
        raise InputError(f"Give open for each of the {size} rows, not for {flags.size}.")
    return np.broadcast_to(flags, (size,)).astype(bool)


def _round_up_to(amounts: Array, terms: Array) -> None:
    """An amount that misses its limit or deductible only by rounding is that figure."""
    for start in range(0, amounts.size, _CHUNK):
        x, term = amounts[start : start + _CHUNK], terms[start : start + _CHUNK]
        np.copyto(x, term, where=(x < term) & (x >= term * (1 - SINGLE_PRECISION)))


def distinct(amounts: Array, weight: Array | None) -> tuple[Array, Array]:
    """The distinct amounts in rising order, and the summed weight of each, both read-only."""
    if weight is None:
        ordered = np.sort(amounts)
    else:
        order = np.argsort(amounts)
        ordered, weight = amounts[order], weight[order]
    is_new = np.ones(ordered.size, dtype=bool)
    np.not_equal(ordered[1:], ordered[:-1], out=is_new[1:])
    if is_new.all():
        totals = np.ones(ordered.size) if weight is None else weight
    else:
        starts = np.flatnonzero(is_new)
        ordered = ordered[starts]
        if weight is None:
            totals = np.empty(starts.size)
            np.subtract(starts[1:], starts[:-1], out=totals[:-1])
            totals[-1] = amounts.size - starts[-1]
        else:
            totals = np.add.reduceat(weight, starts)
    ordered.flags.writeable = totals.flags.writeable = False
    return ordered, totals
