"""The suite catches plugins that are broken on purpose, and says how and where."""

import ctypes
import json
import math
import re

import numpy as np
import pytest
from click.testing import CliRunner

import lossframe as lf
from lossframe._cli import commands
from lossframe.plugin import Builder, Criterion, Family, Kernel, Parameter, RiskMeasure
from lossframe.testing import ConformanceError, cases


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


class WrongGradient(Sound):
    def make_kernel(self):
        sound = Sound().kernel

        def evaluate(what, params, x, logx, exposure, gradient):
            rows = lf._native.core.evaluate(sound, params, what, x, logx=logx, gradient=True)
            rows[2] *= 1.01
            return rows if gradient else rows[:1]

        return Kernel(evaluate, 2)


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


class LargerIsBetter(Criterion):
    name = "trial"

    def value(self, evidence):
        return -evidence.nll


class Random(Criterion):
    name = "trial"

    def value(self, evidence):
        return evidence.nll + np.random.default_rng().random()


class NeverInfinite(RiskMeasure):
    name = "trial"

    def value(self, distribution, level):
        return float(distribution.lev(1e30))


class OddOnClaims(RiskMeasure):
    name = "trial"

    def value(self, distribution, level):
        return float(distribution.ppf(level))

    def empirical(self, empirical, level):
        return float(empirical.isf(level))


class BuildsNothing(Builder):
    name = "trial"
    slots = ("family",)

    def build(self, inner):
        return None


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
    (Raising, "tails", r"raised TypeError.*test_conformance.py, line \d+"),
    (Summing, "tails", r"trial.logpdf returned an array of shape \(1,\)"),
    (Unfittable, "recovery", r"its own draws failed: it never agrees"),
    (WrongGradient, "gradients", r"derivative of logpdf by scale is \S+ at x = "),
    (OffByOne, "tails", r"the mass at \d+ .* P\(X > x\)"),
    (HeavyMasses, "normalisation", r"masses sum to 1\.01"),
    (WrongMean, "moments", r"moment of order 1 is"),
    (LargerIsBetter, "ordering", r"Smaller must be better"),
    (Random, "repeatability", r"and then"),
    (NeverInfinite, "infinite_tails", r"Define infinite_up_to"),
    (OddOnClaims, "agreement", r"for 20,000 claims"),
    (BuildsNothing, "building", r"build returned None"),
]


def case_of(subject, check):
    [case] = (case for case in cases(subject) if case.check == check)
    return case


@pytest.mark.parametrize("case", cases(Sound, Counts), ids=str)
def test_the_families_pass_before_they_are_broken(case):
    case()


@pytest.mark.parametrize(("subject", "check", "message"), BROKEN)
def test_a_fault_is_found_and_placed(subject, check, message):
    with pytest.raises(ConformanceError, match=message):
        case_of(subject, check)()


def test_a_family_that_cannot_be_pickled_is_told_why():
    local = type("Local", (Sound,), {"handle": None})()
    local.handle = ctypes.pointer(ctypes.c_int())
    with pytest.raises(ConformanceError, match="cannot be pickled"):
        case_of(local, "pickling")()


def test_a_tolerance_needs_its_reason():
    family = Unnormalised()
    family.tolerance = (2e-3, "the constant is an approximation")
    case_of(family, "normalisation")()
    family.tolerance = 2e-3
    with pytest.raises(ConformanceError, match="and its reason"):
        case_of(family, "normalisation")()


def test_the_command_fails_on_a_broken_family(fresh_registry):
    lf.plugin.register(Unnormalised)
    outcome = CliRunner().invoke(commands, ["check-plugin", "trial"])
    assert outcome.exit_code == 1
    assert re.search(r"normalisation +FAILED +trial at shape", outcome.stdout)


def test_the_command_passes_a_sound_one_and_prints_json():
    outcome = CliRunner().invoke(commands, ["check-plugin", "LN", "cte", "--json"])
    document = json.loads(outcome.stdout)
    assert (outcome.exit_code, document["failed"]) == (0, 0)
    assert {row["subject"] for row in document["checks"]} == {"lognormal", "cte"}


def test_an_unknown_name_is_bad_usage():
    outcome = CliRunner().invoke(commands, ["check-plugin", "weibul"])
    assert outcome.exit_code == 2
    assert "Did you mean 'weibull'" in outcome.stderr


def test_a_plugin_that_did_not_load_fails_with_its_error(install):
    install("shattered", "import no_such_dependency")
    with pytest.raises(ConformanceError, match="no_such_dependency"):
        case_of("shattered", "loading")()
