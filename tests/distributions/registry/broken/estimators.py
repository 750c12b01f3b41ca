"""Estimators with planted mistakes, and the check that must find each."""

import numpy as np

from lossframe.plugin import Estimator, InputError, Unsuitable


class Layers(Estimator):
    """Matches the limited means at k quantiles."""

    name = "trial"
    solves = True

    def limits(self, problem):
        return problem.empirical.ppf(np.linspace(0.4, 0.8, problem.k))

    def misfit(self, problem):
        limits = self.limits(problem)
        if np.isnan(limits).any() or np.isnan(seen := problem.empirical.lev(limits)).any():
            raise Unsuitable("the claims do not fix their limited means")
        return lambda law: law.lev(limits) / seen - 1


class Squares(Estimator):
    """Least squares between the survival functions, halfway up each step."""

    name = "trial"
    example = "trial(2)"

    def check(self, *powers):
        if len(powers) != 1:
            raise InputError("trial takes a power.")

    def misfit(self, problem, power):
        claims = problem.empirical
        if claims.counts or claims.banded:
            raise Unsuitable("it needs exact amounts")
        x, middle = claims.x[::10], (claims.survival + claims.mass / 2)[::10]
        return lambda law: np.mean(np.abs(law.sf(x) - middle) ** power)


class Declining(Layers):
    def misfit(self, problem):
        raise Unsuitable("it needs three parameters")


class NoExample(Squares):
    example = ""


class Misnamed(Squares):
    example = "distance(cvm)"


class LargerIsBetter(Squares):
    def misfit(self, problem, power):
        distance = super().misfit(problem, power)
        return lambda law: 1 - distance(law)


class Unmoved(Squares):
    def misfit(self, problem, power):
        return lambda law: 1.0


class OneEquation(Layers):
    def misfit(self, problem):
        return lambda law: law.mean() / problem.empirical.mean() - 1


class RatiosForErrors(Layers):
    def misfit(self, problem):
        errors = super().misfit(problem)
        return lambda law: errors(law) + 1


class VarianceForMoment(Layers):
    def misfit(self, problem):
        seen = [problem.empirical.mean(), problem.empirical.var()][: problem.k]
        return lambda law: np.log([law.mean(), law.moment(2)][: problem.k]) - np.log(seen)


class Moments(Layers):
    def misfit(self, problem):
        orders = range(1, problem.k + 1)
        seen = np.log([self.moment(problem.empirical, order) for order in orders])
        return lambda law: np.log([law.moment(order) for order in orders]) - seen


class BlindToWeights(Moments):
    def moment(self, claims, order):
        return np.mean(claims.x**order)


class BlindToBands(Moments):
    def moment(self, claims, order):
        if claims.unplaced:
            raise Unsuitable("some claims are at a limit")
        return claims.mass @ claims.x**order


class NeverDeclining(Moments):
    def moment(self, claims, order):
        return claims.moment(order)


class Curt(Layers):
    def misfit(self, problem):
        raise Unsuitable


class InDollars(Squares):
    def misfit(self, problem, power):
        distance, mean = super().misfit(problem, power), problem.empirical.mean()
        return lambda law: distance(law) + (1e-7 * (law.mean() - mean)) ** 2


class Random(Layers):
    def limits(self, problem):
        return super().limits(problem) * np.random.default_rng().uniform(0.9, 1.1)


class Rescaling(Layers):
    def misfit(self, problem):
        problem.empirical.x = problem.empirical.x / 1000
        return super().misfit(problem)


class Unpicklable(Layers):
    def __init__(self):
        self.weight = lambda level: level


SOUND = [Layers, Squares]
BROKEN = [
    (NoExample, "usage", r"trial takes a power. Set trial.example"),
    (Misnamed, "usage", r"names something else"),
    (LargerIsBetter, "recovery", r"Correct its misfit"),
    (Unmoved, "recovery", r"gives shape=1.95, scale=1300"),
    (OneEquation, "recovery", r"gave 1 numbers, not 2"),
    (RatiosForErrors, "recovery", r"no parameters match|Correct its misfit"),
    (VarianceForMoment, "recovery", r"no parameters match"),
    (Curt, "recovery", r"with no reason"),
    (BlindToWeights, "partial_claims", r"for claims with weights"),
    (BlindToBands, "partial_claims", r"for claims in bands"),
    (NeverDeclining, "partial_claims", r"under a limit. Where it cannot apply"),
    (InDollars, "units", r"in a currency 1000 times smaller"),
    (Random, "repeatability", r"and then"),
    (Rescaling, "repeatability", r"which all fits share"),
    (Unpicklable, "pickling", r"cannot be pickled"),
]
