"""What an outside package can add, and what happens when it is broken."""

import importlib
import json
import pickle
import shutil
import textwrap

import numpy as np
import pytest
from click.testing import CliRunner

import lossframe as lf
from lossframe._distributions.registry import loading
from lossframe._interface.shell import commands
from lossframe.plugin import Family, Parameter, register
from lossframe.testing import cases

CLAIMS = np.random.default_rng(0).lognormal(7, 1.2, 300)

EXPONENTIAL = """
import numpy as np
from lossframe.plugin import *

class Mine(Family):
    name = "mine"
    parameters = (Parameter("scale", "scale"),)
    def logpdf(self, x, scale): return -x / scale - np.log(scale)
    def logsf(self, x, scale): return -x / scale

@hookimpl
def register_families(register):
    register(Mine)
"""

OTHER_INTERFACE = """
import ctypes
# Only the version is readable: a later interface may lay out the rest in any way.
definition, label = ctypes.c_int(99), b"lossframe.kernel"
new = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.c_char_p, ctypes.c_void_p)
capsule = new(("PyCapsule_New", ctypes.pythonapi))(ctypes.addressof(definition), label, None)
Mine.make_kernel = lambda self: Kernel(capsule, 1)
"""


def invoke(*arguments):
    return CliRunner().invoke(commands, [str(argument) for argument in arguments])


def test_an_outside_family_joins_the_default_run_and_is_recorded(install):
    install("outside", EXPONENTIAL)
    result = lf.compare(CLAIMS)
    assert result["mine"].params["scale"] == pytest.approx(CLAIMS.mean())
    assert json.loads(result.to_json())["environment"]["plugins"] == {"mine": "outside 1.0"}


@pytest.mark.parametrize("name", ["power-weibull", "extras"])
@pytest.mark.slow
def test_the_examples_conform(install, example, name):
    install("worked", example(name))
    found = cases("worked")
    assert len(found) >= 10
    for case in found:
        case()


def test_an_outside_criterion_risk_measure_and_builder_work_together(install, example):
    install("worked", example("extras"))
    claims = lf.Claims(CLAIMS[CLAIMS > 300], deductible=300)
    result = lf.compare(
        claims, "weibull,exponentiated(weibull)", rank_by="hqic", risk="mean_excess"
    )
    built, plain = result["exponentiated(weibull)"], result["weibull"]
    assert built.nll <= plain.nll
    assert plain.criteria["hqic"] == pytest.approx(2 * plain.nll + 4 * np.log(np.log(claims.n)))
    assert built.risk["mean_excess"]["0.99"]["value"] > 0


@pytest.mark.slow
def test_the_numpy_example_is_short_and_reaches_the_report(install, example, tmp_path):
    assert len(example("power-weibull").splitlines()) <= 25
    install("worked", example("power-weibull"))
    np.savetxt(tmp_path / "claims.csv", CLAIMS, "%.2f", header="amount", comments="")
    families = "power_weibull,composite(power_weibull,lomax)"
    outcome = invoke("run", tmp_path / "claims.csv", "--families", families, "--out", tmp_path)
    assert outcome.exit_code == 0
    for fit in lf.load(tmp_path / "result.json").fits:
        assert fit.risk["cte"]["0.99"]["value"] > fit.risk["var"]["0.99"]["value"]
    assert "power_weibull" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("import no_such_dependency", "ModuleNotFoundError"),
        ("def broken(:", "SyntaxError"),
        ("raise SystemExit(3)", "SystemExit"),
        (EXPONENTIAL.replace("@hookimpl", ""), "it has no hook"),
        (EXPONENTIAL.replace("register_families", "register_family"), "register_family"),
        (EXPONENTIAL + "    register(42)", "42 is not a lossframe.plugin.Family"),
        (EXPONENTIAL + "del Mine.logsf", "mine has no logsf"),
        (EXPONENTIAL + "del Mine.name", "Mine has no name"),
        (EXPONENTIAL + "Mine.aliases = 'own'", "must be a tuple"),
        (EXPONENTIAL + "Mine.tags = 'slow'", "must be a tuple"),
        (EXPONENTIAL + "Mine.parameters *= 2", "same name"),
        (EXPONENTIAL + "Mine.parameters = Parameter('a')", "tuple of one or more"),
        (EXPONENTIAL + "Parameter('a', 'positive')", "the kind 'positive'"),
        (EXPONENTIAL + "Parameter('a', bounds=(2, 1))", "Give (low, high)"),
        (EXPONENTIAL + OTHER_INTERFACE, "built for version 99 of the C interface"),
    ],
    ids=lambda text: text[-24:],
)
def test_a_broken_plugin_is_named_and_the_rest_carry_on(install, source, message):
    install("shattered", source)
    result = lf.compare(CLAIMS, "lognormal")
    [warning] = (text for text in result.warnings if "shattered" in text)
    assert message in warning
    with pytest.raises(lf.InputError, match="shattered"):
        lf.fit(CLAIMS, "mine")


