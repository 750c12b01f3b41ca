"""The recommended distribution, against the claims and the laws that they were drawn from."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from real_files import real_result
from scipy import stats

import lossframe as lf

FEW = "lognormal,lomax,weibull"
BURR = stats.burr12(1.4, 1.3, scale=1000)


def draw(n, seed=0, law=BURR):
    return law.rvs(n, random_state=np.random.default_rng(seed))


def var99(d):
    return d.ppf(0.99)


def ends(figure):
    return figure.value, figure.low, figure.high


def record(result):
    return result.to_dict()["recommended"]


@pytest.fixture(scope="module")
def result():
    return lf.compare(draw(2000), FEW)


def test_it_follows_the_claims_where_they_are_many(result):
    claims, law = draw(2000), result.recommended
    at = np.quantile(claims, np.linspace(0.02, 0.9, 30))
    assert law.cdf(at) == pytest.approx(stats.ecdf(claims).cdf.evaluate(at), abs=0.012)
    assert law.lev(at[-1]) == pytest.approx(np.minimum(claims, at[-1]).mean(), rel=0.01)
    assert law.layer(2000, 1000) + law.layer(5000, 3000) == pytest.approx(law.layer(7000, 1000))


def test_the_interval_of_a_body_figure_is_the_usual_one(result):
    capped = np.minimum(draw(2000), 1500)
    figure = result.figure(lambda d: d.lev(1500))
    assert figure.high - figure.low == pytest.approx(2 * 1.96 * stats.sem(capped), rel=0.15)


def test_figure_agrees_with_the_document_and_widens_with_confidence(result):
    cell = record(result)["risk"]["var"]["0.99"]
    assert cell.keys() == result.best.risk["var"]["0.99"].keys()
    assert ends(result.figure(var99)) == (cell["value"], cell["low"], cell["high"])
    assert cell["value"] == result.distribution("recommended").ppf(0.99)
    highs = [result.figure(var99, c).high for c in (0.5, 0.95, 0.99, 0.999, 0.99999)]
    assert highs == sorted(set(highs))


def test_a_saved_result_gives_the_same_figures(result, tmp_path):
    result.save(tmp_path / "r.json")
    loaded = lf.load(tmp_path / "r.json")
    for function in (var99, lambda d: d.layer(4e5, 1e5), lambda d: d.sf(20_000)):
        assert ends(loaded.figure(function)) == ends(result.figure(function))
    document = json.loads(result.to_json())
    document["recommended"]["tail"]["knots"]["hazard"].pop()
    (tmp_path / "r.json").write_text(json.dumps(document))
    with pytest.raises(lf.InputError, match=r"damaged.*knots"):
        lf.load(tmp_path / "r.json")


@pytest.mark.parametrize("factor", [1e-9, 7.3, 1e12])
def test_the_currency_does_not_matter(result, factor):
    other = lf.compare(draw(2000) * factor, FEW).figure(var99)
    assert np.array(ends(other)) / factor == pytest.approx(ends(result.figure(var99)), rel=1e-3)


def test_weights_are_repeated_claims():
    amounts, weights = draw(200), np.random.default_rng(1).integers(1, 5, 200)
    weighted = lf.compare(lf.Claims(amounts, weight=weights), FEW)
    repeated = lf.compare(np.repeat(amounts, weights), FEW)
    assert ends(weighted.figure(var99)) == pytest.approx(ends(repeated.figure(var99)))


@pytest.mark.parametrize("n", [3000, 100_000])
def test_deductibles_and_limits_are_allowed_for(n):
    rng = np.random.default_rng(n)
    deductible, limit = rng.uniform(100, 1500, n), rng.choice([3000, 8000, np.inf], n)
    deductible[: n // 5] = 100
    losses = np.minimum(BURR.isf(BURR.sf(deductible) * rng.random(n)), limit)
    result = lf.compare(lf.Claims(losses, deductible=deductible, limit=limit), "gamma", risk=[])
    for x in (300, 1000, 5000, 30_000):
        figure = result.figure(lambda d, x=x: d.sf(x), 0.999)
        assert figure.low < BURR.sf(x) / BURR.sf(100) < figure.high < 20 * figure.low


def test_a_gap_in_cover_is_bridged_by_the_models_with_wide_doubt():
    law, rng = stats.lognorm(1.0, scale=1000), np.random.default_rng(3)
    low, high = np.minimum(draw(800, law=law), 1000), law.isf(law.sf(2500) * rng.random(800))
    terms = {"deductible": np.repeat([0, 2500], 800), "limit": np.repeat([1000, np.inf], 800)}
    figure = lf.compare(lf.Claims([*low, *high], **terms), FEW).figure(lambda d: d.sf(3000))
    assert figure.low < law.sf(3000) / 2 < 2 * law.sf(3000) < figure.high


def test_a_heap_keeps_its_probability():
    law = lf.compare(np.append(draw(700), [1204.0] * 300), FEW).recommended
    assert law.sf(1203.999) - law.sf(1204) == pytest.approx(0.3, abs=0.005)


def test_the_prior_is_named_where_it_decides(result):
    assert any("prior" in doubt for doubt in record(lf.compare(draw(12), FEW))["doubts"])
    assert not any("prior" in doubt for doubt in record(result)["doubts"])
    assert "prior range" in record(result)["description"]


def test_an_infinite_mean_is_named():
    heavy = lf.compare(draw(3000, law=stats.lomax(0.7)), FEW)
    assert "probably infinite" in record(heavy)["doubts"][0]
    assert heavy.figure(lambda d: d.mean()).high == math.inf
    assert not record(lf.compare(draw(3000, law=stats.gamma(2)), FEW))["doubts"]


def test_a_threshold_gives_the_generalised_pareto_above_it():
    claims = draw(20_000)
    tail = record(lf.compare(claims, FEW, threshold="4k"))["tail"]
    [threshold] = tail["thresholds"]
    shape = stats.genpareto.fit(claims[claims > 4000] - 4000, floc=0)[0]
    assert (threshold["amount"], threshold["claims"]) == (4000, np.sum(claims > 4000))
    assert 1 / tail["index"]["value"] == pytest.approx(shape, abs=0.01)
    error = (1 + shape) / math.sqrt(threshold["claims"])
    assert np.std(threshold["shapes"]) == pytest.approx(error, rel=0.1)


@pytest.mark.parametrize("given", ["2.9..3.1", (2.9, 3.1)])
def test_a_narrow_range_fixes_the_tail_index(given):
    result = lf.compare(draw(100), FEW, tail_index=given)
    assert ends(result.figure(lambda d: d.tail_index)) == pytest.approx((3, 2.9, 3.1), abs=0.02)
    assert result.to_dict()["settings"]["tail_index"] == "2.9..3.1"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tail_index": "2"}, "95% range"),
        ({"tail_index": "3..2"}, "lower end first"),
        ({"threshold": "soon"}, "an amount above 0"),
        ({"threshold": 1e12}, "Lower it"),
        ({"threshold": 0.5, "deductible": 1}, "Raise it"),
    ],
)
def test_bad_overruling_is_refused(options, message):
    with pytest.raises(lf.InputError, match=message):
        lf.compare(draw(50) + 1, FEW, **options)


def test_a_thin_segment_borrows_its_tail():
    claims = draw(8000, law=stats.lomax(4.0))
    frame = pd.DataFrame({"amount": claims, "line": ["thin"] * 25 + ["thick"] * 7975})
    parts = {s.key["line"]: s for s in lf.compare(frame, FEW, by="line").segments}
    assert record(parts["thick"])["tail"]["prior"]["source"] == "default"
    assert "whole file" in record(parts["thin"])["description"]
    borrowed, alone = (
        one.figure(lambda d: d.tail_index) for one in (parts["thin"], lf.compare(claims[:25], FEW))
    )
    assert abs(1 / borrowed.value - 0.25) < abs(1 / alone.value - 0.25)
    assert borrowed.low > alone.low


def test_counts_get_the_average_with_parameter_doubt():
    counts = np.random.default_rng(0).poisson(3, 400)
    result = lf.compare(counts, counts=True)
    figure, error = result.figure(lambda d: d.mean()), math.sqrt(counts.mean() / 400)
    assert figure.value == pytest.approx(result.average.mean())
    assert figure.high - figure.low == pytest.approx(2 * 1.96 * error, rel=0.15)
    with pytest.raises(lf.InputError, match="apply to amounts"):
        lf.compare(counts, counts=True, tail_index="1..2")


def test_figure_refuses_what_is_not_one_number(result):
    with pytest.raises(lf.InputError, match="one number"):
        result.figure(lambda d: d.ppf([0.9, 0.99]))
    with pytest.raises(lf.InputError, match="function of a distribution"):
        result.figure(0.99)


@pytest.mark.parametrize("seed", range(25))
def test_awkward_claims_give_one_coherent_distribution(seed):
    rng = np.random.default_rng(seed)
    n = rng.choice([5, 7, 20, 300])
    amounts = rng.choice([0, 1e6]) + np.ceil(np.exp(rng.normal(3, rng.choice([0.3, 4]), n)))
    limit = np.quantile(amounts, 0.8) + 1 if seed % 2 else None
    result = lf.compare(lf.Claims(amounts, limit=limit, weight=rng.uniform(1, 3, n)), FEW)
    survival = result.recommended.sf(np.geomspace(0.1, 1e12, 300))
    assert survival[0] <= 1 and np.all(np.diff(survival) <= 0) and survival[-1] >= 0
    figure = result.figure(var99)
    assert 0 < figure.low <= figure.value <= figure.high < math.inf


def test_french_motor_is_priced_near_its_claims_and_its_best_family_is_doubted():
    result = real_result("french_motor")
    figure = result.figure(lambda d: d.layer(400_000, 100_000))
    assert figure.low < 191 < figure.high
    assert 191 / 1.3 < figure.value < 191 * 1.3
    assert "owes its rank to the claims heaped on 1,204" in result.verdict
    assert "falls outside the recommended interval" in result.verdict


def test_a_tail_is_not_said_to_agree_with_a_few_claims():
    assert "too few large claims" in lf.compare(draw(200), "burr").verdict
    assert "agrees with its tail as far as its 99%" in lf.compare(draw(2000), "burr").verdict


def test_the_lean_leaves_the_far_tail_of_every_draw_alone():
    deductible = np.random.default_rng(0).uniform(100, 300, 150)
    losses = deductible * (1 + np.random.default_rng(1).pareto(2.2, 150))
    result = lf.compare(lf.Claims(losses, deductible=deductible), "pareto1,lognormal")
    assert record(result)["tail"]["lean"] > 0.5
    slope = result.figure(lambda d: (d.logsf(1e6) - d.logsf(1e9)) / math.log(1e3))
    assert slope.low == pytest.approx(result.figure(lambda d: d.tail_index).low, rel=0.02)


@pytest.mark.parametrize("family", ["negative_binomial", "discrete_lomax"])
def test_tabulated_counts_agree_with_their_own_laws(family):
    counts = np.floor(draw(1500, law=stats.lomax(1.8, scale=3)))
    for one in lf.compare(counts, family, counts=True)._models.ensemble.draws[::17]:
        for level in (0.2, 0.95, 0.9999):
            assert one.ppf(level) == one._law.ppf(level)
            assert lf.risk(one, "cte", level) == pytest.approx(
                lf.risk(one._law, "cte", level), 1e-3
            )
