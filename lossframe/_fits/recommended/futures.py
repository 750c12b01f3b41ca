"""Gives each drawn severity its own future, where the claims were developed.

A draw carries the doubt that would remain if the ultimate claims were known. Its future adds the
doubt about them, which all the claims share, and which so does not cancel.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from lossframe._distributions.base import Distribution
from lossframe._distributions.curve import Curve, Curves
from lossframe._fits.recommended.draws import shapes_of
from lossframe._fits.recommended.ensemble import Ensemble, ranged
from lossframe._records.development import Development
from lossframe._records.recommended import Tails


def in_their_futures(
    draws: Sequence[Distribution], development: Development | None
) -> Sequence[Distribution]:
    """A law with an upper end is no curve, and keeps only the doubt of its own fit."""
    if development is None:
        return draws
    edges, hazards = np.array(development.futures.edges), np.array(development.futures.hazards)
    ratios = hazards[np.arange(len(draws)) % len(hazards)]
    if isinstance(draws, Curves):
        return draws.steepened(edges, ratios)
    return [
        one.steepened(edges, own) if isinstance(one, Curve) else one
        for one, own in zip(draws, ratios, strict=True)
    ]


def with_futures(ensemble: Ensemble, development: Development | None) -> Ensemble:
    return ensemble._replace(draws=in_their_futures(ensemble.draws, development))


def tail_with_futures(tail: Tails, development: Development | None, confidence: float) -> Tails:
    if development is None:
        return tail
    shapes = shapes_of(tail.thresholds)
    indices = np.resize([own[-1] for own in development.futures.hazards], shapes.size) / shapes
    index = ranged(tail.index.value or 0.0, indices, confidence)
    return replace(tail, index=index, infinite_mean=float(np.mean(indices <= 1)))
