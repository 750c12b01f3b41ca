"""From a dated file to a quote."""

import csv
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from real_files import shared
from shell import document, refusal, succeed

import lossframe as lf

EXAMPLES = Path(__file__).parents[2] / "examples"
YEARS = range(2011, 2021)
FEW = {"families": "pareto1,lognormal", "model": "recommended", "date": "year", "deductible": 100}


def book(counts, seed=0, inflation=0.0):
    """Pareto claims in the money of 2021, which are reported from 100 in that of their year."""
    rng = np.random.default_rng(seed)
    years = np.repeat(YEARS, counts)
    losses = 100 * (1 + rng.pareto(2, years.size)) * (1 + inflation) ** (years - 2021.0)
    return pd.DataFrame({"year": years, "loss": losses})[losses >= 100]


def priced(frame, layer="300 xs 200", **options):
    return lf.compare(frame, layer=layer, **FEW, **options).to_dict()["pricing"]


def test_danish_fire():
    terms = ["--layer", "30 xs 20", "--layer", "30 xs 20, 1 at 100%"]
    file = shared("data/danish_dated.csv")
    found = document("run", file, "--deductible", 1, "--date", "date", *terms)
    pricing = found["pricing"]
    assert (pricing["model"], pricing["frequency"]["mean"]) == ("recommended", pytest.approx(197))
    costs = [layer["burning_cost"] for layer in pricing["layers"]]
    assert costs == pytest.approx([40.66428, 36.58692], rel=1e-6)
    assert not any("part year" in w or "incomplete" in w for w in found["warnings"])


def test_secura_motor():
    job = ["run", shared("data/secura_motor.csv"), "--deductible", "1.2m", "--date", "year"]
    job += ["--families", "lognormal"]
    assert "2001, with 7 claims against 28 a year, looks incomplete" in succeed(*job).stderr
    found = document(*job, "--years", "1988-2000", "--layer", "5m xs 5m")
    assert found["pricing"]["layers"][0]["burning_cost"] == pytest.approx(1_024_189.31)
    assert found["data"]["dropped"] == {"outside_the_years": 7}
    assert not any("incomplete" in warning for warning in found["warnings"])


def test_the_example_goes_from_claims_to_quote_and_prices_again(tmp_path):
    job = ["run", EXAMPLES / "treaty_claims.csv", "--deductible", "1m", "--date", "Year"]
    job += ["--volume", EXAMPLES / "premium.csv", "--index", EXAMPLES / "wages.csv"]
    layer = ["--layer", "3m xs 2m, 4 at 100%", "--loading", "25%"]
    done = succeed(*job, *layer, "--out", tmp_path)
    assert done.stdout.startswith("Quote") and len(done.output.splitlines()) <= 60
    saved = lf.load(tmp_path)
    pricing = saved.to_dict()["pricing"]
    again = document("price", tmp_path, *layer)
    assert again == document("price", tmp_path)
    assert again["layers"] == pricing["layers"]
    [row], [line] = pricing["layers"], csv.DictReader((tmp_path / "prices.csv").open())
    assert float(line["premium"]) == row["premium"]["value"] < row["expected_annual_loss"]["value"]
    assert row["loaded_premium"] == pytest.approx(1.25 * row["premium"]["value"])
    quote = saved.price(lf.Layer(3e6, 2e6, reinstatements=[1] * 4))
    assert (quote.premium.low, quote.exhaustion) == (row["premium"]["low"], row["exhaustion"])
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("Rate on line", "As if", "volume of 2025", "--layer"))


def test_empty_years_count():
    frame = book([9, 0, 7, 0, 8, 6, 9, 7, 8, 6])
    assert priced(frame)["frequency"]["mean"] == pytest.approx(6)
    pricing = priced(frame, years="2009-2020")
    assert pricing["frequency"]["mean"] == pytest.approx(5)
    totals = (frame.loss - 200).clip(0, 300).groupby(frame.year).sum()
    [layer] = pricing["layers"]
    assert layer["burning_cost"] == pytest.approx(totals.sum() / 12)
    assert [year["loss"] for year in layer["as_if"][:4]] == pytest.approx([0, 0, totals[2011], 0])


