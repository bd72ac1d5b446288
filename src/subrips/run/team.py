"""The workers, the budget and the progress bar of one search."""

import gc
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from typing import Any, TypeVar

from ..errors import Interrupted, LimitError
from ..kernel.budget import Budget, Exhausted, OutOfMemory
from .options import Resources
from .progress import Stages
from .task import Task, WorkerLost
from .workers import Workers, in_order

Result = TypeVar("Result")


class Team(ExitStack):
    """A context manager. Results come in order, so none depends on where a task ran."""

    def __init__(self, resources: Resources, budget: Budget) -> None:
        super().__init__()
        self.resources, self.budget = resources, budget
        self.progress = Stages(resources.progress)

    def __enter__(self) -> "Team":
        self.enter_context(self.progress)
        threads, executor = self.resources.threads, self.resources.executor
        self.workers = self.enter_context(Workers(threads, executor, None))
        self.callback(lambda: self.budget.stop.set())
        return self

    def run(
        self, work: Callable[[], Result], partial: Callable[[], object] = lambda: None
    ) -> Result:
        """Do the work within the limits. `partial` gives that of an error."""
        try:
            with self:
                return work()
        except KeyboardInterrupt:
            message = ""
        except WorkerLost as lost:
            message = f"A part {lost.cause}. {lost.cure}"
        except (Exhausted, MemoryError):  # Leaving this block frees what the traceback holds.
            size = self.budget.memory.limit
            allowed = f"{size / 1e6:,.0f} MB" if size >= 1e6 else f"{size:,.0f} bytes"
            message = (
                f"The search needs more than the {allowed} of memory allowed. Raise max_memory if "
                "the machine has more, lower max_degree, or use fewer points."
            )
        try:
            found = partial()
        except MemoryError:
            found = None
        if not message:
            raise Interrupted(found)
        raise LimitError(message + " Nothing was finished." * (found is None), found)

    def each(self, function: Callable[[Any, Budget], Any], items: Iterable[Any]) -> Iterator[Any]:
        """`function(item, budget)` for each item, on this process's threads."""
        return self.results(lambda item: self.workers.beside(self.budget, function, item), [*items])

    def results(self, submit: Callable[[Any], Task], items: Sequence[Any]) -> Iterator[Any]:
        """Tasks side by side may crowd each other out, so each gets another try alone."""
        done = 0
        for ahead in (2 * max(self.workers.capacity, self.workers.threads - 1), 0):
            try:
                for _, result in in_order(submit, items[done:], ahead):
                    done += 1
                    yield result
                return
            except (OutOfMemory, MemoryError):
                self.budget.stop.set()
            self.workers.drain()
            gc.collect()
            self.budget.stop = self.budget.restarted().stop
        raise OutOfMemory
