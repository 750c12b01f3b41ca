"""The members with an exponential head, whose survival function is the tail's to a power."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from lossframe.plugin import Family, Kernel, Parameter, Sample
from lossframe_plugins import beta
from lossframe_plugins.density_hazard._kernels import POWERED_PARALOGISTIC, POWERED_SURVIVAL
from lossframe_plugins.gamma import SHARP, pareto_edge


class PoweredSurvival(Family):
    tags = ("density_hazard",)
    plain = False

    def __init__(
        self, tail: Family, alias: str, same_as: str | None, limits: Mapping[str, str]
    ) -> None:
        self.name, self.aliases, self.same_as = f"exp_{tail.name}", (alias,), same_as
        self.parameters = (Parameter("rate"), *tail.parameters)
        self.nests, self.limits = {tail.name: {"rate": 1}}, limits
        side, expression = tail.formula.split("(x) = ")
        self.formula = f"S(x) = ({'1 - ' if side == 'F' else ''}{expression})^rate"
        if tail.name == "lognormal":  # 1 - F would cancel, where a small rate needs it most
            self.formula = "S(x) = NORM.S.DIST((meanlog - LN(x)) / sdlog, TRUE)^rate"
        self._tail = tail

    def make_kernel(self) -> Kernel:
        burr = beta.FAMILIES["burr"].kernel
        if self._tail.name == "loglogistic":
            return burr
        if self._tail.name == "paralogistic":
            return Kernel(POWERED_PARALOGISTIC, 3, parts=[burr])
        return Kernel(POWERED_SURVIVAL, len(self.parameters), parts=[self._tail.kernel])

    def starts(self, sample: Sample) -> Iterator[Sequence[float]]:
        """A small rate stretches the tail, so it starts from a narrow one, and the reverse."""
        middle, *others = self._tail.starts(sample)
        yield 1.0, *middle
        if sample.truncated:
            yield 1.0, *(others[-1] if others else middle)
        for rate, narrowing in ((0.1, 3.0), (10.0, 0.6), (300.0, 0.4)):
            reshaped = [
                value * {"shape": narrowing, "sdlog": 1 / narrowing}.get(parameter.name, 1.0)
                for parameter, value in zip(self._tail.parameters, middle, strict=True)
            ]
            yield sample.centred(self, [rate, *reshaped])

    def corners(self, sample: Sample) -> list[Sequence[float]]:
        """Where the tail's shape is a power of x / scale, it can make a Pareto's sharp edge."""
        if "shape+" not in self.limits:
            return []
        power, scale = pareto_edge(sample)
        tail = self._tail.distribution(SHARP, scale)
        scale *= min(scale / float(tail.ppf(0.5)), 1.0)  # the edge can lie above the scale
        return [(power / tail.tail_index, SHARP, scale)]

    def tail_index(self, rate: float, *params: float) -> float:
        return rate * self._tail.distribution(*params).tail_index
