"""Criteria with planted mistakes, and the check that must find each."""

import numpy as np

from lossframe.plugin import Criterion


class Sound(Criterion):
    name = "trial"

    def value(self, evidence):
        return evidence.nll


class LargerIsBetter(Sound):
    def value(self, evidence):
        return -evidence.nll


class Random(Sound):
    def value(self, evidence):
        return evidence.nll + np.random.default_rng().random()


class Rescaling(Sound):
    def value(self, evidence):
        evidence.empirical.x = evidence.empirical.x / 1000
        return evidence.nll


class Harsh(Sound):
    is_test = True

    def lenient_bound(self, evidence):
        return 3.84


class Unpicklable(Sound):
    def __init__(self):
        self.penalty = lambda k: 2 * k


SOUND = [Sound]
BROKEN = [
    (LargerIsBetter, "ordering", r"Smaller must be better"),
    (Random, "repeatability", r"and then"),
    (Rescaling, "repeatability", r"which all fits share"),
    (Harsh, "rejection", r"rejects the true law"),
    (Unpicklable, "pickling", r"cannot be pickled"),
]
