"""Every option of a job. A new one needs one declaration here, and the code that uses it.

Its keyword, its flag and help, its key in a job file, its saved setting and its place in the
command that repeats a run all follow. The annotations are read at run time, so none is postponed.
"""

import datetime
import os
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import TYPE_CHECKING, Annotated, Any, Self, TypeAlias, cast

from msgspec import Meta

from lossframe import _settings as defaults
from lossframe._job import values
from lossframe._job.declaring import NumberFlag, Option, Options

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from numpy.typing import ArrayLike

    from lossframe import Layer
    from lossframe._job.running.runner import Event, Progress
    from lossframe.plugin import Estimator, Family

Path: TypeAlias = str | os.PathLike[str]
Amount: TypeAlias = float | str
Name: TypeAlias = Option[str | int, str | None]
Switch: TypeAlias = Option[bool, bool]
Term: TypeAlias = Option["Amount | ArrayLike", str | float | None]
Conditions: TypeAlias = Option["Mapping[str, Any] | str | ArrayLike", dict[str, list[str]]]
SideTable: TypeAlias = Option[Any, str | None]


def _switch(help: str) -> Switch:
    return Option("", help, values.switch, False)


def _term(help: str) -> Term:
    return Option("X|COL", help, values.amount_or_column)


def _conditions(help: str) -> Conditions:
    return Option("COL=VALUE", help, values.conditions, (), repeats=True)


def _side_table(help: str) -> SideTable:
    return Option("FILE", help, values.source_name, is_path=True)


class ReadingOptions(Options):
    """What the claims file holds, and how its claims are brought to one money and period."""

    column: Name = Option(
        "COL", "The column of amounts or counts, where several could be meant.", values.name
    )
    sheet: Name = Option(
        "NAME", "The sheet of a workbook, where several could be meant.", values.name
    )
    decimal: Name = Option(
        "MARK", "The decimal mark, '.' or ',', where the file leaves it open.", values.decimal_mark
    )
    encoding: Name = Option(
        "NAME", "The text encoding, where the file leaves it open.", values.encoding
    )
    where: Conditions = _conditions("Keep only these rows.")
    deductible: Term = _term("Smaller losses never reach the file.")
    limit: Term = _term("An amount at or over it is known only to be at least that.")
    ceiling: Term = _term("Larger losses never reach the file.")
    upper: Option["ArrayLike", str | None] = Option(
        "COL", "Each row is a band, from its amount up to this column.", values.name
    )
    rounded: Option[Amount, str | float | None] = Option(
        "[up:|down:]STEP", "Amounts were rounded to this step."
    )
    open: Conditions = _conditions("These claims are at least their amount.")
    paid: Switch = _switch("Amounts and limits are net of the deductible.")
    drop_above: Option[Amount, float | None] = Option(
        "X", "Leave out larger amounts. This thins the tail."
    )
    weight: Term = Option("COL", "How many claims each row stands for.", values.amount_or_column)
    counts: Switch = _switch("The column holds claim counts.")
    exposure: Term = Option("COL", "The exposure behind each count.", values.amount_or_column)
    factors: Option[Sequence[str], list[str]] = Option(
        "LIST",
        "Rating factors, such as 'state,class,log(value),bands(age,25,60)'.",
        values.factors,
        (),
    )
    by: Option["ArrayLike", list[str]] = Option(
        "COL", "Also fit each segment; with --date, 'year' works.", values.names, (), repeats=True
    )
    date: Name = Option("COL", "The date of each claim.", values.name)
    date_format: Name = Option(
        "FORM", "dmy, mdy, ymd, 1900 or 1904, where the file leaves it open.", values.date_format
    )
    trend: Option[float | str, float | None] = Option(
        "RATE", "Yearly inflation, such as 5%, to bring amounts to one date.", values.yearly_rate
    )
    trend_to: Option[str | datetime.date, str | None] = Option(
        "DATE", "That date, as YYYY-MM-DD; by default the latest claim's.", values.name
    )
    index: SideTable = _side_table(
        "An inflation index by year or date. A --trend comes on top of it."
    )
    years: Option[str | Sequence[int], str | None] = Option(
        "FIRST-LAST", "The period of experience; by default that of the claims.", values.years
    )
    year_start: Name = Option(
        "MM-DD", "Count by treaty years that start on this day, such as 07-01.", values.year_start
    )
    volume: SideTable = _side_table(
        "Premium or exposure by year. Its last row is the year to price."
    )
    claim_id: Name = Option("COL", "The number or reference of each claim.", values.name)
    valued: Name = Option(
        "COL|across|sheet",
        "The valuation date of each row, or a column or sheet for each. Claims are developed.",
        values.name,
    )
    status: Name = Option("COL", "Whether each claim is open, closed or reopened.", values.name)
    reserve: Name = Option(
        "COL", "The outstanding reserve, which only an open claim has.", values.name
    )
    reported: Name = Option(
        "COL", "When each claim entered the file, to allow for those still to come.", values.name
    )
    as_at: Option[str | datetime.date, str | None] = Option(
        "DATE", "The date of the file, as YYYY-MM-DD. Later rows are left out.", values.day
    )
    ldf: Option[str | float | Iterable[float], list[str]] = Option(
        "LIST", "Your factors to ultimate for open claims, youngest year first.", values.ldf, ()
    )
    tail_factor: Option[float, float | None] = Option(
        "X", "Further growth of claims still open at the oldest age.", values.growth, parse=float
    )

    @property
    def develops(self) -> bool:
        """Whether the claims are taken to ultimate."""
        return bool(self.valued or self.reported or self.ldf)


