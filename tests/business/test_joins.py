"""Where two features meet, on books that are small enough to work out by hand or by SciPy."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from real_files import shared
from scipy import integrate, optimize, stats
from shell import document, succeed

import lossframe as lf

TWO_CLASSES_COST = 3.4808e6
FEW = "lognormal,lomax,weibull,burr"


def two_classes(seed=0, **terms):
    """Ten years of 300 claims, half of them in a class B that is six times as large."""
    rng, is_b = np.random.default_rng(seed), np.arange(3000) % 2 == 1
    loss = rng.lognormal(9, 1.5, 3000) * np.where(is_b, 6, 1)
    frame = pd.DataFrame({"year": 2015 + np.arange(3000) // 300, "loss": loss})
    frame["class"] = np.where(is_b, "B", "A")
    for name, (of_a, of_b) in terms.items():
        frame[name] = np.where(is_b, of_b, of_a)
    frame = frame[(loss > frame.get("deductible", 0)) & (loss <= frame.get("ceiling", np.inf))]
    return frame.assign(loss=np.minimum(frame.loss, frame.get("limit", np.inf)))


def run(frame, families=FEW, **options):
    terms = {name: name for name in ("deductible", "limit", "ceiling") if name in frame}
    return lf.compare(frame, families, column="loss", date="year", **terms | options)


@pytest.mark.parametrize("model", ["recommended", "lognormal", "average"])
@pytest.mark.parametrize(
    "terms",
    [{"limit": (20e3, np.inf)}, {"ceiling": (20e3, np.inf)}, {"deductible": (1e3, 100e3)}],
    ids=lambda terms: next(iter(terms)),
)
def test_terms_that_go_with_the_class(terms, model, tmp_path):
    result = run(two_classes(1, **terms), factors="class")
    loss = result.price("50k xs 50k", model=model).expected_loss
    assert loss.value == pytest.approx(TWO_CLASSES_COST, rel=0.08)
    assert loss.low < TWO_CLASSES_COST < loss.high < 1.5 * loss.low
    result.save(tmp_path / "result.json")
    assert lf.load(tmp_path).price("50k xs 50k", model=model).expected_loss == loss


def test_a_smallest_deductible_that_hides_many_claims():
    """It hides 73% of class A and 28% of class B, and the price is of the claims above it."""
    result = run(two_classes(2, deductible=(20e3, 100e3)), "lognormal", factors="class")
    loss = result.price("50k xs 50k", model="recommended").expected_loss
    assert loss.value == pytest.approx(TWO_CLASSES_COST, rel=0.08)
    assert loss.low < TWO_CLASSES_COST < loss.high


def test_open_claims_that_go_with_the_class():
    """Class A's claims are still open at what has been paid, so the tail shows mostly class B."""
    frame = two_classes(1)
    paid = np.random.default_rng(10).lognormal(8.5, 0.7, len(frame))
    is_open = (frame["class"] == "A") & (frame.loss > paid)
    frame["status"] = np.where(is_open, "open", "closed")
    frame["loss"] = np.where(is_open, paid, frame.loss)
    result = run(frame, "lognormal", factors="class", open="status=open")
    loss = result.price("50k xs 50k", model="recommended").expected_loss
    assert loss.value == pytest.approx(TWO_CLASSES_COST, rel=0.08)
    assert loss.low < TWO_CLASSES_COST < loss.high


def test_the_risk_figures_and_the_report_are_of_the_same_mix(tmp_path):
    result = run(two_classes(limit=(20e3, np.inf)), factors="class", out=tmp_path)
    law = stats.lognorm(1.5, scale=np.exp(9))
    truth = optimize.brentq(lambda x: (law.sf(x) + law.sf(x / 6)) / 2 - 0.05, 1, 1e8)
    shown = result.to_dict()["recommended"]["risk"]["var"]["0.95"]
    assert shown["value"] == pytest.approx(result.recommended.ppf(0.95))
    assert shown["value"] == pytest.approx(truth, rel=0.08)
    assert "Terms differ with the risk" in (tmp_path / "report.html").read_text("utf-8")


