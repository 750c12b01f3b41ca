"""The formulas that the report prints, worked as a spreadsheet would work them."""

import math
import re

import numpy as np
import pytest
from scipy import stats

import lossframe as lf
from lossframe._exhibits.report.formulas import recipe

SPREADSHEET = {
    "TRUE": True,
    "EXP": math.exp,
    "LN": math.log,
    "SQRT": math.sqrt,
    "FACT": math.factorial,
    "GAMMA": math.gamma,
    "NORM_S_DIST": lambda z, _: stats.norm.cdf(z),
    "GAMMA_DIST": lambda x, shape, scale, _: stats.gamma.cdf(x, shape, scale=scale),
    "BETA_DIST": lambda x, a, b, _: stats.beta.cdf(x, a, b),
}
JOIN = re.compile(r"(F\w*\(x\) = .*) up to the (\w+); above it, S\w*\(x\) = (.*)")


def worked(found):
    """The functions that a recipe defines, from nothing but what it prints."""
    names = SPREADSHEET | {name: float(value) for name, value in found.values.items()}
    for _, formula in found.formulas:
        if join := JOIN.fullmatch(formula):
            formula = f"{join[1]} if x <= {join[2]} else 1 - {join[3]}"
        name, body = formula.split("(x) = ")
        body = re.sub(r"(?<=[A-Z])\.", "_", body).replace("^", "**").replace(" = ", " == ")
        names[name] = function = eval(f"lambda x: {body}", names)
        if name[0] in "FS":
            names["FS".replace(name[0], "") + name[1:]] = lambda x, f=function: 1 - f(x)
    return names


def recipes(result):
    for fit in result:
        if fit.status == "ok":
            yield fit, recipe(fit._record, result._models)


@pytest.fixture(scope="module")
def losses():
    rng = np.random.default_rng(5)
    return 20 + np.append(rng.lognormal(6, 0.6, 500), 1500 * (1 + rng.pareto(1.8, 200)))


def test_every_plain_family_can_be_rebuilt():
    losses = stats.burr12(1.5, 1.5, scale=1000).rvs(2000, random_state=7)
    found = list(recipes(lf.compare(losses, "any,density_hazard")))
    assert len(found) > 20
    for fit, own in found:
        x, chance = map(float, re.fullmatch(r"S\((.*)\) = (.*)", own.check).groups())
        assert worked(own)["S"](x) == pytest.approx(chance, rel=1e-6), fit.family


@pytest.mark.parametrize(
    "expression",
    [
        "lognormal_pareto",
        "splice(lognormal,gpd,at=1500)",
        "mixture(lognormal,lognormal)",
        "density_hazard(weibull,loglogistic)",
        "log(gamma)",
        "sqrt(mixture(lognormal,lognormal))",
        "splice(mixture(gamma,gamma),pareto1,at=3000)",
    ],
)
def test_a_built_family_can_be_rebuilt_from_its_parts(losses, expression):
    result = lf.compare(losses, expression)
    found = recipe(result.best._record, result._models)
    points = [300, 1400, 2000, 9000]
    assert list(map(worked(found)["F"], points)) == pytest.approx(
        result.best.distribution.cdf(points), rel=1e-6
    )


def test_counts_can_be_rebuilt():
    rng = np.random.default_rng(6)
    counts = rng.negative_binomial(3, 0.4, 800) * (rng.random(800) > 0.3)
    families = "poisson,negative_binomial,zero_inflated(negative_binomial)"
    found = list(recipes(lf.compare(counts, families)))
    assert len(found) == 3
    for fit, own in found:
        masses = list(map(worked(own)["P"], range(8)))
        assert masses == pytest.approx(fit.distribution.pmf(range(8))), fit.family
