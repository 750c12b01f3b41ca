"""The transformed beta family: with v = (x / scale)^γ, v / (1 + v) is Beta(τ, α)."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

from lossframe.plugin import Family, Kernel, Parameter, Register, Sample, hookimpl
from lossframe_plugins.beta._kernels import BETA_FAMILY
from lossframe_plugins.gamma import (
    SHARP,
    log_gamma_mean,
    log_gamma_ratio,
    log_gamma_variance,
    pareto_edge,
    power_edges,
    shape_with_log_variance,
)

# α and τ to start from: even tails, then each tail far heavier than the other, then a sharp peak
_SHAPE_STARTS = ((1.0, 1.0), (0.15, 1.0), (1.0, 0.15), (5.0, 1.0), (1.0, 5.0), (0.1, 0.1))
# With all three shapes free, a search from a blunter corner can stop at the cusp on some claim.
_SHARPEST = 8e6


class BetaMember(Family):
    """`shapes` are the names of α, γ and τ, with "" for one that is fixed at 1."""

    def __init__(
        self,
        name: str,
        aliases: Sequence[str],
        shapes: tuple[str, str, str],
        nests: Mapping[str, Mapping[str, float]] | None = None,
        limits: Mapping[str, str] | None = None,
    ) -> None:
        self.name, self.aliases, self.nests = name, aliases, nests or {}
        self.limits = {**(limits or {}), "scale-": "a Pareto tail"}
        self.costly_tails = bool(shapes[0] and shapes[2])
        free = sorted(set(shapes) - {""})
        self._places = [free.index(shape) if shape else -1 for shape in shapes]
        self.parameters = [*map(Parameter, free), Parameter("scale", "scale")]
        self.formula = _formula(*shapes)

    def make_kernel(self) -> Kernel:
        return Kernel(BETA_FAMILY, len(self.parameters), options=self._places)

    def starts(self, sample: Sample) -> Iterator[Sequence[float]]:
        """Each matches the mean of the log amounts and, where it can, their spread."""
        for shapes in dict.fromkeys(self._shape_starts(sample.log_sd)):
            yield self._start(shapes, sample.log_mean)
        if sample.truncated:
            widest = next(self._shape_starts(3 * sample.log_sd))
            yield self._start(widest, sample.log_mean - 2 * sample.log_sd)

    def corners(self, sample: Sample) -> Iterator[Sequence[float]]:
        alpha_at, gamma_at, tau_at = self._places
        places = {alpha_at, tau_at} - {-1, gamma_at} if gamma_at >= 0 else set()
        sharp = _SHARPEST if len(places) > 1 else SHARP
        for place in places:
            is_pareto = place == alpha_at
            edges = [pareto_edge(sample, sharp)] if is_pareto else power_edges(sample, sharp)
            for power, scale in edges:
                shapes = {place: power / sharp, gamma_at: sharp}
                yield *(shapes.get(j, 1.0) for j in range(len(self.parameters) - 1)), scale

    def _shape_starts(self, spread: float) -> Iterator[tuple[float, ...]]:
        alpha_at, gamma_at, tau_at = self._places
        size = (
            shape_with_log_variance(spread**2 / 2) if gamma_at < 0 <= min(alpha_at, tau_at) else 1
        )
        for alpha, tau in _SHAPE_STARTS:
            alpha = size * alpha if alpha_at not in (-1, gamma_at) else 1.0
            tau = size * tau if tau_at not in (-1, gamma_at) else 1.0
            gamma = math.sqrt(log_gamma_variance(alpha) + log_gamma_variance(tau)) / spread
            by_place = {alpha_at: alpha, tau_at: tau, gamma_at: gamma}
            yield tuple(by_place[place] for place in range(len(self.parameters) - 1))

    def _start(self, shapes: Sequence[float], centre: float) -> Sequence[float]:
        alpha, gamma, tau = self._shapes(shapes)
        return [*shapes, math.exp(centre - (log_gamma_mean(tau) - log_gamma_mean(alpha)) / gamma)]

    def _shapes(self, params: Sequence[float]) -> list[float]:
        return [params[place] if place >= 0 else 1.0 for place in self._places]

    def tail_index(self, *params: float) -> float:
        alpha, gamma, _ = self._shapes(params)
        return alpha * gamma

    def moment(self, order: float, *params: float) -> float:
        alpha, gamma, tau = self._shapes(params)
        by = order / gamma
        if tau + by <= 0 or alpha - by <= 0:
            return math.inf
        ratios = log_gamma_ratio(tau, by) + log_gamma_ratio(alpha, -by)
        return math.exp(order * math.log(params[-1]) + ratios)


def _formula(alpha: str, gamma: str, tau: str) -> str:
    power = f"^{gamma}" if gamma else ""
    if alpha and tau:
        return f"F(x) = BETA.DIST(1 / (1 + (scale/x){power}), {tau}, {alpha}, TRUE)"
    if tau:
        return f"F(x) = (1 + (scale/x){power})^(-{tau})"
    return f"S(x) = (1 + (x/scale){power})^(-{alpha or 1})"


_MEMBERS = (
    BetaMember(
        "lomax", ("pareto", "pareto2"), ("shape", "", ""),
        nests={"exponential": {"shape": math.inf}},
        limits={"shape+": "the exponential"},
    ),
    BetaMember("loglogistic", ("llogis", "fisk"), ("", "shape", "")),
    BetaMember("paralogistic", ("paralogis", "PL"), ("shape", "shape", "")),
    BetaMember(
        "burr", ("burr12", "singh_maddala"), ("shape1", "shape2", ""),
        nests={
            "lomax": {"shape2": 1},
            "loglogistic": {"shape1": 1},
            "paralogistic": {},
            "weibull": {"shape1": math.inf},
        },
        limits={"shape1+": "the Weibull", "shape1- shape2+": "a Pareto"},
    ),
    BetaMember(
        "inverse_pareto", ("invpareto", "IP"), ("", "", "shape"),
        nests={"inverse_exponential": {"shape": math.inf}},
        limits={"shape+": "the inverse exponential"},
    ),
    BetaMember("inverse_paralogistic", ("invparalogis", "IPL"), ("", "shape", "shape")),
    BetaMember(
        "inverse_burr", ("invburr", "dagum"), ("", "shape2", "shape1"),
        nests={
            "inverse_pareto": {"shape2": 1},
            "loglogistic": {"shape1": 1},
            "inverse_paralogistic": {},
            "inverse_weibull": {"shape1": math.inf},
        },
        limits={
            "shape1+": "the inverse Weibull",
            "shape1- shape2+": "a power law with a largest amount",
        },
    ),
    BetaMember(
        "beta_prime", ("betaprime",), ("shape1", "", "shape2"),
        nests={
            "lomax": {"shape2": 1},
            "inverse_pareto": {"shape1": 1},
            "gamma": {"shape1": math.inf},
            "inverse_gamma": {"shape2": math.inf},
        },
        limits={"shape1+": "the gamma", "shape2+": "the inverse gamma"},
    ),
    BetaMember(
        "transformed_beta", ("trbeta", "gb2"), ("shape1", "shape2", "shape3"),
        nests={
            "burr": {"shape3": 1},
            "inverse_burr": {"shape1": 1},
            "beta_prime": {"shape2": 1},
            "transformed_gamma": {"shape1": math.inf},
            "inverse_transformed_gamma": {"shape3": math.inf},
        },
        limits={
            "shape1+ shape2- shape3+": "the lognormal",
            "shape1- shape2+ shape3-": "the log-Laplace (two power laws that meet in a cusp)",
            "shape1- shape2+": "a Pareto",
            "shape1+": "the transformed gamma",
            "shape3+": "the inverse transformed gamma",
        },
    ),
)  # fmt: skip
FAMILIES = {member.name: member for member in _MEMBERS}


@hookimpl
def register_families(register: Register) -> None:
    for member in _MEMBERS:
        register(member)