def test_the_doubt_about_a_relativity_is_in_the_interval():
    """A small class B holds nearly all of the far tail, and its few claims fix it badly."""
    frame = two_classes(limit=(20e3, np.inf))
    frame = frame[(frame["class"] == "A") | (frame.index % 100 == 1)]
    law = run(frame, "lognormal", factors="class").figure(lambda d: d.ppf(0.999))
    error = 1.5 / np.sqrt(30)
    assert np.log(law.high / law.low) > 2 * 1.96 * error * 0.6


def test_terms_that_owe_nothing_to_the_class_leave_the_claims_pooled():
    frame = two_classes()
    frame["limit"] = np.random.default_rng(1).choice([50e3, 200e3, np.inf], len(frame))
    frame["loss"] = np.minimum(frame.loss, frame.limit)
    rated, plain = run(frame, factors="class"), run(frame)
    assert "Terms differ" not in rated.to_dict()["recommended"]["description"]
    assert "higher limit" not in " ".join(plain.warnings)


@pytest.mark.parametrize(
    "terms",
    [{"limit": (20e3, np.inf)}, {"ceiling": (20e3, np.inf)}, {"deductible": (1e3, 20e3)}],
    ids=lambda terms: next(iter(terms)),
)
def test_without_factors_such_terms_are_warned_of(terms):
    found = " ".join(run(two_classes(**terms), "lognormal").warnings)
    assert f"Claims with a higher {next(iter(terms))} are larger" in found


def test_a_ceiling_that_hardly_binds_hardly_moves_a_price():
    frame = two_classes(deductible=(1e3, 100e3)).assign(status="closed")
    frame.loc[frame.index[::7], "status"] = "open"
    options = {"factors": "class", "open": "status=open"}
    plain = run(frame, **options).price("50k xs 50k").expected_loss
    assert run(frame, ceiling=1e15, **options).price("50k xs 50k").expected_loss == plain
    pooled, near = (
        run(frame, open="status=open", ceiling=ceiling).price("50k xs 50k").expected_loss
        for ceiling in (None, 900 * frame.loss.max())
    )
    assert (near.value, near.low, near.high) == pytest.approx(
        (pooled.value, pooled.low, pooled.high), rel=0.01
    )


@pytest.mark.parametrize("year", [1970, 2012, 2042])
@pytest.mark.parametrize("options", [{}, {"volume": dict.fromkeys(range(2015, 2026), 1)}])
def test_a_stray_date_is_named_and_left_out(year, options):
    frame = two_classes()
    right = run(frame, "lognormal", **options).price("50k xs 50k").expected_loss.value
    frame.loc[41, "year"] = year
    result = run(frame, "lognormal", **options)
    assert result.price("50k xs 50k").expected_loss.value == pytest.approx(right)
    assert f"row 42 ({year}-07-01)" in result.warnings[0]


def test_many_rows_may_share_a_placeholder():
    frame = two_classes()
    frame.loc[::4, "year"] = 1970
    result = run(frame, "lognormal")
    assert result.price("1 xs 0").return_period == pytest.approx(1 / 300)
    assert "rows 1, 5, 9" in result.warnings[0] and len(result.warnings) == 1


def test_a_date_that_is_meant_can_be_kept():
    frame = two_classes()
    frame.loc[41, "year"] = 2005
    result = run(frame, "lognormal", years="2005-2024")
    assert result.price("1 xs 0").return_period == pytest.approx(20 / 3000)
    assert "no claim in 2006, 2007" in " ".join(result.warnings)


def test_sparse_years_are_no_strays():
    years = [1990, 1994, 1995, 2001, 2001, 2002, 2008, 2009, 2015, 2016, 2016, 2019]
    result = run(two_classes()[:12].assign(year=years), "lognormal")
    assert result.price("1 xs 0").return_period == pytest.approx(30 / 12)


