"""How one band is written: "0 - 1,000", "1,001 to 5,000", "<500", "1m+", "over 300,000"."""

from __future__ import annotations

import re
from decimal import Decimal
from functools import lru_cache
from typing import Literal, NamedTuple

from lossframe._claims.reading import money
from lossframe._claims.reading.money import CellKind, Form

_POWERS = (
    dict.fromkeys(("k", "thousand", "tsd"), 3)
    | dict.fromkeys(("m", "mm", "mn", "mio", "mill", "million", "millions"), 6)
    | dict.fromkeys(("b", "bn", "mrd", "billion"), 9)
)
_MULTIPLE = re.compile(rf"(.*\d) ?({'|'.join(_POWERS)})\b\.?(\D*)")
_UNDER = (
    r"<=?|=<|≤|under|below|(?:less|smaller|lower|not more|no more) than(?: or equal to)?|at most"
    r"|up ?to(?: and including| incl\.?)?|not (?:over|exceeding)|to|bis(?: zu| unter)?|unter"
    r"|moins de|jusqu'[aà]|hasta|menos de|até|fino a|tot"
)
_OVER = (
    r">=?|=>|≥|over|above|(?:more|greater|larger|higher) than(?: or equal to)?|at least|exceeding"
    r"|(?:in )?excess of|xs|from|über|ab|mehr als|plus de|más de|mais de|oltre|boven|vanaf"
)
_ONWARDS = (
    r"\+|plus|(?:(?:and|or|&|und|et|ou|y|o|e|en) )?"
    r"(?:over|above|more|up|upwards?|higher|greater|larger|mehr|plus|más|mais|oltre|meer)"
)
NO_END = rf"\+?inf(?:inity)?|\+?∞|unlimited|no limit|max|open|\.\.\.|{_ONWARDS}"
_BETWEEN = (
    r"-+ ?(?:<=?|≤)?|~|\.{2,3}|(?:<=?|≤)(?: ?[a-z]+ ?(?:<=?|≤))?|and|und|et|à|a|y|t/m"
    rf"|(?:,|and|but)? ?(?:to |- ?)?(?:{_UNDER})"
)
_FIGURE = r"[^\d<>+-]{0,5}?\.?\d(?:[\d.,' ]*\d)?(?:e\+?\d\d?)?[^\d<>+-]{0,14}?"
_LOW, _HIGH = rf"(?P<low>{_FIGURE})", rf"(?P<high>{_FIGURE})"
_FORMS = [
    rf"(?:x ?)?(?:{_UNDER}) ?{_HIGH}",
    rf"{_HIGH} ?(?:and|or|&) (?:under|below|less|lower)",
    rf"(?:x ?)?(?:{_OVER}) ?{_LOW}",
    rf"{_LOW} ?(?:{_BETWEEN})? ?(?:{NO_END})",
    rf"{_LOW} -",
    rf"(?:{_OVER}|between|von|zwischen|de|entre|da|van)? ?{_LOW} ?(?:{_BETWEEN}) ?{_HIGH}",
    # R and pandas name the intervals that they cut in this way.
    rf"[(\[\]]{_LOW} ?(?:; ?|, |,(?=[^,]*$)) ?(?:{_HIGH}|{NO_END})[)\]\[]",
    rf"[(\[]-inf, ?{_HIGH}[)\]]",
]
# Most cells are told by this, and the forms above, which are slow to compile, are never needed.
_NO_BAND = re.compile(r"[a-z]?\d+|\d+[.,]\d+|[a-z]+[-/_][\w/-]+|\d+([-/])\d+\1.*")
# Bands are often numbered, so that they sort.
_ORDINAL = re.compile(r"^(?:\d\d?|[a-z])(?:[.:] |\) ?)")
_UNIT = r"(?: ?\(.*\)| ?[^\w\s])?"  # after a heading
_BOUND = r"(?:\w+ )?(?:limit|bound|boundary|edge|end)\b.*"

Side = Literal["low", "high"]


class Edge(NamedTuple):
    figure: str
    power: int  # of ten, as 3 for "5k"

    @property
    def form(self) -> Form:
        return money.spelling(self.figure).form

    def value(self, decimal: str | None) -> float:
        """Unless the decimal mark is known, "1.000" is a thousand and "1.250m" is not 1250m."""
        number = Decimal(repr(money.value(self.figure)))
        is_grouped = self.form.mark != decimal if decimal else not self.power
        is_thousands = self.form.kind is CellKind.DOUBTFUL and number >= 1 and is_grouped
        return float(number.scaleb(self.power + 3 * is_thousands))


class Band(NamedTuple):
    """Either edge may be left out."""

    low: Edge | None
    high: Edge | None

    @property
    def currency(self) -> frozenset[str]:
        return next((e.form.currency for e in self if e and e.form.currency), frozenset())

    def values(self, decimal: str | None) -> tuple[float, float]:
        return (
            self.low.value(decimal) if self.low else 0.0,
            self.high.value(decimal) if self.high else float("inf"),
        )


@lru_cache(maxsize=4096)
def edge_of(cell: str) -> Edge | None:
    """An amount that is not negative, and may be written short, as "29.85K" is."""
    text, power = money.normalised(cell).casefold(), 0
    if short := _MULTIPLE.fullmatch(text):
        text, power = short[1] + short[3], _POWERS[short[2]]
    written = money.spelling(text)
    return Edge(text, power) if written.is_number and written.sign > 0 else None


@lru_cache(maxsize=4096)
def band_of(cell: str) -> Band | None:
    if len(cell) > 80 or not any(map(str.isdecimal, cell)):
        return None
    text = _ORDINAL.sub("", money.normalised(cell).casefold()).strip("'\" ")
    for form in () if _NO_BAND.fullmatch(text) else _FORMS:
        if found := re.fullmatch(form, text):
            edges = {side: edge_of(text) for side, text in found.groupdict().items() if text}
            if all(edges.values()):
                return Band(edges.get("low"), edges.get("high"))
    return None


def side_named(heading: str) -> Side | None:
    """Which edge a column of figures gives, if it is headed "Size up to" or "Lower bound"."""
    text = money.normalised(heading).casefold().replace("_", " ")
    if re.fullmatch(rf"(?:.*\W)?(?:(?:{_UNDER}){_UNIT}|upper {_BOUND})", text):
        return "high"
    return "low" if re.fullmatch(rf"(?:.*\W)?(?:(?:{_OVER}){_UNIT}|lower {_BOUND})", text) else None
