"""Rating factors against glum and lifelines, on one thread."""

from __future__ import annotations

import subprocess
import sys
import warnings
from collections.abc import Iterator
from importlib.util import find_spec

import numpy as np
import pandas as pd

import lossframe as lf
from benchmarks.timing import DATA, Row, best_times, row

ROWS = 1_000_000
LEVELS = {"region": 100, "vehicle": 60, "occupation": 25, "bonus": 12, "use": 6}
FACTORS = [*LEVELS, "age", "value"]  # 200 coefficients
_BUDGET_S, _BUDGET_MB = 5.0, 1000


def portfolio(rows: int = ROWS) -> pd.DataFrame:
    """Simulated policies, each with a Poisson count and a gamma amount."""
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"age": rng.uniform(-2, 2, rows), "value": rng.normal(size=rows)})
    logs = 0.1 * frame.age - 0.05 * frame.value
    for name, count in LEVELS.items():
        codes = rng.choice(count, rows, p=rng.dirichlet(np.full(count, 4.0)))
        frame[name] = pd.Categorical.from_codes(codes, [f"{name} {i}" for i in range(count)])
        logs += rng.normal(0, 0.2, count)[codes]
    frame["years"] = rng.uniform(0.1, 1, rows)
    frame["claims"] = rng.poisson(0.15 * frame.years * np.exp(logs))
    frame["amount"] = rng.gamma(1.5, 1000 * np.exp(logs))
    return frame


def against_glum(frame: pd.DataFrame, family: str) -> Row:
    from glum import GeneralizedLinearRegressor
    from threadpoolctl import threadpool_limits

    is_count = family == "poisson"
    column, offset = ("claims", np.log(frame.years)) if is_count else ("amount", None)
    keywords = {"counts": True, "exposure": "years"} if is_count else {}

    def ours() -> lf.Fit:
        return lf.fit(lf.read(frame, column=column, factors=FACTORS, **keywords), family)

    def theirs() -> GeneralizedLinearRegressor:
        model = GeneralizedLinearRegressor(family=family, link="log", alpha=0, drop_first=True)
        return model.fit(frame[FACTORS], frame[column], offset=offset)

    with threadpool_limits(1):
        (ours_s, fit), (peer_s, model) = best_times(ours, theirs, rounds=3, seconds=10)
    some = frame[:1000]
    gap = fit.predict(some[FACTORS]) / model.predict(some[FACTORS]) - 1
    note = f"means differ by at most {np.abs(gap).max():.1e}; ours includes reading and errors"
    return row(f"{family}, {ROWS:,} rows, 200 coefficients", ours_s, "glum", peer_s, 1, note)


def against_lifelines(frame: pd.DataFrame) -> Row:
    from lifelines import LogLogisticAFTFitter

    claims = lf.read(frame, column="paid", factors="state,class")
    dense = pd.get_dummies(frame, drop_first=True, dtype=float)

    def ours() -> float:
        return lf.fit(claims, "loglogistic").nll

    def theirs() -> float:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return -LogLogisticAFTFitter().fit(dense, "paid").log_likelihood_

    (ours_s, nll), (peer_s, reached) = best_times(ours, theirs, rounds=3, seconds=10)
    note = f"NLL {nll:,.3f} against {reached:,.3f}; neither time includes preparing the frame"
    return row("loglogistic on us_auto, state and class", ours_s, "lifelines", peer_s, 30, note)


def peak_megabytes() -> float | None:
    """Of a fresh process that makes the frame and fits both models. None on Windows."""
    if find_spec("resource") is None:
        return None
    done = subprocess.run([sys.executable, "-m", __name__], capture_output=True, check=True)
    return float(done.stdout)


def run() -> Iterator[Row]:
    if find_spec("glum"):
        frame = portfolio()
        yield against_glum(frame, "poisson")
        yield against_glum(frame, "gamma")
        del frame
    if not (path := DATA / "us_auto.csv").exists():
        return
    if find_spec("lifelines"):
        yield against_lifelines(pd.read_csv(path))
    [(seconds, result)] = best_times(
        lambda: lf.compare(path, column="paid", factors="state,class", jobs=1), rounds=2, seconds=10
    )
    note = f"{len(result)} families"
    if peak := peak_megabytes():
        note += f"; {ROWS:,} rows with 200 coefficients peak at {peak:,.0f} MB of {_BUDGET_MB:,}"
    yield row("every default family on that case", seconds, "the budget", _BUDGET_S, 1, note)


if __name__ == "__main__":
    import resource

    policies = portfolio()
    lf.fit(lf.read(policies, column="amount", factors=FACTORS), "gamma")
    counts = lf.read(policies, column="claims", counts=True, exposure="years", factors=FACTORS)
    lf.fit(counts, "poisson")
    unit = 1e6 if sys.platform == "darwin" else 1e6 / 1024
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit)
