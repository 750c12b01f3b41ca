"""What each plot draws, against SciPy or against counts of the claims themselves."""

import io

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import integrate, stats

import lossframe as lf
from lossframe import plots
from lossframe._exhibits.plots.staircase import Staircase


def drawn(ax, label):
    [line] = [line for line in ax.lines if line.get_label() == label]
    return line.get_xydata().T


def lognormal(result):
    params = result["lognormal"].params
    return stats.lognorm(params["sdlog"], scale=np.exp(params["meanlog"]))


def product_limit(claims):
    """Amounts, survival and Greenwood's sum, straight from the definition."""
    x, events = np.unique(claims.amounts[claims.amounts < claims.limit], return_counts=True)
    at_risk = np.array([((claims.deductible <= v) & (claims.amounts >= v)).sum() for v in x])
    with np.errstate(divide="ignore"):
        return x, np.cumprod(1 - events / at_risk), np.cumsum(events / at_risk / (at_risk - events))


@pytest.fixture(scope="module")
def incomplete():
    rng = np.random.default_rng(2)
    losses, deductible = rng.lognormal(7, 1.2, 2000), rng.choice([200.0, 600.0], 2000)
    limit, seen = rng.choice([3000.0, 9000.0], 2000), losses > deductible
    amounts = np.minimum(losses, limit)
    claims = lf.Claims(amounts[seen], deductible=deductible[seen], limit=limit[seen])
    return claims, lf.compare(claims, "lognormal")


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize(("n", "error"), [(400, 1e-12), (50_000, 3e-4)])
def test_bars_are_shares_of_the_claims(ax, log, n, error):
    amounts = np.random.default_rng(3).lognormal(7, 1.2, n)
    plots.histogram(lf.compare(amounts, "lognormal"), log=log, ax=ax)
    heights, edges, _ = ax.patches[0].get_data()
    assert heights == pytest.approx(np.histogram(amounts, edges)[0] / n, abs=error)


@pytest.mark.parametrize("log", [False, True])
def test_densities_are_above_the_deductible_and_on_the_scale_of_the_bars(ax, incomplete, log):
    _, result = incomplete
    x, y = drawn(plots.density(result, log=log, ax=ax), "lognormal")
    edges, law = ax.patches[0].get_data().edges, lognormal(result)
    width = x * np.log(edges[1] / edges[0]) if log else edges[1] - edges[0]
    assert y == pytest.approx(width * law.pdf(x) / law.sf(200))


def test_survival_and_cdf_allow_for_deductibles_and_limits(incomplete):
    claims, result = incomplete
    amounts, survival, _ = product_limit(claims)
    law = lognormal(result)
    for plot, turned in ((plots.survival, lambda s: s), (plots.cdf, lambda s: 1 - s)):
        ax = plot(result, ax=Figure().add_subplot())
        x, y = drawn(ax, "claims (product-limit)")
        assert x[1::2] == pytest.approx(amounts)
        assert y[1::2] == pytest.approx(turned(survival))
        assert x[-1] == 9000
        x, y = drawn(ax, "lognormal")
        assert y == pytest.approx(turned(law.sf(x) / law.sf(200)))


def test_qq_marks_are_order_statistics_in_their_beta_band(ax, plain, amounts):
    x, y = drawn(plots.qq(plain, models="LN", ax=ax), "lognormal")
    law, n = lognormal(plain), amounts.size
    assert (y[0], y[-1]) == (amounts.min(), amounts.max())
    assert x == pytest.approx(law.ppf((np.searchsorted(np.sort(amounts), y) + 0.5) / n))
    band = ax.patches[0].get_xy()
    at_largest = band[np.isclose(band[:, 0], x[-1]), 1]
    assert sorted(at_largest) == pytest.approx(law.ppf(stats.beta(n, 1).interval(0.95)))


def test_the_detrended_pp_plot_reaches_the_ks_distance(ax, plain, amounts):
    _, gap = drawn(plots.pp(plain, detrended=True, ax=ax), "lognormal")
    assert np.abs(gap).max() == pytest.approx(stats.kstest(amounts, lognormal(plain).cdf)[0])


def test_bands_widen_as_greenwood_says(incomplete):
    claims, result = incomplete
    _, survival, greenwood = product_limit(claims)
    kept = survival > 0
    effective = (1 - survival[kept]) / (survival * greenwood)[kept]
    assert effective.min() < 0.8 * claims.n
    found = Staircase(result._models.document).effective_claims(survival[kept])
    assert found == pytest.approx(effective, rel=0.01)


def test_mean_excess(ax, plain, amounts):
    thresholds, values = drawn(plots.mean_excess(plain, ax=ax), "claims")
    assert values == pytest.approx([(amounts[amounts > u] - u).mean() for u in thresholds])
    assert np.isnan(drawn(ax, "inverse_exponential (infinite, so not drawn)")[1]).all()


