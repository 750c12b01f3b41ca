"""Refuses what a plugin defines wrongly, when it is registered and not in the middle of a fit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from lossframe._distributions.families.builder import Builder
from lossframe._distributions.families.estimator import Estimator
from lossframe._distributions.families.family import Family
from lossframe._distributions.families.measures import Criterion, RiskMeasure
from lossframe._distributions.families.parameter import Parameter
from lossframe._errors import PluginError
from lossframe._native.core import Kernel
from lossframe._settings import METHOD, REFERENCES


def vet(item: Any) -> None:
    if isinstance(item, Family):
        _vet_family(item)
    elif isinstance(item, Builder):
        if not _is_names(getattr(item, "slots", None)) or not item.slots:
            raise PluginError(f'{item.name}.slots must name its families, as in ("head", "tail").')
        _require(item, Builder, "build")
    elif isinstance(item, Estimator):
        if METHOD in map(str.casefold, (item.name, *item.aliases)):
            raise PluginError(f"{METHOD!r} names maximum likelihood. Choose another name.")
        _require(item, Estimator, "misfit")
    else:
        _require(item, Criterion if isinstance(item, Criterion) else RiskMeasure, "value")


def _vet_family(family: Family) -> None:
    name, parameters = family.name, getattr(family, "parameters", ())
    if name.casefold() in REFERENCES:
        raise PluginError(f"{name!r} names an estimate from the claims. Choose another name.")
    if not _is_names(family.tags):
        raise PluginError(f'{name}.tags must be a tuple of names, as in ("slow",).')
    is_list = isinstance(parameters, Sequence) and len(parameters) > 0
    if not is_list or not all(isinstance(p, Parameter) for p in parameters):
        raise PluginError(f"{name}.parameters must be a tuple of one or more Parameter objects.")
    if len({p.name for p in parameters}) < len(parameters):
        raise PluginError(f"Two parameters of {name} have the same name. Rename one.")
    if type(family).make_kernel is Family.make_kernel:
        has_logpdf = type(family).logpdf is not Family.logpdf
        _require(family, Family, "logpmf" if family.counts and not has_logpdf else "logpdf")
        _require(family, Family, "logsf")
    if not isinstance(family.kernel, Kernel):
        raise PluginError(f"{name}.make_kernel must return a lossframe.plugin.Kernel.")
    if family.kernel.n_params != len(parameters):
        raise PluginError(
            f"{name} lists {len(parameters)} parameters, and its kernel takes "
            f"{family.kernel.n_params}. Make them agree."
        )


def _require(item: Any, base: type, method: str) -> None:
    if getattr(type(item), method) is getattr(base, method) and method not in vars(item):
        raise PluginError(f"{item.name} has no {method} method. Define one.")


def _is_names(value: Any) -> bool:
    is_list = isinstance(value, Sequence | set | frozenset) and not isinstance(value, str)
    return is_list and all(isinstance(name, str) for name in value)
