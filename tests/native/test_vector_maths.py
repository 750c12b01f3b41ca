import os
import subprocess
import sys
from pathlib import Path

import mpmath as mp
import numpy as np
import pytest

from lossframe._native import core

rng = np.random.default_rng(0)
SIZES = np.exp(rng.uniform(-700, 700, 300))
MODERATE = np.concatenate([rng.uniform(0, 700, 200), np.exp(rng.uniform(-60, 1, 300))])


@pytest.mark.parametrize(
    ("ours", "exact", "values"),
    [
        (core.exp, mp.exp, np.concatenate([MODERATE, -MODERATE])),
        (core.expm1, mp.expm1, np.concatenate([MODERATE, -MODERATE])),
        (core.log, mp.log, np.concatenate([SIZES, rng.uniform(0.5, 2, 300), [5e-324, 1e-310]])),
        (core.log1p, mp.log1p, np.concatenate([SIZES, -rng.random(200), -SIZES[SIZES < 1]])),
        (core.log1mexp, lambda v: mp.log1p(-mp.exp(v)), -MODERATE),
    ],
    ids=["exp", "expm1", "log", "log1p", "log1mexp"],
)
def test_within_four_units_in_the_last_place(ours, exact, values):
    with mp.workdps(60):
        expected = np.array([float(exact(mp.mpf(value))) for value in values])
    np.testing.assert_allclose(ours(values), expected, rtol=4 * 2.3e-16, atol=0)


@pytest.mark.parametrize("name", ["exp", "expm1", "log", "log1p"])
def test_special_values_are_those_of_numpy(name):
    values = np.array([0.0, -1.0, -2.0, np.inf, -np.inf, np.nan, 709.7, 710.0, -745.0, -746.0] * 3)
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(
            getattr(core, name)(values), getattr(np, name)(values), rtol=1e-15
        )


def test_log1mexp_at_its_ends():
    np.testing.assert_equal(core.log1mexp(np.array([0, -np.inf, np.nan])), [-np.inf, 0, np.nan])


def run_with(instruction_set, *arguments):
    environment = {**os.environ, "LOSSFRAME_SIMD": instruction_set}
    return subprocess.run(
        [sys.executable, *arguments], env=environment, capture_output=True, text=True
    )


@pytest.mark.slow
@pytest.mark.skipif("LOSSFRAME_SIMD" in os.environ, reason="this run is for one instruction set")
@pytest.mark.parametrize("name", [s for s in core.INSTRUCTION_SETS if s != core.INSTRUCTION_SET])
def test_the_harness_passes_on_every_other_instruction_set(name):
    chosen = run_with(name, "-c", "from lossframe._native import core; print(core.INSTRUCTION_SET)")
    assert chosen.stdout.strip() == name
    done = run_with(
        name, "-m", "pytest", "-q", "-x", "-p", "no:cacheprovider", str(Path(__file__).parent)
    )
    assert done.returncode == 0, done.stdout[-3000:]


def test_an_unknown_instruction_set_is_refused():
    done = run_with("mmx", "-m", "lossframe", "plugins")
    assert done.returncode == 2
    assert "LOSSFRAME_SIMD" in done.stderr and "baseline" in done.stderr
