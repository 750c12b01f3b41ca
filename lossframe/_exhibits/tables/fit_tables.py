"""The ranking, parameters and tests of a result."""

from __future__ import annotations

from msgspec.structs import replace

from lossframe._exhibits.tables.table import Table, interval
from lossframe._fits.ranking.order import criterion_label, distinct_models
from lossframe._numbers import UNKNOWN, chance, counted, exact, figure, first_few, share
from lossframe._records.claims import TailShape
from lossframe._records.fits import BOUNDARY, SKIPPED, FitRecord
from lossframe._records.run import Findings
from lossframe._records.settings import Settings
from lossframe._settings import METHOD, SHOWN_TESTS

_LEADING = 5
_NOTED = 8  # the leading fits whose notes are spelled out
_MARKS = {"boundary": " *", "ok": ""}
_DERIVED = {"nll_transformed": "NLL on the transformed scale"}


def criterion_text(fit: FitRecord, name: str) -> str:
    value = fit.criteria.get(name)
    return figure(value, digits=3) if name in fit.pvalues else score_text(value)


def score_text(value: float | None) -> str:
    """A likelihood or an information criterion, of which only differences matter."""
    return figure(value, digits=3) if value is None or abs(value) > 1e10 else f"{value:,.2f}"


def method_note(method: str) -> str:
    return (
        f"Fitted by {method}. Information criteria, weights and likelihood-ratio tests need "
        "maximum likelihood, so there are none. Standard errors and the families' intervals come "
        "only from --bootstrap."
    )


def ranking_table(findings: Findings, settings: Settings, most: int) -> Table:
    fitted = findings.ranked
    failed = findings.fits[len(fitted) :]
    rank_by, resampled = findings.ranked_by(settings), findings.bootstrap is not None
    tests = [name for name in SHOWN_TESTS if fitted and name in fitted[0].criteria]
    if not findings.data.counts and len(tests) > 2:  # bands suit all three, and two have room
        tests = [name for name in tests if fitted[0].criteria[name] is not None][-2:]
    names = list(
        dict.fromkeys([*([] if resampled else ["nll"]), rank_by, *([] if resampled else tests)])
    )
    has_weights = settings.method == METHOD
    columns = ["#", "family", "k", *map(criterion_label, names), *["weight"] * has_weights]
    columns += ["wins", *(f"p {criterion_label(name)}" for name in tests)] if resampled else []
    rows = []
    for fit in fitted[:most]:
        mark = _MARKS[fit.status] + (" =" if fit.same_as is not None else "")
        row = [str(fit.rank), fit.family + mark, str(fit.k)]
        row += [criterion_text(fit, name) for name in names]
        row += [share(fit.weight or 1e-300)] * has_weights
        if fit.bootstrap:
            row += [
                share(fit.bootstrap.wins),
                *(chance(fit.pvalues.get(n)) for n in tests),
            ]
        rows.append(row)
    notes = [] if has_weights else [method_note(settings.method)]
    if len(fitted) > most:
        notes.append(f"--json and --out hold {counted(len(fitted) - most, 'more model')}.")
    if any(fit.status == BOUNDARY for fit in fitted[:most]):
        notes.append("* boundary: the likelihood keeps rising towards a limit.")
    if any(fit.same_as is not None for fit in fitted[:most]):
        notes.append("= the distribution above it under another name; they share one weight.")
    notes += [f"{e.family}: {e.note}." for e in fitted[:_NOTED] if e.note]
    notes += [
        f"{e.family} {'' if e.note.startswith(SKIPPED) else 'FAILED: '}{e.note}."
        for e in failed[:most]
    ]
    if len(failed) > most:
        notes.append(f"{len(failed) - most:,} more failed.")
    return Table(f"Ranking by {criterion_label(rank_by)}", columns, rows, notes, (1,))


def leading_table(findings: Findings, settings: Settings) -> Table:
    """The best few different models, each with the weight of all its names."""
    if not (models := distinct_models(findings.fits)):
        return ranking_table(findings, settings, _LEADING)
    leading = [replace(fit, weight=weight, note="") for fit, weight in models[:_LEADING]]
    table = ranking_table(replace(findings, fits=leading), settings, _LEADING)
    notes = list(table.notes)
    if leading[-1].rank != len(leading):
        notes.append("The ranks between are other names for these distributions.")
    if failed := [fit.family for fit in findings.fits if not fit.rank]:
        notes.append(f"Not fitted: {first_few(failed)}.")
    title = f"{table.title}: the first {len(leading)} of {counted(len(models), 'model')}"
    return Table(title, table.columns, table.rows, notes, table.text_columns)


