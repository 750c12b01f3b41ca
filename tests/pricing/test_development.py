"""The price of developed claims, its doubt, and what a reviewer is shown of it."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from real_files import shared
from shell import document, refusal, succeed

import lossframe as lf

EXAMPLES = Path(__file__).parents[2] / "examples"
LISTING, AMOUNT = EXAMPLES / "valuations.csv", "Simulated incurred"
PLAIN = {"date": "Accident", "deductible": 50_000, "volume": EXAMPLES / "payroll.csv"}
VALUED = PLAIN | {"column": AMOUNT, "claim_id": "Claim", "valued": "Valued", "status": "Status"}
LAYER, FAMILIES = "400k xs 100k", ["lognormal", "lomax"]


def listing():
    rows = pd.read_csv(LISTING)
    year, valued = (rows[name].str[:4].astype(int) for name in ("Accident", "Valued"))
    return rows.assign(year=year, age=valued - year, paid=(rows[AMOUNT] - 1e5).clip(0, 4e5))


def latest():
    return listing().query("Valued > '2024'")


@cache
def developed():
    return lf.compare(LISTING, FAMILIES, **VALUED, layer=LAYER)


def layer_of(result):
    return result.to_dict()["pricing"]["layers"][0]


def width(ranged):
    return np.log(ranged.high / ranged.low)


def test_the_quote_holds_the_truth_of_the_shipped_listing():
    from scipy import integrate, stats

    claims = pd.read_csv(PLAIN["volume"]).iloc[-1, 1] / 1e6
    true = claims * integrate.quad(stats.lognorm(1.4, scale=25_000).sf, 1e5, 5e5)[0]
    quote = developed().price(LAYER).expected_loss
    assert quote.low < true < quote.high
    assert layer_of(developed())["as_reported"]["value"] < 0.85 * quote.value


def test_as_reported_is_a_plain_run_of_the_last_valuation():
    plain = lf.compare(latest(), FAMILIES, column=AMOUNT, **PLAIN).price(LAYER).expected_loss
    assert layer_of(developed())["as_reported"]["value"] == pytest.approx(plain.value, rel=1e-4)


def test_the_table_by_year():
    table, rows = developed().development.table, latest()[lambda own: own[AMOUNT] >= 50_000]
    years = rows.assign(open=rows.Status == "Open").groupby("year")
    assert table.year.tolist() == list(range(2017, 2025))
    assert table.claims.tolist() == years.size().tolist()
    assert table.open.tolist() == years.open.sum().tolist()
    assert table.reported.tolist() == years[AMOUNT].sum().tolist()
    assert table.ultimate[0] == pytest.approx(table.reported[0])
    assert developed().development.layer(np.inf, 0).value == pytest.approx(table.ultimate.sum())
    assert (table.high / table.low).idxmax() == 7


def test_ultimate_layers_add_up():
    layer = developed().development.layer
    assert layer(1e5, 1e5).value + layer(3e5, 2e5).value == pytest.approx(layer(4e5, 1e5).value)


def test_the_triangle_and_its_checks():
    rows, found = listing(), layer_of(developed())["development"]
    triangle = rows.pivot_table("paid", "year", "age", "sum")
    assert found["triangle"] == {str(y): row.dropna().tolist() for y, row in triangle.iterrows()}
    was_in = rows.groupby("Claim").paid.shift().fillna(0) > 0
    new = rows.assign(paid=rows.paid * ~was_in).pivot_table("paid", "year", "age", "sum")
    volume = pd.read_csv(PLAIN["volume"], index_col=0).iloc[:-1, 0]
    ladder, schnieper = triangle.copy(), triangle.copy()
    for age in range(1, 8):
        seen = triangle[age].notna()
        before, after, came = triangle[age - 1][seen].sum(), triangle[age].sum(), new[age].sum()
        ladder[age] = ladder[age].fillna(ladder[age - 1] * after / before)
        expected = schnieper[age - 1] * (after - came) / before + volume * came / volume[seen].sum()
        schnieper[age] = schnieper[age].fillna(expected)
    assert found["reported"] == latest().paid.sum()
    assert found["chain_ladder"] == pytest.approx(ladder[7].sum())
    assert found["schnieper"] == pytest.approx(schnieper[7].sum())


def test_last_years_forecast_uses_nothing_of_this_year():
    rows, found = listing(), layer_of(developed())["development"]["last_year"]
    paid = rows[rows.year.between(2018, 2023)].groupby("Valued").paid.sum()
    assert found["actual"] == paid["2024-12-31"] - paid["2023-12-31"]
    assert found["forecast"]["low"] < found["actual"] < found["forecast"]["high"]
    rows.loc[(rows.Valued > "2024") & (rows.paid > 0), AMOUNT] *= 3
    other = layer_of(lf.compare(rows, "lognormal", **VALUED, layer=LAYER))["development"]
    assert other["last_year"]["forecast"] == pytest.approx(found["forecast"], rel=0.15)
    assert other["last_year"]["actual"] > other["last_year"]["forecast"]["high"]


def test_futures_add_doubt_and_no_claims():
    """The same claims, with ultimate amounts that are known, are surer in every way."""
    rows = latest().assign(Status="Open")
    options = PLAIN | {"column": AMOUNT, "deductible": None}
    grown = lf.compare(rows, FAMILIES, **options, ldf=[3] * 8)
    known = lf.compare(rows.assign(**{AMOUNT: 3 * rows[AMOUNT]}), FAMILIES, **options)
    for model in ("recommended", "lognormal"):
        first, second = (one.price("2m xs 0", model=model).expected_loss for one in (grown, known))
        assert first.value == pytest.approx(second.value, rel=0.01)
        assert width(first) > 1.3 * width(second)


def test_inflation_raises_each_claim_before_the_layer_takes_its_part():
    result = lf.compare(LISTING, "lognormal", **VALUED, layer=LAYER, inflation=0.25)
    rows, found = listing(), layer_of(result)["development"]
    rows["paid"] = (1.25 * rows[AMOUNT] - 1e5).clip(0, 4e5)
    for year, row in rows.pivot_table("paid", "year", "age", "sum").iterrows():
        assert found["triangle"][str(year)] == pytest.approx(row.dropna().tolist())
    assert found["reported"] == pytest.approx(rows.query("Valued > '2024'").paid.sum())
    same = result.development.layer(4e5 / 1.25, 1e5 / 1.25)
    for end in ("value", "low", "high"):
        assert found["ultimate"][end] == pytest.approx(1.25 * getattr(same, end))


def test_the_interval_of_the_tail_index_is_that_of_the_drawn_tails():
    """The index is the slope of the log survival against the log amount, far out."""
    slope = developed().figure(lambda law: (law.logsf(1e30) - law.logsf(1e31)) / np.log(10))
    index = developed().to_dict()["recommended"]["tail"]["index"]
    assert [index["low"], index["high"]] == pytest.approx([slope.low, slope.high], rel=1e-4)


def test_a_familys_price_carries_the_doubt_of_the_factors_once():
    """A factor is in doubt by a quarter of its log. The mean of n lognormal claims with an sdlog
    of 1 is in doubt by the root of 1.5 / n."""
    from scipy import stats

    amounts = stats.lognorm(1, scale=1000).ppf((np.arange(4000) + 0.5) / 4000)
    rows = pd.DataFrame({"x": amounts, "year": 2020 + np.arange(4000) % 4})
    result = lf.compare(rows, "lognormal", column="x", date="year", ldf=[1.5] * 4)
    found = result.price("10m xs 0", 100, model="lognormal").expected_loss
    expected = np.hypot(np.log(1.5) / 4, np.sqrt(1.5 / 4000))
    assert width(found) / (2 * 1.96) == pytest.approx(expected, rel=0.15)


def test_families_are_no_surer_than_the_real_claims_allow():
    plain = lf.compare(latest(), FAMILIES, column=AMOUNT, **PLAIN)
    data = developed().to_dict()["data"]
    assert data["rows"] == plain.to_dict()["data"]["n"]
    assert data["fitted"] < data["rows"] < data["n"]
    sure, real = (
        lf.fit(lf.read(rows, **options), "exponential")
        for rows, options in ((LISTING, VALUED), (latest(), PLAIN | {"column": AMOUNT}))
    )
    [(name, mean)] = sure.params.items()
    assert sure.se[name] / mean == pytest.approx(data["fitted"] ** -0.5, rel=1e-3)
    assert sure.se[name] / mean > real.se[name] / real.params[name]


def test_a_saved_result_prices_alike(tmp_path):
    developed().save(tmp_path / "result.json")
    loaded = lf.load(tmp_path / "result.json")
    assert loaded.to_dict() == developed().to_dict()
    assert loaded.development.layer(2e5, 2e5) == developed().development.layer(2e5, 2e5)
    assert document("price", tmp_path / "result.json", "--layer", LAYER)["layers"] == [
        layer_of(developed())
    ]
    printed = succeed("price", tmp_path / "result.json", "--layer", "1m xs 200k").stdout
    for title in ("what development adds", "Schnieper", "Last year's forecast", "by accident year"):
        assert title in printed
    assert max(map(len, printed.splitlines())) <= 80


@pytest.mark.parametrize(
    "damage",
    [
        lambda own: own["futures"]["hazards"][3].pop(),
        lambda own: own["futures"]["losses"]["units"].pop(),
        lambda own: own["large_claims"]["years"].pop(),
        lambda own: own["large_claims"]["years"].__setitem__(0, 1900),
        lambda own: own["large_claims"]["amounts"][0].extend([1] * 20),
        lambda own: own["years"].clear(),
    ],
)
def test_a_damaged_result_is_refused(damage, tmp_path):
    saved = developed().to_dict()
    damage(saved["development"])
    (tmp_path / "result.json").write_text(json.dumps(saved))
    assert "development" in refusal("price", tmp_path / "result.json", "--layer", LAYER)


def test_each_class_grows_as_its_own_claims_did():
    rows = listing()
    final = rows.groupby("Claim")[AMOUNT].transform("last")
    still = rows.assign(**{AMOUNT: final}, Claim=rows.Claim + "s", kind="still")
    still = still[still.groupby("Claim").age.transform("min") == 0]
    result = lf.compare(
        pd.concat([rows.assign(kind="grows"), still]), FAMILIES, **VALUED, by="kind"
    )
    grows, stays = (one.development.table for one in result.segments)
    assert grows.ultimate.sum() == pytest.approx(developed().development.table.ultimate.sum(), 0.02)
    assert stays.ultimate.sum() < 1.1 * stays.reported.sum()


def test_segments_by_year_are_those_of_the_whole_file():
    result = lf.compare(LISTING, "lognormal", **VALUED, by="year")
    found = [one.development.table.ultimate.sum() for one in result.segments]
    assert found == pytest.approx(result.development.table.ultimate.tolist(), rel=0.06)


def test_the_report_and_the_bootstrap(tmp_path):
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in VALUED.items()]
    more = ["--families", "lognormal,lomax", "--bootstrap", 50, "--layer", LAYER, "--out", tmp_path]
    printed = succeed("run", LISTING, *flags, *more).stdout
    assert printed.index("as developed") < printed.index("Reported and ultimate")
    page = (tmp_path / "report.html").read_text("utf-8")
    for title in ("what development adds", "Schnieper", "forecast of this year", "accident year"):
        assert title in page
    again = document("run", tmp_path / "job.toml", "--out", tmp_path / "again")
    assert again["pricing"] == json.loads((tmp_path / "result.json").read_text())["pricing"]


@pytest.mark.parametrize("option", [{"holdout": 0.2}, {"atoms": [100_000]}])
def test_refusals(option):
    with pytest.raises(lf.InputError, match="does not work with development"):
        lf.compare(LISTING, "lognormal", **VALUED, **option)


def test_claims_that_were_not_developed_say_so():
    with pytest.raises(lf.InputError, match="not developed"):
        _ = lf.compare([1, 2, 3, 5, 8], "lognormal").development


def test_the_workers_claims_of_2015_foresee_what_they_became():
    rows = pd.read_csv(shared("data/workers_valuations.csv"))
    options = {"column": "incurred", "date": "accident", "claim_id": "claim", "status": "status"}
    result = lf.compare(rows, "lomax", **options, valued="valuation", as_at="2015-12-31")
    age = rows.valuation.str[:4].astype(int) - rows.accident.str[:4].astype(int)
    ended = rows[(rows.accident < "2016") & (age <= 4)].groupby("claim").incurred.last()
    true, found = (ended - 1e5).clip(0, 4e5).sum(), result.development.layer(4e5, 1e5)
    assert found.low < true < found.high
    assert found.value == pytest.approx(true, rel=0.3)
