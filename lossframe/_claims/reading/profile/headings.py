"""Which column of a limit profile is which, by its heading or as the user named it."""

from __future__ import annotations

import re

from lossframe._claims.reading.band_labels import band_of, edge_of, side_named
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
    "risks": r"\b(risks|policies|count|locations|anzahl|nombre|(number|no) of \w+)\b"
    r"|^(number|no|nb|n|items|units)$",
}
_AVERAGE, _TOTAL = r"\b(average|avg|ave|av|mean|per)\b", r"\b(total|tot|aggregate|sum of)\b"
_NOT_MONEY = r"\b(rate|ratio|share|pct|percent|cumulative|cum|id|date|net retention|loss|claims?)\b"
_CURRENCY = r"(?:eur|usd|gbp|chf|aud|cad|nok|sek|dkk|jpy)"
_UNITS = {
    "bn|billions?": 1e9,
    "m|mn|mm|mio|millions?|000 000s?": 1e6,
    "k|000s?|thousands?|tsd": 1e3,
}
_EDGE_FILLERS = (
    rf"{_INSURED}|\b(band|limits?|bound|edge|size|range|of|up|m|k|bn|000s?|{_CURRENCY})\b"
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
        are_names = role in SIZES[:4] and 2 * sum(c != "" and not edge_of(c) for c in cells) > len(
            cells
        )
        if role and not are_names and role not in given and place not in found.values():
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
    text = re.sub(rf"\bt(?={_CURRENCY})", "k", " ".join(words(heading)))  # As in "TEUR"
    text = re.sub(rf"( of)? ?{_CURRENCY}\b|\b{_CURRENCY}", "", text).strip()
    return next((unit for names, unit in _UNITS.items() if re.search(rf"\b({names})$", text)), 1.0)


def names_a_limit(heading: str) -> bool:
    return not {"limit", "limits"}.isdisjoint(words(heading))


def about_the_headings(unused: list[str], titles: str) -> list[str]:
    """Doubts about what a profile says of itself, and was not applied."""
    found = [
        f"The column {name!r} was passed over. Every row counts in full, so give one year's risks, "
        "at the share that the layers cover."
        for name in unused
        if {"year", "uwy", "yoa", "line", "signed", "coinsurance", "our"}.intersection(words(name))
    ]
    if re.search(r"\b000s\b|'000|thousands|millions|[£$€] ?(000|m)\b", titles, re.I):
        found.append(
            "The profile's title names a unit, which was not applied. Put it in the heading of "
            "each column that has it, as in 'Premium (000s)'."
        )
    return found


def _role_of(name: str) -> str | None:
    text = " ".join(words(name))
    if re.search(r"(?<!100)%", name) or re.search(_NOT_MONEY, text):
        return None
    role = next((role for role, pattern in _PATTERNS.items() if re.search(pattern, text)), None)
    is_average, is_total = (bool(re.search(pattern, text)) for pattern in (_AVERAGE, _TOTAL))
    is_insured = bool(re.search(_INSURED, text))
    if role and not (role == "risks" and is_insured and not text.startswith(("no ", "number"))):
        return None if role == "premium" and is_average else role
    side = side_named(re.sub(r"\s*\(.*\)", "", name))
    rest = re.sub(_EDGE_FILLERS, "", text).strip()
    if side == "low" or rest in ("from", "lower", "min", "minimum", "low"):
        return "from"
    if side == "high" or rest in ("to", "upper", "max", "maximum", "high"):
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
