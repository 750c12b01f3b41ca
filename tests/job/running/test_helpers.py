"""The processes that help a long stage at the command line."""

import os
import threading

import pytest
from shell import document
from waiting import Waiting, die, fail, talk

from lossframe._job.running import helpers
from lossframe._job.running.runner import Runner

ITEMS = range(60)


@pytest.fixture(autouse=True)
def started(monkeypatch):
    """Helpers start at once. The fixture is the list of them."""
    monkeypatch.setattr(helpers, "_WATCH_SECONDS", 0.0)
    monkeypatch.setattr(helpers, "_SECONDS_PER_HELPER", 0.0)
    monkeypatch.setattr(helpers, "_BUSY_SHARE", 1e9)
    monkeypatch.setattr(helpers, "processors", lambda: 2)
    made, make = [], helpers._Helper
    monkeypatch.setattr(helpers, "_Helper", lambda work: made.append(make(work)) or made[-1])
    return made


def processes_of(work):
    with helpers.helpers_allowed():
        items, processes = zip(*Runner(2).map("work", work, ITEMS), strict=True)
    assert list(items) == list(ITEMS)
    return set(processes)


@pytest.mark.parametrize("elsewhere", [None, talk])
def test_a_helper_shares_the_work_and_ends_with_it(elsewhere, started, capfd):
    assert processes_of(Waiting(elsewhere)) == {os.getpid(), started[0]._process.pid}
    assert len(started) == 1 and started[0]._process.poll() is not None
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("elsewhere", [fail, die])
def test_what_a_helper_cannot_do_is_done_here(elsewhere, started):
    assert processes_of(Waiting(elsewhere)) == {os.getpid()} and len(started) == 1


def test_work_that_cannot_be_sent_is_done_here(started):
    assert processes_of(Waiting(threading.Lock())) == {os.getpid()} and not started


def test_the_library_starts_no_process(started):
    assert len(Runner(2).map("work", Waiting(), ITEMS[:10])) == 10 and not started


def test_helpers_change_no_result(started, tmp_path):
    rows = (f"{100 + (37 * i) ** 2 % 9973},{i % 8}" for i in range(480))
    (file := tmp_path / "claims.csv").write_text("\n".join(["loss,line", *rows]))
    run = "run", file, "--column", "loss", "--by", "line", "--families", "gamma,burr"
    assert document(*run, "--jobs", "2") == document(*run, "--jobs", "1") and started
