"""From what was read off a ladder, in terms of sites, to an `Answer` in terms of rows."""

from typing import NamedTuple

import numpy as np

from ..kernel.budget import Budget
from ..metric.layout import Layout
from .ladder import Ladder
from .reading import Chosen, Outcome
from .record import Angles, Answer, Finding, Reading

_OTHERS = 200  # Bars of the noise that are kept for figures.
_MOST_ANGLES = 20


class Rows(NamedTuple):
    """How the caller's rows relate to the sites.

    Attributes:
        site: For each row its site, or for one outside the sample the nearest. -1 if none is near.
        sample: The rows that the sites are made of, or None for all.
    """

    site: np.ndarray
    sample: np.ndarray | None
    metric: str
    layout: Layout


def answer_of(ladder: Ladder, outcome: Outcome, rows: Rows, budget: Budget) -> Answer:
    labels = np.append(outcome.labels, -1)[rows.site]
    proven = np.arange(len(labels)) if rows.sample is None else rows.sample
    sites = rows.site[proven]
    first = np.empty(len(ladder.weights), np.int64)
    first[sites[::-1]] = proven[::-1]
    readings = []
    for degree, chosen in enumerate(outcome.degrees):
        if degree == 0:
            order = np.argsort(labels, kind="stable")
            points = np.split(order, np.searchsorted(labels[order], range(len(chosen.bars))))[1:]
        elif degree == 1:
            points = [first[walk] for walk in chosen.sites]
        else:
            points = [proven[np.isin(sites, own)] for own in chosen.sites]
        readings.append(_reading(degree, chosen, points))
    angles = tuple(
        Angles.of_all(np.append(own.for_all(len(first)), np.nan)[rows.site], own.failure)
        for own in _angles(outcome, budget)
    )
    if unplaced := len(outcome.loops) - len(angles):
        reason = f"only the {_MOST_ANGLES} strongest loops get one"
        angles += (Angles.of_all(np.broadcast_to(np.nan, len(labels)), reason),) * unplaced
    return Answer(
        tuple(readings), labels, angles, rows.metric, rows.layout, rows.sample, outcome.stories
    )


def _reading(degree: int, chosen: Chosen, points: list[np.ndarray]) -> Reading:
    radius = float(chosen.rung.radius)
    if degree >= len(chosen.rung.bars):
        return Reading(radius, (), np.empty((0, 2), np.int64))
    high, low, strength, *_ = chosen.rung.bars[degree]
    findings = tuple(
        Finding(degree, radius, int(high[k]), int(low[k]), float(strength[k]), own)
        for k, own in zip(chosen.bars, points)
    )
    others = np.delete(np.column_stack([high, low]), chosen.bars, axis=0)
    return Reading(radius, findings, others[:_OTHERS])


def _angles(outcome: Outcome, budget: Budget) -> list[Angles]:
    """For each site."""
    if not outcome.loops:
        return []
    from .describe.angles import Ring, circular_coordinates

    rung = outcome.loops[0].rung
    rings = [
        Ring(loop.high, int(rung.bars[1].low[loop.place]), loop.facets)
        for loop in outcome.loops[:_MOST_ANGLES]
    ]
    found = circular_coordinates(rung.inner, rings, budget)
    return [Angles.of_all(own.for_all(len(rung.inner.weights))[rung.member], own.failure) for own in found]
