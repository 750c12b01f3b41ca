"""From the columns that a caller gives to checked, ground-up ones, without the unusable rows."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum, auto

import numpy as np

from lossframe._claims.arrays import open_ended, refuse
from lossframe._claims.rounding import SINGLE_PRECISION, Rounding
from lossframe._errors import InputError
from lossframe._typing import Array, Codes, Mask

_CHUNK = 1 << 16
_IDLE = 1000  # Times the largest claim. Even a tail index of 1 puts only 0.001 claims beyond.


class Reason(StrEnum):
    """Why a row is not among the claims. In lower case, these are the keys of `Claims.dropped`."""

    BLANK_ROW = auto()
    REPEATED_HEADER = auto()
    TOTAL_ROW = auto()
    FOOTER = auto()
    FILTERED = auto()
    ABOVE_THRESHOLD = auto()
    OUTSIDE_THE_YEARS = auto()
    MISSING = auto()
    ZERO = auto()
    NEGATIVE = auto()
    OF_UNKNOWN_SIZE = auto()
    BELOW_DEDUCTIBLE = auto()
    ABOVE_CEILING = auto()
    ZERO_WEIGHT = auto()
    ZERO_EXPOSURE = auto()
    MISSING_DATE = auto()
    MISSING_FACTOR = auto()
    FACTOR_NOT_POSITIVE = auto()
    AFTER_THE_CUTOFF = auto()
    DUPLICATE = auto()
    EARLIER_VALUATION = auto()  # Such a row is part of a claim's history, so it is not dropped.


@dataclass
class RawColumns:
    """The columns of `Claims` before they are frozen. They are cleaned in place, to save memory."""

    amounts: Array
    deductible: Array | None
    limit: Array | None
    weight: Array | None
    exposure: Array | None
    upper: Array | None
    ceiling: Array | None
    open: Mask | None
    rounded: Rounding | None
    counts: bool
    paid: bool
    step: Array | None = None
    recorded: Array | None = None

    def clean(self) -> dict[Reason, Codes]:
        """Gives the positions of the rows that were left out."""
        left_out = self._drop(self._checked_counts() if self.counts else self._checked_amounts())
        self._open_capped_bands()
        self._lift_idle_ceilings()
        return left_out

    def _checked_amounts(self) -> dict[Reason, Mask]:
        """Makes the figures ground-up, refuses faulty ones, and gives the unusable rows."""
        if self.exposure is not None:
            raise InputError("Exposure applies to claim counts. Add --counts, or leave it out.")
        if self.paid and self.deductible is None:
            raise InputError("--paid says that amounts are net of a deductible. Add --deductible.")
        if self.upper is not None:
            self.amounts[np.isnan(self.amounts) & (self.upper < np.inf)] = 0.0
            rule = "is below the start of its band. Swap the two, or correct the row"
            refuse(self.upper < self.amounts, self.upper, "upper edge", rule)
        x = self.amounts
        unusable: dict[Reason, Mask] = {}
        # Two reductions clear the usual, clean array without building any mask.
        if x.size and not ((least := x.min()) > 0 and x.max() < np.inf):
            refuse(np.isinf(x), x, "amount", "is infinite. Correct or remove it")
            unusable = self._zeros()
            if not least >= 0:
                unusable = {Reason.MISSING: np.isnan(x), **unusable, Reason.NEGATIVE: x < 0}
        # A row with no claim may have any terms, such as a limit of 0 where there is no cover.
        empty = [*unusable.values(), *([] if self.weight is None else [self.weight == 0])]
        is_claim = ~np.logical_or.reduce(empty) if empty else np.True_
        if self.rounded is not None:
            self.step = self.rounded.steps_of(x, self.upper)
        if self.deductible is not None:
            d = self.deductible
            is_wrong = is_claim & ((d < 0) | np.isinf(d))
            refuse(is_wrong, d, "deductible", "must be finite and not negative")
            if self.paid:
                self.recorded = x
                for name in ("amounts", "upper", "limit", "ceiling"):
                    if (net := getattr(self, name)) is not None:
                        setattr(self, name, net + d)
            self._round_up_to(d)
            unusable[Reason.BELOW_DEDUCTIBLE] = self._outside(d, above=False)
        floor = 0.0 if self.deductible is None else self.deductible
        rule = "must be above zero and above the deductible. Leave it blank for no "
        if self.limit is not None:
            advice = "limit, or add --paid if it is net of the deductible"
            refuse(is_claim & (self.limit <= floor), self.limit, "limit", rule + advice)
            self._round_up_to(self.limit)
        if self.ceiling is not None:
            refuse(is_claim & (self.ceiling <= floor), self.ceiling, "ceiling", rule + "ceiling")
            unusable[Reason.ABOVE_CEILING] = self._outside(self.ceiling, above=True)
        return unusable

    def _zeros(self) -> dict[Reason, Mask]:
        """Zeros that are no claim. One that starts a band, or was rounded from more, is a claim."""
        zero = self.amounts == 0
        if self.upper is None and self.rounded is None:
            return {Reason.ZERO: zero}
        unknown = np.zeros_like(zero) if self.open is None else zero & self.open
        if self.upper is not None:
            unknown |= zero & (self.upper == np.inf)
            zero &= self.upper == 0
        if self.rounded is not None and self.rounded.below < 1:
            return {Reason.OF_UNKNOWN_SIZE: unknown}
        return {Reason.ZERO: zero, Reason.OF_UNKNOWN_SIZE: unknown}

    def _round_up_to(self, terms: Array) -> None:
        """An amount that misses its limit or deductible only by rounding is that figure."""
        for start in range(0, terms.size, _CHUNK):
            x, term = self.amounts[start : start + _CHUNK], terms[start : start + _CHUNK]
            np.copyto(x, term, where=(x < term) & (x >= term * (1 - SINGLE_PRECISION)))
        if self.upper is not None:
            self.upper = np.maximum(self.upper, self.amounts)

    def _outside(self, terms: Array, above: bool) -> Mask:
        """The rows that lie wholly over their ceilings, or wholly under their deductibles."""
        lower, upper = self.amounts, self.amounts if self.upper is None else self.upper
        if self.rounded is not None and self.step is not None:
            net_of = self.deductible if self.paid else None
            lower, upper = self.rounded.edges(lower, upper, self.step, net_of)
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
        if self.ceiling is None or not self.amounts.size:
            return
        ends = self.amounts if self.upper is None else np.append(self.amounts, self.upper)
        censored = open_ended(self.amounts, self.upper, self.open, self.limit).sum()
        is_idle = self.ceiling > _IDLE * ends[ends < np.inf].max() * (1 + censored)
        self.ceiling = None if is_idle.all() else np.where(is_idle, np.inf, self.ceiling)

    def _checked_counts(self) -> dict[Reason, Mask]:
        """Refuses faulty counts and exposures, and gives the unusable rows."""
        if self.deductible is not None or self.limit is not None or self.paid:
            raise InputError("Deductibles, limits and --paid apply to amounts, not to --counts.")
        for name in ("upper", "rounded", "open", "ceiling"):
            if getattr(self, name) is not None:
                raise InputError(f"--{name} applies to amounts, not to --counts.")
        x, e = self.amounts, self.exposure
        missing, whole = np.isnan(x), (x >= 0) & (x == np.floor(x)) & np.isfinite(x)
        refuse(~whole & ~missing, x, "count", "must be a whole number, 0 or more")
        if e is None:
            return {Reason.MISSING: missing}
        usable = (np.isfinite(e) & (e >= 0)) | missing
        refuse(~usable, e, "exposure", "must be a number, 0 or more")
        refuse((e == 0) & (x > 0), x, "count", "has no exposure. Correct or remove the row")
        return {Reason.MISSING: missing, Reason.ZERO_EXPOSURE: e == 0}

    def _drop(self, unusable: dict[Reason, Mask]) -> dict[Reason, Codes]:
        """Leaves out rows, each under the first reason that applies to it."""
        if not unusable and self.weight is None:
            return {}
        keep, left_out = np.ones(self.amounts.size, dtype=bool), {}
        if self.weight is not None:
            unusable[Reason.ZERO_WEIGHT] = self.weight == 0
        for reason, rows in unusable.items():
            if (positions := np.flatnonzero(rows & keep)).size:
                left_out[reason] = positions
                keep &= ~rows
        if self.weight is not None:
            w = self.weight
            refuse(keep & ~(np.isfinite(w) & (w > 0)), w, "weight", "must be a number, 0 or more")
        for name, values in vars(self).items() if left_out else ():
            if isinstance(values, np.ndarray):
                setattr(self, name, values[keep])
        return left_out
