"""What column names and row labels say, in the languages that claim files come in."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache


def words(name: str) -> list[str]:
    """The words of a name, in lower case and without accents: "ClaimID" has two."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=\d)", " ", name.replace("#", " no "))
    return re.findall(r"[^\W_]+", _plain(spaced))


@lru_cache(maxsize=1 << 15)  # each factor of a wide file is sought among all its names
def name_key(name: str) -> str:
    """What two spellings of one column name have in common."""
    return re.sub(r"[\s_.\-]", "", _plain(name))


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold())
    return unicodedata.normalize(
        "NFC", "".join(c for c in letters if not "\u0300" <= c <= "\u036f")
    )


def vocabulary(text: str) -> frozenset[str]:
    return frozenset(_plain(text).split())


AMOUNT = vocabulary(
    """amount amounts amt paid payment payments payable payout loss losses incurred cost
    costs severity indemnity settlement settled reserve outstanding gross net ultimate
    damage damages value size total betrag schadenhöhe schadenhoehe schadenbetrag schadensumme
    schadenaufwand zahlung aufwand montant coût réglé charge importe monto valor pagado
    pago importo pagato bedrag schadebedrag belopp beløb beløp kwota částka összeg tutar
    сумма выплата 金額 金额 금액"""
)
COUNT = vocabulary("claims count counts frequency freq nb nclaims numclaims anzahl nombre")
_NUMBER = vocabulary(
    "id ids no nr num number nummer numéro número n° nº ref reference referenz key номер 番号 编号"
)
IDENTIFIER = _NUMBER | vocabulary(
    """code index row serial seq sn policy police póliza polizza zip postcode postal plz phone
    account"""
)
_CLAIM = vocabulary(
    """claim clm case file loss claimid claimno schaden schadennummer schadennr sinistre
    siniestro sinistro"""
)
TIME = vocabulary(
    """year yr ay uy uwy yoa date dt dol day month quarter qtr week period time timestamp
    jahr datum monat année annee mois año ano fecha mes anno data jaar år rok год дата 年
    年度 日期 日付"""
)
TRAIT = vocabulary(
    """age alter class type group category region state zone area territory branch status
    flag gender sex band grade score lat latitude lon longitude days duration lag delay
    rate ratio pct percent weight exposure policies premium prämie prime prima deductible
    excess retention franchise ded selbstbehalt limit insured tiv currency"""
)
CURRENCY = vocabulary("currency ccy curr cur währung waehrung devise moneda moeda valuta валюта")
_NAMES = AMOUNT | COUNT | IDENTIFIER | TIME | TRAIT | {"claim", "name"}
_QUALIFIERS = vocabulary("to net of after before per in this prior above over less")
_TIME_ENDINGS = ("datum", "jahr", "date", "year", "nummer", "jaar")


def names_an_amount(name: str) -> bool:
    found = words(name)
    return not AMOUNT.isdisjoint(found) or any(w.endswith(("amount", "betrag")) for w in found)


def names_a_count(name: str) -> bool:
    """ "Claims" and "No. of losses" name a count, but "Claims paid" and "Claim number" do not."""
    found = [word for word in words(name) if word != "total"]
    if found[:1] in (["n"], ["no"], ["num"], ["number"], ["nr"], ["numero"], ["aantal"], ["antal"]):
        return len(found) == 1 or found[1] == "of" or found[1].endswith(("s", "en", "er"))
    is_money = names_an_amount(" ".join(found)) and COUNT.intersection(found) == {"claims"}
    return not is_money and not COUNT.isdisjoint(found) and IDENTIFIER.isdisjoint(found)


def names_running_totals(name: str) -> bool:
    return any(re.match(r"a?[ck]umm?ul|accumul|cum$|running", word) for word in words(name))


def names_claim_numbers(name: str) -> int:
    """2 for a name such as "Claim No", 1 for "Ref", and 0 for "Policy No" or "Claim type"."""
    found = set(words(name)) - {"de", "du"}
    if not found or not found <= _NUMBER | _CLAIM or found in ({"loss"}, {"no"}, {"number"}):
        return 0
    return 1 if found <= _NUMBER else 2


