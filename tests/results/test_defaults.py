"""Which keys the JSON has depends on a record's values, and not on where the record has been."""

import pickle
from pathlib import Path

import pytest

import lossframe as lf
from lossframe._records.codec import plain
from lossframe._records.record import Record

EXAMPLES = Path(__file__).parents[2] / "examples"


class Later(Record, frozen=True):
    """Stands for any record that is yet to be written."""

    word: str = "usual"
    rate: float = 0.5
    count: int = 1000
    pair: tuple[float, float] = (0.0, 1.0)
    inner: list["Later"] = []


def copied(value):
    return pickle.loads(pickle.dumps(value))


def test_a_field_that_equals_its_default_is_left_out_at_any_depth():
    record = Later(rate=0.25, inner=[Later(), Later(word="other")])
    assert plain(copied(record)) == {"rate": 0.25, "inner": [{}, {"word": "other"}]}


@pytest.fixture(scope="module")
def rated():
    reading = {"column": "Amount", "factors": "Class,Excess", "date": "Date", "by": "Class"}
    return lf.compare(EXAMPLES / "claims.csv", "lognormal", **reading)


def test_a_result_has_the_same_json_after_a_pickle_and_after_saving(rated, tmp_path):
    rated.save(tmp_path / "result.json")
    assert copied(rated).to_json() == rated.to_json() == lf.load(tmp_path).to_json()
    assert "method" not in copied(rated).to_dict()["settings"]


def test_documented_figures_are_written_even_at_their_defaults(rated):
    document = rated.to_dict()
    year, mix = document["book"]["years"][0], document["fits"][0]["factors"]["mix"]
    assert (year["volume"], year["reported"], mix["deductible"], mix["reaching"]) == (1, 1, 0, 1)
    assert document["factors"]["lowest"] == 0
