"""Keeps what a user or a plugin wrote from acting on a terminal."""

from __future__ import annotations

import unicodedata

_HIDDEN = ("Cc", "Cf", "Cs", "Zl", "Zp")  # controls, and marks that reorder or break a line


def printable(text: str) -> str:
    """Shows control characters as escapes, so that they cannot drive the terminal."""
    if text.isprintable():
        return text
    return "".join(ascii(c)[1:-1] if unicodedata.category(c) in _HIDDEN else c for c in text)
