"""The families and parameters that the shared harness runs over."""

from dataclasses import dataclass

import lossframe as lf
from lossframe.plugin import family


@dataclass(frozen=True)
class Case:
    name: str
    values: tuple
    tolerance: float = 1e-11
    reason: str = ""

    def __post_init__(self):
        assert self.tolerance == 1e-11 or self.reason, "a looser tolerance needs its reason"

    def __str__(self):
        return f"{self.name}[{','.join(f'{value:g}' for value in self.values)}]"

    @property
    def family(self):
        return family(self.name)

    @property
    def distribution(self):
        names = [parameter.name for parameter in self.family.parameters]
        return lf.distribution(self.name, **dict(zip(names, self.values, strict=False)))

    @property
    def params(self):
        """With a composite's threshold filled in."""
        return list(self.distribution.params.values())


def _cases(table):
    return [Case(name, values) for name, sets in table.items() for values in sets]


_ONE_SHAPE = [(0.4, 3.0), (2.5, 2e4)]
_TWO_SHAPES = [(0.3, 2.5, 0.7), (3.5, 0.6, 5e4), (1.0, 1.0, 10.0)]

PLAIN = _cases(
    {
        **dict.fromkeys(["exponential", "inverse_exponential"], ((0.02,), (3e5,))),
        **dict.fromkeys(["gamma", "inverse_gamma"], (*_ONE_SHAPE, (300.0, 7.0), (1e-5, 40.0))),
        **dict.fromkeys(
            [
                "weibull",
                "inverse_weibull",
                "lomax",
                "loglogistic",
                "paralogistic",
                "inverse_pareto",
                "inverse_paralogistic",
            ],
            _ONE_SHAPE,
        ),
        **dict.fromkeys(
            [
                "transformed_gamma",
                "inverse_transformed_gamma",
                "burr",
                "inverse_burr",
                "exp_inverse_weibull",
                "exp_inverse_pareto",
                "exp_paralogistic",
                "exp_inverse_paralogistic",
                "exp_loglogistic",
            ],
            _TWO_SHAPES,
        ),
        "beta_prime": [*_TWO_SHAPES, (2.3, 1e-5, 3e4), (2.7, 6e4, 7e-5), (80.0, 120.0, 1e3)],
        "transformed_beta": [
            (0.07, 18.0, 0.8, 0.93),
            (6.9, 0.38, 4.8, 32.0),
            (0.4, 2.9, 0.2, 880.0),
        ],
        "lognormal": [(-1.0, 0.3), (10.0, 2.0)],
        "exp_lognormal": [(0.3, 1.0, 0.5), (2400.0, 26.0, 5.8)],
        "inverse_gaussian": [(1800.0, 800.0), (2.0, 150.0), (1700.0, 0.5)],
        "pareto1": [(0.8, 500.0), (4.5, 0.25)],
        "gpd": [
            (0.5, 300.0, 0.0),
            (0.0, 2.0, 0.0),
            (1e-6, 2.0, 0.0),
            (1.4, 30.0, 500.0),
            (-0.3, 100.0, 10.0),
        ],
    }
)

UNIMODAL = _cases(
    {
        "ug_lognormal": [(467.0, 2366.0, 1.0)],
        "ug_gamma": [(452.0, 1575.0, 1.3), (30.0, 2.0, 0.2)],
        "ug_inverse_gaussian": [(471.0, 2860.0, 12.9)],
    }
)

BUILT = _cases(
    {
        "exponential_pareto": [(2.2, 1.8)],
        "lognormal_pareto": [(7.0, 0.8, 1.4)],
        "weibull_pareto": [(3.0, 100.0, 2.5)],
        "composite(gamma,lomax)": [(2.0, 435.0, 2.47, 2240.0)],
        "composite(inverse_burr,inverse_weibull)": [(0.5, 8.0, 1.0, 1.56, 0.5, 0.9586)],
        "composite(weibull,gpd)": [(2.0, 100.0, 0.4, 60.0)],
        "splice(lognormal,gpd)": [(7.0, 1.0, 0.4, 3000.0, 5000.0, 0.9)],
        "splice(gamma,burr,at=50)": [(2.0, 3.0, 1.5, 2.0, 40.0, 50.0, 0.999999)],
        "mixture(gamma,lognormal)": [(2.0, 354.0, 7.6, 0.9, 0.48)],
        "mixture(exponential,weibull,lomax)": [(10.0, 3.0, 200.0, 2.5, 5000.0, 0.3, 0.5)],
        "density_hazard(gamma,loglogistic)": [(2.15, 0.4, 1.02, 958.0)],
        "density_hazard(weibull,lognormal)": [(0.7, 1.5, 3.0, 1.0)],
        "log(gamma)": [(40.0, 0.174)],
        "log(weibull)": [(7.0, 7.4)],
        "sqrt(burr)": [(2.0, 3.0, 30.0)],
        "cbrt(gamma)": [(8.0, 1.3)],
        "mixture(lognormal,composite(weibull,pareto1))": [
            (2.0, 0.5, 3.0, 100.0, 2.5, 100 * (5.5 / 3) ** (1 / 3), 0.4)
        ],
    }
)
BUILT.append(
    Case(
        "density_hazard(lomax,weibull)",
        (3.0, 2.0, 1.5, 100.0),
        1e-8,
        "beyond a cumulative hazard of 1e5, the hazard rate comes from a difference",
    )
)

ALL = PLAIN + UNIMODAL + BUILT
