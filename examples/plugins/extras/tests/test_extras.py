import pytest

import lossframe as lf
from lossframe.testing import cases


@pytest.mark.parametrize("case", cases("lossframe-extras"), ids=str)
def test_conforms(case):
    case()


def test_the_larger_of_two_exponentials_has_a_mean_of_one_and_a_half():
    larger = lf.distribution("exponentiated(exponential)", scale=1, exponent=2)
    assert larger.mean() == pytest.approx(1.5)


def test_the_mean_excess_of_an_exponential_is_its_scale():
    assert lf.risk(lf.distribution("exponential", scale=40), "mean_excess", 0.9) == pytest.approx(
        40
    )
