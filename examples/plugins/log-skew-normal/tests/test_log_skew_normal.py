import pytest

import lossframe as lf
from lossframe.testing import cases


@pytest.mark.parametrize("case", cases("lossframe-log-skew-normal"), ids=str)
def test_conforms(case):
    case()


def test_without_skew_it_is_the_lognormal():
    ours = lf.distribution("log_skew_normal", a=0, loc=7, scale=1.5)
    lognormal = lf.distribution("lognormal", meanlog=7, sdlog=1.5)
    assert lf.risk(ours, "cte", 0.999) == pytest.approx(lf.risk(lognormal, "cte", 0.999))
