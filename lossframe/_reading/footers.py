"""Notes and details of the export, below the last claim."""

from __future__ import annotations

import re

import numpy as np

from lossframe._reading.money import Kind
from lossframe._reading.scan import Scan
from lossframe._typing import Mask

MOST_FOOTER_ROWS = 50
_PROSE = re.compile(r"```|[-=_*~ ]{3,}|\W*(end|eof)\W*|\w+: .*|(\S+ ){3,}\S+|\(\d+ rows?.*", re.I)
_DETAIL = re.compile(
    r".*:|\W*(page|printed|exported|generated|created|prepared|extracted|run|report|source|notes?"
    r"|user|as (at|of)|seite|stand|quelle|erstellt|fuente)\b.*",
    re.I,
)


def footers(scan: Scan, kept: Mask, totals: list[int]) -> list[int]:
    """The rows at the end that are plainly not claims. A doubtful one is left to be refused."""
    start = max(scan.size - 20 * MOST_FOOTER_ROWS, 0)
    tail = (start + np.flatnonzero(kept[start:] & (scan.filled[start:] > 0))).tolist()
    tail = tail[-MOST_FOOTER_ROWS:]
    amounts = scan.numbers["amount"]
    priced = [row for row in tail if not np.isnan(amounts.values[row])]
    if not priced:
        return []
    usual = int(np.median(scan.filled[priced]))
    ends = set(totals)
    breaks = [
        row for row in tail if row > priced[0] and (scan.filled[row - 1] == 0 or row - 1 in ends)
    ]

    # "Exported by:, 1042" has a number where the amounts are, so its label must tell.
    details: list[int] = []
    if breaks:
        labels = scan.texts(0, [row for row in tail if row >= breaks[0]])
        for row in reversed(labels):
            if _DETAIL.fullmatch(labels[row]):
                details.append(row)
            elif row in priced:
                break
    last_claim = max(row for row in priced if row not in details)

    below = [row for row in tail if row > last_claim and row not in details]
    kinds = [form.kind for form in amounts.forms]
    worded = [row for row in below if kinds[amounts.codes[row]] is Kind.TEXT]
    texts = scan.texts(scan.plan.numbers["amount"], worded) if worded else {}
    set_off = next((row for row in breaks if row > last_claim), scan.size)
    is_totalled = bool(totals) and totals[-1] > last_claim

    def is_footer(row: int) -> bool:
        is_alone = bool(scan.filled[row] == 1)
        if row not in texts:
            return (row >= set_off and scan.filled[row] < usual) or (is_alone and usual > 2)
        if row >= set_off and (is_totalled or scan.filled[row] != usual):
            return True
        return is_alone and (usual > 2 or bool(_PROSE.fullmatch(texts[row])))

    return sorted(details + list(filter(is_footer, below)))
