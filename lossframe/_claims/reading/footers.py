"""Notes and details of the export, below the last claim."""

from __future__ import annotations

import re

import numpy as np

from lossframe._claims.reading.books.markings import UNSAVED
from lossframe._claims.reading.failures import is_failure
from lossframe._claims.reading.money import CellKind
from lossframe._claims.reading.scan import Scan, Section
from lossframe._claims.reading.table import cell_at, shown
from lossframe._typing import Mask

MOST_FOOTER_ROWS = 50
_PROSE = re.compile(r"```|[-=_*~ ]{3,}|\W*(end|eof)\W*|\w+: .*|(\S+ ){3,}\S+|\(\d+ rows?.*", re.I)
_DETAIL = re.compile(
    r".*:|\W*(page|printed|exported|generated|created|prepared|extracted|run|report|source|notes?"
    r"|user|as (at|of)|seite|stand|quelle|erstellt|fuente)\b.*",
    re.I,
)


def footers(scan: Scan, section: Section, kept: Mask, totals: list[int]) -> list[int]:
    """The rows at the end that are plainly not claims. A doubtful one is left to be refused."""
    amounts, filled = scan.amounts, scan.filled[section.rows]
    values, codes = amounts.values[section.rows], amounts.codes[section.rows]
    tail = [row for row in section.tail if kept[row]][-MOST_FOOTER_ROWS:]
    priced = [row for row in tail if not np.isnan(values[row])]
    if not priced:
        return []
    usual = int(np.median(filled[priced]))
    ends = set(totals)
    breaks = [row for row in tail if row > priced[0] and (filled[row - 1] == 0 or row - 1 in ends)]

    # "Exported by:, 1042" has a number where the amounts are, so its label must tell.
    details: list[int] = []
    if breaks:
        labels = {row: shown(section.tail[row][0]) for row in tail if row >= breaks[0]}
        for row in reversed(labels):
            if _DETAIL.fullmatch(labels[row]):
                details.append(row)
            elif row in priced:
                break
    last_claim = max(row for row in priced if row not in details)

    below = [row for row in tail if row > last_claim and row not in details]
    kinds = [form.kind for form in amounts.forms]
    cells = {
        row: shown(cell_at(section.tail[row], section.part.layout.amount or 0)) for row in below
    }
    texts = {
        row: cells[row] for row in below if kinds[codes[row]] in (CellKind.TEXT, CellKind.BAND)
    }
    # A claim whose amount failed is no note, however little else its row holds.
    failed = {row for row, text in texts.items() if text == UNSAVED or is_failure(text)}
    below = [row for row in below if row not in failed]
    set_off = next((row for row in breaks if row > last_claim), section.size)
    is_totalled = bool(totals) and totals[-1] > last_claim

    def is_footer(row: int) -> bool:
        is_alone = bool(filled[row] == 1)
        if row not in texts:
            return (row >= set_off and filled[row] < usual) or (is_alone and usual > 2)
        if row >= set_off and (is_totalled or filled[row] != usual):
            return True
        return is_alone and (usual > 2 or bool(_PROSE.fullmatch(texts[row])))

    return sorted(details + list(filter(is_footer, below)))
