"""The modified Champernowne family, whose shift sets the body apart from its Pareto tail."""

import math

from lossframe.plugin import Family, Kernel, Parameter, hookimpl
from lossframe_champernowne._kernel import DEFINITION


class Champernowne(Family):
    name = "champernowne"
    parameters = (Parameter("shape"), Parameter("median", "scale"), Parameter("shift", "scale"))
    formula = "F(x) = A(x) / (A(x) + A(median)), where A(x) = (x + shift)^shape - shift^shape"

    def make_kernel(self):
        return Kernel(DEFINITION, len(self.parameters))

    def starts(self, sample):
        median = math.exp(sample.log_mean)
        return [(1.8 / sample.log_sd, median, median * share) for share in (0.02, 1.0)]

    def tail_index(self, shape, median, shift):
        return shape


@hookimpl
def register_families(register):
    register(Champernowne)
