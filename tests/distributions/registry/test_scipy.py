"""Families from scipy.stats, against SciPy's own fits and figures."""

import math
import pickle
import subprocess
import sys
import warnings

import numpy as np
import pytest
from scipy import optimize, special, stats

import lossframe as lf
from lossframe.plugin import from_scipy
from lossframe.testing import cases

AMOUNTS = {
    "burr": (2.5, 0.7),
    "exponweib": (2.9, 0.8),
    "genpareto": (0.4,),
    "gompertz": (0.9,),
    "halfcauchy": (),
    "invgauss": (0.8,),
    "johnsonsb": (1.3, 1.2),
    "loglaplace": (2.2,),
}
LOGS = {"t": (5,), "gumbel_r": (), "laplace": ()}
COUNTS = {"poisson": (3,), "nbinom": (1.7, 0.2), "yulesimon": (2.5,)}


@pytest.mark.parametrize("name", [*AMOUNTS, *LOGS])
@pytest.mark.slow
def test_automatic_starts_reach_what_scipy_reaches_from_the_truth(name):
    law, log = getattr(stats, name), name in LOGS
    shapes = (AMOUNTS | LOGS)[name]
    place = {"loc": 8.0, "scale": 0.7} if log else {"scale": 3000.0}
    z = law.rvs(*shapes, **place, size=400, random_state=1)
    family, cut = from_scipy(law, log=log), np.quantile(z, 0.3)
    money = np.exp if log else np.asarray

    def nll(params, kept, truncated):
        frozen = law(*params[: len(shapes)], **dict(zip(place, params[len(shapes) :], strict=True)))
        value = -frozen.logpdf(kept).sum() + log * kept.sum()
        value += kept.size * np.log(frozen.sf(cut)) if truncated else 0
        return value if np.isfinite(value) else 1e300

    plain = lf.fit(money(z), family)
    kept = z[z > cut]
    truncated = lf.fit(lf.Claims(money(kept), deductible=float(money(cut))), family)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        *own, loc, scale = law.fit(z, *shapes, **place, **({} if log else {"floc": 0}))
        assert plain.nll <= nll([*own, *[loc] * log, scale], z, False) + 1e-3
        start, options = [*shapes, *place.values()], {"maxfev": 100}
        best = optimize.minimize(nll, start, (kept, True), "Nelder-Mead", options=options)
        assert truncated.nll <= best.fun + 1e-2
        assert truncated.nll == pytest.approx(nll(list(truncated.params.values()), kept, True))


@pytest.mark.parametrize(
    ("name", "theirs", "family", "ours"),
    [
        ("burr", {"c": 1.05, "d": 2}, "inverse_burr", {"shape1": 2, "shape2": 1.05}),
        ("burr12", {"c": 5, "d": 0.202}, "burr", {"shape1": 0.202, "shape2": 5}),
        ("fisk", {"c": 1}, "loglogistic", {"shape": 1}),
        ("mielke", {"k": 3, "s": 1.5}, "inverse_burr", {"shape1": 2, "shape2": 1.5}),
        ("invweibull", {"c": 0.9}, "inverse_weibull", {"shape": 0.9}),
        ("gamma", {"a": 0.4}, "gamma", {"shape": 0.4}),
        ("betaprime", {"a": 2, "b": 1.1}, "beta_prime", {"shape1": 1.1, "shape2": 2}),
    ],
)
def test_far_figures_match_the_compiled_family(name, theirs, family, ours):
    wrapped = lf.distribution(from_scipy(name), **theirs, scale=500)
    exact = lf.distribution(family, **ours, scale=500)
    levels = [0.3, 1e-4, 1e-15, 1e-60]
    assert wrapped.isf(levels) == pytest.approx(exact.isf(levels), rel=1e-7)
    assert wrapped.ppf(levels) == pytest.approx(exact.ppf(levels), rel=1e-7)
    assert lf.risk(wrapped, "cte", 0.99) == pytest.approx(lf.risk(exact, "cte", 0.99), rel=1e-6)


@pytest.mark.parametrize("skew", [-6, 0.5, 8])
def test_the_log_skew_normal_has_its_closed_mean(skew):
    distribution = lf.distribution(from_scipy("skewnorm", log=True), a=skew, loc=6, scale=2.5)
    mean = 2 * math.exp(6 + 2.5**2 / 2) * special.ndtr(2.5 * skew / math.hypot(1, skew))
    assert distribution.mean() == pytest.approx(mean, rel=1e-8)