def test_under_one_limit_the_mean_excess_is_capped_for_claims_and_models_alike(ax, amounts):
    capped = np.minimum(amounts, 5000)
    result = lf.compare(capped, "lognormal", limit=5000)
    thresholds, values = drawn(plots.mean_excess(result, ax=ax), "claims")
    assert values == pytest.approx([(capped[capped > u] - u).mean() for u in thresholds])
    law, (x, y) = lognormal(result), drawn(ax, "lognormal")
    assert y == pytest.approx([integrate.quad(law.sf, u, 5000)[0] / law.sf(u) for u in x])


def test_hill(ax, plain, amounts):
    above, shapes = drawn(plots.hill(plain, ax=ax), "Hill estimate")
    logs = np.sort(np.log(amounts))[::-1]
    assert shapes == pytest.approx([logs[:k].mean() - logs[k] for k in above.astype(int)])
    assert drawn(ax, "inverse_exponential")[1] == pytest.approx([1, 1])


def test_bars_hang_from_the_expected_frequencies(ax):
    counts = np.random.default_rng(4).poisson(2, 500)
    plots.rootogram(lf.compare(counts, "poisson,geometric"), ax=ax)
    law, cells = stats.poisson(counts.mean()), np.arange(counts.max())
    expected = np.sqrt(500 * np.append(law.pmf(cells), law.sf(cells[-1])))
    [bars] = [c for c in ax.collections if c.get_label() == "observed"]
    feet, tops = np.array([path.vertices[:2, 1] for path in bars.get_paths()]).T
    assert tops == pytest.approx(expected, rel=1e-5)
    assert tops - feet == pytest.approx(np.sqrt(np.bincount(counts)))


def test_months_and_years(full):
    claims = pd.read_csv(full.to_dict()["data"]["source"])
    heights = plots.months(full, ax=Figure().add_subplot()).patches[0].get_data().values
    assert list(heights) == list(claims.groupby(claims.Date.str[:7]).size())
    boxes = plots.years(full, ax=Figure().add_subplot()).patches
    quartiles = claims.groupby(claims.Date.str[:4]).Amount.quantile([0.25, 0.75])
    ends = [end for box in boxes for end in (box.get_y(), box.get_y() + box.get_height())]
    assert ends == pytest.approx(list(quartiles))


def test_the_risk_plot_has_intervals_and_names_an_infinite_figure(ax, plain, amounts):
    plots.risk(plain, "tvar", 0.99, ax=ax)
    names = [tick.get_text() for tick in ax.get_yticklabels()]
    cell, row = plain["lognormal"].risk["cte"]["0.99"], names.index("lognormal")
    on_row = [list(line.get_xdata()) for line in ax.lines if set(line.get_ydata()) == {row}]
    assert on_row == [[cell["low"], cell["high"]], [cell["value"]]]
    assert drawn(ax, "empirical")[0] == pytest.approx(np.sort(amounts)[-4:].mean())
    words = {names[text.get_position()[1]]: text.get_text() for text in ax.texts}
    assert words["inverse_exponential"] == "infinite"


def test_a_model_keeps_its_colour_whatever_is_drawn_beside_it(plain):
    def colours(plot, **options):
        lines = plot(plain, ax=Figure().add_subplot(), **options).lines
        return {line.get_label(): line.get_color() for line in lines if line.get_label() in plain}

    every = colours(plots.survival)
    assert len(set(every.values())) == 3
    assert colours(plots.qq, models=["gamma"]) == {"gamma": every["gamma"]}


@pytest.mark.filterwarnings("ignore:Glyph")
def test_names_are_not_mathtext_and_a_failed_fit_is_left_out(awkward, markup):
    figure = Figure()
    left, right = figure.subplots(1, 2)
    plots.density(awkward, models=["refusing", "lognormal"], ax=left)
    plots.segments(awkward, "var", 0.99, ax=right)
    figure.savefig(io.BytesIO(), format="png")  # "$a_b^$" would be a syntax error
    assert left.get_xlabel() == f"{markup}, log scale"
    assert [text.get_text() for text in left.get_legend().get_texts()] == ["claims", "lognormal"]


@pytest.mark.parametrize(
    ("plot", "reason"),
    [
        (lambda r, ax: plots.months(r, ax=ax), "needs the dates"),
        (lambda r, ax: plots.rootogram(r, ax=ax), "is for counts"),
        (lambda r, ax: plots.risk(r, "var", 0.5, ax=ax), "only var at 0.95"),
        (lambda r, ax: plots.segments(r, "var", 0.99, ax=ax), "No segment"),
        (lambda r, ax: plots.qq(r, models="gama", ax=ax), "Did you mean 'gamma'"),
        (lambda r, ax: plots.qq(r.best, ax=ax), "not a Fit"),
    ],
)
def test_what_cannot_be_drawn_says_why(ax, plain, plot, reason):
    with pytest.raises(lf.InputError, match=reason):
        plot(plain, ax)


def test_without_axes_a_plot_opens_a_figure(plain):
    from matplotlib import pyplot

    ax = plots.cdf(plain)
    assert pyplot.gca() is ax
    pyplot.close(ax.figure)
