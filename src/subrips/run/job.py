"""One call of `approximate` or `persistence`: filling a ledger within the limits."""

import gc
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Generic, TypeVar, cast

from ..errors import Interrupted, LimitError
from ..filtration.contract import Filtration
from ..kernel.budget import Budget, Exhausted, OutOfIndices, OutOfMemory, OutOfSteps
from ..metric.prepare import Metric
from ..metric.space import Space
from .given import adopted, space_of
from .ledger import Ledger
from .options import Options
from .pilot import LADDER, Pilot, affordable_steps
from .progress import progress_bar
from .task import WorkerLost
from .workers import Crew, Workers

Result = TypeVar("Result")
L = TypeVar("L", bound=Ledger)


def default_max_steps(n_points: int) -> float:
    """For one task: a minute or two on small data, and more in proportion on large."""
    return 4e10 + 2e6 * n_points


class Job(Generic[L]):
    """Chooses epsilon, holds the limits and hands over what is done. The ledger has the stages.

    Attributes:
        options: As checked, with the epsilon that is being tried in place of "auto".
    """

    def __init__(
        self, data: Any, metric: Metric, options: Options, new_ledger: Callable[[], L]
    ) -> None:
        self.budget = options.resources.budget()
        self.data: Space | Filtration
        if isinstance(data, Filtration):
            self.data, self.options = data, adopted(data, options)
        else:
            self.data, self.options = space_of(data, metric, self.budget), options
        n_points = len(self.data.layout.points)
        self.budget.max_steps = options.resources.max_steps or default_max_steps(n_points)
        self.is_automatic = self.options.epsilon is None
        self.ledger = new_ledger()
        self._new_ledger = new_ledger

    @property
    def is_partial(self) -> bool:
        return self.ledger.reached < self.options.max_radius

    def filtration(self) -> Filtration:
        return self.ledger.filtration(self.data, self.options)

    def run(self, assemble: Callable[[], Result]) -> Result:
        """Finish all scales and `assemble` them. An error that ends it early holds those so far."""
        resources = self.options.resources
        space = self.data if isinstance(self.data, Space) else None
        try:
            with Workers(resources.threads, resources.executor, space) as workers:
                limit = self._descend(workers) if self.is_automatic else self._attempt(workers)
        except KeyboardInterrupt:
            self.budget.stop.set()
            raise Interrupted(self._partial(assemble)) from None
        finally:
            self.budget.stop.set()
            self.ledger.close()
        if limit is None or not self.is_partial:
            return assemble()
        raise LimitError(self._explain(limit), self._partial(assemble))

    def _descend(self, workers: Workers) -> type[Exhausted] | None:
        """Attempt each rung of the ladder of tolerances that seems affordable, until one is."""
        space, max_steps = cast(Space, self.data), self.budget.max_steps
        pilot, used = Pilot(space, self.options, self.ledger.max_degree), self.budget.memory.used
        for epsilon in LADDER[:-1]:
            self.options = replace(self.options, epsilon=epsilon)
            if not pilot.is_affordable(epsilon, Crew(workers, self.budget, 1)):
                continue
            # The pilot sees only some scales. If another is far worse, go on to the next rung.
            self.budget.max_steps = min(max_steps, affordable_steps(len(space)))
            if (limit := self._attempt(workers)) in (None, WorkerLost):
                return limit
            self.budget.stop.set()
            workers.drain()
            self.ledger = self._new_ledger()
            self.budget = Budget(self.budget.memory.limit, max_steps)
            self.budget.memory.claim(used)
            gc.collect()
        self.options = replace(self.options, epsilon=LADDER[-1])
        return self._attempt(workers)

    def _attempt(self, workers: Workers) -> type[Exhausted] | None:
        """Returns the kind of limit that was met, if any."""
        last_radius = min(self.options.max_radius, self.data.diameter / 2)
        with progress_bar(self.options.resources.progress, last_radius) as report:
            # Scales that ran side by side may have crowded each other out, so memory has run out
            # only once it has for a single task.
            for ahead in (workers.capacity, 0):
                crew = Crew(workers, self.budget, ahead)
                try:
                    for scale in self.ledger.extend(self.data, self.options, crew):
                        report(scale.step.radius)
                    return None
                except (OutOfMemory, MemoryError):
                    self.budget.stop.set()
                except Exhausted as error:
                    return type(error)
                workers.drain()
                gc.collect()
                self.budget = self.budget.restarted()
        return OutOfMemory

    def _partial(self, assemble: Callable[[], Result]) -> Result | None:
        return assemble() if self.ledger.scales else None

    def _explain(self, limit: type[Exhausted]) -> str:
        where = "Nothing was finished: the first scale"
        if self.ledger.scales:
            where = f"Reached radius {self.ledger.reached:.4g}: the next scale"
        if limit is WorkerLost:
            return f"{where} {WorkerLost.cause}. {WorkerLost.cure}"
        size = self.budget.memory.limit
        allowed = f"{size / 1e6:,.0f} MB" if size >= 1e6 else f"{size:,.0f} bytes"
        cause, cure = {
            OutOfMemory: (
                f"needs more than the {allowed} of memory allowed",
                ", or raise max_memory if the machine has more",
            ),
            OutOfSteps: (
                f"takes more than max_steps={self.budget.max_steps:.3g} steps",
                ", or raise max_steps",
            ),
            OutOfIndices: ("has more items than a 32-bit index can number", ""),
        }[limit]
        if self.options.construction == "packing":
            cure = f", take construction='greedy'{cure}"
        epsilon = cast(float, self.options.epsilon)
        cheaper = "; from 0.5 on it is much cheaper" if epsilon < 0.5 else ""
        instead = " For clusters and loops, find needs far less." if epsilon >= 1 else ""
        return (
            f"{where} {cause}. Raise epsilon (now {epsilon:g}{cheaper}), set a lower "
            f"max_radius, use fewer points{cure}.{instead}"
        )
