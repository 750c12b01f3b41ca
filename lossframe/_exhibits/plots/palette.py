"""One look for each model, the same in every plot and table."""

from __future__ import annotations

from typing import NamedTuple

from lossframe._exhibits.tables.risk_tables import leaders
from lossframe._records.run import Findings
from lossframe._results.models import RECOMMENDED

INK = "#1f2933"
MUTED = "#66727f"
BARS = "#ccd4dc"
BAND = "#dde3e9"
GRID = "#edf0f3"

# Okabe and Ito's colours. Dashes and markers tell the models apart in black and white too.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_DASHES = ((), (4, 1.5), (1, 1.3), (5, 1.3, 1, 1.3), (2.2, 2.2), (8, 2))
_MARKERS = "os^DvP"


class Look(NamedTuple):
    colour: str
    dashes: tuple[float, ...] = ()
    marker: str = "o"


NEUTRAL = Look(MUTED)
RECOMMENDED_LOOK = Look("#6b2d8b")


def looks(findings: Findings) -> dict[str, Look]:
    """The leaders first, so that no two of them share a colour; then the rest, in rank order."""
    names = dict.fromkeys(e.family for e in [*leaders(findings), *findings.fits] if e.rank)
    count, found = len(_COLOURS), {RECOMMENDED: RECOMMENDED_LOOK}
    for place, name in enumerate(names):
        pattern = (place + place // count) % count
        found[name] = Look(_COLOURS[place % count], _DASHES[pattern], _MARKERS[pattern])
    return found
