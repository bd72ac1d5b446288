"""A task is a call of `function(*arguments, budget)`, here or in another process."""

from collections.abc import Callable
from typing import Any, Protocol

from ..kernel.budget import Budget, Exhausted

SPACE = "the space"  # Stands for the shared `Space` among a task's arguments.


class Task(Protocol):
    def result(self) -> Any: ...
    def cancel(self) -> Any: ...


class WorkerLost(Exhausted):
    """A process of the caller's executor has died, and its task cannot be run again."""

    cause = "was lost, because a worker process died"
    cure = (
        "The system may have killed it for lack of memory. Start a new executor with fewer "
        "workers, or set a max_memory that each of them has room for."
    )


def call(function: Callable[..., Any], arguments: tuple, budget: Budget, space: Any) -> Any:
    budget.spend(0)
    return function(*(space if isinstance(a, str) and a == SPACE else a for a in arguments), budget)
