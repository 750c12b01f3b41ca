"""Stray dates, undated claims and volumes, and the frequency that comes of them."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from two_classes import run, secura, two_classes

import lossframe as lf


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
    assert "2014, with 1 claim against 300 a year" in found and "years='2015-2024'" in found


def test_claims_that_an_index_drops_for_having_no_date_still_count():
    frame = two_classes().astype({"year": float})
    frame.loc[::5, "year"] = None
    result = run(frame, "lognormal", index=dict.fromkeys(range(2015, 2026), 100))
    assert result.price("1 xs 0").return_period == pytest.approx(1 / 300)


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
    assert "volume=" in plain and "index=" in plain
    assert "volume=" not in given and "index=" not in given


def test_a_volume_that_only_adds_noise_is_noticed():
    volume = dict(zip(range(2015, 2026), [1, 2, 1, 2, 1, 1, 2, 1, 2, 1, 1], strict=True))
    assert "vary more with it" in " ".join(run(two_classes(), "lognormal", volume=volume).warnings)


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


def test_undated_claims_are_shared_out_by_the_weight_of_true_claims():
    frame = two_classes().astype({"year": float})
    frame["number"] = np.where(frame.year < 2020, 1, 10)
    frame.loc[::5, "year"] = None
    small = pd.DataFrame({"year": 2016.0, "loss": np.full(4000, 0.5), "number": 1})
    options = {"weight": "number", "deductible": 1, "years": "2020-2024"}
    result = run(pd.concat([frame, small]), "lognormal", **options)
    assert result.price("1 xs 0").return_period == pytest.approx(1 / 3000)


def test_undated_rows_weigh_as_the_rest_of_their_segment_do():
    frame = two_classes().astype({"year": float})
    frame["number"] = np.where(frame["class"] == "B", 10, 1)
    frame.loc[::5, "year"] = None
    result = run(frame, "lognormal", weight="number", by="class", trend=0)
    found = [1 / one.price("1 xs 0").return_period for one in result.segments]
    assert found == pytest.approx([150, 1500])
