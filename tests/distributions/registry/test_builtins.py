"""Our own plugins pass the suite that a stranger's is given."""

import pytest

from lossframe.testing import cases

BUILT = (
    "composite(weibull,burr)",
    "lognormal_pareto",
    "splice(lognormal,gpd)",
    "splice(gamma,pareto1,at=2000)",
    "mixture(exponential,lognormal)",
    "density_hazard(weibull,lognormal)",
    "log(burr)",
    "discretized(lomax)",
    "zero_modified(negative_binomial)",
    "zero_inflated(binomial)",
)


@pytest.mark.parametrize("case", cases("lossframe", *BUILT), ids=str)
def test_conforms(case):
    case()


def test_every_kind_of_plugin_is_checked():
    subjects = {case.subject for case in cases("lossframe")}
    assert {"burr", "poisson", "bic", "cte", "moments"} <= subjects
    assert any(subject.startswith("composite(") for subject in subjects)
