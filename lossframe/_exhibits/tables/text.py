"""Tables and sentences as plain text. Nothing that a user or a plugin wrote can act as markup."""

from __future__ import annotations

import io
from collections.abc import Iterable
from dataclasses import replace

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from lossframe._exhibits.tables import (
    count_tables,
    data_tables,
    development_tables,
    factor_tables,
    fit_tables,
    price_tables,
    recommended_tables,
    risk_tables,
)
from lossframe._exhibits.tables.escaping import printable
from lossframe._exhibits.tables.table import Table
from lossframe._keywords import in_keywords
from lossframe._numbers import exact
from lossframe._records.fits import FitRecord
from lossframe._records.run import Document

WIDTH, SCREEN = 80, 60
_FEWEST_ROWS = 5
_CUT = "--full prints the rows that are left out."
_MOST_RANKED = 40
_MOST_AT_PROMPT = 10
_RULED_HEAD = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)

Section = Table | str | None


def show(console: Console, sections: Iterable[Section]) -> None:
    for number, section in enumerate(filter(None, sections)):
        if number:
            console.print()
        if isinstance(section, str):
            console.print(Text(printable(section)))
            continue
        console.print(Text(printable(section.title), style="bold"))
        if section.rows:
            console.print(_rich(section))
        for note in section.notes:
            console.print(Text(printable(note)))


def answer_sections(document: Document, full: bool) -> list[Section]:
    """What comes before the warnings."""
    if document.pricing:
        sections = price_tables.answer_sections(document.pricing)
        return sections if full else [*sections[:-1][: _first_of_quote(document)], sections[-1]]
    development, confidence = document.development, document.settings.confidence
    headline = development_tables.headline(development, confidence) if development else None
    return [recommended_tables.figures_table(document), headline]


def _first_of_quote(document: Document) -> int:
    """How many of a quote's tables are shown before the warnings: those up to the premium."""
    return max(len(price_tables.quote_tables(document.pricing)) - 1 if document.pricing else 0, 2)


def _development(document: Document) -> list[Section]:
    if (development := document.development) is None:
        return []
    table = development_tables.years_table(development, document.settings.confidence)
    return [table, development.description]


def brief_sections(document: Document, lines_used: int) -> list[Section]:
    """What follows the warnings, cut to end within one screen."""
    settings, leaders = document.settings, risk_tables.leaders(document)
    extras: list[Section] = [
        risk_tables.segment_ranges_table(document),
        fit_tables.profile_table(leaders, settings.confidence),
        *fit_tables.holdout_tables(document, leaders)[:1],
    ]
    explanation = _explanation(document)
    if relativities := factor_tables.shown_table(document, settings.confidence):
        # What comes last is the first to go, and these are what the run was for.
        *how, verdict = explanation
        explanation = [verdict, relativities, factor_tables.tests_table(document), *how]
    elif document.pricing:  # which leaves room for only the start of the verdict
        figures, description, _ = explanation
        explanation = [figures, " ".join(document.verdict[:1])]
        extras = [
            *price_tables.quote_tables(document.pricing)[_first_of_quote(document) :],
            *extras,
        ]
        extras += [" ".join(document.verdict[1:]), description]
    sections = [
        *_development(document),
        risk_tables.exposure_curves_table(document),
        *explanation,
        fit_tables.leading_table(document, settings),
        *extras,
        " ".join([*data_tables.data_sentences(document.data), "--full prints every table."]),
    ]
    return within(sections, SCREEN - lines_used)


