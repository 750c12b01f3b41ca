"""Benchmark curves for exposure rating. None joins a default run."""

from __future__ import annotations

from lossframe.plugin import Register, hookimpl
from lossframe_plugins.curves.limits import LimitFactors, MixedExponential, Riebesell
from lossframe_plugins.curves.shares import Mbbefd, SwissRe


@hookimpl
def register_families(register: Register) -> None:
    for family in (Mbbefd, SwissRe, Riebesell):
        register(family)


@hookimpl
def register_builders(register: Register) -> None:
    register(MixedExponential)
    register(LimitFactors)
