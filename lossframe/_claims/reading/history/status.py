"""Which rows are of open claims, by a status as people write it or by a reserve."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from lossframe._claims.reading import words
from lossframe._claims.reading.labels import LabelColumn
from lossframe._claims.reading.money import CellKind
from lossframe._claims.reading.numbers import NumberColumn
from lossframe._claims.reading.roles import Role
from lossframe._claims.reading.scan import Scan
from lossframe._errors import InputError
from lossframe._numbers import first_few
from lossframe._typing import Mask

_OPEN = words.vocabulary(
    """o op open opened r ro re reopen reopened outstanding os pending active live unsettled
    litigation offen ouvert ouverte rouvert cours abierto abierta reabierto pendiente aperto
    riaperto aberto reaberto heropend"""
)
# An incident is a notice from which no claim has yet come.
_CLOSED = words.vocabulary(
    """c cl close closed reclosed rc s settled f final finalised finalized paid complete completed
    cwp cwop cnp nil denied declined rejected repudiated withdrawn void cancelled i incident notice
    record geschlossen abgeschlossen erledigt clos close cloture ferme termine cerrado cerrada
    liquidado chiuso encerrado fechado gesloten"""
)
_NOT_QUITE = words.vocabulary("not non nicht no yet part partly partially partial awaiting")
_YES, _NO = (
    words.vocabulary("y yes t true 1 ja oui si"),
    words.vocabulary("n no f false 0 nein non"),
)


def is_open_in(label: str, heading: str) -> bool | None:
    """None where the label is no known status. A yes or a no answers the column's heading."""
    found = words.words(label.removesuffix(".0"))
    asks = [name for name in words.words(heading) if len(name) > 2 and name in _OPEN | _CLOSED]
    if len(asks) == len(found) == 1 and found[0] in _YES | _NO:
        return (found[0] in _YES) == (asks[0] in _OPEN)
    found = found[1:] if found[:1] == ["re"] else found
    states = [
        (word in _OPEN) != (before in _NOT_QUITE)
        for before, word in pairwise(["", *found])
        if word in _OPEN | _CLOSED
    ]
    # The first state decides "Closed after litigation", but not "Closed, reopened".
    is_mixed = len(set(states)) > 1 and not {"reopened", "reopen", "re"}.isdisjoint(found)
    return states[0] if states and not is_mixed else None


def open_rows(scan: Scan, rows: Mask) -> Mask | None:
    """The `rows` that `--status` or `--reserve` shows to be open; None if neither was given."""
    plan, found = scan.plan, []
    if plan.status is not None:
        found.append(_by_status(scan, scan.labels[plan.status], rows))
    if plan.reserve is not None:
        reserves = reserves_in(scan, plan.reserve)
        if (wrong := rows & reserves.rows(CellKind.TEXT)).any():
            raise InputError(
                f"Row {scan.row_number(int(wrong.argmax()))}: {reserves.name!r}, for --reserve, "
                "is not a number. Correct it, or leave it blank for a closed claim."
            )
        found.append(reserves.values > 0)
    return np.logical_or.reduce(found) if found else None


def status_note(scan: Scan, column: int) -> str:
    """Which labels were taken as open, so that a reviewer can check them."""
    own = scan.labels[column]
    sides = {
        side: [repr(name[:40]) for name in own.labels.names if is_open_in(name, own.name) is state]
        for side, state in (("open", True), ("closed", False))
    }
    taken = [f"{first_few(names, 6)} as {side}" for side, names in sides.items() if names]
    return f"--status took {', and '.join(taken)}."


def reserves_in(scan: Scan, column: int) -> NumberColumn:
    reserves = NumberColumn(scan.plan.names[column], Role.AMOUNT)
    for cells in scan.cells({column}):
        reserves.add(cells[column])
    reserves.finish()
    return reserves


def _by_status(scan: Scan, column: LabelColumn, rows: Mask) -> Mask:
    names, codes = column.labels
    states = [is_open_in(name, column.name) for name in names]
    # The status of a row with no amount changes nothing.
    is_unknown = np.array([state is None for state in states])[codes] & rows
    if (is_unknown := is_unknown & (scan.amounts.values > 0)).any():
        row = int(is_unknown.argmax())
        raise InputError(
            f"Row {scan.row_number(row)}: the status {names[codes[row]][:40]!r} in {column.name!r} "
            "is not known to be open or closed. Write it as open, reopened or closed, or give "
            "--reserve in place of --status."
        )
    return np.asarray(np.array(states, dtype=bool)[codes])
