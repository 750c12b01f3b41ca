"""Runs with factors: the mix of risks, the review, resampling, prediction and prices."""

import io
import json
import pickle
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats
from shell import document, refusal, succeed

import lossframe as lf

FACTORS = "zone,use,age"
RISK = {"zone": "B", "use": "trade", "age": 4}
FOR = ["--for", "zone=B", "--for", "use=trade", "--for", "age=4"]


def scales(fit, frame):
    return fit.predict(frame, lambda d: np.exp(d.params["meanlog"]))


def test_figures_for_the_file_are_for_its_mix(book):
    frame = book[book.loss > 300]
    result = lf.compare(frame, "lognormal", column="loss", factors=FACTORS, deductible=300)
    each = stats.lognorm(result.best.params["sdlog"], scale=scales(result.best, frame))
    mix = result.distribution("best")
    for x in (500, 3000, 40_000):
        assert mix.sf(x) == pytest.approx(np.mean(each.sf(x) / each.sf(300)), rel=2e-4)
    layers = result.predict(frame, lambda d: d.layer(5000, 2000), model="best")
    assert mix.layer(5000, 2000) == pytest.approx(layers.mean(), rel=1e-4)
    assert mix.mean() == pytest.approx(result.predict(frame, model="best").mean(), rel=1e-4)
    assert result.best.risk["var"]["0.99"]["value"] == pytest.approx(mix.ppf(0.99))


@pytest.mark.slow
def test_the_mix_counts_the_claims_that_higher_deductibles_hid(book, tmp_path):
    frame = book.assign(excess=np.where(book.zone == "B", 2000, 100))
    seen = frame[frame.loss > frame.excess]
    result = lf.compare(seen, "lognormal", column="loss", factors="zone", deductible="excess")
    wanted = frame.loss[frame.loss > 100]
    for model in ("best", "recommended"):
        assert result.distribution(model).ppf(0.5) == pytest.approx(wanted.median(), rel=0.06)
    result.save(tmp_path / "result.json")
    for model in ("best", "recommended"):
        flags = "--claims", len(seen), "--counted-in-file", "--model", model
        [layer] = document("price", tmp_path, "--layer", "3k xs 2k", *flags)["layers"]
        burnt = (seen.loss - 2000).clip(0, 3000).sum()
        assert layer["pure_premium"] == pytest.approx(burnt, rel=0.06)


def test_predictions_are_those_of_each_risk(book, saved):
    for name, function in (("amounts", lambda d: d.lev(3000)), ("counts", lambda d: d.sf(1))):
        fit = pickle.loads(pickle.dumps(lf.load(saved / f"{name}.json").best))
        wanted = [function(fit.at(row)) for _, row in book[:25].iterrows()]
        np.testing.assert_allclose(fit.predict(book, function)[:25], wanted, rtol=1e-8)
    poisson = lf.load(saved / "counts.json")["poisson"]
    assert poisson.predict(saved / "book.csv").sum() == pytest.approx(book.claims.sum(), rel=1e-6)
    assert poisson.at(RISK | {"years": 0.5}).mean() == pytest.approx(poisson.at(RISK).mean() / 2)


def test_prediction_names_what_it_cannot_use(book, saved):
    fit = lf.load(saved / "amounts.json").best
    with pytest.raises(lf.InputError, match="no zone of 'Z'"):
        fit.predict(book.assign(zone=book.zone.mask(book.index == 9, "Z")))
    with pytest.raises(lf.InputError, match="needs 'age'"):
        fit.at({"zone": "A", "use": "trade"})
    with pytest.raises(lf.InputError, match="one number"):
        fit.predict(book, lambda d: d.ppf([0.1, 0.2]))
    with pytest.warns(UserWarning, match="no figure for 1 row"):
        assert np.isnan(fit.predict(book.assign(age=book.age.mask(book.index == 2)))[2])
    with pytest.raises(lf.InputError, match="without rating factors"):
        lf.fit(book.loss, "gamma").at(RISK)


def test_the_recommended_law_of_a_risk_rescales_that_of_the_residuals(book):
    result = lf.compare(book, "lognormal", column="loss", factors=FACTORS)
    other = RISK | {"zone": "A"}
    ratio = result.at(RISK).ppf([0.3, 0.99]) / result.at(other).ppf([0.3, 0.99])
    np.testing.assert_allclose(ratio, result.relativities.relativity[1])
    figure = result.figure(lambda d: d.ppf(0.9), at=RISK)
    assert figure.low < stats.lognorm.ppf(0.9, 0.9, scale=np.exp(8)) < figure.high
    assert figure.high / figure.low < 1.5
    assert result.predict(book).mean() == pytest.approx(result.recommended.mean(), rel=0.03)


