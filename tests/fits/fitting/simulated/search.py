"""Writes best_fits.csv, by a slow search from many random starts that uses no part of lossframe.

In the folder tests: python -m fits.fitting.simulated.search
"""

import csv
import json
from pathlib import Path

import mpmath as mp
import numpy as np
import oracles
from fits.fitting.simulated import laws
from fits.fitting.simulated.files import FILES
from scipy import optimize, special

TABLE = Path(__file__).with_name("best_fits.csv")
STARTS = 10
# Logs of shapes, and of scales over the median. Beyond them these formulas lose their digits.
REACH = {"s": 7.0, "m": 150.0, "l": 400.0, "p": 8.0}


def nll_of(frame, logpdf, logsf):
    """Of a law at given parameters."""
    if "count" in frame:
        rows = (
            frame.assign(exposure=frame.get("exposure", 1.0)).value_counts().reset_index(name="n")
        )
        x, exposure, n = (rows[name].to_numpy() for name in ("count", "exposure", "n"))
        return lambda *params: -n @ logpdf(x, exposure, *params)
    x, weight = frame["amount"].to_numpy(), np.array(frame.get("weight", np.ones(len(frame))))
    exact = x < np.array(frame.get("limit", np.inf))
    terms = [(logpdf, x[exact], -weight[exact])]
    for amounts, sign in ((x[~exact], -1), (frame.get("deductible", []), 1)):
        if len(amounts):
            distinct, counts = np.unique(amounts, return_counts=True)
            terms.append((logsf, distinct, sign * counts))
    return lambda *params: sum(w @ log(at, *params) for log, at, w in terms)


def exact_nll(frame, law):
    """Of one of the oracles, in mpmath, so that rounding cannot pose as likelihood."""

    def logs(function):
        return lambda x: np.array([mp.log(function(mp.mpf(float(one)))) for one in x])

    return float(nll_of(frame, logs(law.pdf), logs(law.sf))())


def oracle(name, params):
    values = [mp.mpf(value) for value in params]
    if name in oracles.PLAIN:
        return oracles.PLAIN[name](*values)
    if name in laws.MIXTURES:
        first, second = name[8:-1].split(",")
        return oracles.mixture([oracle(first, params[:2]), oracle(second, params[2:4])], values[4:])
    head = oracle(name.removesuffix("_pareto"), params[:-2])
    return oracles.join(head, oracle("pareto1", params[-2:]), values[-1])


def search(frame, law):
    """The best parameters, their NLL, and whether they are a clear maximum."""
    nll, centre = nll_of(frame, law.logpdf, law.logsf), np.log(frame.iloc[:, 0].median() or 1)
    reach = np.array([REACH[kind] for kind in law.kinds])
    forms = {
        "s": np.exp,
        "m": lambda u: np.exp(u + centre),
        "l": centre.__add__,
        "p": special.expit,
    }

    def params(u):
        return [float(forms[kind](value)) for kind, value in zip(law.kinds, u, strict=True)]

    def objective(u):
        value = nll(*np.array(params(u))) if (np.abs(u) < reach).all() else np.inf
        return value if np.isfinite(value) else np.inf

    def descend(u, tolerance):
        options = {"xatol": tolerance, "fatol": tolerance, "maxfev": 700 * u.size, "adaptive": True}
        options["initial_simplex"] = np.vstack([u, u + 30 * tolerance**0.7 * np.eye(u.size)])
        return optimize.minimize(objective, u, method="Nelder-Mead", options=options)

    trials = sorted(
        np.random.default_rng(0).normal(0, 1.2, (20 * STARTS, reach.size)), key=objective
    )
    starts = trials[: 1 if law in laws.UNIMODAL.values() else STARTS * 4 : 4]
    best = min((descend(u, 1e-3) for u in starts), key=lambda found: found.fun)
    for _ in range(2):
        best = descend(best.x, 1e-7)
    steps = 1e-3 * np.eye(reach.size)
    hessian = [
        [
            sum(i * j * objective(best.x + i * a + j * b) for i in (1, -1) for j in (1, -1))
            for a in steps
        ]
        for b in steps
    ]
    is_clear = np.isfinite(hessian).all() and np.linalg.eigvalsh(hessian)[0] / 4e-6 > 0.2
    return params(best.x), best.fun, is_clear and (np.abs(best.x) < reach - 1).all()


def rows():
    for file, frame in FILES.items():
        families = laws.COUNTS if "count" in frame else laws.AMOUNTS
        families = families | {"medical": laws.UNIMODAL, "two_kinds": laws.MIXTURES}.get(file, {})
        for name, law in families.items():
            params, nll, is_clear = search(frame, law)
            if shape := name.endswith("_pareto") and laws.PARETO_SHAPES.get(name[:-7]):
                params.insert(-1, float(shape(params[-1], *params[:-1])))
            if "amount" in frame:
                rough, nll = nll, exact_nll(frame, oracle(name, params))
                is_clear = is_clear and abs(nll - rough) < 1e-5
            shown = json.dumps([float(f"{value:.8g}") for value in params])
            yield file, name, f"{nll:.5f}", "interior" if is_clear else "flat", shown


if __name__ == "__main__":
    with np.errstate(all="ignore"):
        found = list(rows())
    with TABLE.open("w", encoding="utf-8", newline="") as table:
        header = ("file", "family", "nll", "optimum", "params")
        csv.writer(table, lineterminator="\n").writerows([header, *found])
