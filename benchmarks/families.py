"""Every family that SciPy or actudist fits, on claims drawn from it."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import lossframe as lf
from benchmarks import peers
from benchmarks.timing import Row, best_times, row

ONE, TWO = {"shape": 2.5, "scale": 1000}, {"shape1": 2, "shape2": 1.5, "scale": 1000}

# Parameters, and the names in SciPy and actudist. SciPy has closed forms for the exponential, the
# lognormal, the inverse Gaussian and pareto1; for the gamma it solves one equation.
FAMILIES = {
    "exponential": ({"scale": 1000}, "expon", "Exponential"),
    "gamma": (ONE, "gamma", "Gamma"),
    "weibull": (ONE, "weibull_min", "Weibull"),
    "transformed_gamma": (TWO, "gengamma", "TransformedGamma"),
    "inverse_gamma": (ONE, "invgamma", None),
    "inverse_weibull": (ONE, "invweibull", None),
    "inverse_transformed_gamma": (TWO, None, "InverseTransformedGamma"),
    "lognormal": ({"meanlog": 7, "sdlog": 1.2}, "lognorm", "Lognormal"),
    "inverse_gaussian": ({"mean": 1000, "shape": 800}, "invgauss", "InverseGaussian"),
    "lomax": (ONE, "lomax", "Pareto"),
    "loglogistic": (ONE, "fisk", "LogLogistic"),
    "paralogistic": (ONE, None, "Paralogistic"),
    "inverse_paralogistic": (ONE, None, "InverseParalogistic"),
    "burr": (TWO, "burr12", "BurrXII"),
    "inverse_burr": (TWO, "burr", None),
    "beta_prime": (TWO, "betaprime", None),
    "transformed_beta": ({**TWO, "shape3": 1.2}, None, "TransformedBeta"),
    "gpd": ({"shape": 0.4, "scale": 1000}, "genpareto", None),
    "pareto1": ({"shape": 2, "threshold": 1000}, "pareto", None),
}


def run() -> Iterator[Row]:
    for n in (10**3, 10**6):
        for name, (params, in_scipy, in_actudist) in FAMILIES.items():
            x = lf.distribution(name, **params).rvs(n, random_state=1)
            calls = {"SciPy": partial(peers.scipy_fit, in_scipy, x)} if in_scipy else {}
            calls |= (
                {"actudist": partial(peers.actudist_fit, in_actudist, x)} if in_actudist else {}
            )
            (ours_s, fit), *others = best_times(
                partial(lf.fit, x, name), *calls.values(), seconds=0.5
            )
            for peer, (peer_s, reached) in zip(calls, others, strict=True):
                yield row(
                    f"fit {name}, {n:,}",
                    ours_s,
                    peer,
                    peer_s,
                    1,
                    f"peer NLL {reached() - fit.nll:+.3f}",
                )
