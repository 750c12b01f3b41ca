"""Which column of a limit profile is which, by its heading or as the user named it."""

from __future__ import annotations

import re

from lossframe._claims.reading.band_labels import band_of, side_named
from lossframe._claims.reading.side_tables.reference import TableReference
from lossframe._claims.reading.table import Layout, SourceTable, cell_at, shown
from lossframe._claims.reading.words import name_key, words
from lossframe._errors import InputError, suggestion
from lossframe._numbers import first_few

ROLES = (
    *("premium", "average", "total", "sum_insured", "limit"),
    *("band", "from", "to", "risks", "attachment"),
)
SIZES = ("average", "total", "sum_insured", "limit", "band", "to")

_INSURED = r"insured|\b(t?si|tiv|[ep]ml|mpl|value|exposure|capitaux|sum)\b|versicherungssumme"
_PATTERNS = {
    "premium": r"premi|pramie|\bprim[ae]s?\b|\b(g[nw]?pi|gwp|[gn]ep|epi|egnpi|prem)\b",
    "attachment": r"attach|deductible|retention|\b(excess|xs|sir|ded|franchise|underlying)\b",
    "risks": r"\b(risks|policies|count|locations|anzahl|nombre|(number|no) of \w+)\b",
}
_AVERAGE, _TOTAL = r"\b(average|avg|ave|av|mean|per)\b", r"\b(total|tot|aggregate|sum of)\b"
_NOT_MONEY = r"\b(rate|ratio|share|pct|percent|cumulative|cum|id|date)\b"
_UNITS = (
    (r"\b(bn|billions?)\b", 1e9),
    (r"\b(m|mn|mm|mio|millions?)\b", 1e6),
    (r"\b(k|000s?|thousands?|tsd)\b", 1e3),
)


def roles_in(table: SourceTable, layout: Layout, reference: TableReference) -> dict[str, int]:
    """The place of each column that has a role."""
    names, given = layout.names, {r: h for r, h in reference.roles.items() if r in ROLES}
    given = {role: role for role in ROLES if role in names and role not in SIZES[2:4]} | given
    found = {role: _called(names, heading, role) for role, heading in given.items() if heading}
    rivals: dict[str, list[int]] = {}
    for place, name in enumerate(names):
        cells = [shown(cell_at(row, place)) for row in table.head[layout.start :][:20]]
        role = "band" if 2 * sum(map(bool, map(band_of, cells))) > len(cells) else _role_of(name)
        if role and role not in given and place not in found.values():
            rivals.setdefault(role, []).append(place)
    for role, places in rivals.items():
        if len(places) > 1:
            advice = reference.settled_by(*((role, names[place]) for place in places[:4]))
            raise InputError(f"Several columns could give the {role.replace('_', ' ')}. {advice}")
        found[role] = places[0]
    for needed, what in ((("premium",), "premium"), (SIZES, "size of the risks")):
        if not found.keys() & set(needed):
            advice = reference.settled_by((needed[0], "HEADING"))
            known = first_few(list(map(repr, names)), 12)
            raise InputError(f"No column gives the {what}. It has {known}. {advice}")
    return found


def unit_of(heading: str) -> float:
    """What a figure stands for, under a heading such as "Premium (000s)" or "TSI £m"."""
    text = " ".join(words(heading))
    return next((unit for pattern, unit in _UNITS if re.search(pattern, text)), 1.0)


def _role_of(name: str) -> str | None:
    text = " ".join(words(name))
    if "%" in name or re.search(_NOT_MONEY, text):
        return None
    role = next((role for role, pattern in _PATTERNS.items() if re.search(pattern, text)), None)
    is_average, is_total = (bool(re.search(pattern, text)) for pattern in (_AVERAGE, _TOTAL))
    is_insured = bool(re.search(_INSURED, text))
    if role and not (role == "risks" and is_insured and not text.startswith(("no ", "number"))):
        return None if role == "premium" and is_average else role
    side = side_named(re.sub(r"\s*\(.*\)", "", name))
    if side == "low" or re.search(r"\b(from|lower|min|minimum|low)\b", text):
        return "from"
    if side == "high" or re.search(r"\b(to|upper|max|maximum|high)\b", text):
        return "to"
    if is_insured or re.search(r"\blimits?\b", text):
        # "Total insured value" and "total sum insured" are also names for that of one risk.
        plain = "sum_insured" if is_insured else "limit"
        return "average" if is_average else "total" if is_total else plain
    return None


def _called(names: list[str], heading: str, role: str) -> int:
    keys = list(map(name_key, names))
    if name_key(heading) in keys:
        return keys.index(name_key(heading))
    if heading.isdecimal() and 0 < int(heading) <= len(names):
        return int(heading) - 1
    raise InputError(
        f"It has no column {heading!r} to serve as {role}.{suggestion(heading, names)}"
    )
