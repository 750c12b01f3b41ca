"""The result of a run."""

from __future__ import annotations

import copy
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lossframe._api.fit import Fit
from lossframe._claims.claims import Claims
from lossframe._diagnostics.staircase import empirical_from
from lossframe._distributions.base import Distribution
from lossframe._distributions.kde import KernelDensity
from lossframe._document import codec as document
from lossframe._errors import FitError, InputError, LossframeError, suggestion
from lossframe._families.family import Family
from lossframe._fitting.estimate import FAILED
from lossframe._lazy import lazy
from lossframe._ranking.averaging import Models, averaged, members, with_mean
from lossframe._registry.expansion import one_family
from lossframe._results.files import write_atomically
from lossframe._results.spreadsheet import fits_csv, table_rows
from lossframe._typing import Block, Entry

if TYPE_CHECKING:
    import pandas as pd


class NoSuchFit(InputError, KeyError):
    __str__ = InputError.__str__


class Result:
    """Every fit of a run in rank order, with all that was found of them.

    It is a view of the result document, so one that was loaded is the same as one just made.
    """

    def __init__(
        self,
        block: Block,
        whole: Block | None = None,
        families: Mapping[str, Family] | None = None,
        claims: Claims | None = None,
    ) -> None:
        self._block = block
        self._whole = block if whole is None else whole
        self._families = families or {}
        self._claims = claims
        self.key: dict[str, str] = dict(block.get("key", {}))
        """What picks out a segment, such as {"year": "2023"}; empty for the whole file."""
        self.verdict: str = " ".join(block["verdict"])
        self.warnings: list[str] = list(block["warnings"])

    @lazy
    def fits(self) -> tuple[Fit, ...]:
        n = self._block["data"]["n"]
        return tuple(
            Fit(entry, n, self._families.get(entry["family"]), self._claims)
            for entry in self._block["fits"]
        )

    @lazy
    def segments(self) -> tuple[Result, ...]:
        return tuple(
            Result(b, self._whole, self._families) for b in self._block.get("segments", ())
        )

    @property
    def best(self) -> Fit:
        if not self.fits or self.fits[0].status == FAILED:
            reason = (
                f"{self.fits[0].family}: {self.fits[0].note}" if self.fits else self.warnings[0]
            )
            raise FitError(f"No family could be fitted. {reason}")
        return self.fits[0]

    @property
    def table(self) -> pd.DataFrame:
        """One row for each fit, as in fits.csv."""
        import pandas as pd

        table = pd.DataFrame(table_rows(self._block))
        for column in table.columns.difference(["family", "status", "note", "params", "k"]):
            table[column] = table[column].astype("Int64" if column == "rank" else float)
        return table

    @property
    def average(self) -> Distribution:
        """The model-averaged distribution of a claim that reaches the file."""
        return self.distribution("average")

    def distribution(self, model: str = "best") -> Distribution:
        """The distribution of a claim that reaches the file, as in the risk table.

        `model` is a family, `best`, `average`, `finite_average` (which leaves out the models whose
        mean is infinite, or finite only in name), `empirical` or `kde`.
        """
        if model in ("average", "finite_average"):
            self.best  # noqa: B018 - raises where nothing was fitted
            return averaged(self._members(model), self._reaching)
        if model in ("empirical", "kde"):
            if "steps" not in self._block:
                raise InputError(
                    f"A segment does not keep its claims. Use lossframe.{model} on them."
                )
            steps = empirical_from(self._block["steps"], self._block["data"])
            return steps if model == "empirical" else KernelDensity(steps)
        return self._reaching((self.best if model == "best" else self[model])._entry)

    def to_dict(self) -> dict[str, Any]:
        """The result document, with infinite figures as floats. A segment's stands alone."""
        return copy.deepcopy(self._document)

    def to_json(self) -> str:
        return document.dumps(self._document)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the result document. A failure leaves any earlier file whole."""
        write_atomically({path: self.to_json()})

    def report(self, path: str | os.PathLike[str]) -> None:
        """Writes the report, one HTML file that needs no other. A failure leaves any earlier
        file whole."""
        write_atomically({path: self._report_html()})

    def __getitem__(self, family: str) -> Fit:
        if family in self._by_name:
            return self._by_name[family]
        try:
            return self._by_name[one_family(family).name]
        except (LossframeError, KeyError):
            nearest = suggestion(str(family), self._by_name)
            raise NoSuchFit(f"The result has no fit of {family!r}.{nearest}") from None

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
        from lossframe._tables.text import result_text

        return result_text(self._document)

    def _repr_html_(self) -> str:
        from lossframe._report.notebook import result_html

        return result_html(self._document)

    def __reduce__(self) -> Any:
        return Result, (self._block, self._whole, self._families)

    @lazy
    def _by_name(self) -> dict[str, Fit]:
        return {fit.family: fit for fit in self.fits}

    @property
    def _document(self) -> Block:
        if self._block is self._whole:
            return self._block
        return {**{key: self._whole[key] for key in document.HEADER}, **self._block, "segments": []}

    def _report_html(self) -> str:
        from lossframe._report.page import report_html

        return report_html(self._document, self.distribution, lambda name: self[name]._family)

    def _write_folder(self, folder: str | os.PathLike[str]) -> list[Path]:
        contents = {
            Path(folder, "result.json"): self.to_json(),
            Path(folder, "fits.csv"): fits_csv(self._document),
            Path(folder, "report.html"): self._report_html(),
        }
        write_atomically(contents)
        return list(contents)

    def _members(self, average: str) -> Models:
        models = members(self._block["fits"])
        if average == "finite_average" and not (models := with_mean(models, self._reaching)):
            raise FitError("Every model with any weight has an infinite mean. Use `average`.")
        return models

    def _reaching(self, entry: Entry) -> Distribution:
        return self[entry["family"]].distribution.above(self._block["data"]["deductible"])
