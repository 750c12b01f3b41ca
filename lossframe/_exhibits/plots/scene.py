"""What the plots of one result share."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from lossframe._distributions.base import Distribution
from lossframe._errors import described
from lossframe._exhibits.plots.axes import NothingToDraw
from lossframe._exhibits.plots.palette import Look, looks
from lossframe._exhibits.plots.staircase import Staircase
from lossframe._exhibits.tables.risk_tables import leaders
from lossframe._lazy import lazy
from lossframe._records.fits import FitRecord
from lossframe._results.models import Models
from lossframe._settings import REFERENCES
from lossframe._typing import Array


class Trace(NamedTuple):
    name: str
    look: Look
    values: Array


class Scene:
    """A result, and the models of it to draw: by default its leaders."""

    def __init__(self, models: Models, names: Sequence[str] | None = None) -> None:
        document = models.document
        self.models, self.document, self.data = models, document, document.data
        self.confidence: float = document.settings.confidence
        self.looks = looks(document)
        fitted = {fit.family: fit for fit in document.fits if fit.rank}
        self.fits: list[FitRecord] = (
            leaders(document) if names is None else [fitted[n] for n in names if n in fitted]
        )
        self.faults: dict[str, str] = {}
        """The error of each model that is missing from a plot."""

    def law(self, model: str) -> Distribution:
        """A model's law, cut off where the claims are."""
        whole = self.whole_law(model)
        return whole if model in REFERENCES else whole._within(self.data.window.top_only)

    def whole_law(self, model: str) -> Distribution:
        return self.models.distribution(self.models.named(model))

    @lazy
    def staircase(self) -> Staircase:
        if self.data.counts:
            raise NothingToDraw("This plot is for amounts. For counts, use the rootogram.")
        return Staircase(self.document)

    @property
    def claims(self) -> str:
        """The label of the claims' own marks. Developed ones are no evidence of the tail."""
        return "simulated ultimate claims" if self.data.developed else "claims"

    @property
    def amount(self) -> str:
        """The label of an axis of money."""
        if self.document.settings.paid:
            return "ground-up amount"
        return str(self.data.column or "amount")

    def traces(
        self,
        evaluate: Callable[[Distribution], Any],
        law: Callable[[str], Distribution] | None = None,
    ) -> Iterator[Trace]:
        for name in (fit.family for fit in self.fits):
            try:
                with np.errstate(all="ignore"):
                    values = np.asarray(evaluate((law or self.law)(name)), dtype=float)
            except Exception as error:  # a plugin's fault costs only its own curve
                self.faults.setdefault(name, described(error))
            else:
                yield Trace(name, self.looks[name], values)
