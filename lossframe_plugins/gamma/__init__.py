"""The transformed gamma family and its inverse: (x / scale)^±τ is Gamma(α, 1)."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

from lossframe.plugin import (
    ClosedForm,
    Family,
    Kernel,
    Means,
    Parameter,
    Register,
    Sample,
    hookimpl,
)
from lossframe_plugins.gamma._kernels import GAMMA_FAMILY


def log_gamma_mean(shape: float) -> float:
    """Roughly, the mean of the log of a Gamma(shape) variable."""
    return math.log(shape + 0.5) - 1 / shape


def log_gamma_variance(shape: float) -> float:
    return 1 / shape**2 + 1 / (shape + 0.55)


def shape_with_log_variance(variance: float) -> float:
    return (1 + math.sqrt(1 + 4 * variance)) / (2 * variance)


def log_gamma_ratio(shape: float, by: float) -> float:
    """log Γ(shape + by) − log Γ(shape), which must not cancel at the shapes that fits run to."""
    end = shape + by
    if min(shape, end) < 100:
        return math.lgamma(end) - math.lgamma(shape)
    stirling = (1 / end - 1 / shape) / 12 - (end**-3 - shape**-3) / 360
    return (shape - 0.5) * math.log1p(by / shape) + by * (math.log(end) - 1) + stirling


def _digamma_gap(shape: float) -> tuple[float, float]:
    """log(shape) − ψ(shape), and minus its derivative, by recurrence and Stirling's series."""
    a, gap, fall = shape, 0.0, 0.0
    while a < 12:
        gap, fall, a = gap + 1 / a, fall + 1 / (a * a), a + 1
    w = 1 / (a * a)
    gap += 0.5 / a + w * (1 / 12 - w * (1 / 120 - w * (1 / 252 - w * (1 / 240 - w / 132))))
    fall += w * (0.5 + (1 / 6 - w * (1 / 30 - w * (1 / 42 - w * (1 / 30 - w * 5 / 66)))) / a)
    return gap + math.log(shape / a), fall + (1 / a - 1 / shape)


def _gamma_shape(gap: float) -> tuple[float, float]:
    """The shape at which `_digamma_gap` is this, and its fall there. The gap is nearly straight in
    the reciprocal of the shape, so Newton's method takes two or three steps."""
    shape, step, fall = (3 - gap + math.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap), 1.0, 0.0
    while abs(step) > 1e-9:
        here, fall = _digamma_gap(shape)
        step = (gap - here) / (shape * fall)
        shape /= 1 + step
    return shape, fall


SHARP = 1e5  # a power of x / scale that is all but a step


def pareto_edge(sample: Sample, sharp: float = SHARP) -> tuple[float, float]:
    """The shape and scale with which a `sharp` family is a Pareto from the smallest claim up."""
    return sample.pareto_shape, sample.minimum * (1 - 8 / sharp)


def power_edges(sample: Sample, sharp: float = SHARP) -> list[tuple[float, float]]:
    """The same for a power law that ends at the largest claim. Deductibles lower its power."""
    power = 1 / max(math.log(sample.maximum) - sample.log_mean, 1e-12)
    shares = (1.0, 0.5, 0.1) if sample.truncated else (1.0,)
    return [(power * share, sample.maximum * (1 + 8 / sharp)) for share in shares]


