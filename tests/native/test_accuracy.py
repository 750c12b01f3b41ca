"""The shared harness: every family against mpmath, down to probabilities of 1e-300."""

import mpmath as mp
import numpy as np
import pytest
from cases import ALL, UNIMODAL
from oracles import law_of

from lossframe._distributions.registry.loading import registry
from lossframe._native import core

LEVELS = (1e-300, 1e-100, 1e-30, 1e-10, 1e-3, 0.1, 0.45)


def points(case):
    """Quantiles in both tails, where a float can tell them from the ends of the support."""
    d = case.distribution
    low, high = d.support()
    levels = LEVELS[::3] if case in UNIMODAL else LEVELS  # their oracle is slow
    for side, quantile in (("cdf", d.ppf), ("sf", d.isf)):
        for level, x in zip(levels, quantile(levels), strict=True):
            if max(low * 1.001, 1e-300) < x < min(high / 1.001, 1e300):
                yield side, level, float(x)


def test_every_family_of_amounts_has_a_case():
    own = {e.item.name for e in registry().families.entries if e.plugin.startswith("lossframe:")}
    amounts = {name for name in own if not registry().families[name].counts}
    curves = {name for name in own if "curves" in registry().families[name].tags}
    assert amounts - curves <= {case.name for case in ALL}  # See test_exposure_curves.py for those.


@pytest.mark.parametrize("case", ALL, ids=str)
def test_density_tails_and_quantiles(case):
    d, law = case.distribution, law_of(case.family, case.params)
    checked = list(points(case))
    assert len(checked) >= 3
    for side, level, x in checked:
        density, tail = law.pdf(mp.mpf(x)), getattr(law, side)(mp.mpf(x))
        other = d.logsf(x) if side == "cdf" else d.logcdf(x)
        errors = {
            "pdf": d.logpdf(x) - mp.log(density),
            side: getattr(d, side)(x) / tail - 1,
            "other tail": other / mp.log1p(-tail) - 1,
            "quantile": mp.log(tail / level) * tail / (x * density),
        }
        for what, error in errors.items():
            assert abs(error) < case.tolerance, f"{what} at {x!r} ({side} {level:g})"


@pytest.mark.parametrize("case", ALL, ids=str)
@pytest.mark.parametrize("what", [core.LOGPDF, core.LOGSF, core.LOGCDF])
def test_gradients_against_finite_differences(case, what):
    family, params = case.family, case.params
    x = np.array([x for _, _, x in points(case)])
    rows = core.evaluate(family.kernel, params, what, x, gradient=True)
    np.testing.assert_allclose(rows[0], core.evaluate(family.kernel, params, what, x), rtol=1e-12)
    scale = np.abs(rows[0]) + (what == core.LOGPDF)
    for j, parameter in enumerate(family.parameters):
        if parameter.held and (family.parts or not params[j]):
            continue
        size = min(params[j], 1 - params[j]) if parameter.kind == "probability" else abs(params[j])
        size = max(size, 1e-2) if parameter.kind == "real" else size
        # The step shrinks where the values move fast, so that the third derivative cannot matter.
        slopes = []
        for i in range(x.size):
            step = (
                1e-5 * size / max(1, abs(rows[j + 1, i] * size) / (10 * abs(rows[0, i]) + 1e-300))
            )
            moved = [[*params[:j], params[j] + s, *params[j + 1 :]] for s in (step, -step)]
            up, down = (core.evaluate(family.kernel, p, what, x[i : i + 1])[0] for p in moved)
            slopes.append((up - down) / (moved[0][j] - moved[1][j]))
        error = size * np.abs(rows[j + 1] - slopes)
        assert np.all(error < 2e-5 * size * np.abs(slopes) + 1e-7 * scale), parameter


@pytest.mark.parametrize("case", ALL, ids=str)
def test_order_and_size_of_the_input_change_nothing(case):
    d = case.distribution
    x = d.rvs(700, random_state=1)
    x = x[(x > 0) & (x < 1e300)]
    order = np.argsort(x)
    for method in (d.logpdf, d.logsf, d.logcdf):
        together = method(x)
        np.testing.assert_allclose(method(x[order]), together[order], rtol=1e-11)
        np.testing.assert_allclose([method(v) for v in x[:5]], together[:5], rtol=1e-11)


@pytest.mark.parametrize("case", ALL, ids=str)
def test_interpolation_over_sorted_amounts_is_exact(case):
    d = case.distribution
    x = np.unique(d.rvs(2000 if case in UNIMODAL else 30_000, random_state=2))
    x = x[(x > 1e-300) & (x < 1e300)]
    _, log_cdf, log_sf = d._sorted_tails(x)
    np.testing.assert_allclose(log_sf, d.logsf(x), rtol=1e-10)
    np.testing.assert_allclose(log_cdf, d.logcdf(x), rtol=1e-9, atol=1e-12)


@pytest.mark.parametrize("shape", [9e4, 2e5, 1e7])
def test_the_gamma_tail_of_a_huge_shape(shape):
    """One rounding of x moves these tails by more than 1e-11, so they cannot join the harness."""
    gamma = registry().families["gamma"]
    x = shape + shape**0.5 * np.array([-6, -4.9, -1, 0.001, 2, 4.9, 6])
    rows = core.evaluate(gamma.kernel, [shape, 1.0], core.LOGCDF, x, gradient=True)

    def log_cdf(a, v):
        return (
            mp.log(mp.hyp1f1(1, a + 1, v, maxterms=10**6)) + a * mp.log(v) - v - mp.loggamma(a + 1)
        )

    for value, slope, v in zip(rows[0], rows[1], map(mp.mpf, x), strict=True):
        here, step = log_cdf(mp.mpf(shape), v), mp.mpf("1e-9")
        assert abs(value / here - 1) < 1e-13 * shape**0.5
        assert abs(slope * step / (log_cdf(shape + step, v) - here) - 1) < 1e-8
