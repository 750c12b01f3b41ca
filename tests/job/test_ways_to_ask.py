"""Flags, keywords, a job file and `price` on the saved result are four ways to ask one thing."""

import json
import random
import subprocess
import sys
from pathlib import Path

import pytest
import tomli_w
from shell import document, succeed

import lossframe as lf

EXAMPLES = Path(__file__).parents[2] / "examples"
CLAIMS = str(EXAMPLES / "claims.csv")

# Each choice is an option as a job file has it. The tests spell the flags and keywords for
# themselves, so that they do not lean on the code that they check.
FITTING = [
    [{"deductible": "Excess"}, {"deductible": "Excess", "limit": "Limit"}, {"deductible": "1k"}],
    [{}, {"where": ["Class=Motor"]}, {"drop-above": "200k"}, {"by": ["Class"]}],
    [{}, {"date": "Date"}, {"date": "Date", "trend": "4%", "trend-to": "2025-07-01"}],
    [{"families": "lognormal,lomax"}, {"families": "burr,gamma", "rank-by": "aic"}],
    [{}, {"levels": "0.9,0.995"}, {"risk": "cte,lev(100k)"}, {"confidence": 0.9}],
    [{}, {}, {"holdout": 0.2, "seed": 7}, {"tail-index": "1.2..2.5"}, {"threshold": "8k"}],
]
PRICING = [
    [{"layer": ["40k xs 10k"]}, {"layer": ["20k xs 5k, aad 10k", "50k xs 50k, 2 at 100%"]}],
    [{"claims": 40}, {"claims": 2.5, "policies": 8}, {"claims": 30, "counted-in-file": True}],
    [{}, {"inflation": "10%"}, {"above": "2k"}],
    [{}, {"loading": "20%"}, {"loading": "sd(0.15)"}, {"model": "best"}],
    [{}, {"limits": "10k,50k", "basic-limit": "50k"}],
]


def chosen(choices, rng):
    return {key: value for group in choices for key, value in rng.choice(group).items()}


def flags(job):
    return [
        word
        for key, value in job.items()
        for one in (value if isinstance(value, list) else [value])
        for word in ([f"--{key}"] if one is True else [f"--{key}", one])
    ]


def keywords(job):
    return {{"claims": "frequency"}.get(k, k.replace("-", "_")): v for k, v in job.items()}


@pytest.mark.parametrize("seed", range(8))
def test_every_way_to_ask_gives_one_document(seed, tmp_path):
    rng = random.Random(seed)
    fitting, pricing = {"column": "Amount", **chosen(FITTING, rng)}, chosen(PRICING, rng)
    job = fitting | pricing
    (tmp_path / "mine.toml").write_text(tomli_w.dumps({"file": CLAIMS, **job}))

    by_flags = document("run", CLAIMS, *flags(job), "--out", tmp_path / "priced")
    assert by_flags["pricing"]["layers"]
    assert json.loads(lf.compare(CLAIMS, **keywords(job)).to_json()) == by_flags
    assert document("run", tmp_path / "mine.toml") == by_flags
    assert json.loads(lf.compare(tmp_path / "mine.toml").to_json()) == by_flags
    assert document("run", tmp_path / "priced/job.toml") == by_flags

    assert document("price", tmp_path / "priced") == by_flags["pricing"]
    succeed("run", CLAIMS, *flags(fitting), "--out", tmp_path / "fitted")
    assert document("price", tmp_path / "fitted", *flags(pricing)) == by_flags["pricing"]


@pytest.mark.slow
def test_type_checkers_see_the_keywords_of_compare(tmp_path):
    pytest.importorskip("mypy", reason="mypy is not installed")
    (tmp_path / "user.py").write_text(
        "import lossframe as lf\n"
        "lf.compare('a.csv', 'burr', drop_above='1m', layer=['1m xs 1m'], seed=1)\n"
        "lf.compare('a.csv', drop_over='1m')\n"
        "lf.compare('a.csv', seed='one')\n"
    )
    said = subprocess.run(
        [sys.executable, "-m", "mypy", "--follow-imports=silent", tmp_path / "user.py"],
        cwd=EXAMPLES.parent,
        capture_output=True,
        text=True,
    ).stdout
    errors = [line.split(":")[1] for line in said.splitlines() if ": error:" in line]
    assert errors == ["3", "4"], said
