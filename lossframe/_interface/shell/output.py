"""Tables and JSON on standard output; messages and progress on standard error."""

from __future__ import annotations

import sys
import textwrap
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from lossframe._exhibits.tables.escaping import printable

if TYPE_CHECKING:
    from lossframe._exhibits.tables.text import Section

_WIDTH = 80
_QUIET_SECONDS = 0.5  # work shorter than this shows no bar
_LOG_SECONDS = 5.0
_A_SWEEP = 60  # fits


def complain(kind: str, message: str, keep_lines: bool = False) -> None:
    text = _printable_lines(message) if keep_lines else printable(message)
    if not keep_lines and sys.stderr.isatty():
        text = textwrap.fill(text, _WIDTH - len(kind) - 2, break_on_hyphens=False)
    click.echo(f"{kind}: {text}", err=True)


@contextmanager
def warnings_after(warnings: Iterable[str]) -> Iterator[None]:
    """Shows the warnings last, even if a reader such as `head` has closed the pipe."""
    try:
        yield
    finally:
        for warning in warnings:
            complain("Warning", warning)


def print_sections(sections: Iterable[Section]) -> None:
    from rich.console import Console

    from lossframe._exhibits.tables.text import show

    console = Console(highlight=False)
    console.width = min(max(console.width, _WIDTH), 120) if console.is_terminal else _WIDTH
    with console.capture() as captured:
        show(console, sections)
    if lines := captured.get().splitlines():
        click.echo("\n".join(line.rstrip() for line in lines))


def print_json(document: Any) -> None:
    from lossframe._records.codec import dumps

    click.echo(dumps(document), nl=False)


def write_csv(pieces: Iterable[str], out: Path | None) -> None:
    """Writes to the file `out`, or else to standard output. Only a terminal gets escapes."""
    from lossframe._results.files import write_atomically

    if out is not None:
        write_atomically({out: pieces})
        complain("Wrote", str(out))
        return
    for piece in pieces:
        # A pipe gets bytes, since click would strip colour codes from text, and Windows would
        # lose the letters that its code page lacks.
        shown = _printable_lines(piece) if sys.stdout.isatty() else piece.encode(errors="replace")
        click.echo(shown, nl=False)


def _printable_lines(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))


@contextmanager
def progress_shown() -> Iterator[Callable[[str, int, int], None]]:
    """A bar on a terminal; elsewhere, a line now and then."""
    if not sys.stderr.isatty():
        yield _ProgressLog()
        return
    bar = _ProgressBar()
    try:
        yield bar
    finally:
        bar.close()


def _is_long(stage: str, total: int) -> bool:
    return stage not in ("fits", "holdout", "factors") or total > _A_SWEEP


class _ProgressLog:
    def __init__(self) -> None:
        self._last = time.monotonic()

    def __call__(self, stage: str, done: int, total: int) -> None:
        is_due = time.monotonic() - self._last > _LOG_SECONDS
        if is_due or (done in (0, total) and _is_long(stage, total)):
            self._last = time.monotonic()
            click.echo(f"{stage}: {done:,} of {total:,}", err=True)


class _ProgressBar:
    def __init__(self) -> None:
        self._began = time.monotonic()
        self._bar: Any = None
        self._tasks: dict[str, Any] = {}

    def __call__(self, stage: str, done: int, total: int) -> None:
        if self._bar is None:
            if time.monotonic() - self._began < _QUIET_SECONDS and not _is_long(stage, total):
                return
            from rich.console import Console
            from rich.progress import Progress

            self._bar = Progress(
                console=Console(stderr=True), transient=True, redirect_stdout=False
            )
            self._bar.start()
        if stage not in self._tasks:
            self._tasks[stage] = self._bar.add_task(stage, total=total)
        self._bar.update(self._tasks[stage], completed=done)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()
