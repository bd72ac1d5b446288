"""One call of `approximate` or `persistence`: what it was asked, and what it has finished."""

import gc
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, TypeVar, cast

import numpy as np

from ..algebra.module import Module
from ..algebra.tower import stack
from ..errors import InputError, Interrupted, LimitError
from ..filtration.contract import Construction, Facets, Filtration, Scale
from ..homology.bars import Bars
from ..homology.cycles import Cycles
from ..homology.scale import Homology
from ..kernel.budget import (
    UNCOUNTED_BYTES,
    Budget,
    Exhausted,
    OutOfIndices,
    OutOfMemory,
    OutOfSteps,
)
from ..kernel.columns import Columns
from ..metric.prepare import Metric, prepare
from ..metric.space import Space
from ..readers.read import Dataset
from . import machine, options, stream
from .pilot import LADDER, affordable_steps, is_affordable
from .progress import progress_bar
from .stream import Built
from .workers import Workers

Result = TypeVar("Result")

CONSTRUCTIONS = ("greedy", "packing")
_BYTES_PER_SCALE = 8000  # For Python objects.


def default_max_steps(n_points: int) -> float:
    """For one task: a minute or two on small data, and more in proportion on large."""
    return 4e10 + 2e6 * n_points


@dataclass
class _Finished:
    """The scales so far. All lists have one entry a scale; the inner ones, one a degree."""

    scales: list[Built] = field(default_factory=list)
    bars: list[list[Bars]] = field(default_factory=list)
    cycles: list[list[Cycles]] = field(default_factory=list)
    images: list[list[Columns]] = field(default_factory=list)  # Of the scale before.
    last: Homology | None = None


