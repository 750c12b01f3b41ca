"""Density-hazard families (Abu Bakar, Nadarajah and Ngataman, 2020): F(x) = G(−log S_H(x))."""

from __future__ import annotations

from lossframe.plugin import Register, hookimpl
from lossframe_plugins import beta, gamma, normal
from lossframe_plugins.density_hazard.any_head import DensityHazardBuilder
from lossframe_plugins.density_hazard.exponential_head import PoweredSurvival

_TAILS = beta.FAMILIES | gamma.FAMILIES | normal.FAMILIES
_WEIBULL_OR_PARETO = {"rate+": "the Weibull", "shape+": "a Pareto"}


@hookimpl
def register_families(register: Register) -> None:
    for tail, alias, same_as, limits in (
        ("lognormal", "E-LN", None, {"rate+": "the Weibull"}),
        ("inverse_weibull", "E-IW", None, _WEIBULL_OR_PARETO),
        ("inverse_pareto", "E-IP", None, {"rate+": "the Weibull"}),
        ("paralogistic", "E-PL", "burr", _WEIBULL_OR_PARETO),
        ("inverse_paralogistic", "E-IPL", None, _WEIBULL_OR_PARETO),
        ("loglogistic", "ELL", "burr", _WEIBULL_OR_PARETO),
    ):
        register(PoweredSurvival(_TAILS[tail], alias, same_as, limits))


@hookimpl
def register_builders(register: Register) -> None:
    register(DensityHazardBuilder())
