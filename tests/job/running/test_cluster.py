"""A real Dask cluster on loopback, started as its documentation says to."""

import json
import os
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager

import numpy as np
import pytest
from click.testing import CliRunner

import lossframe as lf
from lossframe._interface.shell import commands
from lossframe._job.running import cluster
from lossframe.plugin import Family, Parameter

distributed = pytest.importorskip("distributed")

AMOUNTS = np.random.default_rng(0).lognormal(7, 1.2, 200)
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@contextmanager
def dask(*arguments):
    process = subprocess.Popen(
        [sys.executable, "-m", "dask", *map(str, arguments), *LOOPBACK],
        stderr=subprocess.DEVNULL,
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
    )
    try:
        yield process
    finally:
        process.kill()
        process.wait()


@contextmanager
def scheduler(folder):
    file = folder / "scheduler.json"
    with dask("scheduler", "--port", 0, "--scheduler-file", file) as process:
        while not (file.exists() and file.read_text().rstrip().endswith("}")):
            assert process.poll() is None, "the scheduler did not start"
            time.sleep(0.05)
        yield json.loads(file.read_text())["address"], process


def worker(address):
    return dask("worker", address, "--nthreads", 1, "--no-nanny")


def wait_for_workers(address, count):
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(count, timeout=120)


@pytest.fixture(autouse=True)
def patience(monkeypatch):
    """A scheduler that is there must be reached, however busy the machine."""
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 600.0)
    monkeypatch.setattr(cluster, "NO_WORKER_SECONDS", 600.0)


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with scheduler(tmp_path_factory.mktemp("cluster")) as (address, _), worker(address):
        wait_for_workers(address, 1)
        yield address


@pytest.mark.slow
def test_a_worker_lost_midway_changes_nothing(address, analyse, on_one_thread):
    with worker(address) as doomed:
        wait_for_workers(address, 2)

        def progress(stage, done, total):
            if stage == "bootstrap" and 0 < done < total:
                doomed.kill()
                doomed.wait()

        assert analyse(scheduler=address, progress=progress) == on_one_thread
        assert doomed.poll() is not None


def test_the_command_line_prints_the_same_document(address, tmp_path):
    np.savetxt(tmp_path / "claims.csv", AMOUNTS, "%.2f", header="amount", comments="")
    job = ["run", str(tmp_path / "claims.csv"), "--families", "gamma,burr", "--json"]
    here, there = (CliRunner().invoke(commands, job + on) for on in ([], ["--scheduler", address]))
    assert there.exit_code == 0
    assert there.stdout == here.stdout


def test_a_family_from_a_notebook_travels_to_the_workers(address):
    class Exponential(Family):
        __module__ = "__main__"
        name = "travelling"
        parameters = (Parameter("scale", "scale"),)

        def logpdf(self, x, scale):
            return -x / scale - np.log(scale)

        def logsf(self, x, scale):
            return -x / scale

    result = lf.compare(AMOUNTS, [Exponential()], scheduler=address)
    assert result.best.params["scale"] == pytest.approx(AMOUNTS.mean())


def test_a_plugin_that_the_workers_lack_is_named(address):
    family = lf.plugin.from_scipy("expon", "only_here")
    family._recipe = (lf._distributions.registry.loading.registered_family, ("only_here",))
    with pytest.raises(lf.PluginError, match="'only_here' comes from a plugin"):
        lf.compare(AMOUNTS, [family], scheduler=address)


def test_a_worker_of_another_version_is_refused(address, monkeypatch):
    monkeypatch.setattr(cluster, "__version__", "0.0.1")
    with pytest.raises(lf.InputError, match="Install the same version"):
        lf.compare(AMOUNTS, "gamma", scheduler=address)


def test_cancelling_leaves_the_cluster_usable(address):
    cancel = threading.Event()

    def progress(stage, done, total):
        if stage == "bootstrap" and done:
            cancel.set()

    with pytest.raises(lf.Cancelled):
        lf.compare(
            AMOUNTS, "gamma", bootstrap=5000, scheduler=address, progress=progress, cancel=cancel
        )
    assert lf.compare(AMOUNTS, "gamma", scheduler=address).best.status == "ok"


def test_a_cluster_without_workers_or_that_goes_away_is_an_error(tmp_path, monkeypatch):
    connected = cluster._client_in_time

    def slow_to_connect_and_quick_to_give_up(*arguments):
        client = connected(*arguments)
        client._timeout = 1.0  # for which Dask tries to reach a scheduler that it has lost
        return client

    monkeypatch.setattr(cluster, "_client_in_time", slow_to_connect_and_quick_to_give_up)
    with scheduler(tmp_path) as (address, process):
        with monkeypatch.context() as patch:
            patch.setattr(cluster, "NO_WORKER_SECONDS", 0.1)
            with pytest.raises(lf.LossframeError, match=r"no workers.*dask worker"):
                lf.compare(AMOUNTS, "gamma", scheduler=address)
        with pytest.raises(lf.LossframeError, match="did not finish the work"):
            lf.compare(AMOUNTS, "gamma", scheduler=address, progress=lambda *_: process.kill())


@pytest.mark.parametrize("listening", [False, True], ids=["refused", "silent"])
def test_an_unreachable_scheduler_is_a_clear_error(listening, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    monkeypatch.setattr(cluster, "_SPARE_SECONDS", 0.3)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        if listening:
            held.listen()
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        with pytest.raises(lf.InputError, match=f"No Dask scheduler answered at '{address}'"):
            lf.compare(AMOUNTS, "gamma", scheduler=address)


def test_a_blank_address_is_refused():
    with pytest.raises(lf.InputError, match="takes an address"):
        lf.compare(AMOUNTS, "gamma", scheduler=" ")


def test_without_dask_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(lf.InputError, match="pip install"):
        lf.compare(AMOUNTS, "gamma", scheduler="unused")
