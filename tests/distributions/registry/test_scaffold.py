"""`lossframe new-plugin`. Building and installing both kinds is left to .ci/packaging."""

import tomllib
from pathlib import Path

import pytest
from click.testing import CliRunner

import lossframe as lf
from lossframe._interface.shell import commands


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def new_plugin(*arguments):
    return CliRunner().invoke(commands, ["new-plugin", *arguments])


@pytest.mark.parametrize("name", ["my-law", "My_Law", "lossframe-my-law", "plugins/my_law"])
def test_the_package_adds_a_family_named_after_its_folder(install, name):
    assert new_plugin(name).exit_code == 0
    project = tomllib.loads(Path(name, "pyproject.toml").read_text())["project"]
    assert project["entry-points"] == {"lossframe": {"my_law": "lossframe_my_law"}}
    install("lossframe_my_law", Path(name, "src/lossframe_my_law/__init__.py").read_text())
    assert lf.distribution("my_law", shape=2, scale=1000).sf(3000) == pytest.approx(0.1)


def test_a_compiled_package_carries_the_interface_that_it_was_written_for():
    assert new_plugin("fast", "--cython").exit_code == 0
    copy = Path("fast/interface/lossframe/include/lossframe.h")
    assert copy.read_text() == Path(lf.get_include(), "lossframe.h").read_text()


@pytest.mark.parametrize("name", ["2fast", "a b", "a$b", "class", "burr", "Pareto", "mixture", "."])
def test_a_name_that_would_not_work_is_refused(name):
    outcome = new_plugin(name)
    assert outcome.exit_code == 2
    assert not list(Path().iterdir())


def test_existing_work_is_never_overwritten():
    Path("mine").mkdir()
    Path("mine/README.md").write_text("notes")
    assert "already exists" in new_plugin("mine").stderr
    assert Path("mine/README.md").read_text() == "notes"
