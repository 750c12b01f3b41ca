"""Premiums by policy, where the counts met other deductibles than the policy's own."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from real_files import shared
from scipy import integrate, stats
from shell import document, succeed
from two_classes import run, two_classes

import lossframe as lf


def premiums(folder, policies, *flags):
    policies.to_csv(file := folder / "policies.csv", index=False)
    done = succeed("predict", folder / "amounts", file, "--frequency", folder / "counts", *flags)
    return pd.read_csv(io.StringIO(done.stdout)).pure_premium.to_numpy(), done.stderr


def test_a_higher_excess_costs_less(tmp_path):
    amounts = ["--deductible", "Excess", "--families", "lognormal", "--out", tmp_path / "amounts"]
    succeed("run", shared("inputs/excess_claims.csv"), "--factors", "Type", *amounts)
    counts = ["--column", "Claims", "--weight", "Policies", "--families", "poisson", "--counts"]
    succeed(
        "run",
        shared("inputs/excess_counts.csv"),
        "--factors",
        "Type",
        *counts,
        "--out",
        tmp_path / "counts",
    )
    quotes = pd.read_csv(shared("inputs/excess_quotes.csv"))
    found, _ = premiums(tmp_path, quotes, "--deductible", "Excess")
    assert found == pytest.approx([437.04, 359.64, 144.24, 18.49], abs=0.006)


EXCESSES = {  # For each of many risks, from its class and its value
    "mixed": lambda rng, is_b, value: rng.choice([250, 2000, 8000], value.size),
    "by class": lambda rng, is_b, value: np.where(is_b, 8000, 250),
    "mixed by class": lambda rng, is_b, value: np.where(
        rng.random(value.size) < 0.2 + 0.6 * is_b, 8000, 250
    ),
    "by value": lambda rng, is_b, value: np.round(value * 1500, -1),
}


@pytest.mark.parametrize(
    ("excess", "of_counts", "model"),
    [
        ("mixed", "class*log(value)", "best"),
        ("mixed", "class*log(value)", "recommended"),
        ("mixed", "class*levels(excess)*log(value)", "best"),
        ("by class", "class*log(value)", "best"),
        ("mixed by class", "class*log(value)", "average"),
        ("by value", "class*log(value)", "best"),
    ],
)
def test_premiums_where_the_counts_met_many_excesses(excess, of_counts, model, tmp_path):
    """Each risk has 0.5 losses a year, and only those over its excess are counted or seen."""
    rng, size = np.random.default_rng(3), 40_000
    is_b, value = rng.random(size) < 0.5, rng.choice(np.geomspace(0.5, 2, 20), size)
    risks = pd.DataFrame({"class": np.where(is_b, "B", "A"), "value": value})
    risks["excess"], scale = EXCESSES[excess](rng, is_b, value), 3000 * value * (1 + is_b)
    rows = np.repeat(np.arange(size), rng.poisson(0.5, size))
    claims = risks.iloc[rows].assign(loss=scale[rows] * rng.lognormal(0, 1, rows.size))
    claims = claims[claims.loss > claims.excess]
    risks["claims"] = np.bincount(claims.index, minlength=size)
    amounts = {"column": "loss", "deductible": "excess", "factors": "class,log(value)"}
    lf.compare(claims, "lognormal,loglogistic", **amounts).save(tmp_path / "amounts")
    counts = {"column": "claims", "counts": True, "factors": of_counts}
    lf.compare(risks, "poisson", **counts).save(tmp_path / "counts")
    quotes = pd.DataFrame({"class": [*"AABB"], "value": [0.7, 1.4] * 2, "excess": [250, 8000] * 2})
    found, _ = premiums(
        tmp_path, quotes, "--deductible", "excess", "--limit", "20k", "--model", model
    )
    for premium, (name, value, start) in zip(found, quotes.values, strict=True):
        law = stats.lognorm(1, scale=3000 * value * (1 + (name == "B")))
        assert premium == pytest.approx(0.5 * integrate.quad(law.sf, start, start + 20e3)[0], 0.06)


def test_premiums_allow_for_the_losses_over_the_ceilings(tmp_path):
    """Each class has 150 losses a year, and only those under its ceiling are counted or seen."""
    frame = two_classes(1, ceiling=(30e3, 500e3))
    run(frame, "lognormal", factors="class").save(tmp_path / "amounts")
    table = frame.groupby(["class", "year"]).size().reset_index(name="claims")
    counts = {"column": "claims", "counts": True, "factors": "class"}
    lf.compare(table, "poisson", **counts).save(tmp_path / "counts")
    found, _ = premiums(tmp_path, pd.DataFrame({"class": [*"AB"]}), "--limit", "20k")
    laws = [stats.lognorm(1.5, scale=np.exp(9) * relativity) for relativity in (1, 6)]
    truths = [150 * integrate.quad(law.sf, 0, 20e3)[0] for law in laws]
    assert found == pytest.approx(truths, rel=0.04)


def test_premiums_from_counts_by_a_factor_that_the_amounts_lack(tmp_path):
    frame = two_classes(deductible=(1e3, 20e3))
    run(frame, "lognormal").save(tmp_path / "amounts")
    table = frame.groupby(["class", "year"]).size().reset_index(name="claims")
    lf.compare(table, "poisson", column="claims", counts=True, factors="class").save(
        tmp_path / "counts"
    )
    _, words = premiums(tmp_path, pd.DataFrame({"class": ["A"], "deductible": [1000]}))
    assert "The counts go by class, and the amounts do not" in words


@pytest.mark.parametrize("factors", [None, "class"])
def test_premiums_after_an_index(factors, tmp_path):
    """In today's money every past excess was higher, so fewer claims were counted than now pass."""
    rng, years = np.random.default_rng(0), np.repeat(np.arange(2015, 2025), 2000)
    loss = rng.lognormal(8, 1, years.size) * 1.08 ** (years - 2025.0)
    frame = pd.DataFrame({"year": years, "loss": loss, "deductible": 2000})[loss > 2000]
    frame["class"] = rng.choice(["A", "B"], len(frame))
    run(frame, index={y: 1.08 ** (y - 1950) for y in range(2015, 2026)}, factors=factors).save(
        tmp_path / "amounts"
    )
    lf.compare(frame.groupby("year").size().values, "poisson").save(tmp_path / "counts")
    quotes = pd.DataFrame({"class": ["A"], "deductible": [2000]})
    flags = ["--deductible", "deductible", "--limit", "10k", "--model", "recommended"]
    found, words = premiums(tmp_path, quotes, *flags)
    law = stats.lognorm(1, scale=np.exp(8))
    assert found[0] == pytest.approx(2000 * integrate.quad(law.sf, 2000, 12_000)[0], rel=0.03)
    assert "none was seen" not in words


