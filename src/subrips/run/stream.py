"""The stages as a stream of finished scales.

Covers and homology run several scales ahead. Absorbing goes scale by scale. Results are taken in
order, so they do not depend on how many workers there are.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..filtration.contract import Construction, Filtration, Step
from ..homology.glue import glue
from ..homology.scale import Homology, homology
from ..kernel import bitsets
from ..kernel.bitsets import Sets
from ..kernel.budget import Budget
from ..kernel.columns import Columns
from ..metric.space import Space
from .workers import SPACE, Crew, in_order


class Built(NamedTuple):
    """A scale, with the parents of the facets of the scale before."""

    step: Step
    facets: Sets
    parents: np.ndarray


def up_to(steps: Iterable[Step], radius: float) -> Iterator[Step]:
    """Enough steps to certify at `radius`."""
    for step in steps:
        yield step
        if step.inner >= radius:
            return


def build(
    construction: Construction,
    space: Space,
    steps: Iterator[Step],
    done: list[Built],
    crew: Crew,
) -> Iterator[Built]:
    """The scales after those that are `done`."""
    workers, budget, ahead = crew
    facets = done[-1].facets if done else bitsets.from_members([])
    cover, absorb = construction.cover, construction.absorb
    todo = islice(steps, len(done), None)
    for step, fresh in in_order(lambda s: workers.anywhere(budget, cover, SPACE, s), todo, ahead):
        facets, parents = workers.here(budget, absorb, SPACE, facets, fresh).result()
        if bitsets.count(facets) == 1:  # It holds every point, and nothing more can happen.
            yield Built(step._replace(inner=math.inf), facets, parents)
            return
        yield Built(step, facets, parents)


def replay(filtration: Filtration, radius: float, done: list[Built]) -> Iterator[Built]:
    """The same from a filtration that exists already."""
    steps = up_to((Step(s.radius, s.inner, s.outer, ()) for s in filtration), radius)
    for index, step in islice(enumerate(steps), len(done), None):
        parents = filtration[index - 1].parents if index else np.empty(0, np.int32)
        yield Built(step, filtration[index].facets.sets, parents)


def with_homology(
    scales: Iterator[Built],
    max_degree: int,
    previous: Homology | None,
    crew: Crew,
) -> Iterator[tuple[Built, Homology, list[Columns]]]:
    """Each scale with its homology, and the images there of the bars of the scale before."""
    workers, budget, ahead = crew

    def with_source() -> Iterator[tuple[Built, Homology | None, Homology]]:
        nonlocal previous
        for scale, found in in_order(
            lambda s: workers.anywhere(budget, homology, s.facets, max_degree), scales, ahead
        ):
            yield scale, previous, found
            previous = found

    for (scale, _, found), images in in_order(
        lambda s: workers.here(budget, _images, s[1], s[0].parents, s[2]),
        with_source(),
        min(ahead, 1 + ahead // 4),
    ):
        yield scale, found, images


def _images(
    source: Homology | None, parents: np.ndarray, target: Homology, budget: Budget
) -> list[Columns]:
    return [] if source is None else glue(source, parents, target, budget)
