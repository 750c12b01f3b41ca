"""A reason to doubt a figure, in a form that a program can act on."""

from __future__ import annotations

from collections.abc import Iterable

from lossframe._keywords import in_keywords, keywords_in
from lossframe._records.record import Record


class Notice(Record, frozen=True):
    """A warning. Its `code` never changes, though its `text` may be reworded in a later release.

    `options` are the keywords that would answer it, such as ["deductible"].
    """

    code: str
    text: str
    options: list[str]

    def __str__(self) -> str:
        return self.text

    def __hash__(self) -> int:
        return hash(self.text)


def coded(code: str, *texts: str | None) -> list[Notice]:
    """A notice for each text that there is. docs/notices.md lists every code."""
    return [Notice(code, text, keywords_in(text)) for text in texts if text]


def texts_of(notices: Iterable[Notice]) -> list[str]:
    return [notice.text for notice in notices]


def each_once(notices: Iterable[Notice]) -> list[Notice]:
    return list(dict.fromkeys(notices))


def or_uncoded(notices: list[Notice], warnings: list[str]) -> list[Notice]:
    """Results of the first releases hold only the texts."""
    return notices or coded("uncoded", *warnings)


def from_the_run(notices: Iterable[Notice]) -> list[Notice]:
    """The notices of a run, as a price passes them on."""
    return [Notice(one.code, f"From the run: {one.text}", one.options) for one in notices]


def for_python(notices: Iterable[Notice]) -> list[Notice]:
    return [Notice(one.code, in_keywords(one.text), list(one.options)) for one in notices]
