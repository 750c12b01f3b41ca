"""The share of a risk's claims that reach the file, which is what a count of them has counted.

A model of counts knows nothing of deductibles. Its rate for a class is that of the claims which
passed the deductibles, and stayed under the ceilings, that the risks of that class had.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lossframe._distributions.base import Distribution
from lossframe._document.factors import Terms
from lossframe._factors.cells import Codes, classes_in
from lossframe._factors.prediction import Placed, needed_columns
from lossframe._reading.words import name_key
from lossframe._results.models import Models


class CountedTerms(NamedTuple):
    classes: Codes
    """For each risk, its place in `mixes`."""
    mixes: list[list[Terms]]
    """An empty one stands for the terms of the file's claims as a whole."""
    unknown: list[str]
    """The factors of the counts by which the terms may differ too, unseen."""


def counted_terms(amounts: Models, counts: Models | None, placed: Placed) -> CountedTerms:
    """Without a result of `counts`, the count is taken to be each risk's very own."""
    rating, own = amounts.findings.factors, amounts.settings.deductible
    terms = rating.terms if rating else []
    parts = {part.name: part for term in terms for part in term.parts}
    counted = needed_columns(terms)
    if counts is not None:
        counted = needed_columns(counts.findings.factors.terms) if counts.findings.factors else []
    keys, risks = set(map(name_key, counted)), placed.risks
    if isinstance(own, str) and name_key(own) in keys and risks.has(own):
        deductibles, classes = np.unique(np.nan_to_num(risks.numbers(own)), return_inverse=True)
        return CountedTerms(classes, [[Terms(x, math.inf, 1.0)] for x in deductibles.tolist()], [])
    known = set(map(name_key, needed_columns(terms)))
    unknown = [name for name in counted if name_key(name) not in known]
    everyone = rating.terms_of_risks if rating else []
    for by in rating.terms_by_class if rating else ():
        if name_key((part := parts[by.part]).column) in keys:
            classes = classes_in(part, placed.columns[part.name], by.edges)
            return CountedTerms(classes, [mix or everyone for mix in by.mixes], unknown)
    return CountedTerms(np.zeros(risks.size, dtype=np.intp), [everyone], unknown)


def share_filed(amounts: Models, mix: list[Terms], claim: Distribution) -> float:
    """Of the claims that a law describes, which must take in all that could reach the file."""
    if not mix:
        return float(claim.sf(np.nextafter(amounts.data.deductible, 0))) / amounts.stands_for(claim)
    starts, ends, shares = np.array([(one.deductible, one.ceiling, one.share) for one in mix]).T
    # A claim that equals its deductible reaches the file.
    return max(float(shares @ (claim.sf(np.nextafter(starts, 0)) - claim.sf(ends))), 1e-300)
