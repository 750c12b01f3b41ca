"""Books whose claims grow by a known rule, so that their ultimate can be worked out by hand."""

import numpy as np
import pandas as pd
import pytest

import lossframe as lf
from lossframe._claims.claims import details_of, years_of

VALUED = {"column": "x", "date": "year", "claim_id": "id", "valued": "valued", "status": "status"}
ONCE = {"column": "x", "date": "year", "status": "status"}
YEARS = range(2020, 2024)


def book(*kinds, counts=(1, 1, 1, 1), now=2023):
    """Each kind is (claims a year, about what size, its multiple at each age, the age it closes).

    A multiple of 0 is a claim that is yet to be reported.
    """
    rows = []
    for number, (count, size, path, closes) in enumerate(kinds):
        for year, scale in zip(YEARS, counts, strict=True):
            for i, own in enumerate(size * np.linspace(0.9, 1.1, round(count * scale))):
                rows += [
                    (f"{number}-{year}-{i}", year, year + age, "OC"[age >= closes], own * multiple)
                    for age, multiple in enumerate(path)
                    if multiple and year + age <= now
                ]
    return pd.DataFrame(rows, columns=["id", "year", "valued", "status", "x"])


def by_year(rows, options=VALUED, **more):
    """The ultimate claims of each year, and their amount."""
    claims = lf.read(rows, **options | more)
    weight = np.ones(len(claims)) if claims.weight is None else claims.weight
    year = years_of(claims) - YEARS[0]
    return np.bincount(year, weight), np.bincount(year, weight * claims.amounts)


def codes(rows, options=VALUED, **more):
    found = details_of(lf.read(rows, **options | more)).development.notices
    return {notice.code: notice.text for notice in found}


GROWING = (100, 1000, [1, 2, 3, 3.3], 3)
SETTLED = (100, 1000, [1, 1, 1, 1], 0)


def test_every_year_ends_where_the_oldest_did():
    assert by_year(book(GROWING))[1] == pytest.approx([330_000] * 4, rel=0.01)


def test_closed_claims_do_not_grow_as_open_ones_do():
    counts, amounts = by_year(book(GROWING, SETTLED))
    assert counts == pytest.approx([200] * 4)
    assert amounts == pytest.approx([430_000] * 4, rel=0.01)


def test_small_claims_grow_as_small_ones_did():
    rows = book((100, 1000, [1, 3, 3, 3], 1), (60, 100_000, [1, 1.1, 1.1, 1.1], 1))
    rows = rows[(rows.year < 2023) | (rows.x < 5000) | (rows.index % 6 == 0)]
    latest = rows[rows.year == 2023].x
    assert by_year(rows)[1][-1] == pytest.approx(latest @ np.where(latest < 5000, 3, 1.1), rel=0.01)


def test_closed_claims_reopen_as_often_as_they_did():
    rows = book((380, 1000, [1] * 4, 0), (20, 1000, [1, 11, 11, 11], 0), (10, 10, [1] * 4, 1))
    assert by_year(rows)[1] == pytest.approx([600_000] * 4, rel=0.03)


def test_a_status_that_never_changes_is_the_latest_one():
    rows = book(GROWING, SETTLED)
    rows["status"] = rows.groupby("id").status.transform("last")
    assert by_year(rows)[1] == pytest.approx([430_000] * 4, rel=0.01)


def test_claims_fall_to_nothing_as_often_as_they_did():
    rows = book((150, 1000, [1, 1, 1, 1], 1), (50, 1000, [1, -1, -1, -1], 1)).eval("x = x.clip(0)")
    counts, amounts = by_year(rows)
    assert counts == pytest.approx([150] * 4, rel=0.03)
    assert amounts == pytest.approx([150_000] * 4, rel=0.03)


LATE = [(100, 1000, [1, 1, 1, 1], 0), (40, 2000, [0, 1, 1, 1], 0), (20, 5000, [0, 0, 1, 1], 0)]


def one_valuation(rows):
    first = rows.groupby("id").valued.transform("min")
    return rows.assign(came=first).drop_duplicates("id", keep="last").drop(columns=["valued", "id"])


@pytest.mark.parametrize("is_once", [False, True])
def test_late_claims_come_in_step_with_the_volume(is_once):
    scales = np.array([1, 1.5, 2, 4])
    rows, volume = book(*LATE, counts=scales), dict(zip([*YEARS, 2024], [*scales, 4], strict=True))
    options = (ONCE | {"reported": "came"}) if is_once else VALUED
    counts, amounts = by_year(one_valuation(rows) if is_once else rows, options, volume=volume)
    assert counts == pytest.approx(160 * scales, rel=0.015)
    assert amounts == pytest.approx(280_000 * scales, rel=0.02)


def test_a_thin_young_year_takes_its_late_claims_from_the_volume():
    """Its few claims so far say little, so a chain ladder on them would be far too low."""
    rows = book((4, 1000, [1, 1, 1, 1], 0), (40, 1000, [0, 1, 1, 1], 0), counts=(1, 1, 1, 0.25))
    assert by_year(rows)[0][-1] == pytest.approx(41, rel=0.15)


