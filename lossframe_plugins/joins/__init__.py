"""Builders that join one family below a threshold to another above it."""

from __future__ import annotations

from lossframe.plugin import Register, hookimpl
from lossframe_plugins import gamma, normal, tails
from lossframe_plugins.joins.composite import Composite, CompositeBuilder
from lossframe_plugins.joins.splice import SpliceBuilder


@hookimpl
def register_families(register: Register) -> None:
    for head in ("exponential", "lognormal", "weibull"):
        family = Composite((gamma.FAMILIES | normal.FAMILIES)[head], tails.FAMILIES["pareto1"])
        family.name, family.tags = f"{head}_pareto", ("composite",)
        family.same_as = f"composite({head},pareto1)"
        register(family)


@hookimpl
def register_builders(register: Register) -> None:
    register(CompositeBuilder())
    register(SpliceBuilder())
