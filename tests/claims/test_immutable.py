"""Claims never change, and each step from claims to claims keeps their identifiers and dates."""

import dataclasses
import pickle

import numpy as np
import pytest

import lossframe as lf
from lossframe._claims.claims import ORDINARY, Details, details_of, ids_of, is_plain, subset
from lossframe._claims.inflation import trended

FILE = (
    "Claims of 2020\n\nDate,Amount\n2020-01-01,100\n2020-07-01,0\n2021-01-01,300\n2022-01-01,500\n"
)


@pytest.fixture
def claims(tmp_path):
    (tmp_path / "claims.csv").write_text(FILE)
    return lf.read(tmp_path / "claims.csv", date="Date", deductible=50, limit=400)


def test_nothing_can_be_written(claims):
    for own in (claims, pickle.loads(pickle.dumps(claims)), subset(claims, np.array([0, 2]))):
        with pytest.raises(AttributeError):
            own.limit = None
        with pytest.raises(ValueError, match="read-only"):
            own.amounts[0] = 1
        own.dropped.clear()
    assert claims.dropped == {"zero": 1}


def test_a_trend_makes_new_claims_of_the_same_rows(claims):
    later = trended(claims, 0.1, "2022-01-01")
    factors = 1.1 ** (np.array([731, 365, 0]) / 365.25)
    assert claims.amounts.tolist() == [100, 300, 500]
    np.testing.assert_allclose(later.amounts, claims.amounts * factors)
    np.testing.assert_allclose([later.deductible, later.limit], [50 * factors, 400 * factors])
    assert ids_of(later).tolist() == [4, 6, 7]
    part = subset(later, later.amounts > 200)
    assert ids_of(part).tolist() == [6, 7]
    assert details_of(part).dates.astype(str).tolist() == ["2021-01-01", "2022-01-01"]


@pytest.mark.parametrize(
    "terms",
    [{"upper": [2, 9]}, {"rounded": 1}, {"open": [True, False]}, {"ceiling": 9}],
    ids=lambda terms: next(iter(terms)),
)
def test_claims_known_in_part_are_not_ordinary(terms):
    assert not is_plain(lf.Claims([1, 5], **terms), *ORDINARY)


@pytest.mark.parametrize("terms", [{"limit": 4}, {"deductible": 1}, {"weight": [1, 2]}])
def test_any_term_keeps_claims_off_the_fast_paths(terms):
    assert is_plain(lf.Claims([1, 5])) and not is_plain(lf.Claims([1, 5], **terms))


def test_so_does_a_new_field_that_declares_nothing():
    @dataclasses.dataclass(frozen=True)
    class Later(Details):
        at_most: object = None

    claims = lf.Claims([1, 5])
    vars(claims)["_details"] = Later(at_most=np.array([True, False]))
    assert not is_plain(claims, *ORDINARY)
