"""A user's text cannot drive a terminal, and reaches a file or a pipe whole."""

import csv
import io
import sys

import pandas as pd
import pytest
from shell import succeed

from lossframe._interface.shell import commands

CONTROLS = "\x1b[31m", "\x07", "\x9b", "\u202e", "\x08"
WILD = "é漢" + "x".join(CONTROLS)
HEADINGS = ["loss", f"line{WILD}"]


class Stream(io.TextIOWrapper):
    def __init__(self, is_terminal, encoding):
        super().__init__(io.BytesIO(), encoding, "backslashreplace", write_through=True)
        self.isatty = lambda: is_terminal


def written(*words, is_terminal=True, encoding="utf-8"):
    """The bytes of standard output and of standard error."""
    streams = Stream(is_terminal, encoding), Stream(is_terminal, encoding)
    with pytest.MonkeyPatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(sys, "stdout", streams[0])
        patch.setattr(sys, "stderr", streams[1])
        commands(list(map(str, words)))
    return [stream.buffer.getvalue() for stream in streams]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wild")
    rows = [[100 + (37 * i) ** 2 % 9973, ("plain", WILD)[i % 2]] for i in range(40)]
    with (folder / "claims.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([HEADINGS, *rows])
    job = "--column", "loss", "--families", "gamma", "--by", HEADINGS[1], "--out", folder
    succeed("run", folder / "claims.csv", *job)
    return folder


@pytest.mark.parametrize(
    "words",
    [
        ["predict", ".", "claims.csv"],
        ["price", ".", "--segment", WILD],
        ["simulate", ".", "--segment", WILD, "--n", 2],
        ["run", "claims.csv", "--column", "loss", "--families", "gamma", "--by", HEADINGS[1]],
        ["run", "claims.csv", "--column", "absent"],
        ["run", "claims.csv", f"{WILD}.csv"],
    ],
    ids=["predict", "price", "simulate", "run", "error", "usage"],
)
def test_a_terminal_is_shown_escapes(folder, words, monkeypatch):
    monkeypatch.chdir(folder)
    monkeypatch.setenv("TERM", "dumb")  # so that lossframe sends no codes of its own
    shown = b"".join(written(*words)).decode()
    assert "\\x1b[31m" in shown and not [control for control in CONTROLS if control in shown]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_pipe_and_a_file_get_the_text_whole(folder, encoding, tmp_path):
    job = "predict", folder, folder / "claims.csv"
    succeed(*job, "--out", tmp_path / "out.csv")
    piped, _ = written(*job, is_terminal=False, encoding=encoding)
    assert piped == (tmp_path / "out.csv").read_bytes()
    headings, _, wild, *_ = csv.reader(io.StringIO(piped.decode()))
    assert (headings[:2], wild[1]) == (HEADINGS, WILD)


def test_a_carriage_return_does_not_part_a_row_from_its_figures(folder, tmp_path):
    pytest.importorskip("pyarrow")
    pd.DataFrame({"note": ["one\rtwo", "three"]}).to_parquet(file := tmp_path / "risks.parquet")
    piped, _ = written("predict", folder, file, is_terminal=False)
    rows = csv.reader(io.StringIO(piped.decode(), newline=""))
    assert [row[0] for row in rows] == ["note", "one\rtwo", "three"]
