"""Every amount in a flag may be written short, and then means what its digits do."""

import shlex

import pytest
from shell import document, refusal, succeed

import lossframe as lf

SHORT = {"low": "1k", "middle": "0.004M", "high": "1.1m"}
IN_FULL = {"low": "1000", "middle": "4000", "high": "1100000"}
RUN = "run claims.csv --column loss --families gamma "
STUDY = "study gamma shape=2 scale={middle} --n 30 --replicates 2 "


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("amounts")
    rows = (f"{1000 * (2 + i * i % 23)},{500 * (1 + i % 12)}" for i in range(60))
    (folder / "claims.csv").write_text("\n".join(["loss,value", *rows]))
    lf.compare(folder / "claims.csv", "gamma", column="loss", out=folder)
    return folder


@pytest.mark.parametrize(
    "command",
    [
        RUN + "--deductible {low} --limit {high} --drop-above {high} --threshold {middle}",
        RUN + "--ceiling {high} --rounded up:{low}",
        RUN + "--atoms {middle} --risk 'lev({middle},{high})'",
        RUN + "--families 'splice(gamma,gpd,at={middle})'",
        RUN + "--factors 'bands(value,{low},{middle})'",
        RUN + "--layer '{middle} xs {low}, aad {low}, aal {high}' --claims 3 --above {low}",
        "price . --deductible {low} --limit {high} --limits {middle},{high} --basic-limit {low}",
        "price . --layer '{middle} xs {low}' --claims 3 --loading 'lev({middle})'",
        "predict . claims.csv --deductible {low} --limit {middle} --above {low}",
        "simulate . --above {middle} --n 3",
        STUDY + "--deductible {low} --limit {high} --risk 'lev({middle})'",
        STUDY + "--ceiling {high} --rounded {low}",
        STUDY + "--bands {low},{middle}",
    ],
)
def test_both_ways_print_the_same(command, folder, monkeypatch):
    monkeypatch.chdir(folder)
    short, in_full = (succeed(*shlex.split(command.format(**way))) for way in (SHORT, IN_FULL))
    assert short.stdout == in_full.stdout


def test_a_study_in_python():
    found = lf.study(
        "gamma", {"shape": 2, "scale": "4k"}, replicates=2, deductible="1k", limit="1m"
    )
    assert (found["deductible"], found["limit"]) == (1000, 1_000_000)
    assert found["params"]["scale"]["true"] == 4000


def test_what_is_no_amount_is_refused():
    assert "--limit takes an amount" in refusal(*STUDY.format(**SHORT).split(), "--limit", "1x")
    assert "At character 6" in refusal(*RUN.split(), "--risk", "lev(1km)")


def test_an_amount_with_three_decimals_is_taken_when_written_as_the_error_advises(folder):
    assert "add a 0" in refusal("price", folder, "--layer", "2.345 xs 1")
    [layer] = document("price", folder, "--layer", "2.3450 xs 1")["layers"]
    assert layer["limit"] == 2.345
