"""Helper processes, for a long stage whose threads are only waiting for the GIL.

Only the command line starts them: a platform may not be a Python that can be started again, and
has `executor`. A task that a helper cannot do, for any reason, is done here.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, Generic, TypeVar

from lossframe._job.running.processors import processors

T = TypeVar("T")
R = TypeVar("R")

_WATCH_SECONDS = 0.2  # before the pace of a stage is judged
_SECONDS_PER_HELPER = 2.0  # of the work that is left; one takes about half a second to start
_BUSY_SHARE = 0.9  # of their cores, over which the threads need no help
_MOST_BYTES = 64 << 20  # each helper has its own copy of the work
_PROGRAM = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    f"from {__name__} import serve; serve()"
)

_allowed = ContextVar("helpers", default=False)


@contextmanager
def helpers_allowed() -> Iterator[None]:
    token = _allowed.set(not getattr(sys, "frozen", False))
    try:
        yield
    finally:
        _allowed.reset(token)


class Helped(Generic[T, R]):
    """The work of one stage. Of the threads that call it, all but one may hand their task on."""

    def __init__(self, work: Callable[[Sequence[T]], list[R]], tasks: int, threads: int) -> None:
        self._work, self._tasks = work, tasks
        self._cores = min(threads, processors())  # --jobs may ask for more than there are
        self._began = time.monotonic(), time.process_time()
        self._lock = threading.Lock()
        self._may_start = _allowed.get() and self._cores > 1
        self._done = 0
        self._packed = b""
        self._started: list[_Helper] = []
        self._idle: list[_Helper] = []

    def __call__(self, items: Sequence[T]) -> list[R]:
        results = None
        with suppress(Exception):
            if helper := self._take():
                results = helper.ask(items)
                self._idle.append(helper)
        if results is None:
            results = self._work(items)
        with self._lock:
            self._done += 1
        return results

    def close(self) -> None:
        with self._lock:
            self._may_start = False
        for helper in self._started:
            helper.end()

    def _take(self) -> _Helper | None:
        with self._lock:
            if self._idle:
                return self._idle.pop()
            if not (self._may_start and self._wants_another()):
                return None
            self._may_start = False  # for good, if what follows fails
            self._packed = self._packed or pickle.dumps(self._work)
            if len(self._packed) > _MOST_BYTES:
                return None
            self._started.append(_Helper(self._packed))
            self._may_start = len(self._started) < self._cores - 1
            return self._started[-1]

    def _wants_another(self) -> bool:
        elapsed, worked = time.monotonic() - self._began[0], time.process_time() - self._began[1]
        if elapsed < _WATCH_SECONDS or not self._done:
            return False
        left = elapsed * (self._tasks - self._done) / self._done
        is_held_up = worked < _BUSY_SHARE * self._cores * elapsed
        return is_held_up and left > _SECONDS_PER_HELPER * (len(self._started) + 1)


class _Helper:
    def __init__(self, work: bytes) -> None:
        self._unsent = pickle.dumps(sys.path) + work
        # With -P, no file in the user's folder can stand in for a module.
        self._process: Any = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )

    def ask(self, items: Sequence[Any]) -> Any:
        message, self._unsent = self._unsent + pickle.dumps(items), b""
        self._process.stdin.write(message)
        self._process.stdin.flush()
        return pickle.load(self._process.stdout)

    def end(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in (self._process.stdin, self._process.stdout):
            with suppress(OSError):
                pipe.close()


def serve() -> None:
    """Runs in a helper, until its input ends or anything goes wrong."""
    # What a plugin prints must not be taken for an answer.
    with os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(2, 1)
        work = pickle.load(sys.stdin.buffer)
        while True:
            answers.write(pickle.dumps(work(pickle.load(sys.stdin.buffer))))
            answers.flush()