class _Claims(Options, kw_only=False):
    claims: Option[Any, str] = Option(
        None, "The claims.", values.source_name, is_path=True, key="file"
    )


class _Families(Options, kw_only=False):
    families: Option["Family | Iterable[str | Family]", str | None] = Option(
        "LIST",
        "Names, tags and expressions, such as 'burr,composite(weibull,any)'.",
        values.with_commas,
    )


class FittingOptions(_Families):
    """Which models are fitted, and how they are judged."""

    method: Option["str | Estimator", str] = Option(
        "NAME",
        "Or moments, quantiles(0.8,0.9), distance(cvm).",
        values.with_commas,
        defaults.METHOD,
    )
    atoms: Option[Amount | Iterable[float], str | None] = Option(
        "auto|LIST", "These amounts get their own probability; families fit the rest.", values.atoms
    )
    rank_by: Option[str, str] = Option(
        "NAME", "Any criterion, or holdout_nll.", values.name, defaults.RANK_BY
    )
    confidence: Option[float, Annotated[float, Meta(gt=0, lt=1)]] = Option(
        "P", "Coverage of intervals.", values.confidence, defaults.CONFIDENCE, parse=float
    )
    threshold: Option[Amount, float | None] = Option(
        "X", "Where the recommended tail starts; by default several are pooled.", values.amount
    )
    tail_index: Option[str | tuple[float, float], str | None] = Option(
        "LOW..HIGH", "Your own 95% range for the Pareto index, as its prior.", values.tail_index
    )
    profile: Option[float | Iterable[str | float], list[str]] = Option(
        "LIST",
        "Profile-likelihood intervals of these parameters or quantile levels.",
        values.split,
        (),
    )
    holdout: Option[float, Annotated[float, Meta(ge=0, le=1)] | None] = Option(
        "SHARE",
        "Also fit without this share of claims, and judge on it.",
        values.share_held_out,
        parse=float,
    )
    holdout_latest: Switch = _switch("Hold out the latest claims by --date, not random ones.")
    bootstrap: Option[int, Annotated[int, Meta(ge=0)] | None] = Option(
        "N", "Replicates for intervals, p-values and wins.", values.replicates, parse=int
    )
    seed: Option[int, Annotated[int, Meta(ge=0)]] = Option(
        "N", "Seed of the random numbers.", values.whole(0), defaults.SEED, parse=int
    )


class RiskOptions(Options):
    """The figures that are worked out for each model. A result saves them as `figures`."""

    risk: Option[Iterable[str], str] = Option(
        "LIST", "Risk measures, such as 'cte,lev(1e6)'.", values.with_commas, defaults.RISK
    )
    levels: Option[float | str | Iterable[float], list[str]] = Option(
        "LIST", "Their levels.", values.split, defaults.LEVELS
    )


class SeverityOptions(Options):
    """Which of a result's models is taken for the severity, and of which claims."""

    model: Option[str, str | None] = Option(
        "NAME",
        "recommended, best, a family, average, finite_average, empirical or kde.",
        values.text,
    )
    segment: Name = Option(
        "VALUE", "A segment of the result, in place of the whole file.", values.text
    )
    at: Option[Mapping[str, Any] | Iterable[str], list[str]] = Option(
        "COL=VALUE",
        "One risk, by each rating factor, in place of the file's mix.",
        values.one_risk,
        (),
        repeats=True,
        key="for",
    )
    above: Option[Amount, str | None] = Option(
        "X", "Only claims above X; by default the file's deductible. 0 is all.", values.amounts
    )
    inflation: Option[float | str, str | None] = Option(
        "RATE", "Make every amount larger by this rate, such as 5%.", values.text
    )

    @property
    def risk_asked(self) -> Mapping[str, Any] | None:
        """The level of each rating factor. Python's own values are passed on as they are."""
        if hasattr(given := self.as_given(SeverityOptions.at), "items"):
            return cast(Mapping[str, Any], given)
        pairs = (pair.partition("=") for pair in self.at)
        return {name.strip(): level.strip() for name, _, level in pairs} or None


