"""What a run has finished so far, kept so that it can be handed over after any scale."""

import math
from collections.abc import Iterator
from typing import Any, cast

import numpy as np

from ..algebra.module import TowerModule
from ..algebra.tower import Stack
from ..filtration.contract import Facets, Filtration, Scale
from ..homology.cycles import Cycles
from ..homology.scale import Homology
from ..kernel.budget import UNCOUNTED_BYTES
from ..kernel.columns import zero_columns
from ..metric.space import Space
from . import stream
from .options import Options
from .stream import Built
from .workers import Crew

_BYTES_PER_SCALE = 8000  # For Python objects.


class Ledger:
    """The finished scales. A subclass adds the stages that follow the cover."""

    max_degree = 1  # The homology that an automatic epsilon must leave affordable.

    def __init__(self) -> None:
        self.scales: list[Built] = []

    @property
    def reached(self) -> float:
        """The radius up to which the scales certify, or -1 if there is none."""
        return self.scales[-1].step.inner if self.scales else -1.0

    def extend(self, data: Space | Filtration, options: Options, crew: Crew) -> Iterator[Built]:
        """Finish the remaining scales, and yield each once it is entered."""
        for scale in self._remaining(data, options, crew):
            crew.budget.memory.claim(_uncounted(scale))
            self.scales.append(scale)
            yield scale

    def close(self) -> None:
        """Let go of what only a further scale would need."""

    def filtration(self, data: Space | Filtration, options: Options) -> Filtration:
        rows = data.rows if isinstance(data, Space) else data[0].facets.rows
        parents = [scale.parents for scale in self.scales[1:]] + [np.empty(0, np.int32)]
        scales = tuple(
            Scale(float(step.radius), float(step.inner), float(step.outer), Facets(sets, rows), up)
            for (step, sets, _), up in zip(self.scales, parents)
        )
        horizon = min(options.max_radius, self.reached)
        return Filtration(
            scales,
            cast(float, options.epsilon),
            horizon if horizon < math.inf else None,
            options.construction,
            data.metric,
            data.diameter,
            data.layout,
        )

    def _remaining(self, data: Space | Filtration, options: Options, crew: Crew) -> Iterator[Built]:
        if isinstance(data, Filtration):
            return stream.replay(data, options.max_radius, list(self.scales))
        steps = options.builder.plan(data, cast(float, options.epsilon), crew.budget)
        steps = stream.up_to(steps, options.max_radius)
        return stream.build(options.builder, data, steps, list(self.scales), crew)


class HomologyLedger(Ledger):
    """With homology."""

    def __init__(self, max_degree: int) -> None:
        super().__init__()
        self.max_degree = max_degree
        self._stacks = [Stack() for _ in range(max_degree + 1)]
        self._cycles: list[list[Cycles]] = []  # By scale and degree.
        self._last: Homology | None = None

    def extend(self, data: Space | Filtration, options: Options, crew: Crew) -> Iterator[Built]:
        scales = self._remaining(data, options, crew)
        for scale, found, images in stream.with_homology(scales, self.max_degree, self._last, crew):
            bars, cycles = [d.bars for d in found.degrees], [d.cycles for d in found.degrees]
            crew.budget.memory.claim(_uncounted(scale) + _bytes([bars, images, cycles]))
            for degree, stack in enumerate(self._stacks):
                incoming = images[degree] if images else zero_columns(0)
                stack.put(len(self.scales), bars[degree], incoming)
            self._cycles[len(self.scales) :] = [cycles]
            self.scales.append(scale)  # Last, so that Ctrl-C cannot leave a scale half entered.
            self._last = found
            yield scale

    def close(self) -> None:
        self._last = None

    def modules(self, filtration: Filtration) -> tuple[TowerModule, ...]:
        return tuple(self._module(filtration, degree) for degree in range(self.max_degree + 1))

    def _module(self, filtration: Filtration, degree: int) -> TowerModule:
        count = len(filtration)
        cycles = tuple(scale[degree] for scale in self._cycles[:count])
        return TowerModule(degree, filtration, self._stacks[degree].tower(count), cycles)


def _uncounted(scale: Built) -> int:
    sizes = (array.nbytes for array in (*scale.facets, scale.parents))
    return _BYTES_PER_SCALE + sum(size for size in sizes if size <= UNCOUNTED_BYTES)


def _bytes(nested: Any) -> int:
    return sum([part.nbytes if type(part) is np.ndarray else _bytes(part) for part in nested])
