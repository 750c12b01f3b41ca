"""`lossframe run`"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

import lossframe as lf
from lossframe import _settings as defaults
from lossframe._cli import options
from lossframe._cli.options import flag, switch
from lossframe._cli.output import (
    complain,
    print_json,
    print_sections,
    progress_shown,
    warnings_after,
)

if TYPE_CHECKING:
    from lossframe._document.run import Document

_reading = options.together(
    flag("--column", "COL", "The column of amounts or counts, where several could be meant."),
    flag("--sheet", "NAME", "The sheet of a workbook, where several could be meant."),
    flag("--decimal", "MARK", "The decimal mark, '.' or ',', where the file leaves it open."),
    flag("--encoding", "NAME", "The text encoding, where the file leaves it open."),
    flag("--where", "COL=VALUE", "Keep only these rows. Repeatable.", multiple=True),
    flag("--deductible", "X|COL", "Smaller losses never reach the file."),
    flag("--limit", "X|COL", "An amount at or over it is known only to be at least that."),
    flag("--ceiling", "X|COL", "Larger losses never reach the file."),
    flag("--upper", "COL", "Each row is a band, from its amount up to this column."),
    flag("--rounded", "[up:|down:]STEP", "Amounts were rounded to this step."),
    flag("--open", "COL=VALUE", "These claims are at least their amount.", multiple=True),
    switch("--paid", "Amounts and limits are net of the deductible."),
    flag("--drop-above", "X", "Leave out larger amounts. This thins the tail."),
    flag("--weight", "COL", "How many claims each row stands for."),
    switch("--counts", "The column holds claim counts."),
    flag("--exposure", "COL", "The exposure behind each count."),
    flag("--factors", "LIST", "Rating factors, such as 'state,class,log(value),bands(age,25,60)'."),
    flag("--by", "COL", "Also fit each segment; with --date, 'year' works.", multiple=True),
    flag("--date", "COL", "The date of each claim."),
    flag("--date-format", "FORM", "dmy, mdy, ymd, 1900 or 1904, where the file leaves it open."),
    flag("--trend", "RATE", "Yearly inflation, such as 5%, to bring amounts to one date."),
    flag("--trend-to", "DATE", "That date, as YYYY-MM-DD; by default the latest claim's."),
    flag("--index", "FILE", "An inflation index by year or date. A --trend comes on top of it."),
    flag("--years", "FIRST-LAST", "The period of experience; by default that of the claims."),
    flag("--year-start", "MM-DD", "Count by treaty years that start on this day, such as 07-01."),
    flag("--volume", "FILE", "Premium or exposure by year. Its last row is the year to price."),
)


@click.command()
@click.argument("file")
@_reading
@flag("--families", "LIST", "Names, tags and expressions, such as 'burr,composite(weibull,any)'.")
@flag("--method", "NAME", "Or moments, quantiles(0.8,0.9), distance(cvm).", default=defaults.METHOD)
@flag("--atoms", "auto|LIST", "These amounts get their own probability; families fit the rest.")
@flag("--rank-by", "NAME", "Any criterion, or holdout_nll.", default=defaults.RANK_BY)
@options.risk
@options.confidence
@flag("--threshold", "X", "Where the recommended tail starts; by default several are pooled.")
@flag("--tail-index", "LOW..HIGH", "Your own 95% range for the Pareto index, as its prior.")
@flag("--profile", "LIST", "Profile-likelihood intervals of these parameters or quantile levels.")
@flag("--holdout", "SHARE", "Also fit without this share of claims, and judge on it.", type=float)
@switch("--holdout-latest", "Hold out the latest claims by --date, not random ones.")
@flag("--bootstrap", "N", "Replicates for intervals, p-values and wins.", type=int)
@options.pricing
@options.basis
@options.seed
@options.jobs
@flag("--scheduler", "ADDRESS", "Run the work on this Dask cluster.")
@flag("--out", "DIR", "Write result.json, report.html and tables as CSV here.", type=Path)
@switch("--full", "Print every table, and not one screen.")
@options.as_json
def run(
    file: str, out: Path | None, full: bool, as_json: bool, where: Any, by: Any, **flags: Any
) -> None:
    """Fit, rank, test and price the claims in FILE ('-' is standard input)."""
    from lossframe._results.files import check_folder
    from lossframe._results.folder import check_tables
    from lossframe._tasks.helpers import helpers_allowed

    check_folder(out)
    if out is not None:
        asked = {"prices.csv": flags["layer"], "relativities.csv": flags["factors"]}
        check_tables(out, [name for name, flag in asked.items() if flag])
    if click.get_current_context().get_parameter_source("rank_by") is ParameterSource.DEFAULT:
        del flags["rank_by"]  # the default depends on the method
    flags = options.with_one_frequency(flags)
    flags["open"] = list(flags["open"]) or None
    by = by[0] if len(by) == 1 else list(by) or None
    with progress_shown() as progress, helpers_allowed():
        result = lf.compare(file, where=list(where) or None, by=by, progress=progress, **flags)
    # Written first, since a reader such as `head` may close the pipe before all is printed.
    written = result._write_folder(out) if out is not None and result.fits[0].rank else []
    closing = ", ".join(map(str, written))
    try:
        _show(result._models.document, as_json, full, closing)
    finally:
        if written:
            complain("Wrote", closing)
    result.best  # noqa: B018 - where nothing was fitted this raises, and earlier output stays


def _show(document: Document, as_json: bool, full: bool, closing: str) -> None:
    """The warnings come straight after the figures that they bear on."""
    from lossframe._pricing.basis import FROM_THE_RUN

    own = document.pricing.warnings if document.pricing else []
    doubts = document.recommended.doubts if document.recommended else []
    repeated = {*doubts, *(FROM_THE_RUN + warning for warning in document.warnings)}
    warnings = [*document.warnings, *(warning for warning in own if warning not in repeated)]
    if as_json:
        with warnings_after(warnings):
            print_json(document)
        return
    from lossframe._tables import text

    has_progress = bool(document.segments or document.bootstrap)
    used = text.height([*warnings, closing]) + 3 * has_progress
    answer = text.answer_sections(document, full)
    answer = answer if full else text.within(answer, text.SCREEN - min(used, text.SCREEN // 3) - 6)
    with warnings_after(warnings):
        print_sections(answer)
    if any(answer):
        click.echo()
    used += text.height(answer)
    print_sections(text.full_sections(document) if full else text.brief_sections(document, used))
