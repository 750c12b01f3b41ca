"""Count kernels against textbook formulas in mpmath, and their gradients against differences."""

import mpmath as mp
import numpy as np
import pytest

from lossframe._native import core
from lossframe.plugin import family

HUGE = float(np.exp(16))


def poisson(x, mean):
    return mp.exp(-mean) * mean**x / mp.factorial(x)


def negative_binomial(x, size, mean):
    lead = mp.fprod((size + k) / (k + 1) for k in range(int(x))) if x < 100 else None
    lead = lead or mp.rf(size, x) / mp.factorial(x)
    return lead * (size / (size + mean)) ** size * (mean / (size + mean)) ** x


def binomial(x, n, p):
    return mp.binomial(n, x) * p**x * (1 - p) ** (n - x)


def pig(x, mean, dispersion):
    """Its Bessel function of half-whole order is a finite sum."""
    s = mp.sqrt(1 + 2 * dispersion * mean)
    term, total, n = mp.mpf(1), 0, max(int(x) - 1, 0)
    for k in range(n + 1):
        total += term
        term *= (n + k + 1) * (n - k) * dispersion / (2 * s * (k + 1))
    return mp.exp((1 - s) / dispersion) * (mean / s) ** x / mp.factorial(x) * total


def pig_masses(count, mean, dispersion):
    """Willmot's recursion."""
    masses, square = [pig(0, mean, dispersion), pig(1, mean, dispersion)], 1 + 2 * dispersion * mean
    for x in map(mp.mpf, range(2, count)):
        step = (square - 1) * (1 - 1.5 / x) * masses[-1] + mean**2 * masses[-2] / (x * (x - 1))
        masses.append(step / square)
    return masses


def pareto(x, shape, rate, location=0):
    y = x - location
    return (1 + rate * y) ** -shape - (1 + rate * (y + 1)) ** -shape if y >= 0 else mp.mpf(0)


def weibull(x, shape, scale):
    return mp.exp(-((x / scale) ** shape)) - mp.exp(-(((x + 1) / scale) ** shape))


def truncated(mass):
    return lambda x, *p: mass(x, *p) / (1 - mass(mp.mpf(0), *p)) if x else mp.mpf(0)


def with_zeros(mass):
    return lambda x, *p: p[-1] * (x == 0) + (1 - p[-1]) * mass(x, *p[:-1])


FORMULAS = {
    "poisson": (poisson, [(0.07,), (30.0,), (1e-8,), (800.0,)]),
    "geometric": (lambda x, m: negative_binomial(x, mp.mpf(1), m), [(2.0,), (1e-7,), (1e7,)]),
    "negative_binomial": (negative_binomial, [(0.2, 2.0), (5, 20), (HUGE, 2.5), (1 / HUGE, 0.1)]),
    "binomial": (binomial, [(5, 0.5), (200, 0.97), (1e9, 2e-9)]),
    "poisson_inverse_gaussian": (pig, [(2.0, 9.0), (40, 0.05), (2.5, 1 / HUGE), (0.5, HUGE)]),
    "discrete_lomax": (pareto, [(1.5, 0.8), (HUGE, 0.4 / HUGE), (0.01, 1e5)]),
    "discrete_gpd": (pareto, [(2.5, 0.1, 2)]),
    "discretized(weibull)": (weibull, [(0.5, 0.9), (6.0, 50.0)]),
    "discretized(lomax)": (lambda x, a, s: pareto(x, a, 1 / s), [(1.2, 3.0)]),
    "zero_inflated(poisson)": (with_zeros(poisson), [(3.0, 0.4), (60.0, 1e-9)]),
    "zero_truncated(poisson)": (truncated(poisson), [(1e-6,), (3.0,), (90.0,)]),
    "zero_modified(negative_binomial)": (
        with_zeros(truncated(negative_binomial)),
        [(2.0, 5.0, 0.1), (1e-6, 1e-5, 0.9)],
    ),
}
CASES = [(name, params) for name, (_, sets) in FORMULAS.items() for params in sets]
COUNTS = np.array([0.0, 1, 2, 3, 7, 20, 47, 48, 60])


def logs(name, params, what, x, **more):
    return core.evaluate(family(name).kernel, params, what, np.asarray(x, dtype=float), **more)


def assert_logs_agree(found, probabilities, what=core.LOGPDF):
    """The log of a tail near 1 stands for the other tail, so it must be right however small."""
    expected = [float(mp.log(p)) if p > 0 else None for p in map(mp.mpf, probabilities)]
    slack = 1e-14 if what == core.LOGPDF else 1e-300
    for value, true in zip(found, expected, strict=True):
        assert value < -1200 if true is None else value == pytest.approx(true, rel=1e-11, abs=slack)


