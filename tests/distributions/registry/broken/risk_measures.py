"""Risk measures with planted mistakes, and sound ones of many sorts that must not be accused."""

import math
import sys

import numpy as np

from lossframe.plugin import InputError, RiskMeasure


class Quantile(RiskMeasure):
    name = "trial"

    def value(self, distribution, level):
        return distribution.ppf(level)


class StopLoss(RiskMeasure):
    """It falls as the level rises."""

    name = "trial"

    def infinite_up_to(self, level):
        return 1.0

    def value(self, distribution, level):
        return distribution.layer(math.inf, distribution.ppf(level))


class Tail(StopLoss):
    def value(self, distribution, level):
        return distribution.ppf(level) + super().value(distribution, level) / (1 - level)

    def empirical(self, claims, level):
        var = claims.ppf(level)
        return var + claims.mass @ np.maximum(claims.x - var, 0) / (1 - level)


class Mean(StopLoss):
    def value(self, distribution, level):
        return distribution.mean()


class TailRatio(Tail):
    def value(self, distribution, level):
        return super().value(distribution, level) / distribution.mean()

    empirical = RiskMeasure.empirical


class LogQuantile(Quantile):
    def value(self, distribution, level):
        return np.log(distribution.ppf(level))


class OwnArgument(RiskMeasure):
    name = "trial"
    takes_level = False

    def check(self, argument):
        if not argument > 0:
            raise InputError("It takes a number above 0.")


class Capped(OwnArgument):
    def value(self, distribution, limit):
        return distribution.lev(limit)

    def empirical(self, claims, limit):
        return claims.mass @ np.minimum(claims.x, limit)


class Exceedance(OwnArgument):
    def value(self, distribution, amount):
        return distribution.sf(amount)

    def empirical(self, claims, amount):
        return claims.mass[claims.x > amount].sum()


class Moment(OwnArgument):
    def infinite_up_to(self, order):
        return order

    def value(self, distribution, order):
        return distribution.moment(order)


class Loaded(OwnArgument):
    def infinite_up_to(self, loading):
        return 2.0

    def value(self, distribution, loading):
        return distribution.mean() + loading * distribution.std()


class ReturnPeriod(OwnArgument):
    def check(self, years):
        if not years >= 100:
            raise InputError("It takes 100 years or more.")

    def value(self, distribution, years):
        return distribution.isf(1 / years)


class Entropic(OwnArgument):
    """Its argument is the inverse of an amount, and no power tail leaves it finite."""

    def infinite_up_to(self, aversion):
        return sys.float_info.max

    def value(self, distribution, aversion):
        z = np.arange(-30, 60, 0.05)
        x = distribution.isf(1 / (1 + np.exp(z)))
        log_mass = math.log(0.05) - np.logaddexp(0, z) - np.logaddexp(0, -z)
        return np.logaddexp.reduce(aversion * x + log_mass) / aversion


class Disutility(Entropic):
    """It overflows in any currency that its argument was not meant for."""

    def value(self, distribution, aversion):
        return math.exp(aversion * super().value(distribution, aversion))


class HiddenLimit(Quantile):
    def value(self, distribution, level):
        return distribution.layer(1e6, distribution.ppf(level))


class OurTreaty(HiddenLimit):
    fixed_amounts = True


class WrongButAlone(StopLoss):
    def value(self, distribution, level):
        return distribution.ppf(level) + super().value(distribution, level) / level


class WrongAndDelegating(WrongButAlone):
    def empirical(self, claims, level):
        return self.value(claims, level)


class WrongDivisor(WrongButAlone):
    empirical = Tail.empirical


class SlightlyOff(Tail):
    def value(self, distribution, level):
        return 1.01 * super().value(distribution, level)


class ExcessForCap(Capped):
    def value(self, distribution, limit):
        return distribution.layer(limit, limit)


class BlindToWeights(Capped):
    def empirical(self, claims, limit):
        return np.minimum(claims.x, limit).mean()


class OddOnClaims(Quantile):
    def empirical(self, claims, level):
        return claims.isf(level)


class WrongTail(Quantile):
    def value(self, distribution, level):
        return distribution.isf(level)


class OneLevel(Quantile):
    def value(self, distribution, level):
        return distribution.ppf(0.99)


class Percent(Quantile):
    def value(self, distribution, level):
        return distribution.ppf(100 * level)


class NeedsParameters(Quantile):
    def value(self, distribution, level):
        return distribution.params["scale"] * level


class NeverInfinite(Quantile):
    def value(self, distribution, level):
        return distribution.lev(1e30)


class Undeclared(Tail):
    infinite_up_to = RiskMeasure.infinite_up_to


class InfiniteTooSeldom(Loaded):
    infinite_up_to = Tail.infinite_up_to


class InfiniteTooOften(Tail):
    infinite_up_to = Loaded.infinite_up_to


class InfiniteQuantile(Quantile):
    infinite_up_to = Tail.infinite_up_to


class Simulated(Quantile):
    def value(self, distribution, level):
        return np.quantile(distribution.rvs(1000), level)


class Remembering(Quantile):
    def __init__(self):
        self.known = {}

    def value(self, distribution, level):
        return self.known.setdefault(level, distribution.ppf(level))


class Rescaling(Quantile):
    def empirical(self, claims, level):
        claims.x = claims.x / 1000
        return 1000 * claims.ppf(level)


class Unpicklable(Quantile):
    def __init__(self):
        self.weight = lambda level: level


SOUND = [
    *(Quantile, StopLoss, Tail, TailRatio, LogQuantile, Capped, Exceedance),
    *(Moment, Loaded, ReturnPeriod, Entropic, Disutility, Mean, OurTreaty),
]
BROKEN = [
    (Percent, "values", r"gives \S*nan\S* for 0.5 on"),
    (NeedsParameters, "values", r"AttributeError.*params.*risk_measures.py, line"),
    (WrongTail, "argument", r"1% of claims above it"),
    (OneLevel, "argument", r"must use its argument"),
    (HiddenLimit, "units", r"declare fixed_amounts"),
    (OddOnClaims, "agreement", r"for 20,000 claims"),
    (WrongDivisor, "agreement", r"trial 90% is"),
    (SlightlyOff, "agreement", r"for 20,000 claims"),
    (ExcessForCap, "agreement", r"for 20,000 claims"),
    (BlindToWeights, "agreement", r"for 20,000 claims with weights"),
    (NeverInfinite, "infinite_tails", r"Define infinite_up_to"),
    (Undeclared, "infinite_tails", r"Define infinite_up_to"),
    (InfiniteTooSeldom, "infinite_tails", r"1\.1 or more, not 1\."),
    (InfiniteTooOften, "infinite_tails", r"It settles.*Give less than 1\.1"),
    (InfiniteQuantile, "infinite_tails", r"It settles"),
    (Simulated, "repeatability", r"cannot be random"),
    (Remembering, "repeatability", r"Keep no state"),
    (Rescaling, "repeatability", r"which all fits share"),
    (Unpicklable, "pickling", r"cannot be pickled"),
]
