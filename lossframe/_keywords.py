"""Messages are written with the flags of the shell. This words them for a caller in Python."""

from __future__ import annotations

import re

KEYWORDS: dict[str, str] = {}
"""By flag, as in "at=" or "paid=True". Each option adds its own when it is declared."""

# A command in backticks, and a user's own text in quotation marks, are passed over whole.
_QUOTED = r"""'[^']*'(?!\w)|"[^"]*"(?!\w)"""
_WORDS = "auto|best|recommended|finite_average|empirical|kde|mle|moments|dmy|mdy|ymd|year|all"
_VALUE = rf"{_QUOTED}|(?:up:|down:)?\d(?:[\w.,%-]*[\w%])?|[A-Z]{{2,}}[\w.]*\w|N\b|(?:{_WORDS})\b"
_NAME = r"(?<![\w-])(--[a-z][a-z-]*+)(?!\.\w)"  # What goes on as "--paid.csv" does is a file.
_FLAG = re.compile(rf"`[^`]*`|(?<!\w)(?:{_QUOTED})|{_NAME}(?: ({_VALUE}))?")
_TWICE = re.compile(r"\b(\w+=),? or \1(?![\w'\"])")


def in_keywords(text: str) -> str:
    """Rewords flags: "Add --date-format dmy." becomes "Add date_format='dmy'."."""

    def worded(match: re.Match[str]) -> str:
        if not (flag := match[1]):
            return match[0]
        keyword, value = _keyword(flag), match[2] or ""
        if not keyword.endswith("="):
            return f"{keyword} {value}".strip()
        is_literal = not value or value[0] in "'\"" or re.fullmatch(r"[\d.]+|[A-Z].*", value)
        return keyword + (value if is_literal else repr(value))

    return _TWICE.sub(r"\1", _FLAG.sub(worded, text)) if "--" in text else text


def keywords_in(text: str) -> list[str]:
    """The names of the options that a message mentions."""
    flags = (match[1] for match in _FLAG.finditer(text) if match[1])
    return list(dict.fromkeys(_keyword(flag).partition("=")[0] for flag in flags))


def _keyword(flag: str) -> str:
    return KEYWORDS.get(flag) or flag[2:].replace("-", "_") + "="
