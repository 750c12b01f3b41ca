"""The job of a result, as it is saved: with each choice that the run made filled in."""

from typing import Any

from lossframe._job.declaring import Option
from lossframe._job.options import FittingOptions, Job, PricingOptions, ReadingOptions, Reasons
from lossframe._records.risk import Asked


class Settings(ReadingOptions, FittingOptions, Reasons):
    weight_by: Option[str, str] = Option(None, "The criterion that gave the fits their weights.")
    figures: Option[list[Asked], list[Asked]] = Option(None, "The risk measures at their levels.")
    pricing: Option[PricingOptions, PricingOptions | None] = Option(None, "None if not priced.")

    always_saved = (
        *("families", "rank_by", "weight_by", "figures", "confidence", "profile"),
        *("holdout", "holdout_latest", "bootstrap", "seed"),
    )

    def job(self, **more: Any) -> Job:
        """The job that runs again, with `more` options."""
        own = {name: value for name, value in self.given.items() if name in Job.declared}
        priced = self.pricing.given if self.pricing else {}
        risk, levels = _risk_and_levels(self.figures)
        return Job.as_saved({**own, **priced, "risk": risk, "levels": levels, **more})


def _risk_and_levels(figures: list[Asked]) -> tuple[str, list[str] | None]:
    """Measures share the levels where they can; any other figure carries its own argument."""
    arguments: dict[str, list[str]] = {}
    for asked in figures:
        arguments.setdefault(asked.measure, []).append(asked.argument)
    levelled = [asked.measure for asked in figures if asked.label.endswith("%")]
    levels = arguments[levelled[0]] if levelled else []
    terms = [
        name if name in levelled and own == levels else f"{name}({','.join(own)})"
        for name, own in arguments.items()
    ]
    return ",".join(terms), levels or None
