"""The rows that sum up or annotate the claims, in each table of a scan."""

from __future__ import annotations

import numpy as np

from lossframe._claims.reading.foot import Foot
from lossframe._claims.reading.footers import footers
from lossframe._claims.reading.scan import Scan, Section
from lossframe._claims.reading.totals import Totals
from lossframe._typing import Mask


class Summaries:
    """The totals among the `data` rows. An `asked` row has no label or formula to tell by."""

    def __init__(self, scan: Scan, data: Mask, counts: bool, asked: Mask | None = None) -> None:
        self._scan, self._counts = scan, counts
        self.totals: list[int] = []
        self.footers: list[int] = []
        self.warnings: list[str] = []
        for section in scan.sections:
            exempt = None if asked is None else asked[section.rows]
            self._search(section, data[section.rows].copy(), exempt)

    def _search(self, section: Section, kept: Mask, asked: Mask | None) -> None:
        """The surest evidence comes first, so that the rest is judged on claims alone."""
        scan, part = self._scan, section.part
        priced = ~np.isnan(scan.amounts.values[section.rows])
        totals = [
            row
            for row in part.table.declared_totals(part.layout)
            if row < section.size and kept[row] and (asked is None or not asked[row])
        ]
        # Where nearly every row draws on others, as with a table of rates, they are the claims.
        if 4 * np.count_nonzero(priced[totals]) > 3 * np.count_nonzero(priced & kept):
            totals = []
        kept[totals] = False
        marks = [mark for mark in section.marks if asked is None or not asked[mark.row]]
        found = Totals(scan, section, kept, marks, self._counts)
        self.warnings += found.warnings
        totals += found.rows
        kept[totals] = False
        notes = footers(scan, section, kept, sorted(totals))
        kept[notes] = False
        if not scan.is_banded and asked is None:
            foot = Foot(scan, section, kept, self._counts)
            self.warnings += foot.warnings
            totals += [row for row in foot.rows if priced[row]]
            notes += [row for row in foot.rows if not priced[row]]
            kept[foot.rows] = False
        self.totals += [section.start + row for row in sorted(totals)]
        self.footers += [section.start + row for row in sorted(notes)]
        # Rows below the last total may be claims that were added later, or a recap.
        if totals and (last := max(totals)) >= section.size // 3:
            late = (last + np.flatnonzero(kept[last:] & priced[last:])).tolist()
            if late:
                self.warnings.append(
                    f"Kept as claims, though below the last total: {section.listed(late)}. "
                    "Remove any that are not claims."
                )