class Job:
    """Checks the input, runs the stream within the limits, and hands over what was finished."""

    def __init__(
        self,
        data: Any,
        epsilon: Any,
        metric: Metric,
        max_radius: Any,
        construction: str,
        max_memory: Any,
        max_steps: Any,
        n_jobs: Any,
        executor: Any,
        progress: Any,
    ) -> None:
        self.epsilon = options.epsilon(epsilon)
        self.is_automatic = False
        self.max_radius = options.max_radius(max_radius)
        self.construction = options.one_of(construction, "construction", CONSTRUCTIONS)
        self.threads = machine.thread_limit(options.n_jobs(n_jobs))
        self.executor = options.executor(executor)
        self.progress = options.one_of(progress, "progress", ("auto", True, False))
        max_steps = options.max_steps(max_steps)
        self.budget = Budget(machine.memory_limit(options.max_memory(max_memory)))
        self.finished = _Finished()
        self.data: Space | Filtration
        if isinstance(data, Filtration):
            self._adopt(data)
        else:
            try:
                self.data = self._prepare(data, metric)
            except KeyboardInterrupt:
                raise Interrupted from None
            except MemoryError:
                raise LimitError("The data alone does not fit in memory. Subsample it.") from None
        self.budget.max_steps = max_steps or default_max_steps(len(self.data.layout.points))

    def _prepare(self, data: Any, metric: Metric) -> Space:
        if not isinstance(data, Dataset):
            return prepare(data, metric, self.budget)
        if data.metric == "precomputed" and metric not in ("euclidean", "precomputed"):
            raise InputError(
                f"The file holds a distance matrix, so the metric {metric!r} cannot apply. "
                "Leave it out, or read the rows as points with --format point-cloud."
            )
        metric = data.metric if metric == "euclidean" else metric
        return prepare(data.data, metric, self.budget, data.columns)

    def _adopt(self, filtration: Filtration) -> None:
        if self.epsilon not in (None, filtration.epsilon):
            raise InputError(
                f"This filtration was built with epsilon={filtration.epsilon:g}. Leave epsilon "
                "out, or pass the data itself."
            )
        if filtration.horizon < self.max_radius < math.inf:
            raise InputError(
                f"This filtration ends at max_radius={filtration.horizon:g}. Ask for no more, or "
                "pass the data itself."
            )
        self.data, self.epsilon = filtration, filtration.epsilon
        self.construction = filtration.construction
        self.max_radius = min(self.max_radius, filtration.horizon)

    def run(self, max_degree: int | None, assemble: Callable[[], Result]) -> Result:
        """Finish all scales, with homology unless `max_degree` is None, and `assemble` them."""
        space = self.data if isinstance(self.data, Space) else None
        try:
            with Workers(self.threads, self.executor, space) as workers:
                limit = self._finish_all(max_degree, workers)
        except KeyboardInterrupt:
            self.budget.stop.set()
            raise Interrupted(self._partial(assemble)) from None
        finally:
            self.budget.stop.set()
            self.finished.last = None
        if limit is None or self._reached() >= self.max_radius:
            return assemble()
        raise LimitError(self._explain(limit), self._partial(assemble))

    def _finish_all(self, max_degree: int | None, workers: Workers) -> type[Exhausted] | None:
        """Returns the kind of limit that was met, if any."""
        if self.epsilon is not None:
            return self._attempt(max_degree, workers)
        self.is_automatic = True
        space, max_steps = cast(Space, self.data), self.budget.max_steps
        degree, used = 1 if max_degree is None else max_degree, self.budget.memory.used
        for epsilon in LADDER[:-1]:
            self.epsilon = epsilon
            given = self._construction(), space, epsilon, degree, self.max_radius, workers
            if not is_affordable(*given, self.budget):
                continue
            # The pilot sees only some scales. If another is far worse, go on to the next rung.
            self.budget.max_steps = min(max_steps, affordable_steps(len(space)))
            if self._attempt(max_degree, workers) is None:
                return None
            self.budget.stop.set()
            workers.drain()
            self.finished, self.budget = _Finished(), Budget(self.budget.memory.limit, max_steps)
            self.budget.memory.claim(used)
            gc.collect()
        self.epsilon = LADDER[-1]
        return self._attempt(max_degree, workers)

    def _attempt(self, max_degree: int | None, workers: Workers) -> type[Exhausted] | None:
        with progress_bar(self.progress, min(self.max_radius, self.data.diameter / 2)) as report:
            # Scales that ran side by side may have crowded each other out, so memory has run out
            # only once it has for a single task.
            for ahead in (workers.capacity, 0):
                try:
                    for scale in self._finish(max_degree, workers, ahead):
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

    def _construction(self) -> Construction:
        return cast(Construction, import_module(f"..filtration.{self.construction}", __package__))

    def _finish(self, max_degree: int | None, workers: Workers, ahead: int) -> Iterator[Built]:
        done, budget = self.finished, self.budget
        if isinstance(self.data, Filtration):
            scales = stream.replay(self.data, self.max_radius, list(done.scales))
        else:
            construction = self._construction()
            steps = construction.plan(self.data, cast(float, self.epsilon))
            steps = stream.up_to(steps, self.max_radius)
            scales = stream.build(
                construction, self.data, steps, list(done.scales), workers, budget, ahead
            )
        if max_degree is None:
            for scale in scales:
                budget.memory.claim(_uncounted(scale))
                done.scales.append(scale)
                yield scale
            return
        for scale, found, images in stream.with_homology(
            scales, max_degree, done.last, workers, budget, ahead
        ):
            bars, cycles = [d.bars for d in found.degrees], [d.cycles for d in found.degrees]
            # Twice, because the modules are copied together at the end.
            budget.memory.claim(_uncounted(scale) + 2 * _bytes([bars, images]) + _bytes(cycles))
            done.bars.append(bars)
            done.cycles.append(cycles)
            done.images.append(images)
            done.scales.append(scale)  # Last, so that Ctrl-C cannot leave a scale half entered.
            done.last = found
            yield scale

    def _reached(self) -> float:
        return self.finished.scales[-1].step.inner if self.finished.scales else -1.0

    def _partial(self, assemble: Callable[[], Result]) -> Result | None:
        return assemble() if self.finished.scales else None

    def _explain(self, limit: type[Exhausted]) -> str:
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
        if self.construction == "packing":
            cure = f", take construction='greedy'{cure}"
        where = "Nothing was finished: the first scale"
        if self.finished.scales:
            where = f"Reached radius {self._reached():.4g}: the next scale"
        cheaper = "; from 0.5 on it is much cheaper" if cast(float, self.epsilon) < 0.5 else ""
        return (
            f"{where} {cause}. Raise epsilon (now {self.epsilon:g}{cheaper}), set a lower "
            f"max_radius, use fewer points{cure}."
        )

    @property
    def is_partial(self) -> bool:
        return self._reached() < self.max_radius

    def filtration(self) -> Filtration:
        data, built = self.data, self.finished.scales
        rows = data.rows if isinstance(data, Space) else data[0].facets.rows
        parents = [scale.parents for scale in built[1:]] + [np.empty(0, np.int32)]
        scales = tuple(
            Scale(float(step.radius), float(step.inner), float(step.outer), Facets(sets, rows), up)
            for (step, sets, _), up in zip(built, parents)
        )
        horizon = min(self.max_radius, self._reached())
        return Filtration(
            scales,
            cast(float, self.epsilon),
            horizon if horizon < math.inf else None,
            self.construction,
            data.metric,
            data.diameter,
            data.layout,
        )

    def module(self, filtration: Filtration, degree: int) -> Module:
        done, count = self.finished, len(filtration)
        bars = [scale[degree] for scale in done.bars[:count]]
        images = [scale[degree] for scale in done.images[1:count]]
        cycles = tuple(scale[degree] for scale in done.cycles[:count])
        return Module(degree, filtration, stack(bars, images), cycles)


def _uncounted(scale: Built) -> int:
    sizes = (array.nbytes for array in (*scale.facets, scale.parents))
    return _BYTES_PER_SCALE + sum(size for size in sizes if size <= UNCOUNTED_BYTES)


def _bytes(nested: Any) -> int:
    return sum([part.nbytes if type(part) is np.ndarray else _bytes(part) for part in nested])
