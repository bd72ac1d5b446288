"""`epsilon="auto"`: the smallest tolerance on a ladder that the data can afford.

A pilot computes a few scales at each rung, and multiplies their counts of steps and bytes by the
number of scales that each stands for. It never looks at a clock, so the choice is repeatable.
Large data is first tried thinned, where a rung that is far too costly fails at little cost.
"""

import math
from collections.abc import Iterator

from ..filtration.contract import Step
from ..homology.scale import homology
from ..homology.skeleton import FORESIGHT, foresee
from ..kernel import bitsets
from ..kernel.budget import Budget, Exhausted
from ..metric.space import Space
from .options import Options
from .stream import up_to
from .workers import SPACE, Crew, Task, in_order

LADDER = (0.1, 0.25, 0.4, 0.5, 1.0, 2.0, 4.0)

_SPACING = 1.6  # The ratio between the radii of the pilot's scales.
_TOP = 0.6
_GREATEST_SCALE_BYTES = 1e9

_THINNING = 3
_FEWEST_POINTS = 300
# The factor by which `_THINNING` times the points are taken to cost more, at least and at most.
_LEAST_GROWTH, _MOST_GROWTH = 2.2, 27
_SURE = 1 / 4  # A rung that is foreseen to take less of the allowance needs no trial on all points.


def affordable_steps(n_points: int) -> float:
    """Small data should answer at once; from there on the wait may grow with the data."""
    return 1e8 + min(3e3 * n_points**2, 6e9 + 3e5 * n_points)


def _samples(steps: Iterator[Step], diameter: float) -> Iterator[tuple[Step, int]]:
    """The middle step of each run of radii, and the length of that run.

    Near the diameter each scale stands alone: on a sphere, one of them can outweigh all others.
    """
    run: list[Step] = []
    for step in steps:
        if run and (step.radius > _SPACING * run[0].radius or 2 * step.outer > _TOP * diameter):
            yield run[len(run) // 2], len(run)
            run = []
        run.append(step)
    yield run[len(run) // 2], len(run)


class Pilot:
    """Tries rungs for one run, on ever more of its points."""

    def __init__(self, space: Space, options: Options, max_degree: int) -> None:
        self._space, self._options, self._max_degree = space, options, max_degree
        self._thinned: list[Space] = []  # The fewest points first.
        stride = _THINNING
        # The packing names rows in its errors, and is for small data anyway.
        while options.construction == "greedy" and len(space) >= _FEWEST_POINTS * stride:
            self._thinned.insert(0, space.thinned(stride))
            stride *= _THINNING

    def is_affordable(self, epsilon: float, crew: Crew) -> bool:
        share, growth = 0.0, math.inf
        for index, space in enumerate(self._thinned):
            levels = len(self._thinned) - index
            before, share = share, self._share(space, epsilon, _LEAST_GROWTH**-levels, crew)
            if share == math.inf:
                return False
            growth = share / before if before else math.inf
            # Growth tends to slow down, so less of it is counted against a rung.
            if before and share * min(0.75 * growth, _MOST_GROWTH) ** levels > 1:
                return False
        if share and share * max(growth, _THINNING) < _SURE:
            return True
        return self._share(self._space, epsilon, 1, crew) <= 1

    def _share(self, space: Space, epsilon: float, most: float, crew: Crew) -> float:
        """The share of the steps or bytes allowed that all scales take, or inf if above `most`."""
        construction, (workers, budget, _) = self._options.builder, crew
        all_steps = affordable_steps(len(self._space))
        all_bytes = max((budget.memory.limit - budget.memory.used) / 2, 1)
        given: list[Budget] = []

        def submit(sample: tuple[Step, int]) -> Task:
            # Each has a budget of its own, so that none fails because of what runs beside it.
            max_steps = min(most * all_steps / max(sample[1], 3), budget.max_steps / 4)
            given.append(Budget(min(all_bytes, _GREATEST_SCALE_BYTES), max_steps))
            arguments = (construction.cover, construction.absorb), sample[0], self._max_degree
            if space is self._space:
                return workers.anywhere(given[-1], _trial, SPACE, *arguments)
            return workers.here(given[-1], _trial, space, *arguments)

        plan = up_to(construction.plan(space, epsilon, budget), self._options.max_radius)
        steps = size = 0.0
        try:
            for (_, weight), (taken, kept) in in_order(submit, _samples(plan, space.diameter), 1):
                steps, size = steps + weight * taken / all_steps, size + weight * kept / all_bytes
                if max(steps, size) > most:
                    return math.inf
        except (Exhausted, MemoryError):
            return math.inf
        finally:
            for own in given:
                own.stop.set()
        return max(steps, size)


def _trial(
    space: Space, functions: tuple, step: Step, max_degree: int, budget: Budget
) -> tuple[int, int]:
    """The steps that one scale takes, and roughly the bytes that it leaves in the result."""
    cover, absorb = functions
    facets, _ = absorb(space, bitsets.from_members([]), cover(space, step, budget), budget)
    before = budget.steps
    foresee(facets, max_degree + 1, budget)
    foreseen, budget.steps = (budget.steps - before) * FORESIGHT, before
    budget.expect(foreseen / 2)  # Homology that is far too costly need not be waited for.
    bars = sum(len(found.bars.birth) for found in homology(facets, max_degree, budget).degrees)
    return budget.steps, 2 * sum(array.nbytes for array in facets) + 150 * bars
