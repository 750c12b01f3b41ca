"""From the factors of some risks to a figure for each."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from lossframe._claims.reading.risks import Risks
from lossframe._claims.segments import Labels
from lossframe._distributions.base import Distribution
from lossframe._errors import InputError
from lossframe._fits.factors.design import column_name, design_of, levels_of, parts_of
from lossframe._numbers import counted, first_few, listed
from lossframe._records.factors import Effects, Term
from lossframe._records.notice import Notice, coded
from lossframe._typing import Array

Measure = Callable[[Distribution], Any]

_NODES = chebyshev.chebpts2(12)
_TO_TERMS = np.linalg.inv(chebyshev.chebvander(_NODES, _NODES.size - 1))
_FEWEST_TO_INTERPOLATE = 3 * _NODES.size
_TOLERANCE = 1e-10
_LARGEST_LOG = 300.0


class Placed:
    """Risks as rows of a model's design. For counts, `exposure` names a column they may have."""

    def __init__(self, terms: Sequence[Term], risks: Risks, exposure: Any = None) -> None:
        parts = parts_of(terms)
        self.risks, self.columns = risks, (columns := risks.columns(parts))
        self._terms = terms
        self._logs: dict[tuple[float, ...], Array] = {}
        self.design, self.missing = design_of(terms, columns, risks.size)
        self.warnings: list[str] = []
        """About rows that get no figure, or one that is no estimate."""
        self.remarks: list[str] = []
        self.has_exposure = isinstance(exposure, str) and risks.has(exposure)
        self._offset: Array | float = 0.0
        if self.has_exposure:
            if (units := risks.numbers(exposure)).min(initial=0.0, where=~np.isnan(units)) < 0:
                row = risks.row_number(int((units < 0).argmax()))
                raise InputError(f"Row {row}: the exposure must be 0 or more.")
            with np.errstate(divide="ignore"):
                self._offset = np.log(units)
            self.missing = self.missing | np.isnan(units)
        if risks.is_one and self.missing.any():
            raise InputError(
                f"Give a value for each of {listed(needed_columns(terms))}. "
                "One is blank, or is not above 0 where its log is taken."
            )
        if count := int(self.missing.sum()):
            self.warnings.append(
                f"There is no figure for {counted(count, 'row')} with a value that is missing, or "
                f"that has no log; the first is row {risks.row_number(int(self.missing.argmax()))}."
            )
        for part in parts:
            if not isinstance(column := columns[part.name], Labels):
                is_outside = ((column < part.least) | (column > part.most)) & ~self.missing
                if count := int(is_outside.sum()):
                    self.remarks.append(
                        f"{part.column} lies outside the range that was fitted, in "
                        f"{counted(count, 'row')}. The trend is carried on there."
                    )
        self._note_runaways(risks.is_one)

    @property
    def notices(self) -> list[Notice]:
        return coded("risk_without_figure", *self.warnings) + coded("risk_outside", *self.remarks)

    def logs(self, effects: Effects | None) -> Array:
        """Each row's log relativity, plus any log exposure; NaN where it has none."""
        key = tuple(effects.coefficients if effects else ())
        if key not in self._logs:
            self._logs[key] = self._logs_at(np.array(key))
        return self._logs[key]

    def _logs_at(self, coefficients: Array) -> Array:
        logs = self.design.times(np.where(np.isfinite(coefficients), coefficients, 0.0))
        if np.abs(logs).max(initial=0.0) > _LARGEST_LOG:
            raise InputError(
                "A risk lies too far outside the range that was fitted. Check its units."
            )
        logs += self._offset
        logs[self.design.flags(coefficients == -np.inf)] = -np.inf
        logs[self.design.flags(coefficients == np.inf) | self.missing] = np.nan
        return logs

    def row(self) -> Array:
        """The first risk, as a dense row of the design."""
        return self.design.subset(slice(1)).sums(np.ones(1))

    def _note_runaways(self, is_one: bool) -> None:
        rows = self.design.tallies((~self.missing).astype(float))
        levels = levels_of(self._terms)
        names = [
            column_name(term, level)
            for (term, level), count in zip(levels, rows, strict=True)
            if count and level.role in ("falls", "rises")
        ]
        if names:
            self.warnings.append(
                f"The relativity of {first_few(names)} ran away in the fit, so the model has no "
                f"estimate for {'this risk' if is_one else 'those risks'}. Merge such a level "
                "with another, and fit again."
            )


def figures_at(
    law: Callable[[float], Distribution],
    measure: Measure | None,
    logs: Array,
    tolerance: float = _TOLERANCE,
) -> Array:
    """A function of the law at each log relativity; by default its mean."""
    if measure is not None and not callable(measure):
        raise InputError(
            f"predict takes a function of a distribution, such as lambda d: d.lev(1e5), not "
            f"{measure!r}."
        )

    def at(log: float) -> float:
        return one_number(law(log).mean() if measure is None else measure(law(log)))

    found, finite = np.full(logs.size, np.nan), np.isfinite(logs)
    distinct, places = np.unique(logs[finite], return_inverse=True)
    found[finite] = _along(at, distinct, tolerance)[places]
    if (never := logs == -np.inf).any() and law(0.0).counts:
        found[never] = round(at(-math.inf), 100)
    return found


def one_number(value: Any) -> float:
    if not isinstance(value, Real) and not (isinstance(value, np.ndarray) and not value.ndim):
        raise InputError(
            f"The function must give one number, not a {type(value).__name__}. Ask for one figure "
            "at a time."
        )
    return float(value)


def _along(at: Callable[[float], float], logs: Array, tolerance: float) -> Array:
    """Evaluates a function at ascending points. A stretch that a polynomial gives within tolerance
    costs a dozen evaluations, and any other is halved."""
    if logs.size < _FEWEST_TO_INTERPOLATE:
        return np.array([at(log) for log in logs.tolist()])
    centre, radius = (logs[-1] + logs[0]) / 2, (logs[-1] - logs[0]) / 2
    values = np.array([at(log) for log in (centre + radius * _NODES).tolist()])
    if (values == values[0]).all():
        return np.full(logs.size, values[0])
    if np.isfinite(values).all():
        terms = _TO_TERMS @ values
        if np.abs(terms[-2:]).max() <= tolerance * np.abs(values).min():
            return np.asarray(chebyshev.chebval((logs - centre) / radius, terms))
    return np.concatenate([_along(at, half, tolerance) for half in np.array_split(logs, 2)])


def needed_columns(terms: Sequence[Term]) -> list[str]:
    return list(dict.fromkeys(part.column for term in terms for part in term.parts))
