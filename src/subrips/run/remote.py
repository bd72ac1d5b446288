"""Tasks on the caller's `concurrent.futures.Executor` or Dask cluster."""

import logging
import pickle
import sys
import threading
import uuid
import weakref
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from ..kernel import machine
from ..kernel.budget import Budget
from ..kernel.waiting import result_of
from ..metric.space import Space
from . import task
from .task import SPACE, Task, WorkerLost

_ATTEMPTS = 4

# An adaptive cluster grows with the tasks that wait, so it is given more than it has threads for.
_ADAPTIVE_CAPACITY = 16


class _Parcel:
    """Travels as a plain pickle, so that arrays arrive aligned and writable, as kernels need."""

    def __init__(self, content: Any) -> None:
        self.content = content

    def __reduce__(self) -> tuple[Any, ...]:
        return _unwrap, (pickle.dumps(self.content, protocol=4),)


def _unwrap(pickled: bytes) -> _Parcel:
    return _Parcel(pickle.loads(pickled))


class _SpaceMissing(Exception):
    """This worker has not been sent the space yet."""


_held: dict[str, Any] = {}  # In a worker of a plain executor: the space of the latest run.


def _run_parcel(call: _Parcel, space: _Parcel | None, token: str = "") -> _Parcel:
    if token:
        space = space or _held.get(token)
        if space is None:
            raise _SpaceMissing
        if token not in _held:
            _held.clear()
            _held[token] = space
    function, arguments, budget = call.content
    return _Parcel(task.call(function, arguments, budget, space and space.content))


class _StopWhenCancelled(threading.Event):
    """In a Dask worker: a stop signal that is also set once nobody wants the running task.

    Dask cannot interrupt a thread. It marks the task as cancelled and lets it run on.
    """

    def __init__(self, own: threading.Event) -> None:
        from distributed import get_worker

        super().__init__()
        worker = get_worker()
        self._own, self._task = own, worker.state.tasks[worker.get_current_task()]

    def is_set(self) -> bool:
        return super().is_set() or self._own.is_set() or self._task.state == "cancelled"


def _run_on_dask(call: _Parcel, space: _Parcel | None) -> _Parcel:
    function, arguments, given = call.content
    budget = given.for_task()  # The parcel may be run again.
    budget.stop = _StopWhenCancelled(given.stop)
    return _run_parcel(_Parcel((function, arguments, budget)), space)


class Remote(ABC):
    """Somewhere else to run tasks, `capacity` at a time."""

    capacity: int

    def __init__(self, space: Space | None) -> None:
        self._space = _Parcel(space)
        self._started: weakref.WeakSet[_Sent] = weakref.WeakSet()

    def start(self, function: Callable[..., Any], arguments: tuple, budget: Budget) -> Task:
        needs_space = any(argument is SPACE for argument in arguments)
        sent = _Sent(self, _Parcel((function, arguments, budget)), needs_space)
        self._started.add(sent)
        return sent

    def close(self) -> None:
        """Call off every task. A traceback may keep the stream that started one alive for long."""
        for sent in list(self._started):
            sent.cancel()
        _held.clear()

    @abstractmethod
    def submit(self, call: _Parcel, needs_space: bool, again: bool) -> Any:
        """The future of one attempt."""


def remote_for(executor: Any, space: Space | None) -> Remote:
    return (_Dask if hasattr(executor, "scatter") else _Executor)(executor, space)


class _Executor(Remote):
    """A `concurrent.futures.Executor`. The space is sent only to a worker that asks for it."""

    def __init__(self, executor: Any, space: Space | None) -> None:
        super().__init__(space)
        self._executor, self._token = executor, uuid.uuid4().hex
        self.capacity = getattr(executor, "_max_workers", None) or machine.cores()

    def submit(self, call: _Parcel, needs_space: bool, again: bool) -> Any:
        space, token = (self._space if again else None), (self._token if needs_space else "")
        return self._executor.submit(_run_parcel, call, space, token)


class _Dask(Remote):
    """A Dask client. The space is broadcast once, and again only if every copy has been lost."""

    def __init__(self, client: Any, space: Space | None) -> None:
        super().__init__(space)
        self._client = client
        self._scattered: Any = None
        self._summons: Any = None
        self.capacity = sum(client.nthreads().values())
        if not self.capacity or getattr(client.cluster, "_adaptive", None):
            self.capacity = max(self.capacity, _ADAPTIVE_CAPACITY)

    def submit(self, call: _Parcel, needs_space: bool, again: bool) -> Any:
        if needs_space and (self._scattered is None or self._scattered.status != "finished"):
            self._scattered = self._scatter(self._space, broadcast=True)
        if needs_space:
            return self._client.submit(_run_on_dask, call, self._scattered, pure=False)
        return self._client.submit(_run_on_dask, self._scatter(call), None, pure=False)

    def _scatter(self, parcel: _Parcel, broadcast: bool = False) -> Any:
        for _ in range(_ATTEMPTS):
            self._await_a_worker()
            try:
                return self._client.scatter(parcel, broadcast=broadcast, hash=False)
            except OSError as error:  # A worker has died under the transfer.
                failure = error
        raise WorkerLost from failure

    def _await_a_worker(self) -> None:
        """Data can go only to a worker, and an adaptive cluster starts one only for a task."""
        if self._client.nthreads():
            return
        logging.getLogger("subrips").warning(
            "The Dask cluster has no workers yet. Waiting for one; Ctrl-C gives up."
        )
        # Its result is kept, because a worker that holds nothing may be retired at any moment.
        self._summons = self._client.submit(int, pure=False)
        result_of(self._summons)

    def close(self) -> None:
        super().close()
        for future in (self._scattered, self._summons):
            if future is not None:
                future.cancel()
        self._scattered = self._summons = None


@contextmanager
def _noticing_deaths() -> Iterator[None]:
    dask = sys.modules.get("distributed")
    deaths = (BrokenExecutor, dask.KilledWorker) if dask else (BrokenExecutor,)
    try:
        yield
    except deaths as error:
        raise WorkerLost from error


class _Sent:
    """A task elsewhere, which is sent again if its data did not reach the worker or was lost."""

    def __init__(self, remote: Remote, call: _Parcel, needs_space: bool) -> None:
        self._remote, self._call, self._needs_space = remote, call, needs_space
        self._is_cancelled = False
        with _noticing_deaths():
            self._future = remote.submit(call, needs_space, False)

    def result(self) -> Any:
        with _noticing_deaths():
            for _ in range(_ATTEMPTS - 1):
                with suppress(_SpaceMissing, CancelledError):
                    return result_of(self._future).content
                self._future = self._remote.submit(self._call, self._needs_space, True)
            return result_of(self._future).content

    def cancel(self) -> None:
        """Once only: the collector may close a stream later, on Dask's own event loop."""
        if not self._is_cancelled:
            self._is_cancelled = True
            self._future.cancel()