def test_a_first_year_with_one_claim_is_warned_of():
    frame = two_classes()
    frame.loc[41, "year"] = 2014
    found = " ".join(run(frame, "lognormal").warnings)
    assert "2014, with 1 claim against 300 a year" in found and "--years 2015-2024" in found


def test_claims_that_an_index_drops_for_having_no_date_still_count():
    frame = two_classes().astype({"year": float})
    frame.loc[::5, "year"] = None
    result = run(frame, "lognormal", index=dict.fromkeys(range(2015, 2026), 100))
    assert result.price("1 xs 0").return_period == pytest.approx(1 / 300)


def secura(*flags):
    terms = ["--deductible", "1.2m", "--date", "year", "--years", "1988-2000"]
    return document("run", shared("data/secura_motor.csv"), *terms, *flags)


def test_a_frequency_and_its_interval_come_from_one_model(tmp_path):
    volume = 1.25 ** np.arange(-13, 1)
    pd.DataFrame({"year": range(1988, 2002), "premium": volume}).to_csv(file := tmp_path / "v.csv")
    found = secura("--volume", file, "--layer", "5m xs 5m")
    frequency, counts = found["pricing"]["frequency"], [y["claims"] for y in found["book"]["years"]]

    def nll(logs):
        mean, size = np.exp(logs[0]) * volume[:-1], np.exp(logs[1])
        return -stats.nbinom.logpmf(counts, size, size / (size + mean)).sum()

    likeliest = np.exp(optimize.minimize(nll, [5, 1], method="Nelder-Mead").x[0])
    assert frequency["mean"] == pytest.approx(likeliest, rel=0.02)
    assert (
        frequency["interval"]["low"]
        < 0.8 * likeliest
        < 1.2 * likeliest
        < frequency["interval"]["high"]
    )
    [notice] = [w for w in found["warnings"] if "volume does not explain the counts" in w]
    assert "--volume" not in notice and "--index" in notice


def test_advice_does_not_name_what_was_given():
    frame = two_classes()
    frame = frame[np.arange(3000) % 300 < 30 * (frame.year - 2014)]
    level = dict.fromkeys(range(2015, 2026), 100)
    [plain] = [w for w in run(frame, "lognormal").warnings if "rises" in w]
    [given] = [
        w for w in run(frame, "lognormal", volume=level, index=level).warnings if "rises" in w
    ]
    assert "--volume" in plain and "--index" in plain
    assert "--volume" not in given and "--index" not in given


def test_a_volume_that_only_adds_noise_is_noticed():
    volume = dict(zip(range(2015, 2026), [1, 2, 1, 2, 1, 1, 2, 1, 2, 1, 1], strict=True))
    assert "vary more with it" in " ".join(run(two_classes(), "lognormal", volume=volume).warnings)


def test_a_familys_interval_is_near_the_profile_likelihoods():
    job = ["run", shared("inputs/xl_claims.csv"), "--deductible", "500k", "--date", "Loss date"]
    found = document(*job, "--families", "lognormal", "--layer", "1m xs 1m")["pricing"]
    loss = found["layers"][0]["expected_annual_loss"]
    assert (loss["low"], loss["high"]) == pytest.approx((1.26e6, 2.59e6), rel=0.08)


def test_on_complete_claims_a_familys_interval_is_the_exact_one():
    """Twice the total of exponential claims over their scale is chi-squared."""
    x = np.random.default_rng(5).exponential(1000, 200)
    loss = lf.compare(x, "exponential").price("2k xs 3k", 1).expected_loss
    scales = 2 * x.sum() / stats.chi2.ppf([0.975, 0.025], 400)
    ends = scales * (np.exp(-3000 / scales) - np.exp(-5000 / scales))
    assert (loss.low, loss.high) == pytest.approx(ends, rel=0.06)


