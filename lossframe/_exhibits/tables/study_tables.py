"""The findings of a simulation study."""

from __future__ import annotations

from lossframe._exhibits.tables.table import Table
from lossframe._numbers import figure, share
from lossframe._records.study import Study


def study_sections(study: Study) -> list[Table | str]:
    status, total = study.status, study.replicates
    outcome = (
        f"{study.family}, refitted to {total:,} simulated files of {study.n:,} claims: "
        f"{status.ok:,} ok, {status.boundary:,} boundary and {status.failed:,} failed. "
        f"{study.worse_than_truth:,} ended with a worse NLL than the true parameters have."
    )
    figures = {f"{name} {key}": row for name, own in study.risk.items() for key, row in own.items()}
    rows = [
        [
            name,
            *map(figure, (row.true, row.median)),
            *(figure(error, digits=2) for error in (row.bias, row.rmse)),
            share(row.coverage),
            f"{row.intervals:,}",
        ]
        for name, row in (study.params | figures).items()
    ]
    notes = [
        f"Coverage is how often the {100 * study.confidence:g}% interval held the true value, "
        "out of the refits that gave one.",
        *(f"{count:,} failed: {reason}." for reason, count in study.failures.items()),
    ]
    columns = ["", "true", "median", "bias", "RMSE", "coverage", "out of"]
    return [outcome, Table("Accuracy", columns, rows, notes)]
