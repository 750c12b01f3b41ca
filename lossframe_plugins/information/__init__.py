"""The likelihood, and the criteria that charge it for each parameter."""

from __future__ import annotations

import math

from lossframe.plugin import Criterion, Evidence, Register, hookimpl


class NegativeLogLikelihood(Criterion):
    name = "nll"

    def value(self, evidence: Evidence) -> float:
        return evidence.nll


class Akaike(Criterion):
    name = "aic"
    gives_weights = True

    def value(self, evidence: Evidence) -> float:
        return 2 * evidence.nll + 2 * evidence.k


class CorrectedAkaike(Criterion):
    name = "aicc"
    gives_weights = True

    def value(self, evidence: Evidence) -> float:
        k, n = evidence.k, evidence.n
        return 2 * evidence.nll + 2 * k * n / (n - k - 1) if n > k + 1 else math.inf


class Bayesian(Criterion):
    name = "bic"
    gives_weights = True

    def value(self, evidence: Evidence) -> float:
        return 2 * evidence.nll + evidence.k * math.log(evidence.n)


@hookimpl
def register_criteria(register: Register) -> None:
    for criterion in (NegativeLogLikelihood, Akaike, CorrectedAkaike, Bayesian):
        register(criterion)
