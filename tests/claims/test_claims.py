import pickle

import numpy as np
import pandas as pd
import pytest

import lossframe as lf
from lossframe._claims.claims import subset


def test_unusable_rows_are_dropped_under_their_first_reason():
    claims = lf.Claims([0, 0, -5, np.nan, 50, 100, 450], deductible=100)
    assert claims.amounts.tolist() == [100, 450]
    assert claims.dropped == {"missing": 1, "zero": 2, "negative": 1, "below_deductible": 1}


def test_paid_amounts_and_limits_become_ground_up():
    claims = lf.Claims([10, 500], deductible=[100, None], limit=500, paid=True)
    assert (claims.amounts.tolist(), claims.limit.tolist()) == ([110, 500], [600, 500])


@pytest.mark.parametrize(
    "amounts",
    [
        [5, None, 7],
        pd.Series([5, None, 7], dtype="Int64"),
        pd.Series([5, None, 7], dtype="Float64"),
        pd.Series([5, pd.NA, 7], dtype=object),
        np.ma.array([5, 999, 7], mask=[False, True, False]),
    ],
)
def test_kinds_of_missing(amounts):
    claims = lf.Claims(amounts)
    assert (claims.amounts.tolist(), claims.dropped) == ([5, 7], {"missing": 1})


@pytest.mark.parametrize(
    "amounts",
    [
        np.array([True, False]),
        [5, True],
        pd.Series([True, None], dtype="boolean"),
        np.array(["2023-01-01"], dtype="datetime64[D]"),
        pd.Series(pd.to_datetime(["2023-01-01"], utc=True)),
        pd.Series(pd.to_timedelta([3], unit="D")),
        [1 + 2j],
        ["1.250"],
        [[1, 2], [3, 4]],
        [1, np.inf],
    ],
)
def test_what_only_poses_as_amounts_is_refused(amounts):
    with pytest.raises(lf.InputError):
        lf.Claims(amounts)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"weight": [1, -1]}, "Row 2: the weight -1"),
        ({"limit": [5, 0]}, "Row 2: the limit 0"),
        ({"limit": [1, 2, 3]}, "one for each of the 2 rows"),
        ({"counts": True, "exposure": [1, 0]}, "Row 2: the count 2 has no exposure"),
        ({"exposure": 1}, "counts=True"),
        ({"paid": True}, "deductible="),
    ],
)
def test_bad_terms(keywords, message):
    with pytest.raises(lf.InputError, match=message):
        lf.Claims([1, 2], **keywords)


def test_the_callers_array_is_neither_shared_nor_frozen():
    amounts = np.array([1.0, 2.0])
    claims = lf.Claims(amounts)
    amounts[0] = 9
    assert claims.amounts[0] == 1


def test_distinct_follows_subsets_and_pickling():
    claims = lf.Claims([3, 1, 3, 2], weight=[1, 2, 3, 4])
    assert np.array_equal(claims._distinct, [[1, 2, 3], [2, 4, 4]])
    part = pickle.loads(pickle.dumps(subset(claims, np.array([0, 1]))))
    assert np.array_equal(part._distinct, [[1, 3], [2, 1]])
    assert not part.amounts.flags.writeable
    assert np.array_equal(lf.Claims([3, 1, 3])._distinct, [[1, 3], [1, 2]])
