"""One layer against gemact at equal accuracy, and what five layers add to a run."""

from __future__ import annotations

import importlib.util
from functools import partial
from pathlib import Path

import lossframe as lf
from benchmarks.timing import Row, best_times, row

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
# 100 xs 100 with an annual deductible of 100 and two reinstatements at 100%, by Panjer's recursion
EXACT, ACCURACY = 4.319350, 1e-4
LAYERS = (
    "1m xs 2m",
    "2m xs 3m, 4 at 100%",
    "5m xs 5m, 1 free, 1 at 100%",
    "10m xs 10m, aad 1m, aal 20m",
    "unlimited xs 20m",
)


def ours() -> float:
    severity = lf.distribution("pareto1", shape=1.2, threshold=100)
    return lf.price(lf.Layer(100, 100, 100, reinstatements=[1, 1]), 0.5, severity).premium


def gemact_premium(cells: int) -> float:
    from gemact import lossmodel as model

    layer = model.Layer(
        cover=100, deductible=100, aggr_deductible=100, n_reinst=2, reinst_percentage=1.0
    )
    found = model.LossModel(
        frequency=model.Frequency(dist="poisson", par={"mu": 0.5}),
        severity=model.Severity(
            dist="genpareto", par={"c": 1 / 1.2, "loc": 100, "scale": 100 / 1.2}
        ),
        policystructure=model.PolicyStructure(layers=layer),
        aggr_loss_dist_method="fft",
        sev_discr_method="massdispersal",
        n_sev_discr_nodes=cells,
        sev_discr_step=100 / cells,
        n_aggr_dist_nodes=8 * cells,
    )
    found.costing()
    return float(found.pure_premium_dist[0])


def against_gemact() -> list[Row]:
    """Its grid is refined until it is within the accuracy that we promise."""
    if importlib.util.find_spec("gemact") is None:
        return []
    cells = next(2**k for k in range(5, 16) if abs(gemact_premium(2**k) / EXACT - 1) < ACCURACY)
    (ours_s, mine), (peer_s, theirs) = best_times(ours, partial(gemact_premium, cells))
    note = f"error: ours {abs(mine / EXACT - 1):.0e}, gemact's {abs(theirs / EXACT - 1):.0e}"
    return [row("one layer with annual terms", ours_s, f"gemact, {cells} cells", peer_s, 10, note)]


def run() -> list[Row]:
    job = partial(
        lf.compare,
        EXAMPLES / "treaty_claims.csv",
        deductible="1m",
        date="Year",
        volume=EXAMPLES / "premium.csv",
        index=EXAMPLES / "wages.csv",
        jobs=1,
    )
    (priced_s, _), (plain_s, _) = best_times(partial(job, layer=LAYERS), job, seconds=6)
    note = f"they add {priced_s - plain_s:.2f} s, and may add 2 s"
    return [
        *against_gemact(),
        row("a run with five layers and intervals", priced_s, "the run alone", plain_s, None, note),
    ]
