"""Would the ultimate loss to a layer have been right?

Each file of valuations is cut at a past year-end, and a layer's ultimate loss over the cut's
accident years is forecast. The truth is what the same claims, and the late ones, came to at the
oldest age in the cut. Each cut is tried whole, and as a listing of the claims that have passed the
90% quantile.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

import lossframe as lf
from benchmarks.timing import DATA

CUTS = {
    "workers_valuations": [(2011, 2013), (2011, 2014), (2011, 2015), (2012, 2015), (2013, 2016)],
    "splice_valuations": [(2001, 2005), (2001, 2007), (2001, 2010)],
}
COLUMNS = {"column": "incurred", "date": "accident", "claim_id": "claim", "valued": "valuation"}


class Case(NamedTuple):
    """Each figure is over the truth."""

    as_reported: float
    chain_ladder: float
    schnieper: float
    lossframe: float
    low: float
    high: float


def cases_of(rows: pd.DataFrame, first: int, last: int) -> Iterator[Case]:
    rows = rows[rows.valuation.str.endswith("12-31")].sort_values(["claim", "valuation"])
    year = rows.groupby("claim").accident.transform("last").str[:4].astype(int)
    valued = rows.valuation.str[:4].astype(int)
    is_cut = year.between(first, last)
    truth = rows[is_cut & (valued - year <= last - first)].groupby("claim").incurred.last()
    threshold, *edges = truth.quantile([0.9, 0.95, 0.99, 0.999])
    layers = [lf.Layer(edges[i + 1] - edges[i], edges[i]) for i in (0, 1)]
    known = rows[is_cut & (valued <= last)]
    listing = known[known.groupby("claim").incurred.cummax() > threshold]
    for frame, deductible in ((known, None), (listing, threshold)):
        options = {**COLUMNS, "status": "status", "deductible": deductible, "layer": layers}
        priced = lf.compare(frame, "lognormal", risk=[], **options).to_dict()["pricing"]
        for layer, row in zip(layers, priced["layers"], strict=True):
            found, true = row["development"], (truth - layer.attachment).clip(0, layer.limit).sum()
            checks = [found[key] for key in ("reported", "chain_ladder", "schnieper")]
            yield Case(*(np.array([*checks, *found["ultimate"].values()], dtype=float) / true))


def lines() -> Iterator[str]:
    found = []
    for name, cuts in CUTS.items():
        if not (file := DATA / f"{name}.csv").exists():
            yield f"{name}.csv is absent."
            return
        rows = pd.read_csv(file)
        found += [case for cut in cuts for case in cases_of(rows, *cut)]
    cases = pd.DataFrame(found)
    held = f"{((cases.low <= 1) & (cases.high >= 1)).mean():.0%}"
    width = f"{np.log(cases.high / cases.low).mean():.2f}"
    yield f"| {len(cases)} cases | error | off by over 2× | mean ratio | held | width in logs |"
    yield "| --- | --: | --: | --: | --: | --: |"
    for method in Case._fields[:4]:
        # Where the chain ladder has no factor, the loss stays as it is reported.
        ratios = cases[method].fillna(cases.as_reported).clip(1 / 20, 20)
        errors, ours = np.abs(np.log(ratios)), method == "lossframe"
        cells = f"{errors.mean():.3f}", f"{(errors > np.log(2)).mean():.0%}", f"{ratios.mean():.2f}"
        yield f"| {' | '.join([method.replace('_', ' '), *cells, held * ours, width * ours])} |"
