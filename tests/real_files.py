"""The public claim files and reference fits, which are read in place beside the checkout."""

import csv
from functools import cache
from pathlib import Path

import pytest

import lossframe as lf

SHARED = Path(__file__).resolve().parents[2] / "shared"


def shared(name):
    path = SHARED / name
    if not path.exists():
        pytest.skip(f"shared/{name} is not beside this checkout")
    return path


def rows(name):
    """The rows of a shared table, for parametrising; none where it is absent."""
    path = SHARED / name
    if not path.exists():
        return []
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


CASES = {
    "us_indemnity": ("us_indemnity", {"column": "loss"}),
    "danish_fire": ("danish_fire", {"column": "loss"}),
    "us_auto": ("us_auto", {"column": "paid"}),
    "french_motor": ("french_motor", {"column": "amount"}),
    "norwegian_excess": ("norwegian_fire", {"column": "excess"}),
    "us_indemnity_limited": ("us_indemnity", {"column": "loss", "limit": "limit"}),
    "norwegian_truncated": ("norwegian_fire", {"column": "loss", "deductible": 500}),
    "soa_truncated": ("soa_medical", {"column": "loss", "deductible": 25000}),
}


@cache
def real_claims(case):
    name, options = CASES[case]
    return lf.read(shared(f"data/{name}.csv"), **options)


@cache
def real_result(case):
    return lf.compare(real_claims(case))
