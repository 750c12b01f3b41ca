"""What `--method` names."""

from __future__ import annotations

from typing import Any

from lossframe._distributions.families.estimator import Estimator, Method
from lossframe._distributions.families.measures import Criterion
from lossframe._distributions.registry.loading import registry
from lossframe._distributions.registry.parsing import Expression, number_text, parse
from lossframe._errors import InputError, suggestion
from lossframe._settings import METHOD


def method_of(given: Any) -> Method | None:
    """None for maximum likelihood."""
    if isinstance(given, Estimator):
        given.check()
        return Method(given, (), given.name)
    if given is None or str(given).strip().casefold() == METHOD:
        return None
    term, *others = parse(str(given))
    if others:
        others[0].refuse("--method takes one method.")
    if term.name is None or term.number is not None:
        term.refuse("Expected a method here.")
    known = registry().estimators
    if term.name not in known:
        usages = ", ".join([METHOD, *(one.example or one.name for one in known)])
        nearest = suggestion(term.name, [METHOD, *known.names()])
        raise InputError(f"There is no method {term.name!r}.{nearest} The methods are {usages}.")
    estimator, arguments = known[term.name], tuple(map(_argument, term.arguments or ()))
    estimator.check(*arguments)
    words = [one.name if isinstance(one, Criterion) else number_text(one) for one in arguments]
    return Method(estimator, arguments, estimator.name + (f"({','.join(words)})" if words else ""))


def _argument(term: Expression) -> float | Criterion:
    if term.name is None and term.number is not None:
        return term.number
    if term.name is None or term.number is not None or term.arguments:
        term.refuse("Expected a number or a criterion here.")
    return registry().criteria[term.name]
