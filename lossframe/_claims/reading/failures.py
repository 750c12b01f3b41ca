"""How a spreadsheet shows a formula that failed, in whatever language it speaks."""

from __future__ import annotations

import re

# A lookup that found nothing: "#N/A", "#NV", "#Н/Д", "#SAKNAS!".
NOT_AVAILABLE = r"#(?:[^\W\d]/[^\W\d]|nv|saknas|puuttuu|hiányzik|yok|není_k_dispozici)!?"
# LibreOffice gives some failures only a number, as in "Err:502" and "Fehler:502".
_NUMBERED = r"(?:err\w*|fehler|fout|fel|fe[ij]l|virhe|błąd|chyba|hiba|hata|ошибка|エラー|错误)"
_FAILURE = re.compile(rf"#[¡¿]?[\w/.]+\s?[!?]|{_NUMBERED}\s?:\d+|{NOT_AVAILABLE}", re.I)


def is_failure(text: str) -> bool:
    """ "#DIV/0!", "#¡VALOR!" and "#ИМЯ?" are failed formulas, but the comment "# End" is not."""
    return _FAILURE.fullmatch(text) is not None