def test_late_claims_grow_after_they_come():
    rows = book(SETTLED, (100, 1000, [0, 1, 2, 4], 3))
    assert by_year(rows)[1] == pytest.approx([500_000] * 4, rel=0.02)


def test_a_share_reported_is_not_counted_again(tmp_path):
    text = "Year,Premium,Reported\n2020,1,1\n2021,1,1\n2022,1,0.8\n2023,1,0.5\n2024,1,\n"
    (tmp_path / "volume.csv").write_text(text)
    result = lf.compare(book(*LATE), "lognormal", **VALUED, volume=tmp_path / "volume.csv")
    assert "share_reported_unused" in [notice.code for notice in result.notices]
    assert result.price("1 xs 0").expected_loss.value == pytest.approx(160, rel=0.02)


def test_growth_never_passes_a_limit():
    claims = lf.read(book(GROWING), **VALUED, limit=2900)
    assert claims.amounts.max() == 2900
    assert by_year(book(GROWING), limit=2900)[1] == pytest.approx([290_000] * 4, rel=0.005)


def test_a_move_that_a_limit_cut_short_does_not_slow_other_claims():
    rows = book((300, 1000, [1, 4, 4, 4], 1))
    is_capped = (rows.year < 2023) & (rows.id.str[-1] < "5")
    rows["limit"] = np.where(is_capped, 1500, 1e6)
    assert by_year(rows, limit="limit")[1][-1] == pytest.approx(1_200_000, rel=0.02)


def test_a_listing_learns_nothing_from_under_its_threshold():
    """Claims that came into the listing grew tenfold to get there. Those already in it stay."""
    rows = book((50, 8000, [1, 1, 1, 1], 2), (50, 800, [1, 10, 10, 10], 2))
    rows = rows[rows.groupby("id").x.transform("max") > 5000]
    counts, amounts = by_year(rows, deductible=5000)
    assert counts == pytest.approx([100] * 4, rel=0.02)
    assert amounts == pytest.approx([800_000] * 4, rel=0.02)


def test_inflation_is_counted_once():
    rows = book(GROWING, *LATE).eval("x = x * 1.2 ** (year - 2024)")
    amounts = by_year(rows, trend=0.2, trend_to="2024-07-01")[1]
    assert amounts == pytest.approx([610_000] * 4, rel=0.02)


def test_an_indexed_threshold_leaves_the_young_years_whole():
    """In today's money the threshold falls from year to year, so young years list more claims."""
    kinds = [(30, size, [0.5, 1, 1, 1], 1) for size in np.geomspace(500, 20_000, 12)]
    rows = book(*kinds)
    true = rows.query("year == 2020 and valued == 2023").x
    rows = rows.eval("x = x * 1.2 ** (year - 2024)")
    options = VALUED | {"trend": 0.2, "trend_to": "2024-07-01", "deductible": 2000}
    found = lf.compare(rows, "lognormal", **options).development.layer(1e6, 4500).value
    assert found == pytest.approx(4 * (true - 4500).clip(0).sum(), rel=0.02)


def test_a_tail_factor_raises_only_the_claims_that_stay_open():
    rows = book((100, 1000, [1, 2, 2, 2], 9), SETTLED)
    assert "66.7% of the amount is still open" in codes(rows)["still_open"]
    assert not codes(rows, tail_factor=1.5)
    assert by_year(rows, tail_factor=1.5)[1] == pytest.approx([400_000] * 4, rel=0.01)


def test_a_change_in_how_reserves_are_set_is_noticed():
    rows = book((100, 1000, [1, 1, 1, 1], 9), (5, 10, [1, 1, 1, 1], 1))
    rows["x"] *= np.random.default_rng(0).lognormal(0, 0.05, len(rows))
    assert "reserves_changed" not in codes(rows)
    rows.loc[rows.valued >= 2022, "x"] *= 1.5
    assert codes(rows)["reserves_changed"].startswith("In 2022, open claims grew about")


def test_a_file_that_ends_in_march_takes_a_quarter_of_each_years_change():
    """Claims double in their second year, and 31 March is 90 days into it."""
    rows = book((400, 1000, [1, 2, 2, 2], 1))
    days = (rows.valued.astype(str) + "-12-31").replace("2023-12-31", "2023-03-31")
    rows = rows.assign(year=rows.year.astype(str) + "-01-01", valued=days)
    result = lf.compare(rows, "lognormal", **VALUED, layer="1m xs 0")
    found = result.to_dict()["pricing"]["layers"][0]["development"]["triangle"]["2021"]
    assert found == pytest.approx([400_000 * own for own in (90 / 365, 1 + 90 / 365, 2)], rel=0.03)


