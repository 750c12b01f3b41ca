import csv
import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from lossframe._interface.shell import commands

EXAMPLE = str(Path(__file__).parents[2] / "examples" / "claims.csv")
MAIN = [EXAMPLE, "--column", "Amount", "--deductible", "Excess", "--limit", "Limit"]


def lossframe(*arguments, **options):
    return CliRunner().invoke(
        commands, list(map(str, arguments)), catch_exceptions=False, **options
    )


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


@pytest.mark.slow
def test_the_main_job_reads_well_at_80_columns():
    job = ["run", *MAIN, "--by", "Class", "--holdout", "0.2", "--profile", "0.99"]
    brief, done = lossframe(*job), lossframe(*job, "--full")
    assert brief.exit_code == done.exit_code == 0
    assert len(brief.output.splitlines()) <= 60 and "Segments" in brief.stdout
    assert brief.stdout.startswith("Recommended for one claim above")
    lines = done.stdout.splitlines()
    assert max(map(len, lines)) <= 80 and "…" not in done.stdout
    titles = [
        "Data",
        "Ranking by BIC",
        "Risk",
        "Profile-likelihood intervals",
        "Holdout",
        "Segments",
    ]
    assert [line for line in lines if line in titles] == titles
    assert lines[:7] == brief.stdout.splitlines()[:7]


def test_json_is_strict_and_alone():
    done = lossframe(
        "run", *MAIN, "--families", "inverse_pareto,burr,log(gamma)", "--json", "--levels", "0.9"
    )
    document = strict(done.stdout)
    assert (document["format"], document["data"]["n"], document["data"]["column"]) == (
        1,
        3473,
        "Amount",
    )
    assert [fit["rank"] for fit in document["fits"]] == [1, 2, 3]
    assert document["fits"][-1]["risk"]["cte"]["0.9"]["value"] == "inf"


def test_standard_input_and_dropped_rows():
    done = lossframe("run", "-", "--json", input="loss\n0\n-5\nNA\n120\n450\n900\n2300\n7800\n")
    assert strict(done.stdout)["data"]["dropped"] == {"missing": 1, "zero": 1, "negative": 1}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.csv"], "missing.csv"),
        ([EXAMPLE, "--column", "Amont"], "Amount"),
        ([*MAIN, "--families", "bur"], "Did you mean 'burr'"),
        ([*MAIN, "--levels", "99"], "between 0 and 1"),
        ([*MAIN, "--risk", "vra"], "no risk measure"),
        ([*MAIN, "--where", "Claim=SIM-0001"], "Too few claims"),
        ([*MAIN, "--out", EXAMPLE], "is a file"),
    ],
)
def test_bad_input_exits_with_2_and_a_short_message(arguments, message):
    done = lossframe("run", *arguments)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr and len(done.stderr) < 400


def test_nothing_fitted_exits_with_1_and_keeps_earlier_output(tmp_path):
    (tmp_path / "result.json").write_text("earlier")
    done = lossframe(
        "run", "-", "--families", "log(gamma)", "--out", tmp_path, input="0.5\n2\n3\n4\n9\n"
    )
    assert done.exit_code == 1 and "above 1" in done.stderr
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [
        ("result.json", "earlier")
    ]


def test_a_users_text_stays_text(tmp_path):
    labels = ["=1+1", "[red]x\x1b[2J"]
    text = "=kind,loss\n" + "".join(f"{labels[i % 2]},{i * i + 10}\n" for i in range(30))
    done = lossframe(
        "run",
        "-",
        "--column",
        "loss",
        "--by",
        "=kind",
        "--families",
        "gamma",
        "--out",
        tmp_path,
        input=text,
    )
    assert "[red]x\\x1b[2J" in done.stdout and "\x1b" not in done.output
    with (tmp_path / "fits.csv").open(encoding="utf-8-sig") as file:
        assert "'=kind==1+1" in [row["segment"] for row in csv.DictReader(file)]


def test_plugins_lists_what_is_installed():
    found = strict(lossframe("plugins", "--json").stdout)
    assert {
        "name": "cte",
        "plugin": "lossframe:risk",
        "aliases": ["tvar", "es"],
        "takes_level": True,
    } in found["risk_measures"]
    assert all(
        family["compiled"]
        for family in found["families"]
        if family["plugin"].startswith("lossframe:") and "curves" not in family["tags"]
    )
    assert "composite(head,tail)" in lossframe("plugins").stdout


def test_study():
    arguments = ["study", "gamma", "shape=2", "scale=10", "--n", 50, "--replicates", 20]
    assert strict(lossframe(*arguments, "--json").stdout)["status"]["ok"] == 20
    assert "coverage" in lossframe(*arguments).stdout
    assert "also needs scale" in lossframe(*arguments[:3]).stderr


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], "numpy scipy pandas matplotlib"),
        (["run", *MAIN, "--json"], "scipy pandas matplotlib rich"),
    ],
)
def test_start_up_imports_no_more_than_it_needs(arguments, unwanted):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "lossframe", *arguments],
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {
        line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()
    }
    assert "click" in imported and not imported & set(unwanted.split())


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_stops_a_bootstrap():
    import resource

    def prepare():
        # A shell that starts the tests in the background leaves SIGINT ignored.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        # A run that goes on is killed. Processor time is the same however busy the machine is,
        # and the whole bootstrap needs many times this much.
        resource.setrlimit(resource.RLIMIT_CPU, (60, 60))

    job = "run", *MAIN, "--bootstrap", "100000", "--jobs", "2"
    with subprocess.Popen(
        [sys.executable, "-m", "lossframe", *job],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=prepare,
    ) as process:
        try:
            # On a busy machine, the earlier stages log their progress too.
            assert any(line.startswith("bootstrap: ") for line in process.stderr)
            process.send_signal(signal.SIGINT)
            rest = process.stderr.read()
            assert process.wait() == 130
            assert "Interrupted." in rest and "Traceback" not in rest
        finally:
            process.kill()
