"""The power generalised Weibull family: S(x) = exp(1 - (1 + (x / scale)^shape)^power)."""

import numpy as np

from lossframe.plugin import Family, Parameter, hookimpl


class PowerWeibull(Family):
    name = "power_weibull"
    parameters = (Parameter("shape"), Parameter("power"), Parameter("scale", "scale"))

    def logpdf(self, x, shape, power, scale):
        z = shape * np.log(x / scale)
        rise = np.logaddexp(0, z)
        return np.log(shape * power / x) + z + (power - 1) * rise - np.expm1(power * rise)

    def logsf(self, x, shape, power, scale):
        return -np.expm1(power * np.logaddexp(0, shape * np.log(x / scale)))


@hookimpl
def register_families(register):
    register(PowerWeibull)
