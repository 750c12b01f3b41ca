"""The best-known fits of the public claim files."""

import json
import math

import mpmath as mp
import numpy as np
import pytest
from oracles import law_of
from real_files import CASES, real_claims, real_result, rows

import lossframe as lf
from lossframe.plugin import family


def of_amounts(table):
    chosen = [row for row in rows(f"reference/{table}.csv") if row["case"] in CASES]
    ids = [f"{row['case']}-{row['family']}" for row in chosen]
    return pytest.mark.parametrize("row", chosen, ids=ids)


@of_amounts("best_fits")
def test_best_fits_are_reached(row):
    fit, best = real_result(row["case"])[row["family"]], float(row["nll"])
    if row["optimum"] == "interior":
        assert fit.status == "ok"
        assert fit.nll == pytest.approx(best, abs=0.001)
        assert all(se > 0 for se in fit.se.values())
    else:
        assert fit.nll < best + 0.1


@of_amounts("built_fits")
def test_built_fits_are_reached(row):
    assert lf.fit(real_claims(row["case"]), row["family"]).nll < float(row["nll"]) + 0.01


@of_amounts("published")
def test_published_fits_are_reproduced(row):
    ours, printed = real_result(row["case"])[row["family"]].nll, float(row["nll"])
    if (row["case"], row["family"]) == ("norwegian_excess", "exp_inverse_weibull"):
        assert ours < printed - 457
    elif row["family"].startswith("ug_"):
        assert ours < printed + 0.6
    else:
        assert ours == pytest.approx(printed, abs=0.006)


@of_amounts("risk")
def test_risk_figures(row):
    key = row["case"], row["family"]
    [best] = (r for r in rows("reference/best_fits.csv") if (r["case"], r["family"]) == key)
    given = lf.distribution(row["family"], **json.loads(best["params"]))
    for measure in ("var", "cte"):
        expected = float(row[measure])
        assert lf.risk(given, measure, float(row["level"])) == pytest.approx(expected, rel=2e-6)
        own = real_result(row["case"])[row["family"]].risk[measure][row["level"]]["value"]
        assert own == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("case", CASES)
def test_boundary_fits_survive_recomputation(case):
    """Rounding error must not pose as likelihood. A claim's term is checked on a spread of claims,
    and the sum of those terms against the reported NLL."""
    claims = real_claims(case)
    limit = np.inf if claims.limit is None else claims.limit
    exact = claims.amounts < limit
    x, deductible = (
        np.minimum(claims.amounts, limit),
        0 if claims.deductible is None else claims.deductible[0],
    )
    fits = [f for f in real_result(case) if f.status == "boundary" and "ug_" not in f.family]
    assert fits
    for fit in fits:
        d, law = fit.distribution, law_of(family(fit.family), list(fit.params.values()))
        terms = np.where(exact, d.logpdf(x), d.logsf(x)) - d.logsf(deductible)
        assert fit.nll == pytest.approx(-math.fsum(terms), abs=1e-4), fit.family
        reach = law.sf(mp.mpf(deductible)) if deductible else 1
        for i in np.argsort(x)[np.linspace(0, x.size - 1, 7).astype(int)]:
            true = mp.log((law.pdf if exact[i] else law.sf)(mp.mpf(x[i])) / reach)
            assert abs(terms[i] - true) < 1e-3 / x.size, fit.family


@pytest.mark.slow
def test_the_sweep_of_composites_finds_the_best_known():
    result = lf.compare(real_claims("danish_fire"), "composite(any,any)", rank_by="nll", risk=[])
    assert len(result) == 399
    assert result.best.nll <= 3816.35


@pytest.mark.parametrize(
    "pair", ["lognormal,lognormal", "gamma,lognormal", "weibull,burr", "gamma,gamma,lomax"]
)
def test_a_mixture_does_not_collapse_onto_a_heap(pair):
    claims = real_claims("french_motor")
    fit = lf.fit(claims, f"mixture({pair})")
    if fit.status == "failed":
        assert pair.count(",") > 1 and "collapses" in fit.note
        return
    for heap in (1204, 1128.12, 1172):
        assert np.diff(fit.distribution.cdf([heap - 0.5, heap + 0.5]))[0] < 0.002
