"""Where tasks run: on this process's threads, and perhaps on the caller's executor."""

import os
import pickle
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple, Protocol, TypeVar

from ..kernel.budget import Budget, Exhausted
from ..metric.space import Space

Item = TypeVar("Item")

SPACE = "the space"  # Stands for the shared `Space` among a task's arguments.
_ATTEMPTS = 4

# A stage that last took less than this stays on the calling thread: passing the GIL about would
# cost more than it gains. The clock decides only where a task runs.
_BRIEF_SECONDS = 0.003

# The stages that have run before. A first run may compile, which Ctrl-C could not interrupt.
_compiled: set[Callable[..., Any]] = set()


class Task(Protocol):
    def result(self) -> Any: ...
    def cancel(self) -> Any: ...


def in_order(
    submit: Callable[[Item], Task], items: Iterable[Item], ahead: int
) -> Iterator[tuple[Item, Any]]:
    """Each item with its result, while up to `ahead` later ones are under way.

    If `items` runs into a limit, the items before it are still delivered.
    """
    pending: deque[tuple[Item, Task]] = deque()
    source, limit = iter(items), None
    try:
        while True:
            try:
                while limit is None and len(pending) <= ahead:
                    item = next(source)
                    pending.append((item, submit(item)))
            except (StopIteration, Exhausted, MemoryError) as error:
                limit = error
            if not pending:
                break
            yield pending[0][0], pending[0][1].result()
            pending.popleft()
        if limit is not None and not isinstance(limit, StopIteration):
            raise limit
    finally:
        limit = None  # Its traceback holds the arrays of the task that failed.
        for _, task in pending:
            task.cancel()
        pending.clear()


class Workers:
    """Runs `function(*arguments, budget)`. A context manager."""

    def __init__(self, threads: int, executor: Any, space: Space | None) -> None:
        self._pool = ThreadPoolExecutor(threads, "subrips")
        self._space = space
        self._seconds: dict[Callable[..., Any], float] = {}
        self._remote: _Dask | _Executor | None = None
        if executor is not None:
            self._remote = (_Dask if hasattr(executor, "scatter") else _Executor)(executor, space)
        self.threads = threads
        self.capacity = self._remote.capacity if self._remote else threads * (threads > 1)

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *error: object) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)  # A compiling thread cannot stop.
        _held.clear()

    def here(self, budget: Budget, function: Callable[..., Any], *arguments: Any) -> Task:
        call = partial(self._timed, function, arguments, budget.for_task())
        if function in _compiled and self._seconds.get(function, 0.0) < _BRIEF_SECONDS:
            return _Later(call)
        return self._pool.submit(call)

    def _timed(self, function: Callable[..., Any], arguments: tuple, budget: Budget) -> Any:
        start = time.perf_counter()
        value = _call(function, arguments, budget, self._space)
        self._seconds[function] = time.perf_counter() - start
        _compiled.add(function)
        return value

    def anywhere(self, budget: Budget, function: Callable[..., Any], *arguments: Any) -> Task:
        if self._remote is None:
            return self.here(budget, function, *arguments)
        needs_space = any(argument is SPACE for argument in arguments)
        return _Remote(self._remote, _Parcel((function, arguments, budget.for_task())), needs_space)

    def drain(self) -> None:
        """Wait until no thread of ours is at work."""
        self._pool.shutdown(cancel_futures=True)
        self._pool = ThreadPoolExecutor(self.threads, "subrips")


class Crew(NamedTuple):
    """Who runs a stream's tasks, within which budget, and how many may be under way in advance."""

    workers: Workers
    budget: Budget
    ahead: int


class _Later:
    """A task that runs on the caller's thread, when its result is asked for."""

    def __init__(self, call: Callable[[], Any]) -> None:
        self.result = call

    def cancel(self) -> None:
        pass


def _call(function: Callable[..., Any], arguments: tuple, budget: Budget, space: Any) -> Any:
    budget.spend(0)
    return function(*(space if isinstance(a, str) and a == SPACE else a for a in arguments), budget)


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
    return _Parcel(_call(function, arguments, budget, space and space.content))


class _Executor:
    """A `concurrent.futures.Executor`. The space is sent only to a worker that asks for it."""

    def __init__(self, executor: Any, space: Space | None) -> None:
        self._executor, self._space, self._token = executor, _Parcel(space), uuid.uuid4().hex
        self.capacity = getattr(executor, "_max_workers", None) or os.cpu_count() or 1

    def submit(self, call: _Parcel, needs_space: bool, again: bool) -> Task:
        space, token = (self._space if again else None), (self._token if needs_space else "")
        return self._executor.submit(_run_parcel, call, space, token)


class _Dask:
    """A Dask client. The space is broadcast once, and again only if every copy has been lost."""

    def __init__(self, client: Any, space: Space | None) -> None:
        self._client, self._space = client, _Parcel(space)
        self._scattered: Any = None
        self.capacity = max(1, sum(client.nthreads().values()))

    def submit(self, call: _Parcel, needs_space: bool, again: bool) -> Task:
        if needs_space and (self._scattered is None or self._scattered.status != "finished"):
            self._scattered = self._scatter(self._space, broadcast=True)
        if needs_space:
            return self._client.submit(_run_parcel, call, self._scattered, pure=False)
        return self._client.submit(_run_parcel, self._scatter(call), None, pure=False)

    def _scatter(self, parcel: _Parcel, broadcast: bool = False) -> Any:
        for _ in range(_ATTEMPTS - 1):
            with suppress(OSError):  # A worker has died under the transfer.
                return self._client.scatter(parcel, broadcast=broadcast, hash=False)
        return self._client.scatter(parcel, broadcast=broadcast, hash=False)


class _Remote:
    """A task elsewhere, which is sent again if its data did not reach the worker or was lost."""

    def __init__(self, remote: _Dask | _Executor, call: _Parcel, needs_space: bool) -> None:
        self._remote, self._call, self._needs_space = remote, call, needs_space
        self._future = remote.submit(call, needs_space, False)

    def result(self) -> Any:
        for _ in range(_ATTEMPTS - 1):
            with suppress(_SpaceMissing, CancelledError):
                return self._future.result().content
            self._future = self._remote.submit(self._call, self._needs_space, True)
        return self._future.result().content

    def cancel(self) -> None:
        self._future.cancel()