@pytest.mark.parametrize(("name", "params"), CASES)
def test_masses_and_both_tails_agree_with_mpmath(name, params):
    with mp.workdps(700):
        masses = [FORMULAS[name][0](mp.mpf(x), *map(mp.mpf, params)) for x in range(61)]
        cdf = [mp.fsum(masses[: int(x) + 1]) for x in COUNTS]
        for what, expected in (
            (core.LOGPDF, [masses[int(x)] for x in COUNTS]),
            (core.LOGCDF, cdf),
            (core.LOGSF, [1 - p if 1 - p > mp.mpf(10) ** -640 else 0 for p in cdf]),
        ):
            assert_logs_agree(logs(name, params, what, COUNTS), expected, what)
            assert_logs_agree([logs(name, params, what, [x])[0] for x in COUNTS], expected, what)


@pytest.mark.parametrize(
    ("name", "params", "x"),
    [
        ("poisson", (1e9,), 1e9 + 12345),
        ("negative_binomial", (HUGE, 1e7), 1.001e7),
        ("negative_binomial", (0.3, 1e9), 5e10),
        ("binomial", (1e9, 0.25), 2.5001e8),
        ("poisson_inverse_gaussian", (900.0, 0.3), 2500),
        ("discrete_lomax", (1.5, 0.8), 1e15),
        ("discretized(lomax)", (1.2, 3.0), 1e12),
        ("discretized(lomax)", (1.2, 3.0), 300),
        ("discretized(weibull)", (0.7, 1e8), 3e7),
    ],
)
def test_large_counts_keep_their_digits(name, params, x):
    with mp.workdps(60):
        expected = FORMULAS[name][0](mp.mpf(x), *map(mp.mpf, params))
        assert_logs_agree(logs(name, params, core.LOGPDF, [x]), [expected])


@pytest.mark.parametrize("params", [(2.0, 500.0), (3000.0, 0.001), (1500.0, 0.5)])
def test_long_tails_of_the_poisson_inverse_gaussian(params):
    with mp.workdps(200):
        masses = pig_masses(6001, *map(mp.mpf, params))
        for x in (150, 1400, 2900, 6000):
            cdf = mp.fsum(masses[: x + 1])
            for what, expected in ((core.LOGCDF, cdf), (core.LOGSF, 1 - cdf)):
                found = logs("poisson_inverse_gaussian", params, what, [x])
                assert found[0] == pytest.approx(float(mp.log(expected)), rel=1e-10)


@pytest.mark.parametrize("what", [core.LOGPDF, core.LOGSF, core.LOGCDF])
@pytest.mark.parametrize(("name", "params"), CASES)
def test_gradients_agree_with_differences(name, params, what):
    x = np.append(COUNTS, 400)
    value, *slopes = logs(name, params, what, x, gradient=True)
    finite = np.isfinite(value)
    for j, parameter in enumerate(family(name).parameters):
        if parameter.held:
            continue
        low, high = (
            logs(name, [*params[:j], params[j] * factor, *params[j + 1 :]], what, x)[finite]
            for factor in (1 - 1e-6, 1 + 1e-6)
        )
        expected = (high - low) / 2e-6
        slack = 1e-5 * np.abs(expected) + 1e-7 * np.abs(value[finite])
        slack += 1e-8 if what == core.LOGPDF else 1e-290
        assert np.all(np.abs(slopes[j][finite] * params[j] - expected) <= slack), parameter.name


@pytest.mark.parametrize("what", [core.LOGPDF, core.LOGSF, core.LOGCDF])
@pytest.mark.parametrize(("name", "params"), [c for c in CASES if family(c[0]).takes_exposure])
def test_exposure_multiplies_the_mean_and_nothing_else(name, params, what):
    exposure = np.linspace(0.1, 3, COUNTS.size)
    place = family(name)._names.index("mean")
    found = logs(name, params, what, COUNTS, exposure=exposure, gradient=True)
    for i, (x, e) in enumerate(zip(COUNTS, exposure, strict=True)):
        scaled = [*params[:place], params[place] * e, *params[place + 1 :]]
        expected = logs(name, scaled, what, [x], gradient=True)[:, 0]
        expected[1 + place] *= e
        assert found[:, i] == pytest.approx(expected, rel=1e-9, abs=1e-300)


def test_a_kernel_with_no_exposure_form_does_not_ignore_it():
    for name, params in CASES:
        if not family(name).takes_exposure:
            assert np.isnan(logs(name, params, core.LOGPDF, [2], exposure=np.array([0.5]))), name
