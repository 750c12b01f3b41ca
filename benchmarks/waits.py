"""The jobs that users wait for, on one thread unless a row says otherwise.

A "SciPy fit" is `burr12.fit(x, floc=0)` on the same number of claims, in the same run.
"""

from __future__ import annotations

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import lossframe as lf
from benchmarks import peers
from benchmarks.timing import BURR, DATA, Row, best_times, row


def run() -> Iterator[Row]:
    yield from _repeated_fits()
    yield _segments_at_the_shell()
    if DATA.is_dir():
        danish = np.array(lf.read(DATA / "danish_fire.csv").amounts)
        sweep = partial(lf.compare, danish, "composite(any,any)", jobs=1)
        (ours_s, result), (peer_s, _) = best_times(sweep, _scipy(danish), seconds=8)
        note = f"{len(result)} models; least NLL {result.table['nll'].min():,.3f}"
        yield row("composite(any,any), danish_fire", ours_s, "SciPy fit", peer_s, 1 / 50, note)
        yield _at_the_shell()
    else:
        print(f"Skipped two rows: no claim files in {DATA}. Set LOSSFRAME_DATA.", file=sys.stderr)
    for n, target in ((10**3, 1 / 2), (10**6, 1)):
        x = lf.distribution("gamma", shape=2.5, scale=1000).rvs(n, random_state=1)
        (ours_s, _), (peer_s, _) = best_times(
            partial(lf.fit, x, "gamma"), partial(peers.scipy_fit, "gamma", x)
        )
        yield row(f"fit gamma, {n:,} claims", ours_s, "SciPy's gamma", peer_s, target)


def _scipy(x: Any) -> Callable[[], Any]:
    return partial(peers.scipy_fit, "burr12", x)


def _repeated_fits() -> Iterator[Row]:
    x = BURR.rvs(20_000, random_state=2)
    burr = partial(lf.compare, x[:10_000], "burr", bootstrap=1000)
    default = partial(lf.compare, x[:10_000], bootstrap=40)
    segments = partial(lf.compare, x, by=np.arange(x.size) % 20)
    for name, job, size, fits in (
        ("1,000 Burr replicates with p-values, 10^4 claims", burr, 10_000, 2),
        ("40 replicates of the default families, 10^4 claims", default, 10_000, 5),
        ("20 segments of 1,000 claims and their whole file", segments, 1000, 10),
    ):
        (one_s, _), (two_s, _), (peer_s, _) = best_times(
            partial(job, jobs=1), partial(job, jobs=2), _scipy(x[:size]), seconds=6
        )
        yield row(name, one_s, "SciPy fit", peer_s, 1 / fits)
        yield row("the same on two threads", two_s, "one thread", one_s, 1.7)


def _call(*words: str) -> None:
    subprocess.run([sys.executable, *words], check=True, capture_output=True)


def _segments_at_the_shell() -> Row:
    x = BURR.rvs(200_000, random_state=2)
    with tempfile.TemporaryDirectory() as folder:
        file = f"{folder}/claims.csv"
        rows = np.column_stack([x, np.arange(x.size) % 200])
        np.savetxt(file, rows, "%.6f,%d", header="loss,line", comments="")
        run = partial(_call, "-m", "lossframe", "run", file, "--column", "loss", "--by", "line")
        (two_s, _), (one_s, _) = best_times(
            partial(run, "--jobs", "2"), partial(run, "--jobs", "1"), seconds=8
        )
    return row("200 such segments at the shell, --jobs 2", two_s, "--jobs 1", one_s, None)


def _at_the_shell() -> Row:
    with tempfile.TemporaryDirectory() as out:
        words = "run", str(DATA / "us_auto.csv"), "--column", "paid", "--out", out, "--jobs", "1"
        (ours_s, _), (peer_s, _) = best_times(
            partial(_call, "-m", "lossframe", *words),
            partial(_call, "-c", "import pandas"),
            seconds=8,
        )
    return row("run us_auto.csv --out, whole process", ours_s, "import pandas", peer_s, 1 / 3)
