"""Claims: checked amounts or counts, with their deductibles, limits and weights."""

from __future__ import annotations

import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lossframe._claims.arrays import check_aligned, numbers, per_row, refuse, switch
from lossframe._claims.segments import Segments
from lossframe._errors import InputError
from lossframe._numbers import named_rows
from lossframe._typing import Array, Mask

_PER_ROW = ("amounts", "deductible", "limit", "weight", "exposure", "_dates", "_recorded")
_SINGLE_PRECISION = 2.0**-23  # databases and Parquet files often hold money as float32
_CHUNK = 1 << 16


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

    Rows that cannot be used are left out, and counted by reason in `dropped`.
    """

    amounts: Array
    deductible: Array | None
    limit: Array | None
    weight: Array | None
    exposure: Array | None
    _dates: NDArray[np.datetime64] | None = None
    _months_known = True  # False where the dates can be trusted only for their year
    _recorded: Array | None = None  # as the file showed them, before --paid or a trend
    _paid = False
    _segmentation: Segments | None = None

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
    ) -> None:
        self.counts, paid = switch(counts, "counts"), switch(paid, "paid")
        check_aligned(amounts, deductible=deductible, limit=limit, weight=weight, exposure=exposure)
        self.dropped: dict[str, int] = {}
        self._left_out: dict[str, NDArray[np.intp]] = {}  # positions among the rows given
        self._origin = Origin()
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
        return {name: value for name, value in vars(self).items() if name != "_distinct"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._freeze()

    @cached_property
    def _distinct(self) -> tuple[Array, Array]:
        """The distinct amounts in rising order, and the summed weight of each."""
        return distinct(self.amounts, self.weight)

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
        x = self.amounts
        unusable: dict[str, Mask] = {}
        # Two reductions clear the usual, clean array without building any mask.
        if x.size and not (x.min() > 0 and x.max() < np.inf):
            refuse(np.isinf(x), x, "amount", "is infinite. Correct or remove it")
            unusable = {"missing": np.isnan(x), "zero": x == 0, "negative": x < 0}
        if self.deductible is not None:
            d = self.deductible
            refuse((d < 0) | np.isinf(d), d, "deductible", "must be finite and not negative")
            if paid:
                self._paid, self._recorded, self.amounts = True, x, x + d
                self.limit = None if self.limit is None else self.limit + d
            _round_up_to(self.amounts, d)
            unusable["below_deductible"] = self.amounts < d
        if self.limit is not None:
            floor = 0.0 if self.deductible is None else self.deductible
            refuse(
                self.limit <= floor,
                self.limit,
                "limit",
                "must be above zero and above the deductible. Leave it blank for no limit, "
                "or add --paid if it is net of the deductible",
            )
            _round_up_to(self.amounts, self.limit)
        self._drop(unusable)
        if (negative := self._left_out.get("negative")) is not None:
            rows = named_rows((negative[:5] + 1).tolist(), negative.size)
            self._origin = Origin(notes=(f"Dropped as negative: {rows}.",))

    def _clean_counts(self, paid: bool) -> None:
        if self.deductible is not None or self.limit is not None or paid:
            raise InputError("Deductibles, limits and --paid apply to amounts, not to --counts.")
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

    def _keep(self, rows: Mask | NDArray[np.intp]) -> None:
        for name in _PER_ROW:
            if (values := getattr(self, name)) is not None:
                setattr(self, name, values[rows])

    def _freeze(self) -> None:
        for name in _PER_ROW:
            if (values := getattr(self, name)) is not None:
                values.flags.writeable = False


def _round_up_to(amounts: Array, terms: Array) -> None:
    """An amount that misses its limit or deductible only by rounding is that figure."""
    for start in range(0, amounts.size, _CHUNK):
        x, term = amounts[start : start + _CHUNK], terms[start : start + _CHUNK]
        np.copyto(x, term, where=(x < term) & (x >= term * (1 - _SINGLE_PRECISION)))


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
