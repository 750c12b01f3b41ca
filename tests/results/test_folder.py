"""After a run, a folder holds the files of one run, whole, and all of its user's own."""

import os
from pathlib import Path

import pytest
from shell import invoke, refusal, succeed

import lossframe as lf

ALWAYS = {"job.toml", "result.json", "fits.csv", "report.html"}
TABLES = {"prices.csv", "relativities.csv"}
EVERYTHING = "--layer", "1k xs 1k", "--claims", 3, "--factors", "line"
OWN = "year,level\n2020,100\n"


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def job(tmp_path, out):
    rows = (f"{100 + (37 * i) ** 2 % 9973},{'ab'[i % 2]}" for i in range(60))
    (file := tmp_path / "claims.csv").write_text("\n".join(["loss,line", *rows]))
    return "run", file, "--column", "loss", "--families", "gamma", "--out", out


@pytest.fixture
def lock(monkeypatch):
    """As on Windows, a file that Excel has open can be read, but not moved, replaced or removed."""

    def lock(name, error=None):
        def guarded(call):
            def refusing(*paths, **options):
                if name in (Path(path).name for path in paths):
                    raise error or PermissionError(13, "Access is denied")
                return call(*paths, **options)

            return refusing

        for call in ("replace", "rename", "unlink", "remove"):
            monkeypatch.setattr(os, call, guarded(getattr(os, call)))

    return lock


def held(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("segments", [(), ("--by", "line")])
def test_the_tables_of_an_earlier_run_go(job, out, segments):
    succeed(*job, *EVERYTHING, *segments)
    (out / "notes.csv").write_text(OWN)
    assert held(out).keys() == {*ALWAYS, *TABLES, "notes.csv"}
    succeed(*job)
    assert held(out).keys() == {*ALWAYS, "notes.csv"}


@pytest.mark.parametrize("earlier", ["nothing", "a stranger's", "no tables", "tables"])
def test_a_users_own_files_of_those_names_stay(job, out, earlier):
    out.mkdir()
    if earlier == "a stranger's":
        (out / "result.json").write_text('{"pricing": 1, "factors": 1}')
    elif earlier != "nothing":
        succeed(*job, *(EVERYTHING if earlier == "tables" else ()))
    for name in TABLES:
        (out / name).write_text(OWN)
    succeed(*job)
    assert [(out / name).read_text() for name in TABLES] == [OWN, OWN]


def test_a_table_that_a_user_copied_from_another_folder_stays(job, out):
    succeed(*job, *EVERYTHING)
    copy = held(out)["prices.csv"]
    succeed(*job)
    (out / "prices.csv").write_bytes(copy)
    succeed(*job)
    assert held(out)["prices.csv"] == copy


def test_a_users_own_file_is_not_overwritten(job, out):
    out.mkdir()
    (out / "prices.csv").write_bytes(OWN.encode())
    assert "lossframe did not write" in refusal(*job, *EVERYTHING)
    assert held(out) == {"prices.csv": OWN.encode()}


@pytest.mark.parametrize(
    ("first", "second", "name"),
    [*((EVERYTHING, (), name) for name in sorted(ALWAYS | TABLES)), ((), EVERYTHING, "prices.csv")],
)
def test_a_locked_file_leaves_the_earlier_run_whole(job, out, lock, first, second, name):
    succeed(*job, *first)
    before = held(out)
    lock(name)
    message = refusal(*job, *second, "--families", "weibull")
    assert name in message and "close the file" in message
    assert held(out) == before


def test_ctrl_c_between_two_files_leaves_the_earlier_run_whole(job, out, lock):
    succeed(*job, *EVERYTHING)
    before = held(out)
    lock("report.html", KeyboardInterrupt())
    assert invoke(*job).exit_code == 130
    assert held(out) == before


def test_a_locked_file_that_stands_alone_is_kept(job, out, lock):
    succeed(*job)
    (file := out / "open.csv").write_text(OWN)
    before, result = held(out), lf.load(out)
    lock(file.name)
    assert "close the file" in refusal("predict", out, job[1], "--out", file)
    assert "close the file" in refusal("simulate", out, "--out", file)
    for write in (result.save, result.report):
        with pytest.raises(lf.InputError, match="close the file"):
            write(file)
    assert held(out) == before