def test_premiums_where_the_excess_goes_with_two_factors(tmp_path):
    rng, size = np.random.default_rng(4), 30_000
    risks = pd.DataFrame({"use": rng.choice([*"PT"], size), "zone": rng.choice([*"XY"], size)})
    steps = (risks.use == "T").astype(int) + (risks.zone == "Y")
    risks["excess"], scale = np.array([250, 2000, 8000])[steps], 3000 * (1 + (risks.use == "T"))
    rows = np.repeat(np.arange(size), rng.poisson(0.5, size))
    claims = risks.iloc[rows].assign(loss=scale.values[rows] * rng.lognormal(0, 1, rows.size))
    claims = claims[claims.loss > claims.excess]
    risks["claims"] = np.bincount(claims.index, minlength=size)
    amounts = {"column": "loss", "deductible": "excess", "factors": "use,zone"}
    lf.compare(claims, "lognormal", **amounts).save(tmp_path / "amounts")
    counts = {"column": "claims", "counts": True, "factors": "use*zone"}
    lf.compare(risks, "poisson", **counts).save(tmp_path / "counts")
    quotes = risks.drop_duplicates(["use", "zone"])
    found, _ = premiums(tmp_path, quotes, "--deductible", "excess")
    laws = [stats.lognorm(1, scale=one) for one in scale[quotes.index]]
    pairs = zip(laws, quotes.excess, strict=True)
    truths = [0.5 * integrate.quad(law.sf, start, 3e6, limit=200)[0] for law, start in pairs]
    assert found == pytest.approx(truths, rel=0.05)
    flags = ["--for", "use=T", "--for", "zone=Y", "--frequency", tmp_path / "counts"]
    priced = document("price", tmp_path / "amounts", *flags, "--counted-in-file", "--above", 8000)
    assert priced["frequency"]["mean"] == pytest.approx(
        0.5 * stats.lognorm(1, scale=6000).sf(8000), rel=0.05
    )


