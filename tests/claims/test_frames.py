"""Frames and arrays of pandas, polars and Arrow."""

import datetime
import io
import json
import pickle
import subprocess
import sys
from concurrent.futures import Executor, Future
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import lossframe as lf
from lossframe._claims.claims import details_of, segments_in
from lossframe._claims.reading import segmented

pa = pytest.importorskip("pyarrow")
pq = pytest.importorskip("pyarrow.parquet")
pl = pytest.importorskip("polars")

LONG = 2**53
TABLE = pa.table(
    {
        "Policy": [LONG, LONG + 1, None, LONG + 1],
        "Class": pa.array(["a", "b", None, "a"]).dictionary_encode(),
        "Note": pa.array(["x", None, "y", "z"], pa.large_string()),
        "Day": [datetime.date(2023, 1, 31)] * 4,
        "Date": pa.array([1675225800] * 4, pa.timestamp("s", "America/New_York")),
        "End date": pa.array([2**31 - 1, -(10**6), None, 3_000_000], pa.date32()),
        "Expiry date": pa.array([2**62, 0, None, 1], pa.timestamp("us")),
        "Settled": [True, False, None, True],
        "Tags": [["a"], [], None, ["b", "c"]],
        "Paid": [Decimal("950.25"), None, Decimal("75"), Decimal("8")],
    }
)


def parquet(table):
    pq.write_table(table, file := io.BytesIO())
    return io.BytesIO(file.getvalue())


@pytest.mark.parametrize(
    "convert",
    [
        lambda table: table,
        lambda table: table.to_batches()[0],
        lambda table: table.to_reader(),
        lambda table: table.to_pandas(types_mapper=pd.ArrowDtype),
        pl.DataFrame,
        pl.LazyFrame,
        parquet,
    ],
    ids=["arrow", "batch", "stream", "pandas", "polars", "lazy", "parquet"],
)
def test_every_kind_of_frame(convert):
    for date in ("Day", "Date"):
        claims = lf.read(convert(TABLE), by="class", date=date, open="Settled=true")
        assert (claims.amounts.tolist(), claims.dropped) == ([950.25, 75, 8], {"missing": 1})
        assert details_of(claims).dates[0] == np.datetime64("2023-01-31")
        assert claims.open.tolist() == [True, False, True]
        assert [part.n for _, part, _ in segments_in(claims)] == [2, 0, 1]
    keys = [key["Policy"] for key, _, _ in segments_in(lf.read(convert(TABLE), by="Policy"))]
    assert keys == [str(LONG), str(LONG + 1), "(blank)"]
    assert lf.read(convert(TABLE), where={"Policy": LONG}).n == 1
    with pytest.raises(lf.InputError, match=r"Row 1: .* is not a date"):
        lf.read(convert(TABLE), date="End date")


@pytest.mark.slow
def test_a_polars_frame_with_a_total_needs_no_pyarrow():
    script = """import sys; sys.modules["pyarrow"] = None
import datetime, polars, lossframe
day = datetime.date(2023, 1, 5)
frame = polars.DataFrame({"Ref": ["a", "b", "Total"], "Paid": [5.0, 7.5, 12.5], "Day": day})
print(lossframe.read(frame, by="Ref", date="Day").n)"""
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True).stdout.strip() == b"2"
    )


ENCODED = pa.array([5.0, None, 7.0, 5.0]).dictionary_encode()


@pytest.mark.parametrize(
    "values",
    [
        ENCODED,
        pa.chunked_array([ENCODED[:2], ENCODED[2:]]),
        pa.array([5, None, 7, 5]).dictionary_encode(null_encoding="encode"),
        pd.Series(pd.arrays.ArrowExtensionArray(ENCODED)),
        pd.Series([5, None, 7, 5], dtype="int64[pyarrow]"),
        pd.Series([5, None, 7, 5], dtype="category"),
        pl.Series([5, None, 7, 5]),
    ],
)
def test_a_null_is_no_claim(values):
    for claims in (lf.Claims(values), lf.read(values)):
        assert (claims.amounts.tolist(), claims.dropped) == ([5, 7, 5], {"missing": 1})
    parts = segments_in(segmented(lf.Claims([1, 2, 3, 4]), values))
    assert [(*key.values(), part.n) for key, part, _ in parts] == [
        ("5", 2),
        ("7", 1),
        ("(blank)", 1),
    ]


def test_long_whole_labels_stay_apart():
    for labels in ([LONG, LONG + 1, None, LONG] * 2, np.array([LONG, LONG + 1, 0, LONG] * 2)):
        assert len(segments_in(segmented(lf.Claims(range(1, 9)), labels))) == 3


def test_labels_are_paired_by_index():
    frame = pd.DataFrame({"Paid": [5, 0, 900, 7], "Class": list("aaba")}, index=[3, 9, 4, 1])
    for claims in (lf.Claims(frame["Paid"]), lf.read(frame)):
        for by in (frame["Class"], frame["Class"].sort_index(), frame["Class"].drop(9)[::-1]):
            parts = segments_in(segmented(claims, by))
            assert [part.amounts.tolist() for _, part, _ in parts] == [[5, 7], [900]]
        with pytest.raises(lf.InputError, match="different indexes"):
            segmented(claims, frame["Class"].reset_index(drop=True))


def test_a_series_of_labels_beside_a_frame():
    frame = pd.DataFrame({"Paid": [5, 6, 900, 7], "Kept": list("ynyy")}, index=[3, 9, 4, 1])
    claims = lf.read(frame, where="Kept=y", by=pd.Series(list("abaa"), index=[1, 4, 9, 3]))
    assert [part.amounts.tolist() for _, part, _ in segments_in(claims)] == [[5, 7], [900]]


