"""Where tasks run: on this process's threads, and perhaps on the caller's executor."""

import time
import weakref
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple, TypeVar

from ..kernel.budget import Budget, Exhausted
from ..kernel.waiting import result_of, wait_for
from ..metric.space import Space
from .remote import Remote, remote_for
from .task import SPACE, Task, call

__all__ = ["SPACE", "Crew", "Task", "Workers", "in_order"]

Item = TypeVar("Item")


# A stage that last took less than this stays on the calling thread: passing the GIL about would
# cost more than it gains. The clock decides only where a task runs.
_BRIEF_SECONDS = 0.003

# The stages that have run before. A first run may compile, which Ctrl-C could not interrupt.
_compiled: set[Callable[..., Any]] = set()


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
        self._futures: weakref.WeakSet[Future] = weakref.WeakSet()
        self._space = space
        self._seconds: dict[Callable[..., Any], float] = {}
        self._remote: Remote | None = None if executor is None else remote_for(executor, space)
        self.threads = threads
        self.capacity = self._remote.capacity if self._remote else threads * (threads > 1)

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *error: object) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)  # A compiling thread cannot stop.
        if self._remote:
            self._remote.close()

    def here(self, budget: Budget, function: Callable[..., Any], *arguments: Any) -> Task:
        work = partial(self._timed, function, arguments, budget.for_task())
        if function in _compiled and self._seconds.get(function, 0.0) < _BRIEF_SECONDS:
            return _Later(work)
        return self._on_a_thread(work)

    def beside(self, budget: Budget, function: Callable[..., Any], *arguments: Any) -> Task:
        """On a thread, however brief the last such task was."""
        return self._on_a_thread(partial(call, function, arguments, budget.for_task(), None))

    def _on_a_thread(self, work: Callable[[], Any]) -> Task:
        future = self._pool.submit(work)
        self._futures.add(future)
        return _OnThread(future)

    def _timed(self, function: Callable[..., Any], arguments: tuple, budget: Budget) -> Any:
        start = time.perf_counter()
        value = call(function, arguments, budget, self._space)
        self._seconds[function] = time.perf_counter() - start
        _compiled.add(function)
        return value

    def anywhere(self, budget: Budget, function: Callable[..., Any], *arguments: Any) -> Task:
        if self._remote is None:
            return self.here(budget, function, *arguments)
        return self._remote.start(function, arguments, budget.for_task())

    def drain(self) -> None:
        """Wait until no thread of ours is at work, and call off the tasks that are elsewhere."""
        if self._remote:
            self._remote.close()
        self._pool.shutdown(wait=False, cancel_futures=True)
        for future in list(self._futures):
            wait_for(future)
        self._pool.shutdown()
        self._pool = ThreadPoolExecutor(self.threads, "subrips")


class Crew(NamedTuple):
    """Who runs a stream's tasks, within which budget, and how many may be under way in advance."""

    workers: Workers
    budget: Budget
    ahead: int


class _OnThread:
    """A task that runs on a thread of the pool."""

    def __init__(self, future: Future) -> None:
        self.result, self.cancel = partial(result_of, future), future.cancel


class _Later:
    """A task that runs on the caller's thread, when its result is asked for."""

    def __init__(self, work: Callable[[], Any]) -> None:
        self.result = work

    def cancel(self) -> None:
        pass
