"""Threads and helper processes keep within a container's quota of processor time."""

import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from lossframe._job.running import helpers, processors, runner

HOST = 64


def version_1(folder, quota):
    return {f"{folder}/cpu.cfs_quota_us": f"{quota}\n", f"{folder}/cpu.cfs_period_us": "100000\n"}


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Lays out the files in which Linux describes this process, on a large host."""
    monkeypatch.setattr(processors, "_ROOT", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(HOST), raising=False)

    def lay_out(groups, files):
        texts = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
        for name, text in {"proc/self/cgroup": groups, **texts}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)

    return lay_out


@pytest.mark.parametrize(
    ("groups", "files", "expected"),
    [
        ("0::/\n", {"cpu.max": "200000 100000\n"}, 2),
        ("0::/\n", {"cpu.max": "75000 50000\n"}, 1.5),
        ("0::/\n", {"cpu.max": "10000 100000\n"}, 1),
        ("0::/\n", {"cpu.max": "max 100000\n"}, HOST),
        ("0::/\n", {"cpu.max": "9900000 100000\n"}, HOST),
        ("0::/pod/app\n", {"pod/cpu.max": "300000 100000", "pod/app/cpu.max": "max 100000"}, 3),
        ("0::/pod/app\n", {"pod/cpu.max": "300000 100000", "pod/app/cpu.max": "2000 1000"}, 2),
        ("0::/mine\n", {"other/cpu.max": "100000 100000"}, HOST),
        ("4:cpu,cpuacct:/docker/1f\n0::/\n", version_1("cpu,cpuacct", 400000), 4),
        ("4:cpuacct,cpu:/docker/1f\n", version_1("cpu", 400000), 4),
        ("3:cpuset:/\n1:cpu:/job\n", version_1("cpu", -1) | version_1("cpu/job", 250000), 2.5),
        ("1:cpu:/\n", version_1("cpu", -1), HOST),
        ("0::/\n", {"cpu.max": "100000 0"}, HOST),
        ("nonsense\n", {"cpu.max": ""}, HOST),
    ],
)
def test_the_tightest_quota_counts(machine, groups, files, expected):
    machine(groups, files)
    assert processors.processors() == expected


def test_a_system_such_as_windows_has_all_its_processors(machine, monkeypatch):
    monkeypatch.delattr(os, "sched_getaffinity")
    monkeypatch.setattr(os, "cpu_count", lambda: 12)
    assert processors.processors() == 12


@pytest.mark.parametrize(("jobs", "threads"), [(None, 3), (8, 8)])
def test_the_quota_is_the_default_number_of_jobs(machine, monkeypatch, jobs, threads):
    machine("0::/\n", {"cpu.max": "250000 100000"})
    sizes = []

    class Pool(ThreadPoolExecutor):
        def __init__(self, size, name):
            sizes.append(size)
            super().__init__(size, name)

    monkeypatch.setattr(runner, "ThreadPoolExecutor", Pool)
    runner.Runner(jobs).map("work", abs, range(100))
    assert sizes == [threads]


@pytest.mark.parametrize(("quota", "most"), [("50000", 0), ("300000", 2), ("max", 7)])
def test_helpers_keep_within_it_whatever_the_jobs(machine, monkeypatch, quota, most):
    machine("0::/\n", {"cpu.max": f"{quota} 100000"})
    started = []

    class Busy:
        """It never answers, so every task would like another."""

        def __init__(self, work):
            started.append(self)

        def ask(self, items):
            raise EOFError

        def end(self):
            pass

    monkeypatch.setattr(helpers, "_Helper", Busy)
    monkeypatch.setattr(helpers.Helped, "_wants_another", lambda _: True)
    with helpers.helpers_allowed():
        runner.Runner(8).map("work", abs, range(100))
    assert len(started) == most
