"""A layer: its terms on each claim and on a year, and how they are written.

A new annual term needs its field, its words in `__str__` and `layer_of`, and its step in
`_on_a_year`. Prices, the annual loss and the burning cost then apply it.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from numbers import Real
from typing import Any

import numpy as np

from lossframe._amounts import short
from lossframe._errors import InputError
from lossframe._pricing.slices import ALL, Slices
from lossframe._pricing.terms import amount
from lossframe._typing import Array

_MOST_REINSTATEMENTS = 1000
_CLAUSES = re.compile(r";|,(?!\d{3}(?![\d%]|\s*(?:free|at|@)))")
_EXCESS = re.compile(r"xs|x/s|(?<![a-z])x(?![a-z])|in excess of|excess of")
_REINSTATEMENTS = re.compile(r"(\d{1,9}|no|unlimited)\s*(?:(free)|(?:at|@)\s*([\d.]+)\s*%)?")
_NOUN = re.compile(r"\b(reinstatements?|reinst\.?|ri)(?!\w)")


@dataclass(frozen=True)
class Layer:
    """`limit` in excess of `attachment` on each claim.

    The cedant keeps the first `aad` of a year's losses to it, and the year's recoveries stop at
    `aal`. `reinstatements` has a premium rate for each, so [1, 0.5] is two, [] is none, and None is
    as many as needed, free.
    """

    limit: float
    attachment: float
    aad: float = 0
    aal: float | None = None
    reinstatements: Sequence[float] | None = None

    def __post_init__(self) -> None:
        for name in ("limit", "attachment", "aad", "aal"):
            if name != "aal" or self.aal is not None:
                object.__setattr__(self, name, _money(getattr(self, name), name))
        if self.reinstatements is None:
            return
        rates = _rates(self.reinstatements)
        object.__setattr__(self, "reinstatements", rates)
        if self.limit == math.inf:
            raise InputError("An unlimited layer has nothing to reinstate. Give it a limit.")
        implied = (len(rates) + 1) * self.limit
        if self.aal is not None and not math.isclose(self.aal, implied):
            raise InputError(
                f"These terms contradict each other: a limit of {short(self.limit)} with "
                f"{len(rates)} reinstatement{'s' * (len(rates) != 1)} gives an annual limit of "
                f"{short(implied)}, and the aal is {short(self.aal)}. Leave out one of the two."
            )

    def __str__(self) -> str:
        """The layer in the words that `--layer` takes."""
        clauses = [f"{short(self.limit)} xs {short(self.attachment)}"]
        clauses += [f"aad {short(self.aad)}"] * (self.aad > 0)
        if self.reinstatements is None:
            clauses += [f"aal {short(self._annual_limit)}"] * (self._annual_limit < math.inf)
        else:
            for rate, same in groupby(self.reinstatements):
                terms = f"at {100 * rate:.10g}%" if rate else "free"
                clauses.append(f"{len(list(same))} {terms}")
            clauses += ["no reinstatement"] * (not self.reinstatements)
        return ", ".join(clauses)

    @property
    def _label(self) -> str:
        return "whole claim" if self == WHOLE_CLAIM else str(self)

    @property
    def _annual_limit(self) -> float:
        if self.reinstatements is not None:
            return (len(self.reinstatements) + 1) * self.limit
        return math.inf if self.aal is None else self.aal

    @property
    def _on_a_claim(self) -> Slices:
        return Slices(((self.attachment, self.limit),))

    @property
    def _on_a_year(self) -> Slices:
        """What is recovered of the sum of a year's payments on claims."""
        return ALL.between(self.aad, math.inf).between(0.0, self._annual_limit)

    def _loss_and_premium(self, lev: Callable[[float], Array]) -> tuple[Array, Array]:
        """The expected loss and pure premium, from a year's limited mean (Sundt, 1991)."""
        recovered, limit = self._on_a_year, self.limit
        reinstating = sum(
            rate * recovered.between(k * limit, (k + 1) * limit).mean(lev) / limit
            for k, rate in enumerate(self.reinstatements or ())
        )
        loss = np.maximum(recovered.mean(lev), 0.0)
        return loss, loss / (1 + reinstating)


