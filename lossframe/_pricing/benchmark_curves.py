"""Makes a distribution of what a user gives as `--curve`."""

from __future__ import annotations

import os
from typing import Any, NamedTuple

from lossframe._claims.reading.side_tables.reference import TableReference, reference_to
from lossframe._distributions.base import Distribution
from lossframe._distributions.registry.expansion import one_distribution
from lossframe._errors import InputError
from lossframe._job.options import SeverityOptions
from lossframe._job.values import names_a_file
from lossframe._pricing.selection import selection_of
from lossframe._records.notice import Notice
from lossframe._results.loading import read_result
from lossframe._results.models import Models

_ABOUT_A_CURVE = ("under_the_deductible", "boundary_fit", "curve_misses_mean")  # Of a run's notices


class BenchmarkCurve(NamedTuple):
    """A curve, with the words that name it and any reasons to doubt it."""

    law: Distribution
    name: str
    notices: list[Notice]


def curve_of(given: Any) -> BenchmarkCurve:
    """From a distribution, an expression, a result, or the path of a result or of limit factors."""
    if isinstance(given, Distribution):
        found = BenchmarkCurve(given, repr(given), [])
    elif isinstance(models := getattr(given, "_models", None), Models):
        found = _of_a_result(models, SeverityOptions(), "a result")
    elif hasattr(given, "columns"):
        found = _of_factors(TableReference(given, {}), "a table of limit factors")
    elif not isinstance(given, str | os.PathLike):
        raise InputError(f"--curve is a distribution, an expression or a file, not {given!r}.")
    elif names_a_file(given):
        found = _from_file(os.fspath(given))
    elif given.startswith("<"):  # type: ignore[union-attr]
        raise InputError(f"The run's curve was given in memory, as {given}. Give --curve again.")
    else:
        found = BenchmarkCurve(one_distribution(str(given), {}), str(given), [])
    if found.law.counts:
        raise InputError(f"--curve must describe amounts, and {found.name} describes counts.")
    return found


def _of_factors(reference: TableReference, name: str) -> BenchmarkCurve:
    from lossframe._claims.reading.profile.factors import limit_factors_in

    return BenchmarkCurve(one_distribution(limit_factors_in(reference), {}), name, [])


def _from_file(path: str) -> BenchmarkCurve:
    reference = reference_to(path, ("model", "segment"))
    if not (os.path.isdir(reference.source) or reference.source.casefold().endswith(".json")):
        return _of_factors(reference, f"the factors in {path}")
    asked = {role: reference.roles.get(role) for role in ("model", "segment")}
    return _of_a_result(read_result(reference.source), SeverityOptions.of(asked), reference.source)


def _of_a_result(models: Models, options: SeverityOptions, name: str) -> BenchmarkCurve:
    """The premium is for claims of every size, so the curve must start from the ground."""
    chosen = selection_of(models, options.overruled(above=0) if models.data.deductible else options)
    notices = [one for one in chosen.notices() if one.code in _ABOUT_A_CURVE]
    return BenchmarkCurve(chosen.distribution, f"{chosen.model.words}, from {name}", notices)