class BenchmarkOptions(Options):
    """An exposure rate, and how it is weighed against experience."""

    limit_profile: SideTable = _side_table("Premium by size of risk, for an exposure rate.")
    curve: Option[Any, str | None] = Option(
        "CURVE",
        "Such as 'swissre(3)' or 'riebesell(0.2)'; or a saved result, or a file of limit factors.",
        values.curve,
        is_path=values.names_a_file,
    )
    loss_ratio: Option[float | str, float | None] = Option(
        "SHARE", "The expected loss over the profile's premium, such as 60%.", values.loss_ratio
    )
    benchmark_doubt: Option[float | str, float] = Option(
        "SD",
        "The standard deviation, in logs, of the exposure rate.",
        values.doubt,
        defaults.BENCHMARK_DOUBT,
    )
    credibility: Option[float | str, float | None] = Option(
        "Z", "Your own weight of experience, for every layer.", values.credibility
    )


class QuotingOptions(SeverityOptions, BenchmarkOptions):
    """All that a price depends on, but for the layers and the frequency."""

    basis: Option[str, str] = Option(
        "ground-up|policy",
        "Whether layers apply to the whole loss, or to what each policy pays.",
        values.basis,
        defaults.BASES[0],
    )
    loading: Option[float | str, str | None] = Option(
        "RULE", "On the premium: 20%, 'sd(0.15)' or a measure such as 'wang(0.3)'.", values.text
    )
    limits: Option[Amount | Sequence[Amount], str | None] = Option(
        "LIST", "For the table of limit factors, such as 100k,500k,1m.", values.amounts
    )
    basic_limit: Option[Amount, str | None] = Option(
        "X", "The limit whose factor is 1; by default the smallest.", values.amounts
    )
    frequency_model: Option[str, str | None] = Option(
        "NAME", "The model of --frequency; by default the best.", values.text
    )
    policies: Option[int, int | None] = Option(
        "N",
        "Independent policies, or units of exposure, that the frequency applies to.",
        values.whole(1),
        parse=int,
    )
    counted_in_file: Switch = _switch("The count is of claims as they reach the file.")


class PricingOptions(QuotingOptions):
    layer: Option["Layer | Sequence[Layer | str]", list[str]] = Option(
        "LAYER",
        "Such as '4m xs 1m', '5m xs 5m, aad 1m, aal 10m' or '30 xs 20, 1 free, 2 at 100%'.",
        values.layers,
        (),
        repeats=True,
    )
    frequency: Option[float | Path, str | float | None] = Option(
        "COUNTS.json",
        "A result of `lossframe run --counts`; by default the frequency comes from --date.",
        values.frequency,
        is_path=True,
        as_number=NumberFlag("claims", "The expected claims, as Poisson, in place of --frequency."),
    )

    def left_by(self, later: Options) -> Self:
        """Options that describe a frequency go with it, where the new one cannot have them."""
        kept, frequency = super().left_by(later), later.as_given(PricingOptions.frequency)
        if frequency == "":
            kept = kept.overruled(policies=None, counted_in_file=None)
        is_a_law = isinstance(frequency, Real) or hasattr(frequency, "sf")
        return kept.overruled(frequency_model=None) if frequency == "" or is_a_law else kept


class RunningOptions(Options):
    """Where the work is done and written. None of these changes a figure, so none is saved."""

    jobs: Option[int, int | None] = Option("N", "Processors to use; by default all.", parse=int)
    scheduler: Option[str, str | None] = Option("ADDRESS", "Run the work on this Dask cluster.")
    out: Option[Path, Path | None] = Option(
        "DIR",
        "Write result.json, report.html, job.toml and tables as CSV here.",
        values.path,
        is_path=True,
    )
    executor: Option["Executor", "Executor | None"] = Option(
        None, "Run the work on this, and not on threads."
    )
    progress: Option["Progress", "Progress | None"] = Option(
        None, "Called with (stage, done, total) as work finishes."
    )
    cancel: Option["Event", "Event | None"] = Option(
        None, "An event that stops the work, with `Cancelled`, once it is set."
    )


class Reasons(Options):
    why: Option[Mapping[str, str], dict[str, str]] = Option(
        None,
        "Your reasons for options, by their names, to be saved and shown in the report.",
        values.reasons,
        {},
    )


# Type checkers put the positional options of the last base class first.
class Job(
    ReadingOptions, FittingOptions, RiskOptions, PricingOptions, RunningOptions, Reasons, _Claims
):
    """All that `lossframe run` and `lossframe.compare` are asked to do."""


class Command(Job):
    """A job at the shell or in a job file, which also says what to print."""

    full: Switch = _switch("Print every table, and not one screen.")
    json: Switch = _switch("Print JSON, and nothing else.")