def test_growth_that_never_varied_is_still_in_doubt_by_six_percent():
    table = lf.compare(book(GROWING), "lognormal", **VALUED).development.table
    factors = np.exp(1.96 * 0.06 * np.array([0, 1, 1, 1]))
    assert table.low.to_numpy() == pytest.approx(330_000 / factors, rel=0.01)
    assert table.high.to_numpy() == pytest.approx(330_000 * factors, rel=0.01)


def test_a_tail_factor_is_in_doubt_by_a_quarter_of_its_log():
    """No claim ever moves, so the only doubt is that of the factor, on the 100,000 that is open."""
    rows = book((100, 1000, [1, 1, 1, 1], 9), SETTLED)
    table = lf.compare(rows, "lognormal", **VALUED, tail_factor=2).development.table
    factor = np.exp(1.96 * np.log(2) / 4)
    assert table.ultimate.to_numpy() == pytest.approx(300_000, rel=0.001)
    assert table.low.to_numpy() == pytest.approx(100_000 + 200_000 / factor, rel=0.02)
    assert table.high.to_numpy() == pytest.approx(100_000 + 200_000 * factor, rel=0.02)


def test_late_claims_widen_the_interval_of_the_frequency():
    """Of 4,800 claims, 3,000 are to come. Their pace alone is in doubt by 5%."""
    rows = book((200, 1000, [1, 1, 1, 1], 0), (1000, 1000, [0, 0, 0, 1], 0))
    result = lf.compare(rows, "lognormal", **VALUED, layer="1 xs 0")
    found = result.to_dict()["pricing"]["frequency"]
    assert found["mean"] == pytest.approx(1200, rel=0.01)
    spread = np.log(found["interval"]["high"] / found["interval"]["low"]) / (2 * 1.96)
    least = np.hypot(4800**-0.5, 0.05 * 3000 / 4800)
    assert least < spread < 2 * least


def test_factors_raise_open_claims_from_the_youngest_year():
    rows = one_valuation(book((100, 1000, [1, 1, 1, 1], 9), SETTLED))
    found = by_year(rows, ONCE, ldf=[1.8, 1.3, 1.1])[1]
    assert found == pytest.approx([200_000, 210_000, 230_000, 280_000])
    assert by_year(rows, ONCE, ldf="2,1.5", tail_factor=1.2)[1][0] == pytest.approx(220_000)
    assert by_year(rows, ONCE, ldf=2, limit=1500)[1][-1] == pytest.approx(250_000)
    assert by_year(rows, ONCE, ldf=2, status=None)[1][-1] == pytest.approx(400_000)
    assert "no_late_claims" in codes(rows, ONCE, ldf=2)


def test_factors_raise_only_what_is_paid():
    rows = one_valuation(book((100, 1000, [1, 1, 1, 1], 9)))
    assert by_year(rows, ONCE, ldf=2, paid=True, deductible=500)[1][-1] == pytest.approx(250_000)


def test_factors_raise_late_claims_too():
    rows = one_valuation(book((100, 1000, [1, 1, 1, 1], 9), (50, 1000, [0, 1, 1, 1], 9)))
    found = by_year(rows, ONCE, ldf=[2, 1.5, 1.2], reported="came")[1]
    assert found[:3] == pytest.approx([150_000, 180_000, 225_000])
    assert 200_000 + 50_000 < found[3] < 200_000 + 100_000


def test_a_file_cut_by_the_date_of_reporting_is_refused():
    rows = one_valuation(book(*LATE)).query("came > 2020")
    with pytest.raises(lf.InputError, match="No claim was reported before 2021"):
        by_year(rows, ONCE, reported="came")


def test_too_few_open_claims_are_refused_with_the_remedy():
    with pytest.raises(lf.InputError, match=r"too little history.*only 6 years.*ldf"):
        by_year(book((1, 1000, [1, 2, 3, 4], 9), SETTLED))


@pytest.mark.parametrize("delay", [1, 90, 250])
@pytest.mark.parametrize("accident", ["day", "year"])
def test_a_last_valuation_in_june_after_those_in_december(delay, accident):
    rng, start = np.random.default_rng(0), np.datetime64("2016-01-01")
    day = start + rng.integers(2922, size=16_000)
    came = day + rng.exponential(delay, day.size).astype(int)
    claims = pd.DataFrame({"day": day, "x": rng.lognormal(7, 1, day.size), "status": "O"})
    dates = [*(f"{year}-12-31" for year in range(2016, 2023)), "2023-06-30"]
    rows = pd.concat(claims[came <= np.datetime64(one)].assign(valued=one) for one in dates)
    rows = rows.assign(id=rows.index, year=rows.day.dt.year)
    found = lf.read(rows, **VALUED | {"date": accident})
    assert found.weight[years_of(found) == 2023].sum() == pytest.approx(2000, rel=0.15)
    assert "irregular_history" in [notice.code for notice in details_of(found).origin.notices]


def test_years_cut_the_history_short_and_say_so():
    found = codes(book((100, 1000, [1, 2, 2, 2], 9), SETTLED), years="2022-2023")["still_open"]
    assert "1 year after the accident year, the oldest age in --years" in found