def test_observed_against_expected(book, saved):
    poisson = lf.fit(
        lf.read(book, column="claims", counts=True, exposure="years", factors=FACTORS), "poisson"
    )
    levels = poisson.balance[:5]
    np.testing.assert_allclose(levels.observed, levels.expected, rtol=1e-5)
    frame = book[book.loss > book.excess]
    claims = lf.read(frame, column="loss", factors="zone", deductible="excess", limit=5000)
    fit = lf.fit(claims, "lognormal")
    own = frame[frame.zone == "C"]
    wanted = sum(
        fit.at({"zone": "C"}).above(d).lev(5000) * n for d, n in own.excess.value_counts().items()
    )
    row = fit.balance.iloc[2]
    assert [row.observed, row.expected] == pytest.approx(
        [own.loss.clip(upper=5000).sum(), wanted], rel=1e-5
    )


def test_residuals_and_tests_allow_for_each_risk_and_its_terms(book):
    frame = book[book.loss > book.excess]
    result = lf.compare(frame, "lognormal", column="loss", factors=FACTORS, deductible="excess")
    fit = result.best
    each = stats.lognorm(fit.params["sdlog"], scale=scales(fit, frame))
    uniform = 1 - each.sf(frame.loss) / each.sf(frame.excess)
    np.testing.assert_allclose(fit.residuals, stats.norm.ppf(uniform), atol=1e-6)
    assert fit.criteria["ks"] == pytest.approx(stats.kstest(uniform, "uniform").statistic, rel=1e-5)
    assert fit.criteria["bic"] == pytest.approx(2 * fit.nll + 6 * np.log(len(frame)))
    counts = lf.read(book, column="claims", counts=True, exposure="years", factors=FACTORS)
    assert stats.kstest(lf.fit(counts, "negative_binomial").residuals, "norm").pvalue > 0.01


def test_the_holdout_is_judged_with_the_relativities_of_the_rest(book):
    frame = book.assign(date=pd.date_range("2015-01-01", periods=len(book)))
    keywords = {"column": "loss", "factors": FACTORS}
    result = lf.compare(
        frame, "lognormal", date="date", holdout=0.2, holdout_latest=True, **keywords
    )
    kept, held = lf.fit(lf.read(frame[:1200], **keywords), "lognormal"), frame[1200:]
    wanted = -stats.lognorm.logpdf(held.loss, kept.params["sdlog"], scale=scales(kept, held)).sum()
    assert result.best.criteria["holdout_nll"] == pytest.approx(wanted, abs=1e-4)


@pytest.mark.slow
def test_the_bootstrap_agrees_with_the_curvature_and_rejects_a_wrong_family(book):
    keywords = {"column": "loss", "factors": FACTORS, "risk": "var", "levels": 0.9}
    plain = lf.compare(book[:600], "lognormal", **keywords)
    result = lf.compare(book[:600], "lognormal,exponential", bootstrap=59, **keywords)
    assert result.best.pvalues["ad"] > 0.05 > result["exponential"].pvalues["ad"]
    widths = [np.log(r.relativities.high / r.relativities.low).sum() for r in (result, plain)]
    assert widths[0] != widths[1] and widths[0] == pytest.approx(widths[1], rel=0.3)
    cell = result.best.risk["var"]["0.9"]
    assert cell["se"] == pytest.approx(cell["delta"]["se"], rel=0.3)


@pytest.mark.slow
@pytest.mark.parametrize(
    "keywords",
    [
        {"column": "claims", "counts": True, "exposure": "years", "families": "negative_binomial"},
        {"column": "loss", "families": "gamma", "deductible": "excess", "limit": 5000},
        {"column": "band", "families": "gamma", "rounded": "up:250", "ceiling": 50_000},
        {"column": "band", "families": "gamma", "atoms": [500], "open": "use=trade"},
        {"column": "loss", "families": "gamma", "method": "distance(cvm)", "weight": 2},
    ],
    ids=["counts", "terms", "bands", "atoms", "method"],
)
def test_resampling_works_with_everything_and_in_any_process(book, keywords, tmp_path):
    frame = book[:200].assign(band=np.ceil(book.loss / 250) * 250)
    keywords |= {"factors": "zone,age", "bootstrap": 39, "holdout": 0.25}
    result = lf.compare(frame, jobs=1, out=tmp_path, **keywords)
    [fit] = result.to_dict()["fits"]
    assert fit["bootstrap"]["failed"] == fit["bootstrap"]["failed_simulations"] == 0
    assert fit["holdout"]["failed_simulations"] == 0
    assert lf.load(tmp_path).at({"zone": "B", "age": 1}).mean() > 0
    if "counts" in keywords:
        with ProcessPoolExecutor(1) as pool:
            assert lf.compare(frame, executor=pool, **keywords).to_json() == result.to_json()