def test_a_family_on_its_boundary_still_has_an_interval():
    """These claims are lighter than an exponential, to which the Lomax therefore tends."""
    x = 1000 * stats.weibull_min(1.1).ppf((np.arange(300) + 0.5) / 300)
    result = lf.compare(x, "lomax,exponential", layer="1k xs 1k", frequency=1, model="lomax")
    assert result["lomax"].status == "boundary"
    assert "lomax lacks standard errors" in " ".join(result.to_dict()["pricing"]["warnings"])
    loss, paid = result.price("1k xs 1k", 1, model="lomax").expected_loss, np.clip(x - 1e3, 0, 1e3)
    error = paid.std() / np.sqrt(x.size)
    assert (loss.low, loss.high) == pytest.approx(loss.value + np.array([-2, 2]) * error, rel=0.07)


def test_an_infinite_load_says_why_and_what_to_use():
    flags = ["--layer", "unlimited xs 10m", "--tail-index", "1.8..2.1", "--loading"]
    pricing = secura(*flags, "sd(0.1)")["pricing"]
    assert pricing["layers"][0]["loaded_premium"] == "inf"
    assert any("variance" in w and "'cte(0.9)'" in w for w in pricing["warnings"])
    assert secura(*flags, "cte(0.9)")["pricing"]["layers"][0]["loaded_premium"] < 1e9


def test_an_unlimited_layer_above_the_largest_claim_is_warned_of():
    layers = ["unlimited xs 1bn", "unlimited xs 50k"]
    found = run(two_classes(), "lognormal", layer=layers).to_dict()["pricing"]["warnings"]
    [warning] = [one for one in found if "largest claim" in one]
    assert layers[0] in warning and layers[1] not in warning


def test_the_as_if_table_has_the_figures_of_the_chart(tmp_path):
    volume = dict(zip(range(2015, 2026), [1] * 10 + [2], strict=True))
    run(frame := two_classes(), "lognormal", layer="50k xs 50k", volume=volume, out=tmp_path)
    first = (frame.loss[:300] - 50e3).clip(0, 50e3).sum()
    for text in (succeed("price", tmp_path).stdout, (tmp_path / "report.html").read_text("utf-8")):
        assert "As if: at volume" in text
        assert f"{round(first, -3):,.0f}" in text and f"{round(2 * first, -3):,.0f}" in text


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


@pytest.mark.parametrize("terms", [{"limit": (20e3, np.inf)}, {"ceiling": (20e3, np.inf)}])
def test_a_level_that_runs_away_leaves_the_rest_rightly_priced(terms):
    frame = two_classes(1, **terms).assign(status="closed")
    frame.loc[frame.index[0], ["class", "status"]] = "C", "open"
    loss = run(frame, factors="class", open="status=open").price("50k xs 50k").expected_loss
    assert loss.value == pytest.approx(TWO_CLASSES_COST, rel=0.08)


def test_factors_that_do_not_explain_the_terms_leave_the_warning_on():
    frame = two_classes(ceiling=(20e3, np.inf))
    frame["region"] = np.random.default_rng(0).choice([*"NS"], len(frame))
    result = run(frame, "lognormal", factors="region", by="region")
    for one in (result, *result.segments):
        assert "Claims with a higher ceiling are larger" in " ".join(one.warnings)
    assert "higher ceiling" not in " ".join(run(frame, "lognormal", factors="class").warnings)


def test_undated_claims_count_by_their_weight_in_their_own_segment_if_they_are_claims():
    frame = two_classes().astype({"year": float}).assign(number=1)
    is_undated = (frame["class"] == "B") & (frame.index % 8 == 1)
    frame.loc[is_undated, ["year", "number"]] = None, 3
    options = {"weight": "number", "by": "class", "index": dict.fromkeys(range(2015, 2026), 100)}
    result = lf.compare(frame, "lognormal", column="loss", date="year", deductible=5e4, **options)
    wanted = frame[frame.loss > 5e4].groupby("class").number.sum() / 10
    found = [1 / one.price("1 xs 0").return_period for one in (result, *result.segments)]
    assert found == pytest.approx([wanted.sum(), *wanted])


