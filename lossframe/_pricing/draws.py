"""Seeded draws as CSV, in pieces, so that memory does not limit their number."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import chain

import numpy as np

from lossframe._distributions.base import Distribution
from lossframe._errors import InputError
from lossframe._job.options import Job
from lossframe._job.values import whole

_PIECE = 1 << 17
_MOST_DRAWS = 1_000_000_000  # which fill about 19 GB


def draws_csv(distribution: Distribution, n: int, seed: int) -> Iterator[str]:
    """The same numbers as `distribution.rvs(n, seed)`. Bad input is refused before any is drawn."""
    whole(1, _MOST_DRAWS)(n, "--n")
    Job.seed.kept(seed)
    if math.isnan(distribution.isf(1e-16)):
        raise InputError(
            "The claims say nothing beyond their own limits, so the largest draws are unknown. "
            "Choose a fitted model."
        )
    rng, counts = np.random.default_rng(seed), distribution.counts
    text = "{:.0f}".format if counts else repr
    pieces = (distribution.rvs(min(_PIECE, n - done), rng) for done in range(0, n, _PIECE))
    lines = ("\n".join(map(text, piece.tolist())) + "\n" for piece in pieces)
    return chain(["count\n" if counts else "amount\n"], lines)