def names_something_else(name: str) -> bool:
    """Whether a name rules out claim amounts: "Loss Year" does, and "Paid to Date" does not."""
    found = words(re.sub(r"\(.*?\)|\[.*?\]", " ", name)) or words(name)
    if names_an_amount(name):
        if _QUALIFIERS & set(found[1:]):
            return found[0] in IDENTIFIER | TIME
        terms = {"premium", "deductible", "limit", "exposure"}
        if {"loss", "losses", "paid"}.isdisjoint(found):
            terms.add("insured")
        ends = {found[-1]} if found[0] not in IDENTIFIER - {"policy"} | TIME else set(found)
        is_money = {"amount", "amt"} & set(found)
        return bool(terms & set(found) or (ends & (IDENTIFIER | TIME | TRAIT) and not is_money))
    return any(w in IDENTIFIER | TIME | TRAIT or w.endswith(_TIME_ENDINGS) for w in found)


def familiarity(name: str) -> int:
    """How much a cell reads like a column's name: 2 if all its words do, 1 if some do, else 0."""
    found = words(name)
    if not 0 < len(found) <= 4:  # a longer one is a title, whatever words it holds
        return 0
    if all(word in _NAMES for word in found):
        return 2
    return int(names_an_amount(name) or names_something_else(name) or "claim" in name.casefold())


_SUMS = """total totals totale totales totali totaal totalt totaux subtotal subtotals subtotaal sum
summe gesamt gesamtsumme gesamtergebnis insgesamt ergebnis zwischensumme summa suma soma somme somma
razem celkem spolu összesen yhteensä toplam ukupno jumla jumlah итого всего разом σύνολο المجموع
الإجمالي 合計 合计 总计 總計 小計 小计 総計 합계 소계 총계 कुल รวม"""
_STATISTICS = """average avg mean median count min max minimum maximum stdev std mittelwert
durchschnitt anzahl moyenne promedio rows records checksum trailer"""
_SUM_WORDS, _STATISTIC_WORDS = vocabulary(_SUMS), vocabulary(_STATISTICS)
_FILLERS = vocabulary("grand sub sous general generale overall all of claims claim row record no")
_CERTAIN = re.compile(
    r"(sub|sous|grand) ?total\b.*|zwischensumme.*|.*ubertrag|(\w+ )?(carried|brought) forward"
    r"|(balance |total )?[bc] f|(number|no) of (claims|rows|records)"
)
_ALL_LABELS = [*f"{_SUMS} {_STATISTICS} übertrag forward b/f c/f".split(), " of claims"]
_HINT = re.compile(
    "|".join([*sorted(_SUM_WORDS | _STATISTIC_WORDS), "ubertrag|forward|claims|[bc][^a-z0-9]*f"])
)
# What to search raw text for; a word that holds a shorter one needs no search of its own.
LABEL_STEMS = [w for w in _ALL_LABELS if not any(v != w and v in w for v in _ALL_LABELS)]


@lru_cache(maxsize=4096)
def is_summary_label(label: str) -> bool:
    """Whether a cell may label a total or a statistic: "Motor Total", "Average:"."""
    if label.isascii() and not _HINT.search(label.lower()):  # spares most cells the slow way
        return False
    found = words(label)
    if not 0 < len(found) <= 8:
        return False
    if is_certain_label(label):
        return True
    return (
        not _SUM_WORDS.isdisjoint(found[:2] + found[-1:])
        or found[0] in _STATISTIC_WORDS
        or (is_bare_label(label))
    )


@lru_cache(maxsize=4096)
def is_bare_label(label: str) -> bool:
    """Whether it says nothing else, unlike "Total Kenya Ltd" or "Max Müller"."""
    found = set(words(label)) - _FILLERS
    return bool(found) and found <= _SUM_WORDS | _STATISTIC_WORDS


def is_certain_label(label: str) -> bool:
    """Whether no claim could bear it: "Subtotal", "Carried forward"."""
    return _CERTAIN.fullmatch(" ".join(words(label))) is not None


@lru_cache(maxsize=4096)
def is_sum_label(label: str) -> bool:
    return not _SUM_WORDS.isdisjoint(words(label))
