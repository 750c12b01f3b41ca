"""The exceptions of the library. Each message says what is wrong, where, and what to do."""

from __future__ import annotations

import difflib
from collections.abc import Iterable

from lossframe._keywords import in_keywords


class LossframeError(Exception):
    """Base class of every error that lossframe raises on purpose."""

    @property
    def message(self) -> str:
        """The text with flags, for the shell and a saved result. `str(error)` has keywords."""
        return BaseException.__str__(self)

    def __str__(self) -> str:
        return in_keywords(self.message)


class InputError(LossframeError, ValueError):
    """A file, an array, a name or an option cannot be used as given."""


class PluginError(LossframeError):
    """A plugin is missing, broken, or in conflict with another."""


class Unsuitable(LossframeError):
    """Raised by a family that cannot describe these claims. The fit fails with this reason."""


class FitError(LossframeError):
    """A figure was asked of a fit that failed, or of a result in which every fit did."""


class Cancelled(LossframeError):
    """Long work was stopped through its `cancel` event."""


def described(error: BaseException) -> str:
    """An error in one line, with its type unless it is one of ours."""
    text = (
        error.message if isinstance(error, LossframeError) else f"{type(error).__name__}: {error}"
    )
    return " ".join(text.split())


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known names, or nothing where none is near."""
    by_folded = {option.casefold(): option for option in known}
    nearest = difflib.get_close_matches(name.casefold(), by_folded, n=3)
    return f" Did you mean {' or '.join(repr(by_folded[n]) for n in nearest)}?" if nearest else ""


def is_panic(error: BaseException) -> bool:
    """Whether a library written in Rust gave up. That is no Exception, and cannot be imported."""
    return type(error).__name__ == "PanicException"
