"""Terms, the reading of their columns, and awkward data."""

import io

import numpy as np
import pandas as pd
import polars as pl
import pytest

import lossframe as lf


def fitted(frame, factors, family="lognormal", **keywords):
    return lf.fit(lf.read(frame, **{"column": "loss", "factors": factors} | keywords), family)


def test_the_table_has_every_level_and_the_commonest_is_the_base(book):
    table = fitted(book, ["ZONE", "bands(age, 2, 7)"]).relativities
    assert list(table) == ["factor", "level", "claims", "relativity", "low", "high", "p"]
    assert table.level.tolist() == ["A", "B", "C", "up to 2", "over 2 to 7", "over 7"]
    bands = pd.cut(book.age, [-1, 2, 7, 99]).value_counts(sort=False)
    assert table.claims.tolist() == [*book.zone.value_counts().sort_index(), *bands]
    assert table.level[table.p.isna() & (table.relativity == 1)].tolist() == ["A", "over 2 to 7"]


@pytest.mark.parametrize(
    ("factors", "columns"),
    [
        ("log(years)", lambda b: [np.log(b.years)]),
        ("levels(excess)", lambda b: [b.excess == 300, b.excess == 600]),
        ("use:age", lambda b: [b.age * (b.use == "trade"), b.age * (b.use == "private")]),
        ("use*age", lambda b: [b.use == "trade", b.age, b.age * (b.use == "trade")]),
        ("age:years", lambda b: [b.age * b.years]),
        ("zone:use", lambda b: pd.get_dummies(b.zone + b.use, drop_first=True).T.to_numpy()),
    ],
)
def test_each_term_spans_what_it_says(book, factors, columns):
    matrix = np.column_stack([np.ones(len(book)), *columns(book)]).astype(float)
    logs = matrix @ np.linalg.lstsq(matrix, np.log(book.loss))[0]
    fit = fitted(book, factors)
    assert fit.k == matrix.shape[1] + 1
    np.testing.assert_allclose(np.log(fit.predict(book, lambda d: d.ppf(0.5))), logs, atol=1e-6)


@pytest.mark.parametrize(
    ("factors", "words"),
    [
        ("zoen", "Did you mean 'zone'"),
        ("log(zone)", "is not a number"),
        ("bands(age)", "cannot read"),
        ("bands(age,5,2)", "must rise"),
        ("bands(age,x)", "not a number"),
        ("log(age", "cannot read"),
        ("zone,,use", "cannot read"),
        ("zone:zone", "different columns"),
        ("print(1)", "no column"),
        ("loss", "both name"),
        (3, "names of columns"),
    ],
)
def test_bad_terms_are_refused_in_words(book, factors, words):
    with pytest.raises(lf.InputError, match=words):
        fitted(book, factors)


def test_every_source_gives_the_same_fit(book):
    frame = book.rename(columns={"age": "Age (years): built"})
    factors, text = "zone,Age (years): built", frame.to_csv(index=False, sep=";", decimal=",")
    wanted = fitted(book, "zone,age").nll
    for source in (frame, pl.from_pandas(frame), io.StringIO(text)):
        assert fitted(source, factors).nll == pytest.approx(wanted)


def test_what_counts_as_levels(book):
    drivers = np.array(["1", "2", "3+"])[np.arange(len(book)) % 3]
    frame = book.assign(drivers=drivers, code=book.excess.astype("category"), old=book.age > 5)
    for codes in (["R1", "R2", "R3"], ["2 DR", "4 DR", "5 DR"], ["$1", "$2", "$3"]):
        coded = frame.assign(code=np.resize(codes, len(frame)))
        assert fitted(coded, "code").k == (3 if "$1" in codes else 4)
    frame.loc[::2, "zone"] = frame.zone.str.lower() + " "
    assert [fitted(frame, name).k for name in ("drivers", "code", "old", "zone")] == [4, 4, 3, 4]
    with pytest.raises(lf.InputError, match=r"row 8, 'unknown'.*levels\(age\)"):
        fitted(
            book.astype({"age": object}).assign(age=lambda b: b.age.mask(b.index == 7, "unknown")),
            "age",
        )


def test_rows_with_a_missing_factor_are_counted(book):
    frame = book.copy()
    frame.loc[:4, "zone"], frame.loc[3:6, "age"], frame.loc[10, "years"] = None, np.nan, 0
    frame.loc[0, "loss"] = 0
    result = lf.compare(frame, "gamma", column="loss", factors="zone,age,log(years)")
    dropped = result.to_dict()["data"]["dropped"]
    assert dropped == {"zero": 1, "missing_factor": 6, "factor_not_positive": 1}
    assert "6 rows (4 in 'zone' and 4 in 'age')" in result.warnings[0]
    assert result.best.n == len(book) - 8


@pytest.mark.parametrize(
    "other", [lambda b: b.zone.map({"A": "north", "B": "south", "C": "south"}), lambda b: b.zone]
)
@pytest.mark.parametrize("factors", ["region,use,zone", "zone,use,region"])
def test_collinear_factors_are_named(book, other, factors):
    with pytest.raises(lf.InputError, match="collinear") as refusal:
        fitted(book.assign(region=other(book)), factors)
    assert "zone" in str(refusal.value) and "region" in str(refusal.value)
    assert "use" not in str(refusal.value)


def test_numbers_and_single_levels_can_be_collinear_too(book):
    with pytest.raises(lf.InputError, match="built follows from age"):
        fitted(book.assign(built=2024 - book.age), "zone,age,built")
    frame = book.assign(use=book.use.mask(book.zone == "C", "fleet"), flat=7)
    fit = fitted(frame, "zone,use,flat")
    assert "use is partly collinear with zone" in fit.note and "flat does not vary" in fit.note
    assert fit.k == 5


def test_a_level_with_no_claims_runs_away(book):
    frame = book.assign(claims=book.claims * (book.zone != "A"))
    keywords = {"column": "claims", "counts": True, "exposure": "years"}
    result = lf.compare(frame, "poisson", factors="zone,age", **keywords)
    rest = fitted(frame[frame.zone != "A"], "zone,age", "poisson", **keywords)
    assert "zone=A has no claims" in result.warnings[0]
    assert (result.best.status, result.best.k) == ("boundary", 4)
    assert result.best.nll == pytest.approx(rest.nll)
    assert result.relativities.relativity[0] == 0
    with pytest.warns(UserWarning, match="zone=A ran away"):
        assert (result.predict(frame)[frame.zone == "A"] == 0).all()


def test_a_level_with_only_capped_claims_runs_away(book, tmp_path):
    frame = book.assign(cap=np.where(book.zone == "C", 1.0, np.inf))
    lf.compare(frame, "gamma", column="loss", factors="zone", limit="cap").save(
        tmp_path / "result.json"
    )
    fit = lf.load(tmp_path).best
    assert fit.status == "boundary" and "zone=C has only capped" in fit.note
    assert fit.relativities.relativity[2] == np.inf
    with pytest.raises(lf.InputError, match="zone=C ran away"):
        fit.at({"zone": "C"})
    with pytest.warns(UserWarning, match="ran away"):
        assert (np.isnan(fit.predict(frame)) == (frame.zone == "C")).all()


@pytest.mark.parametrize("form", ["P{:05}".format, lambda row: 7000 + row])
def test_an_identifier_is_refused_as_it_is_read(book, form):
    with pytest.raises(lf.InputError, match=r"'policy' has .* identifier"):
        lf.read(book.assign(policy=book.index.map(form)), column="loss", factors="zone,policy")