def test_volume_and_the_share_reported_scale_the_frequency():
    volume = pd.DataFrame({"year": range(2011, 2022), "premium": [*range(10, 110, 10), 200]})
    volume["reported"] = [*["100%"] * 9, "50%", None]
    result = lf.compare(book([*range(2, 20, 2), 10]), layer="300 xs 200", volume=volume, **FEW)
    assert result.to_dict()["pricing"]["frequency"]["mean"] == pytest.approx(40)
    assert not any("incomplete" in w or "rises" in w for w in result.warnings)


def test_an_index_puts_amounts_and_counts_on_one_basis():
    index = {year: 1.06 ** (year - 2021) for year in range(2011, 2022)}
    pricing = priced(book([3000] * 10, inflation=0.06), index=index)
    assert pricing["basis"]["above"] == pytest.approx(106)
    assert pricing["frequency"]["mean"] == pytest.approx(3000 / 1.06**2, rel=0.03)
    loss = pricing["layers"][0]["expected_annual_loss"]
    assert loss["value"] == pytest.approx(3000 * 100**2 * (1 / 200 - 1 / 500), rel=0.03)
    assert "money of 2021" in pricing["basis"]["text"]


def test_an_index_by_month_is_interpolated():
    months = pd.date_range("2011-01-01", "2021-01-01", freq="MS")
    index = pd.DataFrame({"month": months, "cpi": 1.05 ** ((months - months[0]).days / 365.25)})
    frame = book([3] * 10)
    indexed = lf.read(frame, date="year", index=index)
    trended = lf.read(frame, date="year", trend=0.05, trend_to="2021-01-01")
    assert indexed.amounts == pytest.approx(trended.amounts)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"index": dict.fromkeys(range(2012, 2022), 1.0)}, "index= has no row for 2011"),
        ({"volume": dict.fromkeys(range(2011, 2020), 1.0)}, "volume= has no row for 2020"),
        ({"index": dict.fromkeys(YEARS, 1), "volume": dict.fromkeys([*YEARS, 2021], 1)}, "2021"),
        ({"volume": {**dict.fromkeys(YEARS, 1.0), 2021: 0}}, "zero"),
        ({"years": "2020-2011"}, "first and a last year"),
        ({"loading": "20"}, "share of the mean"),
    ],
)
def test_bad_tables_and_flags_are_refused(options, reason):
    with pytest.raises(lf.InputError, match=reason):
        priced(book([3] * 10), **options)


def test_odd_years_are_warned_of():
    def warnings(frame):
        return " ".join(lf.compare(frame, "pareto1", date="year", deductible=100).warnings)

    assert "rises by about" in warnings(book(range(20, 70, 5)))
    assert "2019, with 12 claims" in warnings(book([40] * 8 + [12, 3]))
    assert not warnings(book([40, 44, 35, 41, 38, 47, 36, 40, 43, 37]))
    frame = book([40] * 10)
    frame["year"] = pd.date_range("2011-01-03", "2020-05-20", periods=400).normalize()
    assert "2020 looks like a part year" in warnings(frame)


@pytest.fixture(scope="module")
def result():
    return lf.compare(book([5, 9, 4, 14, 6, 3, 12, 7, 8, 12]), date="year", deductible=100)