def test_a_result_saved_without_its_classes_terms_keeps_its_premiums(tmp_path):
    frame = two_classes(deductible=(1e3, 20e3))
    table = frame.groupby(["class", "year"]).size().reset_index(name="claims")
    counts = {"column": "claims", "counts": True, "factors": "class"}
    lf.compare(table, "poisson", **counts).save(tmp_path / "counts")
    saved = json.loads(run(frame, "lognormal", factors="class").to_json())
    quotes = pd.DataFrame({"class": [*"AB"], "deductible": [1e3, 20e3]})
    (tmp_path / "amounts").write_text(json.dumps(saved))
    now, _ = premiums(tmp_path, quotes)
    del saved["factors"]["truncation"]
    (tmp_path / "amounts").write_text(json.dumps(saved))
    before, words = premiums(tmp_path, quotes)
    assert before == pytest.approx(now) and "Run the claims again" in words


def test_inflation_lifts_claims_over_the_excess(tmp_path):
    frame = two_classes(deductible=(1e3, 1e3))
    law = run(frame, "lognormal")
    law.save(tmp_path / "amounts")
    lf.compare([9, 11, 10, 8, 12], "poisson").save(tmp_path / "counts")
    flags = ["--deductible", "deductible", "--inflation", "30%"]
    found, _ = premiums(tmp_path, pd.DataFrame({"deductible": [2e5]}), *flags)
    fitted = stats.lognorm(law.best.params["sdlog"], scale=np.exp(law.best.params["meanlog"]))
    paid = (
        1.3 * integrate.quad(lambda u: fitted.sf(np.exp(u)) * np.exp(u), np.log(2e5 / 1.3), 40)[0]
    )
    assert found[0] == pytest.approx(10 * paid / fitted.sf(1e3), rel=1e-5)


@pytest.mark.parametrize("of_amounts", [None, "class"])
def test_counts_by_the_excess_still_lack_the_losses_over_the_ceiling(of_amounts, tmp_path):
    rng, size = np.random.default_rng(6), 30_000
    risks = pd.DataFrame(
        {"class": rng.choice([*"AB"], size), "excess": rng.choice([250, 2000], size)}
    )
    claims = risks.iloc[np.repeat(np.arange(size), rng.poisson(0.5, size))]
    claims = claims.assign(loss=rng.lognormal(np.log(6000), 1, len(claims)))
    claims = claims[claims.loss.between(claims.excess, 15_000)]
    risks["claims"] = np.bincount(claims.index, minlength=size)
    terms = {"column": "loss", "deductible": "excess", "ceiling": 15_000, "factors": of_amounts}
    lf.compare(claims, "lognormal", **terms).save(tmp_path / "amounts")
    counts = {"column": "claims", "counts": True, "factors": "levels(excess)"}
    lf.compare(risks, "poisson", **counts).save(tmp_path / "counts")
    quotes = pd.DataFrame({"class": "A", "excess": [250, 2000]})
    found, _ = premiums(tmp_path, quotes, "--deductible", "excess", "--limit", "5k")
    law = stats.lognorm(1, scale=6000)
    truths = [0.5 * integrate.quad(law.sf, start, start + 5000)[0] for start in quotes.excess]
    assert found == pytest.approx(truths, rel=0.05)


def test_a_class_that_the_claims_never_had_takes_the_excesses_of_a_wider_one(tmp_path):
    frame = two_classes(deductible=(1e3, 20e3))
    frame["zone"] = np.where((frame["class"] == "A") & (frame.index % 4 == 0), "Y", "X")
    run(frame, "lognormal", factors="class,zone").save(tmp_path / "amounts")
    table = frame.groupby(["class", "zone", "year"]).size().reset_index(name="claims")
    counts = lf.compare(table, "poisson", column="claims", counts=True, factors="class,zone")
    counts.save(tmp_path / "counts")
    quotes = pd.DataFrame({"class": ["B"], "zone": ["Y"], "deductible": [20e3]})
    cost = lf.load(tmp_path / "amounts").best.at(quotes.iloc[0]).above(20e3).mean()
    assert premiums(tmp_path, quotes)[0] == pytest.approx(cost * counts.predict(quotes))
