"""A fitted model as a spreadsheet needs it: formulas, unrounded values and a figure to check."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from msgspec.structs import replace

from lossframe._distributions.base import Distribution
from lossframe._distributions.families.family import Family
from lossframe._distributions.mixture import Mixture
from lossframe._errors import described
from lossframe._records.fits import FitRecord
from lossframe._results.models import Models, fitted_distribution

_WORD = re.compile(r"(?<![\w.])[A-Za-z_][\w.]*")
_FUNCTIONS = ("F", "S", "f", "P")


class Recipe(NamedTuple):
    formulas: list[tuple[str, str]]
    """The name of each family in the model, and its formula."""
    values: dict[str, str]
    check: str = ""
    excuse: str = ""


def recipe(fit: FitRecord, models: Models) -> Recipe:
    values = dict(fit.params)
    try:
        formulas = list(_formulas(models.family(fit), "", "", values, {}))
        own = fitted_distribution(models.family(fit), replace(fit, factors=None))
        check, excuse = _check(own, own.above(models.data.deductible)), ""
        if isinstance(whole := models.ground_up(fit), Mixture) and whole.atoms:
            terms = "".join(f" + {p!r} * (x < {x:.15g})" for x, p in whole.atoms.items())
            rest = 1 - math.fsum(whole.atoms.values())
            formulas.append(("with the atoms", f"S_all(x) = {rest!r} * S(x){terms}"))
    except Exception as error:  # a plugin's fault costs only its own formula
        formulas, check, excuse = [], "", described(error)
    words = {word for _, formula in formulas for word in _WORD.findall(formula)}
    values |= {
        name: value for name, value in fit.derived.items() if name in words and value is not None
    }
    return Recipe(formulas, {name: repr(value) for name, value in values.items()}, check, excuse)


def _formulas(
    family: Family, prefix: str, label: str, values: dict[str, float], outer: Mapping[str, str]
) -> Iterator[tuple[str, str]]:
    """A part's names take the prefix of its slot, unless it shares a name with the whole.

    What a part derives from its parameters, such as a last weight, is added to `values`.
    """
    names = {
        name: prefix + name if prefix + name in values else outer.get(name, prefix + name)
        for name in family._names
    }
    renamed, words = dict(names), set(_WORD.findall(family.formula))
    if label:
        renamed |= {letter: f"{letter}_{label}" for letter in _FUNCTIONS}
        for name, value in _derived(family, [values[name] for name in names.values()]).items():
            if name in words:
                renamed[name], values[prefix + name] = prefix + name, float(value)
    used = []
    for slot, part in family.parts:
        short = slot.rstrip("_") or part.name.partition("(")[0]
        calls = {f"{letter}_{short}": f"{letter}_{prefix}{short}" for letter in _FUNCTIONS}
        if calls.keys() & words:
            renamed |= calls
            used.append((part, prefix + slot, prefix + short))
    yield family.name, _WORD.sub(lambda word: renamed.get(word[0], word[0]), family.formula)
    for part, own_prefix, own_label in used:
        yield from _formulas(part, own_prefix, own_label, values, names)


def _derived(part: Family, params: list[float]) -> Mapping[str, float]:
    """The document keeps only the whole's. Those that need the claims are not in formulas."""
    try:
        return part.derived(None, math.nan, *params)  # type: ignore[arg-type]
    except Exception:
        return {}


def _check(whole: Distribution, reaching: Distribution) -> str:
    """A figure to check a formula by, in the upper tail, where a slip shows most."""
    x = float(f"{float(reaching.ppf(0.9)):.2g}")
    if not 0 <= x < math.inf or not (chance := float(whole.sf(x))) > 0:
        return ""
    return f"S({x:.15g}) = {chance:.8g}"
