"""The kinds of parameter. Each owns its range, the axis that it is searched on, and its starts."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

_LARGEST_LOG = 700.0


class Extent(NamedTuple):
    """Where the claims lie, which is all that starts depend on."""

    log_mean: float
    log_sd: float
    minimum: float
    maximum: float

    @property
    def logs(self) -> list[float]:
        return [self.log_mean + self.log_sd * step for step in (-1.5, -0.7, 0.0, 1.5)]


@dataclass(frozen=True)
class ParameterKind:
    """Any finite number, searched as it is."""

    starts: Callable[[Extent], Sequence[float]]
    span: float
    """How far its axis runs either way."""
    money: int = 0
    """The power of the currency in its unit."""

    rule: ClassVar[str] = "finite"
    floor: ClassVar[float] = -math.inf
    cap: ClassVar[float] = math.inf
    held: ClassVar[bool] = False
    stretches: ClassVar[bool] = True
    """Whether steps lengthen far from the start, even where the unit is not money."""

    def allows(self, value: float) -> bool:
        return self.floor < value < self.cap

    def to_axis(self, value: float) -> float:
        return value

    def from_axis(self, position: float) -> float:
        return position

    def slope(self, value: float) -> float:
        """The derivative of the parameter along its axis."""
        return 1.0

    def reach(self, centre: float) -> tuple[float, float]:
        return centre - self.span, centre + self.span

    def natural_size(self, value: float) -> float:
        """The change that alters a distribution by about its own size."""
        return 1.0 if self.money else max(abs(value), 1.0)

    def rescaled(self, value: float, log_factor: float) -> float:
        """The parameter's value once every amount is multiplied by a factor."""
        return value + self.money * log_factor

    def shifted(self, value: float, change: float) -> float:
        """Moved along its axis by a small change's worth, so that it keeps in its range."""
        return self.from_axis(self.to_axis(value) + change / self.slope(value))


class Positive(ParameterKind):
    """Searched as its log."""

    rule, floor, stretches = "above 0", 0.0, False

    def to_axis(self, value: float) -> float:
        return math.log(value) if value > 0 else -math.inf

    def from_axis(self, position: float) -> float:
        return math.exp(position) if position < _LARGEST_LOG else math.inf

    def slope(self, value: float) -> float:
        return value

    def reach(self, centre: float) -> tuple[float, float]:
        return max(centre - self.span, -_LARGEST_LOG), min(centre + self.span, _LARGEST_LOG)

    def natural_size(self, value: float) -> float:
        return value

    def rescaled(self, value: float, log_factor: float) -> float:
        return value * math.exp(self.money * log_factor)


class Probability(Positive):
    """Searched as its logit."""

    rule, cap = "between 0 and 1", 1.0

    def allows(self, value: float) -> bool:
        return 0 <= value <= 1

    def to_axis(self, value: float) -> float:
        return super().to_axis(value / (1 - value)) if value < 1 else math.inf

    def from_axis(self, position: float) -> float:
        return 1 / (1 + super().from_axis(-position))

    def slope(self, value: float) -> float:
        return value * (1 - value)

    def reach(self, centre: float) -> tuple[float, float]:
        return -2 * self.span, self.span  # a float holds one far closer to 0 than to 1

    def natural_size(self, value: float) -> float:
        return min(value, 1 - value) or 1.0


class Held(Positive):
    """The search holds it where each start puts it."""

    rule, held = "0 or more", True

    def allows(self, value: float) -> bool:
        return 0 <= value < math.inf


class Integer(Held):
    rule = "a whole number, 0 or more"

    def allows(self, value: float) -> bool:
        return super().allows(value) and value.is_integer()


# At a shape of e^16 a family is within about 1e-7 a claim of its limit, and kernels still keep
# their accuracy. On a ridge a scale must move much further than a shape.
SHAPE = Positive(lambda at: [0.3 / at.log_sd, 1 / at.log_sd, 3 / at.log_sd, at.log_sd], 16.0)
THRESHOLD = Held(lambda at: [at.minimum], 0.0, money=1)
INTEGER = Integer(lambda at: [at.maximum], 0.0)
KINDS = {
    "shape": SHAPE,
    "scale": Positive(lambda at: [math.exp(log) for log in at.logs], 200.0, money=1),
    "rate": Positive(lambda at: [math.exp(-log) for log in at.logs], 200.0, money=-1),
    "log_scale": ParameterKind(lambda at: at.logs, 1e4, money=1),
    "real": ParameterKind(lambda at: [-2.0, -0.3, 0.3, 2.0], 1e4),
    "probability": Probability(lambda at: [0.15, 0.5, 0.85], 20.0),
    "threshold": THRESHOLD,
    "integer": INTEGER,
}
