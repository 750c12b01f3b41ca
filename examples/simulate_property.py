"""Writes property_claims.csv and property_profile.csv. Every figure in them is simulated.

A book of 5,000 buildings has 80 fires a year. Each destroys a share of the sum insured that follows
the Swiss Re curve with c = 3. The listing has ten years of the losses over 100,000.
"""

from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

HERE = Path(__file__).parent
RISKS, FIRES, THRESHOLD, LOSS_RATIO = 5000, 80, 100_000, 0.6
G, B = np.exp(3 * (0.78 + 0.12 * 3)), np.exp(3.1 - 0.15 * 3 * 4)
MEAN = np.log(G * B) * (1 - B) / (np.log(B) * (1 - G * B))

rng = np.random.default_rng(3)
insured = np.minimum(rng.lognormal(np.log(1.2e6), 1.0, RISKS), 20e6).round(-4)
rows = []
for year in range(2015, 2025):
    struck = rng.choice(insured, rng.poisson(FIRES))
    chances = np.maximum(rng.random(struck.size), 1 / G)
    shares = 1 - np.log(((1 - B) / chances - 1 + G * B) / (G - 1)) / np.log(B)
    losses = (struck * shares).round()
    rows += [(year, *pair) for pair in zip(struck, losses, strict=True) if pair[1] > THRESHOLD]
claims = pd.DataFrame(rows, columns=["Year", "Sum insured", "Simulated loss"]).astype(int)
claims.to_csv(HERE / "property_claims.csv", index=False)

edges = [0, 0.5, 1, 2, 3, 5, 7.5, 10, 15, 20]
labels = [f"{low:g}m - {high:g}m".replace("0m -", "0 -", low == 0) for low, high in pairwise(edges)]
bands = pd.Series(insured).groupby(pd.cut(insured / 1e6, edges, labels=labels), observed=True)
profile = pd.DataFrame({"Risks": bands.size(), "Total sum insured": bands.sum()})
profile["Simulated premium"] = (bands.sum() * MEAN * FIRES / RISKS / LOSS_RATIO).round(-3)
profile.astype(int).to_csv(HERE / "property_profile.csv", index_label="Band")
