"""Families and a builder with planted mistakes, and the check that must find each."""

import math

import numpy as np

from lossframe._native import core
from lossframe.plugin import Builder, Family, Kernel, Parameter


class Sound(Family):
    name = "trial"
    parameters = (Parameter("shape"), Parameter("scale", "scale"))

    def logpdf(self, x, shape, scale):
        z = shape * np.log(x / scale)
        return np.log(shape / x) + z - 2 * np.logaddexp(0, z)

    def logsf(self, x, shape, scale):
        return -np.logaddexp(0, shape * np.log(x / scale))


class Unnormalised(Sound):
    def logpdf(self, x, *params):
        return super().logpdf(x, *params) + 0.001


class WrongSurvival(Sound):
    def logsf(self, x, shape, scale):
        return super().logsf(x, shape, 1.001 * scale)


class CdfForSurvival(Sound):
    def logsf(self, x, shape, scale):
        return super().logsf(x, -shape, scale)


class WrongCdf(Sound):
    def logcdf(self, x, shape, scale):
        return super().logsf(x, -1.01 * shape, scale)


class FlooredSurvival(Sound):
    def logsf(self, x, *params):
        return np.maximum(super().logsf(x, *params), -40)


class WrongMoment(Sound):
    def moment(self, order, shape, scale):
        return scale**order


class WrongIndex(Sound):
    def tail_index(self, shape, scale):
        return math.inf


class WrongKind(Sound):
    parameters = (Parameter("shape"), Parameter("scale", "rate"))


class Stateful(Sound):
    def logpdf(self, x, *params):
        return super().logpdf(x, *params) + (x.size > 500) * 0.01


class Raising(Sound):
    def logsf(self, x, shape, scale):
        return math.log(x)


class Summing(Sound):
    def logpdf(self, x, *params):
        return super().logpdf(x, *params)[:1]


class Unfittable(Sound):
    def objection(self, sample, *params):
        return "it never agrees"


class WrongSupport(Sound):
    def support(self, shape, scale):
        return scale / 10, math.inf


def with_wrong_quantiles(family, *params):
    distribution = Family.distribution(family, *params)
    sound = distribution.ppf
    distribution.ppf = lambda level: 2 * sound(level)
    return distribution


class WrongQuantiles(Sound):
    distribution = with_wrong_quantiles


class ChangedByPickling(Sound):
    shift = 0.0

    def logpdf(self, x, *params):
        return super().logpdf(x, *params) + self.shift

    def __getstate__(self):
        return {"shift": 0.1}


class LostUnderADeductible(Sound):
    def objection(self, sample, *params):
        return "it wants every claim" if sample.deductible else None


def with_a_wrong_gradient(sound):
    def evaluate(what, params, x, logx, exposure, gradient):
        rows = core.evaluate(sound, params, what, x, logx=logx, gradient=True)
        rows[-1] *= 1.01
        return rows if gradient else rows[:1]

    return Kernel(evaluate, sound.n_params)


class WrongGradient(Sound):
    def make_kernel(self):
        return with_a_wrong_gradient(Sound().kernel)


class Counts(Family):
    name = "trial"
    counts = True
    parameters = (Parameter("rate"),)

    def logpmf(self, x, rate):
        return np.log(-np.expm1(-rate)) - rate * x

    def logsf(self, x, rate):
        return -rate * (x + 1)


class OffByOne(Counts):
    def logsf(self, x, rate):
        return -rate * x


class HeavyMasses(Counts):
    def logpmf(self, x, rate):
        return super().logpmf(x, rate) + 0.01


class WrongMean(Counts):
    def moment(self, order, rate):
        return 1 / rate


class FlooredCounts(Counts):
    def logsf(self, x, rate):
        return np.maximum(super().logsf(x, rate), -40)


class WrongCountQuantiles(Counts):
    distribution = with_wrong_quantiles


class CountsWithNoMean(Counts):
    def tail_index(self, rate):
        return 1.0


class StatefulCounts(Counts):
    def logpmf(self, x, rate):
        return super().logpmf(x, rate) + (x.size > 500) * 0.01


class UnfittableCounts(Counts):
    objection = Unfittable.objection


class WrongCountGradient(Counts):
    def make_kernel(self):
        return with_a_wrong_gradient(Counts().kernel)


class UnpicklableCounts(Counts):
    def __init__(self):
        self.link = lambda rate: rate


class BuildsNothing(Builder):
    name = "trial"
    slots = ("family",)

    def build(self, inner):
        return None


SOUND = [Sound, Counts]
BROKEN = [
    (Unnormalised, "normalisation", r"trial at shape=\S+, scale=\S+: .* integrates to 1\.001"),
    (WrongSurvival, "tails", r"between x = \S+ and \S+ the density holds .*, but log"),
    (CdfForSurvival, "tails", r"logsf"),
    (WrongCdf, "tails", r"at x = \S+ logcdf and logsf give"),
    (FlooredSurvival, "far_tails", r"between x = .* no floor"),
    (FlooredSurvival, "moments", r"moment of order 0.5 is"),
    (WrongMoment, "moments", r"moment of order 0.5 is \S+ but the density gives"),
    (WrongIndex, "moments", r"tail_index is inf, but .* as if it were 1\.\d"),
    (WrongKind, "units", r"kinds of the parameters, which are shape, rate"),
    (Stateful, "batches", r"logpdf at x = .* alone, but"),
    (Raising, "tails", r"raised TypeError.*families.py, line \d+"),
    (Summing, "tails", r"trial.logpdf returned an array of shape \(1,\)"),
    (Unfittable, "recovery", r"its own draws failed: it never agrees"),
    (WrongGradient, "gradients", r"derivative of logpdf by scale is \S+ at x = "),
    (WrongSupport, "normalisation", r"integrates to 0\.9"),
    (WrongQuantiles, "quantiles", r"ppf\(1e-12\) is \S+ but logcdf there gives"),
    (ChangedByPickling, "pickling", r"changes when it is pickled"),
    (LostUnderADeductible, "truncation", r"under a deductible and a limit failed"),
    (FlooredCounts, "far_tails", r"no floor"),
    (WrongCountQuantiles, "quantiles", r"where the CDF goes from"),
    (CountsWithNoMean, "moments", r"tail_index is 1, but the masses fall far faster"),
    (StatefulCounts, "batches", r"alone, but"),
    (UnfittableCounts, "recovery", r"it never agrees"),
    (WrongCountGradient, "gradients", r"derivative of logpdf by rate"),
    (UnpicklableCounts, "pickling", r"cannot be pickled"),
    (OffByOne, "tails", r"the mass at \d+ .* P\(X > x\)"),
    (HeavyMasses, "normalisation", r"masses sum to 1\.01"),
    (WrongMean, "moments", r"moment of order 1 is"),
    (BuildsNothing, "building", r"build returned None"),
]
