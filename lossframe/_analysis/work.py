"""Runs independent tasks on threads or on a caller's executor, with progress and cancelling.

Results come back in the order of the tasks, and no task shares random state with another, so
nothing depends on where or when a task ran.
"""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from numbers import Integral
from typing import Any, Protocol, TypeVar

from lossframe._errors import Cancelled, InputError

T = TypeVar("T")
R = TypeVar("R")

Progress = Callable[[str, int, int], object]

_POLL_SECONDS = 0.1
_TASKS_PER_STAGE = 64  # on an executor, where each task takes its data with it
_thread = threading.local()


class Event(Protocol):
    def is_set(self) -> bool: ...


def check_cancelled() -> None:
    """Lets a long task stop between two of its fits."""
    if any(event.is_set() for event in getattr(_thread, "events", ())):
        raise Cancelled("The work was cancelled.")


@dataclass(frozen=True)
class Runner:
    jobs: int | None = 1
    executor: Executor | None = None
    progress: Progress | None = None
    cancel: Event | None = None

    def __post_init__(self) -> None:
        if self.jobs is not None and not (isinstance(self.jobs, Integral) and self.jobs >= 1):
            raise InputError(f"--jobs must be a whole number, 1 or more, not {self.jobs!r}.")

    def map(
        self, stage: str, work: Callable[[T], R], items: Sequence[T], batch: int = 1
    ) -> list[R]:
        """`work` on each item. A task is `batch` items, or more on an executor."""
        if self.executor is not None:
            batch = max(batch, len(items) // _TASKS_PER_STAGE)
        batches = [items[start : start + batch] for start in range(0, len(items), batch)]
        events = [] if self.cancel is None else [self.cancel]
        threads = min(self.jobs or _processors(), len(batches))
        self._report(stage, 0, len(items))
        if self.executor is not None:
            futures = [self.executor.submit(_run, work, some, ()) for some in batches]
            return self._gather(stage, futures, len(items))
        if threads <= 1:
            results: list[R] = []
            for some in batches:
                results += _run(work, some, events)
                self._report(stage, len(results), len(items))
            return results
        stop, pool = threading.Event(), ThreadPoolExecutor(threads, "lossframe")
        try:
            futures = [pool.submit(_run, work, some, [stop, *events]) for some in batches]
            return self._gather(stage, futures, len(items))
        finally:
            stop.set()
            pool.shutdown(wait=False, cancel_futures=True)

    def _gather(self, stage: str, futures: list[Future[list[R]]], total: int) -> list[R]:
        done = 0
        try:
            # Waiting on a few at a time keeps each wait cheap however many tasks there are.
            for start in range(0, len(futures), 16):
                pending = set(futures[start : start + 16])
                while pending:
                    finished, pending = wait(pending, _POLL_SECONDS, FIRST_COMPLETED)
                    if self.cancel is not None and self.cancel.is_set():
                        raise Cancelled("The work was cancelled.")
                    if finished:
                        done += sum(len(future.result()) for future in finished)
                        self._report(stage, done, total)
        except BaseException:
            for future in futures:
                future.cancel()
            raise
        return [result for future in futures for result in future.result()]

    def _report(self, stage: str, done: int, total: int) -> None:
        if self.progress is not None:
            self.progress(stage, done, total)


def _run(work: Callable[[Any], R], items: Sequence[Any], events: Sequence[Event]) -> list[R]:
    outer = getattr(_thread, "events", ())
    _thread.events = (*outer, *events)
    try:
        results = []
        for item in items:
            check_cancelled()
            results.append(work(item))
        return results
    finally:
        _thread.events = outer


def _processors() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
