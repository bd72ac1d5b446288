"""`epsilon="auto"`: the smallest tolerance on a ladder that the data can afford.

A pilot computes a few scales at each rung, and multiplies their counts of steps and bytes by the
number of scales that each stands for. It never looks at a clock, so the choice is repeatable.
"""

from collections.abc import Iterator

from ..filtration.contract import Step
from ..homology.scale import homology
from ..kernel import bitsets
from ..kernel.budget import Budget, Exhausted
from ..metric.space import Space
from .options import Options
from .stream import up_to
from .workers import SPACE, Crew, Task, in_order

LADDER = (0.1, 0.25, 0.4, 0.5, 1.0)

_SPACING = 1.6  # The ratio between the radii of the pilot's scales.
_TOP = 0.6
_GREATEST_SCALE_BYTES = 1e9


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


def is_affordable(
    space: Space, epsilon: float, options: Options, max_degree: int, crew: Crew
) -> bool:
    construction, (workers, budget, _) = options.builder, crew
    steps = up_to(construction.plan(space, epsilon), options.max_radius)
    steps_left = all_steps = affordable_steps(len(space))
    bytes_left = (budget.memory.limit - budget.memory.used) / 2
    scale_bytes = min(bytes_left, _GREATEST_SCALE_BYTES)
    given: list[Budget] = []

    def submit(sample: tuple[Step, int]) -> Task:
        # Each has a budget of its own, so that none fails because of what runs beside it.
        given.append(Budget(scale_bytes, min(all_steps / max(sample[1], 3), budget.max_steps / 4)))
        functions = construction.cover, construction.absorb
        return workers.anywhere(given[-1], _trial, SPACE, functions, sample[0], max_degree)

    try:
        for (_, weight), (taken, kept) in in_order(submit, _samples(steps, space.diameter), 1):
            steps_left -= weight * taken
            bytes_left -= weight * kept
            if steps_left < 0 or bytes_left < 0:
                return False
    except (Exhausted, MemoryError):
        return False
    finally:
        for own in given:
            own.stop.set()
    return True


def _trial(
    space: Space, functions: tuple, step: Step, max_degree: int, budget: Budget
) -> tuple[int, int]:
    """The steps that one scale takes, and roughly the bytes that it leaves in the result."""
    cover, absorb = functions
    facets, _ = absorb(space, bitsets.from_members([]), cover(space, step, budget), budget)
    bars = sum(len(found.bars.birth) for found in homology(facets, max_degree, budget).degrees)
    return budget.steps, 2 * sum(array.nbytes for array in facets) + 150 * bars
