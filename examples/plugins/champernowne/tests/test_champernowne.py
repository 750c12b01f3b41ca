import pytest

import lossframe as lf
from lossframe.testing import cases


@pytest.mark.parametrize("case", cases("lossframe-champernowne"), ids=str)
def test_conforms(case):
    case()


def test_its_cdf_is_the_defining_formula():
    ours = lf.distribution("champernowne", shape=2, median=3, shift=1)
    assert ours.cdf([3, 5]) == pytest.approx([1 / 2, 35 / (35 + 15)])