@pytest.mark.slow
def test_a_run_writes_its_relativities_and_keeps_text_as_text(book, tmp_path):
    book.replace({"B": "=1+1<b>"}).to_csv(file := tmp_path / "book.csv", index=False)
    flags = [
        "--column",
        "loss",
        "--factors",
        "zone,use",
        "--by",
        "use",
        "--families",
        "gamma",
        "--full",
        "--out",
    ]
    shown = succeed("run", file, *flags, tmp_path).stdout
    for title in ("Relativities of gamma", "Dropping each factor", "Observed against expected"):
        assert title in shown and title in (tmp_path / "report.html").read_text("utf-8")
    assert "1+1<b>" not in (tmp_path / "report.html").read_text("utf-8")
    table = pd.read_csv(tmp_path / "relativities.csv")
    assert "'=1+1<b>" in set(table.level) and table.segment.nunique() == 2
    result = lf.load(tmp_path)
    np.testing.assert_allclose(table.relativity[:5], result.relativities.relativity)
    for plot in (lf.plots.relativities, lf.plots.balance, lf.plots.residuals):
        assert plot(result, ax=Figure().subplots()).lines


@pytest.mark.slow
def test_price_for_one_risk(saved):
    amounts, counts = (lf.load(saved / f"{name}.json") for name in ("amounts", "counts"))
    words = ["price", saved / "amounts.json", "--layer", "5k xs 2k", *FOR]
    for model in ("best", "recommended"):
        [layer] = document(*words, "--model", model)["layers"]
        wanted = amounts.at(RISK, model).layer(5000, 2000)
        assert layer["expected_loss"] == pytest.approx(wanted)
        assert 0.7 * wanted < layer["interval"]["low"] < 0.95 * wanted
    priced = document(*words, "--frequency", saved / "counts.json")
    cost = amounts.at(RISK, "best").layer(5000, 2000)
    claims = counts.best.at(RISK).mean() * priced["frequency"]["factor"]
    assert priced["layers"][0]["pure_premium"] == pytest.approx(cost * claims, rel=1e-3)
    assert "needs 'age'" in refusal(*words[:-2])
    assert "COLUMN=VALUE" in refusal(*words, "--for", "zone")
    assert "as a whole" in refusal(*words, "--model", "empirical")


def test_predict_gives_each_policy_its_pure_premium(book, saved):
    words = ["predict", saved / "amounts.json", saved / "book.csv", "--deductible", "excess"]
    text = succeed(*words, "--limit", "5k", "--frequency", saved / "counts.json").stdout
    table = pd.read_csv(io.StringIO(text))
    pd.testing.assert_frame_equal(table[book.columns], pd.read_csv(saved / "book.csv"))
    amounts, counts = (lf.load(saved / f"{name}.json").best for name in ("amounts", "counts"))
    # Each claim stands for the more risks, the less likely it was to pass its excess.
    risks = [
        1 / amounts.at(row).sf(row.excess) for _, row in book[book.loss >= book.excess].iterrows()
    ]
    mix = pd.Series(risks).groupby(book.excess[book.loss >= book.excess].values).sum() / sum(risks)
    for _, row in table[:10].iterrows():
        law = amounts.at(row)
        assert row.expected_cost == pytest.approx(law.above(row.excess).layer(5000, row.excess))
        ground_up = counts.at(row).mean() / (mix.values @ law.sf(mix.index.values))
        assert row.pure_premium == pytest.approx(ground_up * law.layer(5000, row.excess), rel=1e-5)
    assert "result of claim amounts" in refusal(*words, "--frequency", saved / "amounts.json")


def test_a_number_may_be_written_short(saved):
    result = lf.load(saved / "amounts.json")
    short, full = (result.at({"zone": "A", "use": "trade", "age": age}) for age in ("0.004k", 4))
    assert short.mean() == full.mean()


def test_a_damaged_result_is_refused(saved, tmp_path):
    content = json.loads((saved / "amounts.json").read_text("utf-8"))
    content["fits"][0]["factors"]["coefficients"].pop()
    (tmp_path / "result.json").write_text(json.dumps(content), "utf-8")
    with pytest.raises(lf.InputError, match="damaged: the factors of"):
        lf.load(tmp_path)
