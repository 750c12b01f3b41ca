import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest
from shell import document, refusal, succeed

import lossframe as lf

EXAMPLES = Path(__file__).parents[2] / "examples"
RENEWAL = """
file = "data/treaty_claims.csv"
deductible = "1m"
date = "Year"
volume = "data/premium.csv#volume=Simulated premium"
families = "lomax"
layer = ["3m xs 2m", "5m xs 5m, 2 at 100%"]
tail-index = "1.8..2.4"

[why]
tail-index = "The <market> study"
"""


@pytest.fixture
def job(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "2025/data", ignore=shutil.ignore_patterns("plugins"))
    (tmp_path / "2025/renewal.toml").write_text(RENEWAL, "utf-8-sig")
    monkeypatch.chdir(tmp_path)
    return Path("2025/renewal.toml")


def test_paths_start_from_the_job_file_and_flags_from_the_shell(job):
    succeed("run", job, "--index", "2025/data/wages.csv", "--out", "quotes/first")
    written = tomllib.loads(Path("quotes/first/job.toml").read_text("utf-8"))
    assert written["file"] == "../../2025/data/treaty_claims.csv"
    assert written["volume"] == "../../2025/data/premium.csv#volume=Simulated premium"
    assert written["index"] == "../../2025/data/wages.csv"


def test_the_written_job_runs_again_from_its_own_folder(job, monkeypatch):
    first = document("run", job, "--out", "out")
    monkeypatch.chdir("out")
    assert document("run", "job.toml")["pricing"]["layers"] == first["pricing"]["layers"]


def test_a_result_of_counts_is_found_from_the_job_file(job, monkeypatch):
    """The shell's folder has other counts of the same name, which must not be taken."""
    lf.compare([5, 6, 7, 8, 9] * 20, "poisson").save("2025/counts.json")
    lf.compare([0, 1, 2, 3, 4] * 20, "poisson").save("counts.json")
    job.write_text('frequency = "counts.json"' + RENEWAL, "utf-8")
    assert document("run", job, "--out", "out")["pricing"]["frequency"]["mean"] == pytest.approx(7)
    written = tomllib.loads(Path("out/job.toml").read_text("utf-8"))
    assert written["frequency"] == "../2025/counts.json"
    monkeypatch.chdir("out")
    assert document("run", "job.toml")["pricing"]["frequency"]["mean"] == pytest.approx(7)


def test_reasons_are_saved_written_again_and_shown_as_text(job):
    reasons = {"tail-index": "The <market> study"}
    assert document("run", job, "--out", "out")["settings"]["why"] == reasons
    assert tomllib.loads(Path("out/job.toml").read_text("utf-8"))["why"] == reasons
    assert "The &lt;market&gt; study" in Path("out/report.html").read_text("utf-8")


def test_a_job_file_of_the_users_own_is_not_written_over(job):
    own = job.rename(job.with_name("job.toml"))
    succeed("run", own, "--out", own.parent, "--seed", 3)
    assert own.read_text("utf-8-sig") == RENEWAL
    assert tomllib.loads(own.with_name("job.as-run.toml").read_text("utf-8"))["seed"] == 3


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('file = "a.csv"\ndeductable = 5', "Did you mean 'deductible'"),
        ("file = a.csv", "Put text in quotation marks"),
        ('column = "loss"', "names no claims"),
        ('file = "a.csv"\npaid = "no"', "True or False"),
        ('file = "a.csv"\nclaims = 4\nfrequency = "c.json"', "not both"),
        ('file = "a.csv"\nclaims = "a.csv"', "takes a number"),
        ('file = "a.csv"\n[why]\ntail = "So"', "which is no option"),
        ('file = "a.csv"\nwhy = "So"', "table of reasons"),
    ],
)
def test_a_bad_job_file_is_refused_with_the_remedy(text, words, tmp_path):
    (tmp_path / "job.toml").write_text(text)
    assert words in refusal("run", tmp_path / "job.toml")


def test_a_job_of_claims_in_memory_says_what_it_lacks(tmp_path):
    lf.compare(pd.read_csv(EXAMPLES / "claims.csv"), "lomax", column="Amount", out=tmp_path)
    assert "given in memory" in refusal("run", tmp_path / "job.toml")
