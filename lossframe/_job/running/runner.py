"""Runs independent tasks on threads or on a caller's executor, with progress and cancelling.

Results come back in the order of the tasks, and no task shares random state with another, so
nothing depends on where or when a task ran.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from numbers import Integral
from queue import Empty, SimpleQueue
from typing import Any, Protocol, TypeVar

from lossframe._errors import Cancelled, InputError
from lossframe._job.running.helpers import Helped
from lossframe._job.running.processors import processors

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
        if self.executor is not None and not hasattr(self.executor, "submit"):
            raise InputError(
                f"executor must be a concurrent.futures.Executor, not {self.executor!r}. "
                "The address of a Dask cluster goes in scheduler."
            )
        if hasattr(self.executor, "get_executor"):
            raise InputError("A Dask client is not an Executor. Give client.get_executor().")
        if self.progress is not None and not callable(self.progress):
            raise InputError(
                f"progress must be a function of (stage, done, total), not {self.progress!r}."
            )
        if self.cancel is not None and not hasattr(self.cancel, "is_set"):
            raise InputError(f"cancel must be a threading.Event, not {self.cancel!r}.")

    def map(
        self, stage: str, work: Callable[[T], R], items: Sequence[T], batch: int = 1
    ) -> list[R]:
        """`work` on each item. A task is `batch` items, or more on an executor."""
        return self.map_batches(stage, partial(_each, work), items, batch)

    def map_batches(
        self, stage: str, work: Callable[[Sequence[T]], list[R]], items: Sequence[T], batch: int
    ) -> list[R]:
        """The same, where `work` takes all the items of a task at once."""
        if self.executor is not None:
            batch = max(batch, len(items) // _TASKS_PER_STAGE)
        batches = [items[start : start + batch] for start in range(0, len(items), batch)]
        self._report(stage, 0, len(items))
        if self.executor is not None:
            return self._on(self.executor, stage, work, batches)
        threads = min(self.jobs or math.ceil(processors()), len(batches))
        if threads <= 1:
            results: list[R] = []
            for some in batches:
                results += _run(work, some, self._events)
                self._report(stage, len(results), len(items))
            return results
        pool, helped = ThreadPoolExecutor(threads, "lossframe"), Helped(work, len(batches), threads)
        try:
            return self._on(pool, stage, helped, batches)
        finally:
            pool.shutdown(wait=False)
            helped.close()

    @property
    def _events(self) -> list[Event]:
        return [] if self.cancel is None else [self.cancel]

    def _on(
        self,
        pool: Executor,
        stage: str,
        work: Callable[[Sequence[T]], list[R]],
        batches: Sequence[Sequence[T]],
    ) -> list[R]:
        stop = threading.Event()
        # Only threads can see an event. A task elsewhere runs on to the end of its batch.
        watched = [stop, *self._events] if isinstance(pool, ThreadPoolExecutor) else []
        futures: list[Future[list[R]]] = []
        try:
            for some in batches:
                self._check_cancel()
                futures.append(pool.submit(_run, work, some, watched))
            return self._gather(stage, futures, sum(map(len, batches)))
        except BaseException:
            stop.set()
            for future in futures:
                future.cancel()
            raise

    def _gather(self, stage: str, futures: list[Future[list[R]]], total: int) -> list[R]:
        finished: SimpleQueue[Future[list[R]]] = SimpleQueue()
        for future in futures:
            future.add_done_callback(finished.put)
        done = 0
        while done < total:
            self._check_cancel()
            try:
                future = finished.get(timeout=_POLL_SECONDS)
            except Empty:
                continue
            if future.cancelled():
                raise Cancelled("The executor was shut down before the work was done.")
            done += len(future.result())
            self._report(stage, done, total)
        return [result for future in futures for result in future.result()]

    def _check_cancel(self) -> None:
        if self.cancel is not None and self.cancel.is_set():
            raise Cancelled("The work was cancelled.")

    def _report(self, stage: str, done: int, total: int) -> None:
        if self.progress is not None:
            self.progress(stage, done, total)


def _each(work: Callable[[T], R], items: Sequence[T]) -> list[R]:
    results = []
    for item in items:
        check_cancelled()
        results.append(work(item))
    return results


def _run(work: Callable[[Any], list[R]], items: Sequence[Any], events: Sequence[Event]) -> list[R]:
    outer = getattr(_thread, "events", ())
    _thread.events = (*outer, *events)
    try:
        check_cancelled()
        return work(items)
    finally:
        _thread.events = outer


def unless_failed(work: Callable[..., T | None], *arguments: Any) -> T | None:
    """None where the work raises, unless the run was cancelled."""
    check_cancelled()
    try:
        return work(*arguments)
    except Exception:
        check_cancelled()
        return None