def shifted(value):
    """As Dask delivers it: each array's data lies wherever it fell in the message."""
    buffers = []
    data = pickle.dumps(value, 5, buffer_callback=buffers.append)
    return pickle.loads(data, buffers=[memoryview(bytearray(b" " + b.raw()))[1:] for b in buffers])


class Shifting(Executor):
    def submit(self, function, *arguments):
        future = Future()
        future.set_result(shifted(function(*shifted(arguments))))
        return future


def test_unaligned_arrays():
    x = np.random.default_rng(1).lognormal(8, 1, 200)
    assert not shifted(x).flags.aligned
    gamma = lf.distribution("gamma", shape=2, scale=3000)
    assert gamma.sf(shifted(x)).tolist() == gamma.sf(x).tolist()
    claims = lf.Claims(x, deductible=500, limit=20_000, weight=np.arange(200) % 3 + 1)
    here, there = (
        lf.compare(claims, "lognormal,burr,weibull", executor=executor).to_dict()["fits"]
        for executor in (None, Shifting())
    )
    assert [(fit["status"], fit["nll"]) for fit in there] == [(f["status"], f["nll"]) for f in here]


def stored(frame, frequency, where):
    """As Arrow gives a column of periods before pandas has registered their type."""
    about = {"ARROW:extension:name": "pandas.period"}
    about["ARROW:extension:metadata"] = json.dumps({"freq": frequency})
    columns = [{"name": "When", "numpy_type": f"period[{frequency}]"}]
    schema = pa.schema(
        [("Paid", pa.float64()), pa.field("When", pa.int64(), metadata=about if where else None)],
        None if where else {"pandas": json.dumps({"columns": columns})},
    )
    counts = pa.array(frame["When"].array.asi8, mask=frame["When"].isna().to_numpy())
    return pa.table([frame["Paid"].to_numpy(), counts], schema=schema)


HOLDERS = {
    "pandas": lambda frame, _: frame,
    "objects": lambda frame, _: frame.astype({"When": object}),
    "categories": lambda frame, _: frame.astype({"When": "category"}),
    "index": lambda frame, _: frame.set_index("When"),
    "arrow": lambda frame, _: pa.table(frame),
    "pandas of arrow": lambda frame, _: pa.table(frame).to_pandas(types_mapper=pd.ArrowDtype),
    "polars": lambda frame, _: pl.DataFrame(pa.table(frame)),
    "parquet": lambda frame, _: parquet(pa.table(frame)),
    "noted on the field": lambda frame, frequency: stored(frame, frequency, True),
    "noted on the file": lambda frame, frequency: parquet(stored(frame, frequency, False)),
}


@pytest.mark.parametrize("holder", HOLDERS)
@pytest.mark.parametrize(
    ("frequency", "as_stored", "middle", "months_known"),
    [
        ("D", "D", "2021-08-03", True),
        ("h", "H", "2021-08-03", True),
        ("W-SUN", "W-SUN", "2021-08-05", True),
        ("M", "M", "2021-08-15", True),
        ("2M", "2M", "2021-08-31", False),
        ("Q-DEC", "Q-DEC", "2021-08-15", False),
        ("Q-JUN", "Q-JUN", "2021-08-16", False),
        ("Y-DEC", "A-DEC", "2021-07-01", False),
        ("Y-MAR", "A-MAR", "2021-09-30", False),
    ],
)
def test_periods_are_dated_at_their_middle(holder, frequency, as_stored, middle, months_known):
    when = pd.PeriodIndex([None, "2021-08-03", "2022-08-03"], freq=frequency)
    frame = pd.DataFrame({"Paid": [5.0, 7.0, 9.0], "When": when})
    claims = lf.read(HOLDERS[holder](frame, as_stored), column="Paid", date="When", by="When")
    assert details_of(claims).dates[:2].astype(str).tolist() == ["NaT", middle]
    assert details_of(claims).months_known == months_known
    assert segments_in(claims)[0][0] == {"When": str(when[1])}


@pytest.mark.parametrize("dtype", ["Int128", "UInt128"])
def test_integers_that_numpy_lacks(dtype):
    columns = {"Paid": [5, None, 7, 9], "Policy": [2**100, 1, 2**100 + 1, None]}
    frame = pl.DataFrame(columns, schema=dict.fromkeys(columns, getattr(pl, dtype)))
    claims = lf.read(frame, by="Policy")
    assert claims.amounts.tolist() == lf.Claims(frame["Paid"]).amounts.tolist() == [5, 7, 9]
    assert [part.n for _, part, _ in segments_in(claims)] == [0, 1, 1, 1]


def test_a_column_that_python_cannot_hold_matters_only_if_it_is_used():
    far = pl.Series([[2**31 - 1]] * 2).cast(pl.List(pl.Date))
    for source in (
        lambda: pl.DataFrame({"Paid": [5, 7], "End": far}),
        lambda: parquet(
            pa.table({"Paid": [5, 7], "End": pa.array([1, 2], pa.timestamp("s", "X"))})
        ),
        lambda: pd.DataFrame({"Paid": [5, 7], "End": pd.Series([10**400, 1], dtype=object)}),
    ):
        assert lf.read(source(), column="Paid").n == 2
        with pytest.raises(lf.InputError, match="is not a date"):
            lf.read(source(), column="Paid", date="End")
