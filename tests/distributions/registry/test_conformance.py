"""The suite catches plugins that are broken on purpose, and says how and where."""

import json
import re

import pytest
from click.testing import CliRunner
from distributions.registry.broken import criteria, estimators, families, risk_measures
from distributions.registry.broken.families import Sound, Unnormalised

import lossframe as lf
from lossframe._distributions.registry.loading import registry
from lossframe._interface.shell import commands
from lossframe.plugin import Parameter
from lossframe.testing import ConformanceError, cases

KINDS = (families, criteria, risk_measures, estimators)
SOUND = [subject for kind in KINDS for subject in kind.SOUND]
BROKEN = [row for kind in KINDS for row in kind.BROKEN]


def case_of(subject, check):
    [case] = (case for case in cases(subject) if case.check == check)
    return case


@pytest.mark.parametrize("case", cases(*SOUND), ids=str)
@pytest.mark.slow
def test_sound_plugins_pass(case):
    case()


def test_every_check_has_a_fault_that_it_must_find():
    def kind(subject):
        [base] = (c.base for c in registry().catalogues.values() if issubclass(subject, c.base))
        return base, getattr(subject, "counts", None)

    checks = {(kind(subject), case.check) for subject in SOUND for case in cases(subject)}
    assert checks <= {(kind(subject), check) for subject, check, _ in BROKEN}
    assert len({base for (base, _), _ in checks}) == len(registry().catalogues) - 1  # builders


@pytest.mark.parametrize(
    ("subject", "check", "message"),
    # A broken estimator's search runs to its last step.
    [pytest.param(*row, marks=[pytest.mark.slow] * (row in estimators.BROKEN)) for row in BROKEN],
)
def test_a_fault_is_found_and_placed(subject, check, message):
    with pytest.raises(ConformanceError, match=message):
        case_of(subject, check)()


class Unitless(Sound):
    parameters = (Parameter("shape"), Parameter("scale"))


class BeyondTheFloats(Sound):
    parameters = (Parameter("shape", bounds=(1e-3, 2e-3)), Parameter("scale", "scale"))


class Heavy(Sound):
    parameters = (Parameter("shape", bounds=(0.2, 0.3)), Parameter("scale", "scale"))


class AllHeld(Sound):
    parameters = (Parameter("shape", "integer", bounds=(2, 2.5)), Parameter("scale", "threshold"))


@pytest.mark.parametrize(
    ("subject", "check", "reason"),
    [
        (Unitless, "units", "no parameter is a scale"),
        ("log(gamma)", "units", "a built family"),
        (BeyondTheFloats, "recovery", "too large or too small for a float"),
        (BeyondTheFloats, "truncation", "too large or too small for a float"),
        (Heavy, "moments", "no moment"),
        (AllHeld, "gradients", "no parameter is searched"),
        ("pareto1", "truncation", "its threshold"),
        ("aic", "rejection", "not a test"),
        ("ad_tail", "rejection", "no lenient_bound"),
        (risk_measures.WrongButAlone, "agreement", "Define empirical"),
        (risk_measures.WrongAndDelegating, "agreement", "Define empirical"),
        (estimators.Declining, "recovery", "it needs three parameters"),
        (estimators.Declining, "units", "it needs three parameters"),
        (risk_measures.Mean, "argument", "the same at every level"),
        (risk_measures.OurTreaty, "units", "fixed_amounts"),
    ],
)
def test_a_check_that_could_not_fail_is_skipped_with_its_reason(subject, check, reason):
    assert reason in case_of(subject, check)()


@pytest.mark.parametrize("subject", [Sound, "var", "cte", "ks", risk_measures.Capped])
def test_nothing_is_skipped_where_all_applies(subject):
    assert [case() for case in cases(subject)] == [None] * len(cases(subject))


def test_the_command_counts_skipped_checks_apart():
    outcome = CliRunner().invoke(commands, ["check-plugin", "aic"])
    assert outcome.exit_code == 0
    assert re.search(r"rejection +skipped: it is not a test", outcome.stdout)
    assert outcome.stdout.endswith("3 passed, 0 failed, 1 skipped\n")
    document = json.loads(CliRunner().invoke(commands, ["check-plugin", "aic", "--json"]).stdout)
    assert [row["check"] for row in document["checks"] if row["skipped"]] == ["rejection"]
    assert document["skipped"] == 1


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
