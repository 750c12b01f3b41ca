import math
import pickle

import numpy as np
import pytest
from scipy import stats

import lossframe as lf
from lossframe._distributions.registry.expansion import choose_families

X = lf.distribution("lognormal_pareto", head_meanlog=7, head_sdlog=0.8, tail_shape=1.4).rvs(3000, 0)


def names(expression):
    return [family.name for family in choose_families(expression, False)[0]]


def test_names_keep_their_order_with_aliases_resolved():
    assert names(
        " Composite( LN , pareto ), mixture(lomax,exp) ,splice(LN,gpd, at = 5e4), burr12, burr"
    ) == [
        "composite(lognormal,lomax)",
        "mixture(lomax,exponential)",
        "splice(lognormal,gpd,at=50000)",
        "burr",
    ]


def test_any_and_tags_expand_to_what_fits_the_slot():
    assert len(names("composite(any,lomax)")) == 19
    assert len(names("composite(weibull,any)")) == 21
    assert len(names("mixture(any,any)")) == 21 * 22 / 2
    assert len(names("density_hazard")) == len(names("log(density_hazard)")) == 6


@pytest.mark.parametrize(
    ("expression", "message", "place"),
    [
        ("composite(gamma,lomax", "bracket to close", 22),
        ("composite(gamma,,lomax)", "Expected a name", 17),
        ("burr)", "closes nothing", 5),
        ("burr gamma", "Expected a comma", 6),
        ("composit(gamma,lomax)", "Did you mean 'composite'", 1),
        ("log(gama)", "Did you mean 'gamma'", 5),
        ("composite(gamma)", r"composite\(head,tail\)", 1),
        ("composite(gpd,gamma)", "only a tail", 11),
        ("splice(gamma,gpd,to=5)", "at=NUMBER", 18),
        ("log(log(log(log(log(gamma)))))", "at most 4 deep", 17),
        ("mixture(any,any,any,any,any,any,any)", "2,000 models", 1),
        ("__import__('os')", "Expected a name", 12),
    ],
)
def test_a_fault_is_shown_at_its_place(expression, message, place):
    with pytest.raises(lf.InputError, match=message) as caught:
        names(expression)
    assert f"character {place}:" in str(caught.value)
    assert str(caught.value).endswith("\n  " + " " * (place - 1) + "^")


def test_genpareto_is_refused_with_both_meanings():
    with pytest.raises(lf.InputError, match=r"beta_prime.*gpd"):
        lf.fit(X, "genpareto")


@pytest.mark.parametrize(
    "name", ["composite(lognormal,pareto1)", "composite(weibull,gpd)", "composite(gamma,burr)"]
)
def test_a_fitted_composite_joins_smoothly_and_can_be_rebuilt(name):
    fit = lf.fit(X, name)
    d, t = fit.distribution, fit.params["threshold"]
    assert fit.k == len(fit.params) - 1
    left, right = np.diff(d.logpdf(t * np.exp([-1e-6, 0, 1e-6]))) / 1e-6
    assert left == pytest.approx(right, abs=1e-4)
    assert fit.derived["weight"] == pytest.approx(np.mean(t >= X), abs=0.03)
    assert lf.distribution(name, **fit.params).params == fit.params
    assert pickle.loads(pickle.dumps(d)).logpdf(t) == d.logpdf(t)


def test_a_composite_against_its_closed_form():
    """For a lognormal and a Pareto, the join is at exp(meanlog + shape * sdlog^2)."""
    fit = lf.fit(X, "lognormal_pareto")
    meanlog, sdlog, shape, threshold = fit.params.values()
    assert threshold == pytest.approx(math.exp(meanlog + shape * sdlog**2), rel=1e-8)
    slope = threshold * np.array([1, 2 * shape * sdlog, sdlog**2])
    assert fit.se["threshold"] == pytest.approx(
        math.sqrt(slope @ fit.cov[:3, :3] @ slope), rel=1e-4
    )

    def nll(p):
        t = math.exp(p[0] + p[2] * p[1] ** 2)
        head, tail = stats.lognorm(p[1], scale=math.exp(p[0])), stats.pareto(p[2], scale=t)
        ratio = head.pdf(t) / tail.pdf(t)
        density = np.where(t >= X, head.pdf(X), ratio * tail.pdf(X)) / (head.cdf(t) + ratio)
        return -np.log(density).sum()

    best, steps = np.array([meanlog, sdlog, shape]), np.eye(3) * 2e-3
    assert fit.nll == pytest.approx(nll(best), abs=1e-6)
    hessian = [
        [
            sum(a * b * nll(best + a * u + b * v) for a in (1, -1) for b in (1, -1)) / 16e-6
            for v in steps
        ]
        for u in steps
    ]
    np.testing.assert_allclose(np.diag(fit.cov)[:3], np.diag(np.linalg.inv(hessian)), rtol=0.02)