def full_sections(document: Document) -> list[Section]:
    settings, leaders = document.settings, risk_tables.leaders(document)
    tail = document.recommended.tail if document.recommended else None
    sections: list[Section] = [
        *_explanation(document),
        *_development(document),
        risk_tables.exposure_curves_table(document),
        *(development_tables.layer_tables(document.pricing) if document.pricing else []),
        *(price_tables.detail_sections(document.pricing) if document.pricing else []),
        data_tables.summary_table(document.data),
        data_tables.years_table(document.data),
        fit_tables.ranking_table(document, settings, _MOST_RANKED),
    ]
    if leaders:
        sections += [
            fit_tables.parameter_table(leaders[0], settings.confidence),
            factor_tables.shown_table(document, settings.confidence),
            factor_tables.tests_table(document),
            factor_tables.balance_table(document),
            count_tables.frequency_table(document, leaders),
            fit_tables.nesting_table(document, {leaders[0].family}),
            risk_tables.risk_table(document, settings.figures, settings.confidence, leaders),
            fit_tables.profile_table(leaders, settings.confidence),
            *fit_tables.holdout_tables(document, leaders),
            recommended_tables.thresholds_table(tail, settings.confidence) if tail else None,
            fit_tables.tail_table(document),
        ]
    return [*sections, risk_tables.segments_table(document, most_figures=2)]


def _explanation(document: Document) -> list[Section]:
    return [
        recommended_tables.figures_table(document) if document.pricing else None,
        document.recommended.description if document.recommended else None,
        " ".join(document.verdict) or "No family could be fitted.",
    ]


def height(sections: Iterable[Section]) -> int:
    """The number of lines that the sections take, with a blank one after each."""
    return sum(_as_text([section]).count("\n") + 2 for section in sections if section)


def within(sections: Iterable[Section], lines: int) -> list[Section]:
    """Takes rows from the longest table, and then leaves out what is before the last section."""
    kept = [_cut(section, max(lines, _FEWEST_ROWS)) for section in sections if section]
    heights = [height([section]) for section in kept]
    while (over := sum(heights) - 1 - lines) > 0 and len(kept) > 1:
        rows = [len(one.rows) if isinstance(one, Table) else 0 for one in kept]
        if (most := max(rows)) > _FEWEST_ROWS:
            i = rows.index(most)
            kept[i] = _cut(kept[i], max(most - over, _FEWEST_ROWS))
            heights[i] = height([kept[i]])
        else:
            del kept[-2], heights[-2]
    return kept


def _cut(section: Section, rows: int) -> Section:
    if not isinstance(section, Table) or len(section.rows) <= rows:
        return section
    return replace(
        section, rows=section.rows[:rows], notes=list(dict.fromkeys([_CUT, *section.notes]))
    )


def fit_text(fit: FitRecord, n: float, relativities: Table | None = None) -> str:
    heading = f"{fit.family}, fitted to {exact(n)} claims: {fit.status}"
    note = f" ({fit.note})" if fit.note else ""
    if fit.nll is None:
        return _at_the_prompt([heading + note])
    table = fit_tables.parameter_table(fit)
    title = f"{heading}{note}, NLL {fit.nll:,.3f}"
    return _as_text([Table(title, table.columns, table.rows, table.notes), relativities])


def result_text(document: Document) -> str:
    return _at_the_prompt(
        [
            recommended_tables.figures_table(document),
            *_development(document),
            risk_tables.exposure_curves_table(document),
            " ".join(document.verdict or document.warnings),
            fit_tables.ranking_table(document, document.settings, _MOST_AT_PROMPT),
            factor_tables.tests_table(document),
            risk_tables.segments_table(document, most_figures=2),
        ]
    )


def _at_the_prompt(sections: Iterable[Section]) -> str:
    shown = filter(None, sections)
    return _as_text(in_keywords(one) if isinstance(one, str) else one.for_python() for one in shown)


def _as_text(sections: Iterable[Section]) -> str:
    out = io.StringIO()
    show(Console(file=out, width=WIDTH, color_system=None, force_jupyter=False), sections)
    return "\n".join(line.rstrip() for line in out.getvalue().splitlines())


def _rich(table: Table) -> RichTable:
    out = RichTable(box=_RULED_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    for place, heading in enumerate(table.columns):
        is_text = place in table.text_columns
        out.add_column(
            Text(printable(heading)),
            justify="left" if is_text else "right",
            overflow="fold",
            no_wrap=not is_text,
        )
    for row in table.rows:
        out.add_row(*(Text(printable(cell)) for cell in row))
    return out
