import pytest

import lossframe as lf
from lossframe.testing import cases


@pytest.mark.parametrize("case", cases("lossframe-power-weibull"), ids=str)
def test_conforms(case):
    case()


def test_at_a_power_of_one_it_is_the_weibull():
    ours = lf.distribution("power_weibull", shape=0.7, power=1, scale=900)
    weibull = lf.distribution("weibull", shape=0.7, scale=900)
    assert lf.risk(ours, "cte", 0.999) == pytest.approx(lf.risk(weibull, "cte", 0.999))