def test_a_composite_asks_which_join_and_refuses_none():
    params = {
        "head_shape1": 0.5,
        "head_shape2": 8,
        "head_scale": 1,
        "tail_shape": 1.56,
        "tail_scale": 0.5,
    }
    with pytest.raises(lf.InputError, match=r"joins are at 0.221.*0.958.*threshold"):
        lf.distribution("composite(inverse_burr,inverse_weibull)", **params)
    with pytest.raises(lf.InputError, match="no smooth join"):
        lf.distribution("composite(lomax,pareto1)", head_shape=1, head_scale=1, tail_shape=3)


def test_a_splice_at_a_given_threshold_fits_each_side_alone():
    fit = lf.fit(X, "splice(lognormal,gpd,at=5000)")
    tail = lf.fit(lf.Claims(X[X > 5000], deductible=5000), "gpd")
    assert (fit.k, fit.params["threshold"]) == (5, 5000)
    assert fit.params["weight"] == pytest.approx(np.mean(X <= 5000), rel=1e-6)
    assert (fit.params["tail_shape"], fit.se["tail_shape"]) == pytest.approx(
        (tail.params["shape"], tail.se["shape"]), rel=1e-3
    )


def test_a_searched_threshold_is_the_best_of_its_grid_and_is_counted():
    fit = lf.fit(X, "splice(gamma,gpd)")
    grid = np.quantile(X, np.linspace(0.05, 0.95, 19), method="inverted_cdf")
    assert fit.k == 6
    assert fit.nll < min(lf.fit(X, f"splice(gamma,gpd,at={at})").nll for at in grid) + 0.5
    assert fit.nll == pytest.approx(
        lf.fit(X, f"splice(gamma,gpd,at={fit.params['threshold']})").nll, abs=1e-6
    )


@pytest.mark.parametrize(
    ("name", "transform"), [("log", np.log), ("sqrt", np.sqrt), ("cbrt", np.cbrt)]
)
@pytest.mark.parametrize("inner", ["gamma", "pareto1"])
def test_a_transform_is_the_fit_on_that_scale(name, transform, inner):
    x = np.append(X, 500)
    fit = lf.fit(lf.Claims(x, deductible=500, limit=3e4), f"{name}({inner})")
    moved = lf.fit(lf.Claims(transform(x), deductible=transform(500), limit=transform(3e4)), inner)
    assert (fit.params, fit.k) == (pytest.approx(moved.params, rel=1e-5), moved.k)
    assert fit.derived["nll_transformed"] == pytest.approx(moved.nll, abs=1e-6)


def test_a_family_that_cannot_apply_fails_with_the_reason():
    result = lf.compare(np.append(X, 1), "log(gamma),gamma")
    assert result["log(gamma)"].status == "failed"
    assert "above 1" in result["log(gamma)"].note


def test_an_exponential_head_is_the_named_member():
    built, named = lf.fit(X, "density_hazard(exponential,loglogistic)"), lf.fit(X, "ELL")
    assert built.nll == pytest.approx(named.nll, abs=1e-6)
    assert 1 / built.params["head_scale"] == pytest.approx(named.params["rate"], rel=1e-4)


def test_a_mixture_that_can_only_collapse_is_not_a_fit():
    x = np.append([1000.0] * 300, np.random.default_rng(0).lognormal(7, 1, 300))
    fit = lf.fit(x, "mixture(lognormal,lognormal)")
    assert fit.status == "failed" or min(fit.params["c1_sdlog"], fit.params["c2_sdlog"]) > 0.1


def test_a_mixture_of_counts():
    rng = np.random.default_rng(0)
    counts = np.append(rng.poisson(0.5, 3000), rng.poisson(7, 1000))
    fit = lf.fit(counts, "mixture(poisson,poisson)")
    first, second, weight = fit.params.values()
    masses = weight * stats.poisson(first).pmf(counts) + (1 - weight) * stats.poisson(second).pmf(
        counts
    )
    assert fit.nll == pytest.approx(-np.log(masses).sum())
    assert sorted([first, second]) == pytest.approx([0.5, 7], rel=0.1)
    with pytest.raises(lf.InputError, match="all describe amounts, or all counts"):
        lf.fit(counts, "mixture(poisson,gamma)")