def parameter_table(fit: FitRecord, confidence: float | None = None) -> Table:
    """Given a `confidence`, with intervals and tests: the bootstrap's, or else Wald's."""
    resampled = fit.bootstrap.params if fit.bootstrap else {}
    rows = []
    for name, value in fit.params.items():
        own, wald = resampled.get(name) if fit.se[name] else None, (fit.wald or {}).get(name)
        se = own.se if own else fit.se[name]
        error = min(filter(None, [se, fit.se[name]]), default=None)
        missing = "fixed" if name in fit.fixed else UNKNOWN
        row = [name, figure(value, error, digits=6), figure(se, digits=2) if se else missing]
        if confidence:
            tests = (wald.p, wald.p_one) if wald else (None, None)
            row += [interval(own or wald, error), *map(chance, tests)]
        rows.append(row)
    columns = ["parameter", "estimate", "std. error"]
    if confidence:
        method = "bootstrap" if resampled or fit.weight is None else "Wald"
        columns += [f"{100 * confidence:g}% {method} interval", "p (=0)", "p (=1)"]
    notes = [
        f"{_DERIVED.get(name, name + ' (derived)')}: {figure(value, digits=7)}"
        for name, value in fit.derived.items()
    ]
    if fit.factors:
        notes.append("These are of the base risk, whose relativities are all 1.")
    if resampled and confidence and fit.wald:
        notes.append("The p-values are Wald's, from the curvature at the fit, not the bootstrap's.")
    return Table(f"Parameters of {fit.family}", columns, rows, [*notes, *(fit.remarks or ())])


def nesting_table(findings: Findings, families: set[str] | None = None) -> Table | None:
    """The likelihood-ratio tests, or those that involve `families`."""
    tests = [
        t for t in findings.tests or () if families is None or families & {t.smaller, t.larger}
    ]
    rows = [
        [
            t.smaller,
            t.larger,
            f"{t.statistic:,.2f}",
            str(t.df) + " e" * t.edge,
            chance(t.p),
        ]
        for t in tests
    ]
    notes = ["A small p favours the larger family."]
    if any(test.edge for test in tests):
        notes.append("e: the smaller lies on the edge of the larger, which the p-value allows for.")
    columns = ["smaller", "larger", "statistic", "df", "p"]
    return Table("Likelihood-ratio tests", columns, rows, notes, (0, 1)) if rows else None


def profile_table(fits: list[FitRecord], confidence: float) -> Table | None:
    rows = [
        [
            fit.family,
            f"{100 * float(key):g}% quantile" if key[0].isdigit() else key,
            interval(cell),
        ]
        for fit in fits
        for key, cell in (fit.profile or {}).items()
    ]
    columns = ["family", "of", f"{100 * confidence:g}% interval"]
    return Table("Profile-likelihood intervals", columns, rows, (), (0, 1)) if rows else None


def holdout_tables(findings: Findings, fits: list[FitRecord]) -> list[Table]:
    if not (section := findings.holdout):
        return []
    own = [(fit.family, fit.holdout) for fit in fits if fit.holdout]
    since = f", from {section.since} on" if section.since else ""
    notes = [
        f"Fitted on {exact(section.fitted)} claims and judged on {exact(section.held_out)}"
        f"{since}. All other figures come from a refit on every claim.",
        *(f"{family} FAILED on the rest: {h.note}." for family, h in own if h.nll is None),
    ]
    scores = [
        [family, score_text(h.nll), figure(h.statistic, digits=3), chance(h.p)] for family, h in own
    ]
    levels = list(section.quantiles)
    quantiles = [
        [name, *(figure(row.get(level), digits=3) for level in levels)]
        for name, row in [
            ("held-out claims", section.quantiles),
            *((n, h.quantiles) for n, h in own),
        ]
    ]
    test = criterion_label(section.test or "test")
    return [
        Table("Holdout", ["family", "held-out NLL", test, "p"], scores, notes),
        Table("Held-out quantiles", ["", *(f"{100 * float(p):g}%" for p in levels)], quantiles),
    ]


def tail_table(findings: Findings) -> Table | None:
    """The diagnostics at every other threshold of the GPD."""
    tail = findings.tail
    if not tail or not tail.gpd:
        return None
    places = {row.threshold: i for i, row in enumerate(tail.hill)}
    rows = []
    for gpd in tail.gpd[::-2][::-1]:
        i = places[gpd.threshold]
        excess = figure(tail.mean_excess[i].value, digits=3)
        shapes = [_with_error(tail.hill[i]), _with_error(gpd)]
        rows.append([exact(gpd.threshold), exact(gpd.claims), excess, *shapes])
    columns = ["threshold", "claims above", "mean excess", "Hill shape", "GPD shape"]
    return Table(
        "The tail alone", columns, rows, ["A shape of 1 or more means an infinite mean."], ()
    )


def _with_error(row: TailShape) -> str:
    return UNKNOWN if row.shape is None else f"{row.shape:.2f} ± {row.se:.2f}"
