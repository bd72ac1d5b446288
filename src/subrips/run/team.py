"""The workers, the budget and the progress bar of one search."""

import gc
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from typing import Any

from ..kernel.budget import Budget, OutOfMemory
from .options import Resources
from .progress import Stages
from .task import Task
from .workers import Workers, in_order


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