def test_the_annual_loss_mixes_years_that_were_compounded_apart(result):
    """Simulates a year for each of many drawn severities."""
    rng, draws = np.random.default_rng(0), result._models.ensemble.draws
    totals = []
    for law in draws:
        counts = rng.poisson(60, 100)
        losses = np.clip(law.rvs(counts.sum(), rng) - 300, 0, 700)
        totals += np.bincount(np.repeat(np.arange(100), counts), losses, 100).tolist()
    mixed = result.price("700 xs 300", frequency=60).annual
    assert mixed.ppf([0.5, 0.95, 0.99]) == pytest.approx(
        np.quantile(totals, [0.5, 0.95, 0.99]), 0.03
    )
    assert mixed.std() == pytest.approx(np.std(totals), rel=0.03)
    assert mixed.ppf(0.99) > 1.15 * lf.price("700 xs 300", 60, result.recommended).annual.ppf(0.99)


def test_the_average_keeps_its_doubt_too(result):
    mixed = result.price("700 xs 300", 200, model="average").annual
    assert mixed.std() > 1.3 * lf.price("700 xs 300", 200, result.average).annual.std()


def test_the_value_is_the_recommended_one_and_doubt_is_shared_out(result, tmp_path):
    quote = result.price(lf.Layer(700, 300))
    assert quote.expected_loss.value == pytest.approx(8 * result.recommended.layer(700, 300))
    assert quote.expected_loss.low < quote.expected_loss.value < quote.expected_loss.high
    result.save(file := tmp_path / "r.json")
    low, high = document("price", file, "--layer", "5 xs 100", "--layer", "9k xs 9k")["layers"]
    assert low["doubt"]["frequency"] > 0.9 > 0.1 > high["doubt"]["frequency"]
    [row] = document("price", file, "--layer", "700 xs 300", "--loading", "sd(0.2)")["layers"]
    loaded = row["premium"]["value"] + 0.2 * row["aggregate"]["std"]
    assert row["loaded_premium"] == pytest.approx(loaded)
    [row] = document("price", file, "--layer", "700 xs 300", "--loading", "cte(0.99)")["layers"]
    margin = row["aggregate"]["risk"]["cte"]["0.99"] - row["aggregate"]["mean"]
    assert row["loaded_premium"] == pytest.approx(row["pure_premium"] + margin)
    assert document("price", file, "--above", 50)["model"] != "recommended"
    assert "show nothing under" in refusal("price", file, "--above", 50, "--model", "recommended")


def test_a_segment_is_priced_on_the_years_of_its_file():
    frame = book([20] * 10).assign(line=["a"] * 150 + ["b"] * 50)
    result = lf.compare(frame, "pareto1", date="year", deductible=100, by="line")
    quote = result.segments[1].price("1 xs 100")
    assert quote.return_period == pytest.approx(1 / 5)


def test_without_dates_a_frequency_is_asked_for():
    result = lf.compare(book([5] * 10).loss, "lognormal")
    with pytest.raises(lf.InputError, match="frequency="):
        result.price("300 xs 200")
    assert result.price("300 xs 200", 4).return_period == pytest.approx(
        0.25 / result.best.distribution.sf(200)
    )


def test_a_ceiling_raises_the_frequency_and_leaves_no_burning_cost():
    frame = book([400] * 10)
    pricing = priced(frame[frame.loss < 400], ceiling=400, tail_index="1.95..2.05")
    assert pricing["frequency"]["mean"] == pytest.approx(400, rel=0.025)
    assert pricing["layers"][0]["burning_cost"] is None


def test_what_would_make_a_price_too_low_is_warned_of():
    falling = {year: 1.04 ** (2021 - year) for year in range(2011, 2022)}
    frame = book([30] * 9 + [5]).astype({"year": float})
    found = " ".join(lf.compare(frame, years="2005-2023", index=falling, **FEW).warnings)
    assert "no claim before 2011 or after 2020" in found and "falls" in found
    assert found.count("years='2011-2019'") == 2
    frame.loc[::4, "year"] = None
    assert "burning cost is too low" in " ".join(priced(frame)["warnings"])


def test_a_segment_that_is_one_year_has_only_that_year():
    result = lf.compare(book([20] * 10), "pareto1", date="year", deductible=100, by="year")
    assert result.segments[3].price("1 xs 100").return_period == pytest.approx(1 / 20)