def test_a_narrower_period_takes_only_its_share_of_the_undated_claims():
    frame = two_classes().astype({"year": float})
    frame.loc[::5, "year"] = None
    result = run(frame, "lognormal", years="2021-2024")
    assert result.price("1 xs 0").return_period == pytest.approx(1 / 300)


def test_the_doubt_about_the_base_level_is_not_counted_twice():
    """No limit is under 20k, so the claims show that layer's mean and its error."""
    frame = two_classes(limit=(20e3, np.inf))
    frame["trade"] = frame["class"] + np.array([*"abcdefghij"])[frame.index // 2 % 10]
    result = run(frame, "lognormal", factors="trade")
    assert "Terms differ" in result.to_dict()["recommended"]["description"]
    loss = result.figure(lambda d: d.lev(20e3))
    error = frame.loss.clip(upper=20e3).sem()
    assert loss.high - loss.low == pytest.approx(2 * 1.96 * error, rel=0.25)


def test_undated_claims_are_shared_out_by_the_weight_of_true_claims():
    frame = two_classes().astype({"year": float})
    frame["number"] = np.where(frame.year < 2020, 1, 10)
    frame.loc[::5, "year"] = None
    small = pd.DataFrame({"year": 2016.0, "loss": np.full(4000, 0.5), "number": 1})
    options = {"weight": "number", "deductible": 1, "years": "2020-2024"}
    result = run(pd.concat([frame, small]), "lognormal", **options)
    assert result.price("1 xs 0").return_period == pytest.approx(1 / 3000)


@pytest.mark.parametrize("model", ["recommended", "lognormal"])
def test_the_share_of_each_class_is_in_doubt_too(model):
    """The classes hardly overlap, so the chance of reaching the layer is a binomial share."""
    rng, is_b = np.random.default_rng(0), np.arange(400) % 4 == 0
    frame = pd.DataFrame({"class": np.where(is_b, "B", "A"), "limit": np.where(is_b, np.inf, 120)})
    frame["loss"] = np.minimum(rng.lognormal(0, 0.2, 400) * np.where(is_b, 1e4, 100), frame.limit)
    result = lf.compare(frame, "lognormal", column="loss", limit="limit", factors="class")
    loss = result.price("1 xs 2000", 1, model=model).expected_loss
    assert (loss.low, loss.high) == pytest.approx(
        stats.beta(100, 300).ppf([0.025, 0.975]), rel=0.04
    )


def test_undated_rows_weigh_as_the_rest_of_their_segment_do():
    frame = two_classes().astype({"year": float})
    frame["number"] = np.where(frame["class"] == "B", 10, 1)
    frame.loc[::5, "year"] = None
    result = run(frame, "lognormal", weight="number", by="class", trend=0)
    found = [1 / one.price("1 xs 0").return_period for one in result.segments]
    assert found == pytest.approx([150, 1500])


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


def test_an_early_result_says_what_it_cannot_allow_for(tmp_path):
    frame = two_classes(deductible=(1e3, 5e3), ceiling=(20e3, np.inf))
    saved = json.loads(run(frame, "lognormal", factors="class").to_json())
    one_risk = ["--for", "class=B", "--claims", 100, "--counted-in-file"]

    def warnings(*flags):
        (tmp_path / "result.json").write_text(json.dumps(saved))
        return " ".join(document("price", tmp_path, "--layer", "9k xs 9k", *flags)["warnings"])

    assert "Run the claims again" not in warnings() + warnings(*one_risk)
    del saved["factors"]["truncation"], saved["fits"][0]["factors"]["mix"]["over_ceilings"]
    assert "may be far too high" in warnings() and "whole mix" in warnings(*one_risk)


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
