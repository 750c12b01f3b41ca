"""Compound unimodal families (Punzo, Bagnato and Maruotti, 2018)."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from lossframe.plugin import Family, Kernel, Parameter, Register, Sample, hookimpl
from lossframe_plugins.unimodal._kernels import COMPOUND_UNIMODAL

_MIXING_LAWS = (
    ("lognormal", "UG-LN", "lognormal with meanlog tail and sdlog SQRT(tail)"),
    ("gamma", "UG-UG", "gamma with shape 1/tail + 1 and scale tail"),
    (
        "inverse_gaussian",
        "UG-IG",
        "inverse Gaussian with mean SQRT(1 + 3*tail) and shape 1/tail + 3",
    ),
)


class CompoundUnimodal(Family):
    tags = ("compound_unimodal",)
    plain = False
    costly_tails = True
    limits = {"tail-": "the gamma", "mode-": "a density that falls from 0"}

    def __init__(self, law: int) -> None:
        name, alias, words = _MIXING_LAWS[law]
        self.name, self.aliases, self._law = f"ug_{name}", (alias,), law
        # A lognormal w spans e^(±8 sqrt(tail)), which soon outgrows any lattice.
        bounds = (0.0, 50.0) if name == "lognormal" else None
        self.parameters = (
            Parameter("mode", "scale"),
            Parameter("spread", "scale"),
            Parameter("tail", bounds=bounds),
        )
        self.formula = (
            "F(x) = the mean of GAMMA.DIST(x, mode*w/spread + 1, spread/w, TRUE), "
            f"where w is {words}"
        )

    def make_kernel(self) -> Kernel:
        return Kernel(COMPOUND_UNIMODAL, 3, options=[self._law])

    def starts(self, sample: Sample) -> Iterator[Sequence[float]]:
        """The likeliest point of a small grid, for a mode among the claims and for ones below."""
        typical = math.exp(sample.log_mean)
        spread = typical * min(sample.log_sd**2, 1.0)
        for depth in (0.5, 2.5, 10.0) if sample.truncated else (0.5, 2.5):
            mode = typical * math.exp(-depth * sample.log_sd)
            grid = [(mode, spread * size, tail) for size in (0.7, 3.0) for tail in (0.3, 2.0)]
            yield from sample.likeliest(self, grid)[:1]

    def tail_index(self, mode: float, spread: float, tail: float) -> float:
        return 1 / tail + 1 if self.name == "ug_gamma" else math.inf

    def moment(self, order: float, mode: float, spread: float, tail: float) -> float | None:
        if order != 1:
            return None
        mean_of_inverse = (
            math.exp(-tail / 2),
            1.0,
            1 / math.sqrt(1 + 3 * tail) + tail / (1 + 3 * tail),
        )[self._law]
        return mode + spread * mean_of_inverse


@hookimpl
def register_families(register: Register) -> None:
    for law in range(len(_MIXING_LAWS)):
        register(CompoundUnimodal(law))
