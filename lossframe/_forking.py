"""Makes it safe to fork while another thread is in its first call to lossframe.

That call imports modules. A child would inherit them half made, with their locks held by a thread
that it does not have, and wait for ever. So a fork first lets those imports end.
"""

from __future__ import annotations

# These take locks of their own around a fork, which an import may need. Handlers run in reverse
# order, so with theirs registered first, we wait before those locks are taken.
import concurrent.futures.thread  # noqa: F401
import logging  # noqa: F401
import os
import sys
import threading
import time
from collections.abc import Callable
from types import FrameType

_MOST_SECONDS = 20  # in case the import is itself waiting for the thread that forks


def in_each_child(repair: Callable[[], None]) -> None:
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=repair)


def _imports_for_us(frame: FrameType | None) -> bool:
    importing = ours = False
    while frame is not None:
        importing |= frame.f_code.co_filename == "<frozen importlib._bootstrap>"
        ours |= str(frame.f_globals.get("__name__")).partition(".")[0] == "lossframe"
        frame = frame.f_back
    return importing and ours


def _let_imports_end() -> None:
    deadline, pause = time.monotonic() + _MOST_SECONDS, 0.0
    while threading.active_count() > 1 and time.monotonic() < deadline:
        # Even a pause of 0 renews our turn with the GIL, so no thread runs between look and fork.
        time.sleep(pause)
        frames = sys._current_frames()
        del frames[threading.get_ident()]
        if not any(map(_imports_for_us, frames.values())):
            return
        pause = 0.005


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_let_imports_end)
