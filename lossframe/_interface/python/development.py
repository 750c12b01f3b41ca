"""What a result says of its claims as they will end."""

from __future__ import annotations

from typing import TYPE_CHECKING

from lossframe._errors import InputError
from lossframe._numbers import figure
from lossframe._pricing.development import ultimate_loss
from lossframe._pricing.layer import Layer
from lossframe._records.risk import Ranged
from lossframe._results.models import Models

if TYPE_CHECKING:
    import pandas as pd


class Development:
    """The development of a run's claims, in the money that they were indexed to."""

    def __init__(self, models: Models) -> None:
        if models.findings.development is None:
            raise InputError("These claims were not developed. Add --valued, --reported or --ldf.")
        self._models, self._record = models, models.findings.development

    def layer(self, limit: float, attachment: float) -> Ranged:
        """The ultimate loss to `limit` xs `attachment` over all the file's years, late claims
        included, as `value`, `low` and `high`. No claim counts beyond its own limit."""
        confidence = self._models.settings.confidence
        return ultimate_loss(self._models.findings, Layer(limit, attachment), 0.0, confidence)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each accident year: its `age`; the `claims`, the `open` ones and their amount
        as `reported`; and `ultimate_claims` and `ultimate`, with its `low` and `high`."""
        import pandas as pd
        from msgspec.structs import astuple

        rows = [(*astuple(year)[:-1], *astuple(year.ultimate)) for year in self._record.years]
        names = "year age claims open reported ultimate_claims ultimate low high"
        return pd.DataFrame(rows, columns=names.split()).astype({"open": "Int64"})

    def __repr__(self) -> str:
        own, reported = self._record.ultimate, sum(year.reported for year in self._record.years)
        return (
            f"<development from {self._record.as_at}: {figure(reported)} reported, "
            f"{figure(own.value)} ultimate ({figure(own.low)} to {figure(own.high)})>"
        )
