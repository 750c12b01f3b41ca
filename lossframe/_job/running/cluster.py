"""A Dask cluster as an executor."""

from __future__ import annotations

import pickle
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future, InvalidStateError, wait
from contextlib import contextmanager, suppress
from typing import Any

from lossframe import __version__
from lossframe._errors import InputError, LossframeError, PluginError, described

CONNECT_SECONDS = 4.0
NO_WORKER_SECONDS = 30.0  # long enough for a lost worker to restart, or a cluster to scale up
_SPARE_SECONDS = 3.0  # for the client to start, and to give its own reason
_COLLECT_SECONDS, _WATCH_SECONDS = 0.01, 0.5


@contextmanager
def connect(address: str) -> Iterator[Executor]:
    """An executor on the cluster whose scheduler is at the address. The cluster outlives it."""
    if not isinstance(address, str) or not address.strip():
        # Dask would start a cluster of its own.
        raise InputError(f"--scheduler takes an address such as tcp://HOST:8786, not {address!r}.")
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install it with `pip install 'dask[distributed]'`."
        ) from None
    try:
        client = _client_in_time(distributed.Client, address.strip())
    except Exception as error:
        raise InputError(
            f"No Dask scheduler answered at {address!r} ({described(error)}). Check the address, "
            "start one with `dask scheduler`, or leave out --scheduler to run on this machine."
        ) from None
    cluster = _Cluster(client, address)
    try:
        yield cluster
    finally:
        cluster.shutdown()


def _client_in_time(make: Any, address: str) -> Any:
    """Dask's own timeout does not cover a port that accepts and then says nothing."""
    client: Future[Any] = Future()

    def attempt() -> None:
        try:
            client.set_result(make(address, timeout=CONNECT_SECONDS, set_as_default=False))
        except Exception as error:
            client.set_exception(error)

    threading.Thread(target=attempt, name="lossframe-connect", daemon=True).start()
    if not wait([client], CONNECT_SECONDS + _SPARE_SECONDS).done:
        client.add_done_callback(lambda late: late.exception() or late.result().close())
        raise TimeoutError("no reply in time")
    return client.result()


class _Cluster(Executor):
    """Tasks travel as bytes, so that a worker that cannot load one says why."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._pending: dict[Future[Any], Any] = {}
        self._shared: tuple[object, Any] | None = None
        self._closed = threading.Event()
        for duty in (self._collect, self._watch):
            threading.Thread(target=duty, name="lossframe-cluster", daemon=True).start()

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        first, rest = args[:1], _packed((fn, args[1:], kwargs))
        future: Future[Any] = Future()
        try:
            task = self._client.submit(_call, __version__, self._sent(first), rest, pure=False)
        except LossframeError:
            raise
        except Exception as error:
            raise self._lost(error) from None
        self._pending[future] = task
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Closing the client makes the scheduler drop the tasks that are left."""
        self._closed.set()
        with suppress(Exception):
            self._client.close(timeout=CONNECT_SECONDS)

    def _sent(self, first: tuple[Any, ...]) -> Any:
        """The tasks of a stage share their first argument, which holds the claims.

        It is sent once, as a task of its own: scattered data would be lost with its worker.
        """
        key = first[0] if first else None
        if self._shared is None or self._shared[0] is not key:
            self._shared = key, self._client.submit(bytes, _packed(first), pure=False)
        return self._shared[1]

    def _collect(self) -> None:
        """Gathers results without Dask's callbacks, whose thread a closing client can block."""
        while not self._closed.wait(_COLLECT_SECONDS):
            for future, task in self._pending.copy().items():
                if task.done() and not self._closed.is_set():
                    self._finish(future, task)

    def _finish(self, future: Future[Any], task: Any) -> None:
        with suppress(InvalidStateError):  # it was cancelled, or given up on
            try:
                future.set_result(pickle.loads(task.result()))
            except (Exception, CancelledError) as error:
                future.set_exception(self._explained(error))
        self._pending.pop(future, None)

    def _explained(self, error: BaseException) -> BaseException:
        if isinstance(error, ImportError):
            return PluginError(
                f"The cluster at {self._address!r} cannot load the work ({described(error)}). "
                "Install lossframe and the same plugins on its scheduler and workers."
            )
        from_dask = type(error).__module__.startswith(("distributed", "asyncio"))
        return self._lost(error) if from_dask or isinstance(error, CancelledError) else error

    def _lost(self, error: BaseException) -> LossframeError:
        return LossframeError(
            f"The cluster at {self._address!r} did not finish the work ({described(error)}). "
            "See the logs of its scheduler and workers, and run again."
        )

    def _watch(self) -> None:
        """Dask waits for ever for a worker, and a user should be told."""
        last_seen = time.monotonic()
        while not self._closed.wait(_WATCH_SECONDS):
            with suppress(Exception):
                if not self._pending or self._client.nthreads():
                    last_seen = time.monotonic()
            if time.monotonic() - last_seen > NO_WORKER_SECONDS:
                error = LossframeError(
                    f"The cluster at {self._address!r} has had no workers for "
                    f"{NO_WORKER_SECONDS:g} seconds. Start some with `dask worker {self._address}`."
                )
                for future in list(self._pending):
                    with suppress(InvalidStateError):
                        future.set_exception(error)


def _packed(value: Any) -> bytes:
    """With cloudpickle, classes that were defined in a notebook travel whole."""
    import cloudpickle  # type: ignore[import-untyped]

    try:
        return bytes(cloudpickle.dumps(value))
    except Exception as error:
        raise PluginError(
            f"The work cannot be sent to a cluster ({described(error)}). "
            "Run `lossframe check-plugin` on the plugins that it uses."
        ) from None


def _call(version: str, first: bytes, rest: bytes) -> bytes:
    """Runs on a worker."""
    if version != __version__:
        raise InputError(
            f"A worker has lossframe {__version__}, and this machine has {version}. "
            "Install the same version on both."
        )
    function, args, kwargs = pickle.loads(rest)
    return _packed(function(*pickle.loads(first), *args, **kwargs))