class GammaMember(Family):
    """`alpha` and `tau` are the names of the shapes that are free; the others are 1."""

    def __init__(
        self,
        name: str,
        aliases: Sequence[str],
        *,
        alpha: str = "",
        tau: str = "",
        nests: Mapping[str, Mapping[str, float]] | None = None,
        limits: Mapping[str, str] | None = None,
    ) -> None:
        self.name, self.aliases, self.nests, self.limits = name, aliases, nests or {}, limits or {}
        self._sign = -1 if name.startswith("inverse_") else 1
        self.costly_tails = bool(alpha)
        shapes = [shape for shape in (alpha, tau) if shape]
        self._places = [shapes.index(shape) if shape else -1 for shape in (alpha, tau)]
        self.parameters = [*map(Parameter, shapes), Parameter("scale", "scale")]
        ratio = "x/scale" if self._sign > 0 else "scale/x"
        argument = f"({ratio})^{tau}" if tau else ratio
        lower = f"GAMMA.DIST({argument}, {alpha}, 1, TRUE)" if alpha else f"1 - EXP(-({argument}))"
        self.formula = f"{'F' if self._sign > 0 else 'S'}(x) = {lower}"

    def make_kernel(self) -> Kernel:
        return Kernel(GAMMA_FAMILY, len(self.parameters), options=[self._sign, *self._places])

    def starts(self, sample: Sample) -> Iterator[Sequence[float]]:
        """Each matches the mean and spread of the log amounts."""
        alpha_free, tau_free = (place >= 0 for place in self._places)
        for widening in (1, 3) if sample.truncated else (1,):
            spread = sample.log_sd * widening
            centre = sample.log_mean - (spread - sample.log_sd)
            alphas: Sequence[float] = (0.3, 3.0) if alpha_free else (1.0,)
            if alpha_free and not tau_free:
                alphas = (shape_with_log_variance(spread**2),)
            for alpha in alphas:
                tau = math.sqrt(log_gamma_variance(alpha)) / spread if tau_free else 1.0
                scale = math.exp(centre - self._sign * log_gamma_mean(alpha) / tau)
                yield [alpha] * alpha_free + [tau] * tau_free + [scale]

    def closed_form(self, means: Means) -> ClosedForm | None:
        """An inverse family is that of the reciprocals of the amounts."""
        if self._places[1] >= 0:
            return None
        n, sign, has_shape = means.n, self._sign, self._places[0] >= 0
        mean = means.amount if sign > 0 else means.inverse
        gap = math.log(mean) - sign * means.log
        if not gap < 10:  # the scale is then far from any claim, where the search has its bounds
            return None
        shape, fall = _gamma_shape(gap) if has_shape else (1.0, 0.0)
        scale = (mean / shape) ** sign
        nll = n * (means.log + shape * (1 + gap - math.log(shape)) + math.lgamma(shape))
        if not has_shape:
            return [scale], nll, [[scale**2 / n]]
        variance = 1 / (n * fall)
        shared = -sign * variance * scale / shape
        of_scale = scale**2 / shape * (1 / n + variance / shape)
        return [shape, scale], nll, [[variance, shared], [shared, of_scale]]

    def corners(self, sample: Sample) -> list[Sequence[float]]:
        if min(self._places) < 0:
            return []
        edges = power_edges(sample) if self._sign > 0 else [pareto_edge(sample)]
        return [(power / SHARP, SHARP, scale) for power, scale in edges]

    def tail_index(self, *params: float) -> float:
        return math.inf if self._sign > 0 else math.prod(params[:-1])

    def moment(self, order: float, *params: float) -> float:
        alpha, tau = (params[place] if place >= 0 else 1.0 for place in self._places)
        by = self._sign * order / tau
        if alpha + by <= 0:
            return math.inf
        return math.exp(order * math.log(params[-1]) + log_gamma_ratio(alpha, by))


def _members(prefix: str, aliases: Sequence[Sequence[str]]) -> Iterator[GammaMember]:
    gamma, weibull, exponential = (prefix + name for name in ("gamma", "weibull", "exponential"))
    pareto = "a Pareto tail"
    yield GammaMember(exponential, aliases[0], limits={"scale-": pareto} if prefix else {})
    yield GammaMember(
        gamma,
        aliases[1],
        alpha="shape",
        nests={exponential: {"shape": 1}},
        limits={"scale-": pareto} if prefix else {},
    )
    yield GammaMember(
        weibull,
        aliases[2],
        tau="shape",
        nests={exponential: {"shape": 1}},
        limits={"scale-": pareto},
    )
    yield GammaMember(
        prefix + "transformed_gamma",
        aliases[3],
        alpha="shape1",
        tau="shape2",
        nests={gamma: {"shape2": 1}, weibull: {"shape1": 1}},
        limits={
            "shape1+ shape2-": "the lognormal",
            "shape1- shape2+": "a Pareto" if prefix else "a power law with a largest amount",
        },
    )


FAMILIES = {
    member.name: member
    for member in (
        *_members("", [("exp", "expon"), (), ("weibull_min",), ("trgamma", "gengamma")]),
        *_members(
            "inverse_",
            [("invexp",), ("invgamma",), ("invweibull", "frechet", "IW"), ("invtrgamma",)],
        ),
    )
}


@hookimpl
def register_families(register: Register) -> None:
    for member in FAMILIES.values():
        register(member)