def test_a_family_that_raises_fails_alone_with_its_own_error(install):
    install("outside", EXPONENTIAL + "Mine.logpdf = lambda *arguments: 1 / 0")
    result = lf.compare(CLAIMS, "mine,mixture(mine,gamma),lognormal")
    assert [fit.status for fit in result.fits] == ["ok", "failed", "failed"]
    assert all("ZeroDivisionError" in fit.note for fit in result.fits[1:])


def test_two_plugins_that_claim_one_name_are_both_named(install):
    install("first", EXPONENTIAL)
    install("second", EXPONENTIAL)
    with pytest.raises(lf.PluginError, match=r"'first:main' and 'second:main'.*'mine'"):
        lf.compare(CLAIMS)
    assert lf.fit(CLAIMS, "gamma").status == "ok"
    assert invoke("plugins").exit_code == 2


@pytest.mark.parametrize(("value", "loaded"), [("1", False), ("yes", False), ("0", True)])
def test_outside_plugins_can_be_switched_off(install, monkeypatch, value, loaded):
    install("outside", EXPONENTIAL)
    monkeypatch.setenv("LOSSFRAME_NO_PLUGINS", value)
    names = [
        family["name"] for family in json.loads(invoke("plugins", "--json").stdout)["families"]
    ]
    assert "burr" in names
    assert ("mine" in names) == loaded


def test_a_plugin_that_looks_up_a_family_can_be_imported_first(install):
    install("outside", EXPONENTIAL.replace("class Mine", "BASE = family('gamma')\nclass Mine"))
    importlib.import_module("outside")
    assert lf.fit(CLAIMS, "mine").status == "ok"


def test_a_pickle_that_needs_a_missing_plugin_says_so(install, monkeypatch):
    install("outside", EXPONENTIAL)
    saved = pickle.dumps(lf.distribution("mine", scale=2))
    monkeypatch.setenv("LOSSFRAME_NO_PLUGINS", "1")
    loading._registry = None
    with pytest.raises(lf.PluginError, match="'mine' comes from a plugin"):
        pickle.loads(saved)


def test_a_notebook_can_register_a_family_and_register_it_again(fresh_registry):
    for factor in (1, 2):
        cell = textwrap.dedent(EXPONENTIAL).replace("/ scale", f"/ scale / {factor}")
        names = {}
        exec(cell.replace("log(scale)", f"log({factor} * scale)"), names)
        assert register(names["Mine"]) is names["Mine"]
        assert lf.fit(CLAIMS, "mine").params["scale"] == pytest.approx(CLAIMS.mean() / factor)


def test_a_notebook_cannot_take_a_name_from_a_plugin(fresh_registry):
    class Rival(Family):
        name = "Pareto"
        parameters = (Parameter("shape"),)
        logpdf = logsf = staticmethod(np.multiply)

    with pytest.raises(lf.PluginError, match="takes a name of 'lomax', from 'lossframe:beta'"):
        register(Rival)


@pytest.mark.parametrize(
    "line",
    [b"main = my-module", b"main = two words", b"main =", b"no_equals_sign", b"m = \xff\xfe"],
)
def test_a_malformed_entry_point_costs_only_itself(install, line):
    site = install("outside", EXPONENTIAL)
    with (site / "outside-1.0.dist-info/entry_points.txt").open("ab") as file:
        file.write(b"x" + line)
    result = lf.compare(CLAIMS, "mine,lognormal")
    [warning] = (text for text in result.warnings if "outside:x" in text)
    assert "names no module" in warning
    assert [fit.status for fit in result.fits] == ["ok", "ok"]
    assert invoke("check-plugin", "outside").exit_code == 1


@pytest.mark.parametrize("text", [b"[console_scripts]\nno equals sign\n", b"\xff\xfe[\x00"])
def test_damage_in_a_package_that_is_no_plugin_goes_unremarked(install, text):
    site = install("bystander", "")
    (site / "bystander-1.0.dist-info/entry_points.txt").write_bytes(text)
    assert lf.fit(CLAIMS, "gamma").status == "ok"
    assert not loading.registry().warnings()


@pytest.mark.parametrize("metadata", [None, b"", b"Name: caf\xe9"])
def test_a_plugin_loads_without_its_metadata(install, metadata):
    path = install("outside", EXPONENTIAL) / "outside-1.0.dist-info/METADATA"
    path.unlink() if metadata is None else path.write_bytes(metadata)
    assert lf.compare(CLAIMS, "mine").best.status == "ok"


def test_two_copies_of_a_package_are_one_plugin(install, monkeypatch):
    site = install("outside", EXPONENTIAL)
    monkeypatch.syspath_prepend(shutil.copytree(site, site.with_name("copy")))
    assert lf.fit(CLAIMS, "mine").status == "ok"
    assert not loading.registry().warnings()
