"""The result of a run."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lossframe._claims.claims import Claims
from lossframe._distributions.base import Distribution
from lossframe._interface.python.development import Development
from lossframe._interface.python.factors import FitFactors, placed_in
from lossframe._interface.python.fit import Fit
from lossframe._job.declaring import keywords_of
from lossframe._job.files import job_text
from lossframe._job.options import PricingOptions, QuotingOptions
from lossframe._keywords import in_keywords
from lossframe._lazy import lazy
from lossframe._pricing.layer import Layer, layer_of
from lossframe._pricing.quote import Quote
from lossframe._pricing.request import request_of, resumed
from lossframe._pricing.selection import selection_of
from lossframe._pricing.sheet import quote_of
from lossframe._records import codec
from lossframe._records.notice import Notice, for_python, texts_of
from lossframe._records.risk import Ranged
from lossframe._results.files import write_atomically
from lossframe._results.folder import job_file_name, write_folder
from lossframe._results.loading import SAVED_NAME, read_result
from lossframe._results.models import AVERAGE, RECOMMENDED, Models, NoSuchFit
from lossframe._results.rated import OneRisk, lead_of, predicted
from lossframe._results.spreadsheet import fits_csv, prices_csv, relativities_csv, table_rows
from lossframe._settings import CONFIDENCE
from lossframe._typing import Array

if TYPE_CHECKING:
    import pandas as pd


class _PriceArguments(QuotingOptions, kw_only=False):
    """The arguments of `Result.price`, for type checkers."""

    result: Result
    layer: Layer | str
    frequency: Distribution | Result | float | str | os.PathLike[str] | None = None


class Result:
    """Every fit of a run in rank order, with all that was found of them.

    It is a view of the result document, so one that was loaded is the same as one just made.
    """

    def __init__(self, models: Models, claims: Claims | None = None) -> None:
        self._models, self._claims = models, claims
        self.key: dict[str, str] = dict(models.findings.key)
        """What picks out a segment, such as {"year": "2023"}; empty for the whole file."""
        self.verdict: str = in_keywords(" ".join(models.findings.verdict))
        self.warnings: list[str] = texts_of(for_python(models.findings.run_notices))

    @property
    def notices(self) -> list[Notice]:
        """The `warnings`, then the doubts about the recommended distribution and any price."""
        own = self._models.document
        return for_python([*own.run_notices, *own.recommended_notices, *own.price_notices])

    @lazy
    def fits(self) -> tuple[Fit, ...]:
        models = self._models
        n, method = models.data.fitted or models.data.n, models.settings.method
        rating, settings = models.findings.factors, models.settings
        of_run = settings.exposure, settings.confidence, settings.seed
        rated = FitFactors(rating, *of_run) if rating else None
        return tuple(
            Fit(fit, n, models.families.get(fit.family), self._claims, models.atoms, method, rated)
            for fit in models.findings.fits
        )

    @lazy
    def segments(self) -> tuple[Result, ...]:
        return tuple(map(Result, self._models.segments))

    @property
    def best(self) -> Fit:
        return self[self._models.best.family]

    @property
    def table(self) -> pd.DataFrame:
        """One row for each fit, as in fits.csv."""
        import pandas as pd

        table = pd.DataFrame(table_rows(self._models.findings))
        for column in table.columns.difference(["family", "status", "note", "params", "k"]):
            table[column] = table[column].astype("Int64" if column == "rank" else float)
        return table

    @property
    def average(self) -> Distribution:
        """The model-averaged distribution of a claim that reaches the file."""
        return self.distribution(AVERAGE)

    @property
    def recommended(self) -> Distribution:
        """The distribution to book, of a claim that reaches the file."""
        return self.distribution(RECOMMENDED)

    @property
    def relativities(self) -> pd.DataFrame:
        """The table of relativities.csv, from the best fit whose relativities the claims fix."""
        return self[lead_of(self._models).family].relativities

    @property
    def development(self) -> Development:
        """The ultimate claims by year and by layer, of a run with `valued`, `reported` or `ldf`."""
        return Development(self._models)

    def at(self, risk: Mapping[str, Any], model: str = RECOMMENDED) -> Distribution:
        """The `distribution` of one risk, which is given as {"state": "TX", "value": 9000}."""
        one = OneRisk(self._models, risk)
        return one.distribution(one.named(model))

    def predict(
        self,
        risks: Any,
        function: Callable[[Distribution], float] | None = None,
        model: str = RECOMMENDED,
    ) -> Array:
        """A function of `at`, by default its mean, for each row of a frame or a file."""
        lead_of(self._models)
        placed = placed_in(risks, self._models.findings.factors, self._models.settings.exposure)
        named = self._models.named(model)
        return predicted(self._models, named, placed, function, is_linear=function is None)

    def figure(
        self,
        function: Callable[[Distribution], float],
        confidence: float = CONFIDENCE,
        *,
        at: Mapping[str, Any] | None = None,
    ) -> Ranged:
        """Any function of the recommended distribution, as `value`, `low` and `high`.

        For example, `result.figure(lambda d: d.layer(400_000, 100_000))`. The interval allows for
        doubt about the parameters, the family and the threshold. With factors, `at` names one risk.
        """
        models = self._models if at is None else OneRisk(self._models, at)
        return models.ensemble.figure(function, confidence)

    @keywords_of(_PriceArguments)
    def price(self, layer: Any, frequency: Any = None, **keywords: Any) -> Quote[Ranged]:
        """A quote like that of `lossframe.price`, with intervals: `expected_loss`, `premium` and
        `rate_on_line` each have `value`, `low` and `high`, and `annual` carries the doubt too.

        It starts from the pricing options of the run, and a keyword replaces that option alone.
        The quote lists those that it `kept`, and has the `notices` that `lossframe price` prints.
        `frequency` is an expected number of claims, a distribution, or a result of counts or its
        path. If the run was given none, it comes from the dates of the claims.
        """
        given = PricingOptions(layer=layer, frequency=frequency, **keywords)
        asked = resumed(self._models, given)
        counts = frequency._models if isinstance(frequency, Result) else frequency
        request = request_of(
            asked.options,
            counts=counts if isinstance(counts, Models | Distribution) else None,
            profile=asked.profile,
        )
        request = replace(request, layers=[layer_of(layer)])
        return quote_of(selection_of(self._models, asked.options), request, asked)

    def distribution(self, model: str = "best") -> Distribution:
        """The distribution of a claim that reaches the file, as in the risk table.

        `model` is a family, `recommended`, `best`, `average`, `finite_average` (which leaves out
        the models whose mean is infinite, or finite only in name), `empirical` or `kde`.
        """
        return self._models.distribution(self._models.named(model))

    def to_dict(self) -> dict[str, Any]:
        """The result document, with infinite figures as floats. A segment's stands alone."""
        return dict(codec.plain(self._models.document))

    def to_json(self) -> str:
        return codec.dumps(self._models.document)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the result document. A failure leaves any earlier file whole."""
        write_atomically({path: self.to_json()})

    def report(self, path: str | os.PathLike[str]) -> None:
        """Writes the report, one HTML file that needs no other. A failure leaves any earlier
        file whole."""
        write_atomically({path: self._report_html()})

    def __getitem__(self, family: str) -> Fit:
        return self._by_name[self._models.fit(family).family]

    def __contains__(self, family: str) -> bool:
        try:
            return self[family] is not None
        except NoSuchFit:
            return False

    def __iter__(self) -> Iterator[Fit]:
        return iter(self.fits)

    def __len__(self) -> int:
        return len(self.fits)

    def __repr__(self) -> str:
        from lossframe._exhibits.tables.text import result_text

        return result_text(self._models.document)

    def _repr_html_(self) -> str:
        from lossframe._exhibits.report.notebook import result_html

        return result_html(self._models.document)

    def __reduce__(self) -> Any:
        return Result, (self._models,)

    @lazy
    def _by_name(self) -> dict[str, Fit]:
        return {fit.family: fit for fit in self.fits}

    def _report_html(self) -> str:
        from lossframe._exhibits.report.page import report_html

        return report_html(self._models)

    def _write_folder(self, folder: str | os.PathLike[str]) -> list[Path]:
        texts = {
            SAVED_NAME: self.to_json(),
            "fits.csv": fits_csv(self._models.document),
            "report.html": self._report_html(),
        }
        document = self._models.document
        job = document.settings.job(claims=document.file or "<claims>")
        texts[job_file_name(Path(folder))] = job_text(job, Path(folder))
        if self._models.findings.factors:
            texts["relativities.csv"] = relativities_csv(self._models.document)
        if pricing := self._models.document.pricing:
            texts["prices.csv"] = prices_csv(pricing)
        return write_folder(Path(folder), texts)


def load(path: str | os.PathLike[str]) -> Result:
    """A result that `result.save` or `--out` wrote; for the latter, the folder will do.

    It needs no claims file, but does need the plugins behind the families that were fitted.
    """
    return Result(read_result(path))