@pytest.mark.parametrize(
    ("name", "params"),
    [("t", {"df": 200, "scale": 0.1}), ("laplace", {"scale": 1}), ("logistic", {"scale": 1.01})],
)
def test_a_law_of_logs_can_have_an_infinite_mean(name, params):
    distribution = lf.distribution(from_scipy(name, log=True), **params, loc=5)
    assert distribution.mean() == lf.risk(distribution, "cte", 0.9) == math.inf


def test_a_law_of_logs_that_underflows_keeps_the_rest_of_its_mean():
    distribution = lf.distribution(from_scipy("laplace", log=True), loc=0, scale=0.995)
    assert distribution.mean() == pytest.approx(1 / (1 - 0.995**2), rel=1e-6)


@pytest.mark.parametrize("name", COUNTS)
def test_laws_of_counts(name):
    law, shapes = getattr(stats, name), COUNTS[name]
    frozen = law(*shapes, loc=-law.a)
    x = frozen.rvs(800, random_state=2)
    fit = lf.fit(x, from_scipy(law, fixed={"loc": -law.a}))
    assert -8 < fit.nll + frozen.logpmf(x).sum() < 1e-6
    fitted = law(**fit.params, loc=-law.a)
    assert fit.distribution.ppf([0.5, 0.999]).tolist() == fitted.ppf([0.5, 0.999]).tolist()
    assert fit.distribution.mean() == pytest.approx(fitted.mean(), rel=1e-6)


def test_a_power_law_of_counts_has_its_far_tail_and_an_infinite_mean():
    distribution = lf.distribution(from_scipy("zipf"), a=1.9)
    assert distribution.sf(1e12) == pytest.approx(special.zeta(1.9, 1e12 + 1) / special.zeta(1.9))
    assert distribution.mean() == math.inf


def test_a_whole_number_of_trials_is_searched_for():
    x = stats.binom.rvs(12, 0.6, size=500, random_state=1)
    assert lf.fit(x, from_scipy("binom")).nll == pytest.approx(lf.fit(x, "binomial").nll)


def test_a_law_with_only_a_density():
    class Lindley(stats.rv_continuous):
        def _pdf(self, x):
            return (1 + x) * np.exp(-x) / 2

    distribution = lf.distribution(from_scipy(Lindley(a=0, name="lindley")), scale=2)
    assert distribution.logsf(200) == pytest.approx(math.log(51) - 100)


@pytest.mark.parametrize("case", cases(from_scipy("invweibull"), from_scipy("nbinom")), ids=str)
def test_conforms(case):
    case()


def test_fixed_arguments_are_not_parameters_and_the_family_pickles():
    family = pickle.loads(pickle.dumps(from_scipy("gamma", "erlang2", fixed={"a": 2})))
    fit = lf.fit([1.0, 2.0, 4.0, 9.0], family)
    assert (fit.k, fit.params) == (1, {"scale": pytest.approx(2, rel=1e-4)})


@pytest.mark.parametrize(
    ("law", "options", "message"),
    [
        ("norm", {}, "give log=True"),
        ("genextreme", {}, "give log=True"),
        ("skellam", {}, "values under 0"),
        ("weibul_min", {}, "Did you mean 'weibull_min'"),
        (stats.gamma(2), {}, "already has its parameters"),
        (math.exp, {}, "takes an rv_continuous"),
        ("poisson", {"log": True}, "Leave out log=True"),
        ("hypergeom", {}, "is a whole number"),
        ("gamma", {"fixed": {"shape": 2}}, "It has a, loc, scale"),
        ("expon", {"fixed": {"scale": 2}}, "no parameter left"),
    ],
)
def test_what_cannot_be_wrapped_is_refused_with_a_remedy(law, options, message):
    with pytest.raises(lf.PluginError, match=message):
        from_scipy(law, **options)


def test_parameters_outside_the_range_of_the_law_are_refused():
    with pytest.raises(lf.InputError, match=r"does not allow a=0\.5"):
        lf.distribution(from_scipy("zipf"), a=0.5)


def test_scipy_stats_is_not_imported_until_it_is_needed():
    code = (
        "import sys, lossframe.plugin as p; p.family('burr'); print('scipy.stats' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def test_a_scipy_family_is_known_to_run_in_python():
    """The search, the tail index and `lossframe plugins` all depend on it."""
    assert not from_scipy("fisk")._is_compiled
