"""Families of claim counts."""

from __future__ import annotations

from lossframe.plugin import Register, hookimpl
from lossframe_plugins.counts.binomial import Binomial
from lossframe_plugins.counts.mixed_poisson import (
    Geometric,
    NegativeBinomial,
    Poisson,
    PoissonInverseGaussian,
)
from lossframe_plugins.counts.pareto import DiscreteGeneralisedPareto, DiscreteLomax


@hookimpl
def register_families(register: Register) -> None:
    for family in (
        Poisson,
        Geometric,
        NegativeBinomial,
        Binomial,
        PoissonInverseGaussian,
        DiscreteLomax,
        DiscreteGeneralisedPareto,
    ):
        register(family)