def layer_of(given: Layer | str) -> Layer:
    if isinstance(given, Layer):
        return given
    if not isinstance(given, str):
        raise InputError(f"A layer is a lossframe.Layer or text such as '4m xs 1m', not {given!r}.")
    if len(pieces := _EXCESS.split(given.casefold())) != 2:
        raise InputError(
            f"Write a layer as LIMIT xs ATTACHMENT, in quotes, such as '4m xs 1m' or "
            f"'unlimited xs 500k', not {given!r}. Give each layer apart."
        )
    attachment, *clauses = (part.strip() for part in _CLAUSES.split(pieces[1]))
    annual: dict[str, float] = {}
    counts: list[tuple[str, float]] = []
    for clause in filter(None, clauses):
        name, match = clause[:3], _REINSTATEMENTS.fullmatch(_NOUN.sub("", clause).strip())
        if name in ("aad", "aal") and name not in annual:
            annual[name] = amount(clause[3:].lstrip(" =:"), f"The {name}", is_limit=name == "aal")
        elif match and (match[2] or match[3] or match[1] in ("no", "0")):
            counts.append((match[1], 0.0 if match[3] is None else _percentage(match[3], given)))
        else:
            raise InputError(
                f"Cannot read {clause!r} in the layer {given!r}. Its terms follow it once each, "
                "as in '5m xs 5m, aad 1m, aal 10m' or '30 xs 20, 1 free, 2 at 100%'."
            )
    return Layer(
        amount(pieces[0].strip(), "A layer's limit", is_limit=True),
        amount(attachment, "A layer's attachment"),
        annual.get("aad", 0),
        annual.get("aal"),
        _listed_rates(counts, given),
    )


def _percentage(text: str, layer: str) -> float:
    try:
        return float(text) / 100
    except ValueError:
        raise InputError(f"Cannot read the rate {text}% in the layer {layer!r}.") from None


def _listed_rates(counts: list[tuple[str, float]], layer: str) -> list[float] | None:
    if not counts or counts == [("unlimited", 0.0)]:
        return None
    if any(count == "unlimited" for count, _ in counts):
        raise InputError(
            f"In {layer!r}, unlimited reinstatements must be free, and stand alone. For paid ones "
            "give a number, such as '20 at 100%'."
        )
    numbers = [0 if count == "no" else int(count) for count, _ in counts]
    if 0 in numbers and any(numbers):
        raise InputError(f"The layer {layer!r} has both no reinstatement and some. Choose one.")
    pairs = zip(numbers, counts, strict=True)
    return [rate for n, (_, rate) in pairs for _ in range(min(n, _MOST_REINSTATEMENTS + 1))]


def _money(value: Any, name: str) -> float:
    is_limit = name in ("limit", "aal")
    if isinstance(value, str):
        return amount(value, f"A layer's {name}", is_limit=is_limit)
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if not (number > 0 if is_limit else 0 <= number < math.inf):
        rule = "above 0" if is_limit else "finite, and 0 or more"
        raise InputError(f"A layer's {name} must be a number that is {rule}, not {value!r}.")
    return number


def _rates(given: Any) -> tuple[float, ...]:
    rates = list(given) if isinstance(given, Iterable) else [None]
    if not all(isinstance(rate, Real) and 0 <= float(rate) < 10 for rate in rates):
        raise InputError(
            "reinstatements takes a premium rate for each, where 1 is 100%: [1, 0.5] is two, and "
            f"[0] is one that is free. It cannot be {given!r}."
        )
    if len(rates) > _MOST_REINSTATEMENTS:
        raise InputError(f"A layer can have at most {_MOST_REINSTATEMENTS:,} reinstatements.")
    return tuple(map(float, rates))  # type: ignore[arg-type]


WHOLE_CLAIM = Layer(math.inf, 0.0)
