"""The packing construction of A(X), as in Section 3.2 of Lesnick and McCabe's paper.

The radii Q are a factor 1+ε or more apart. At q in Q, each edge born since the radius before
chooses its end with the lower row, and each chosen point x adds the simplices S(x, q).
"""

import math
from collections.abc import Iterator

import numpy as np

from ...kernel.bitsets import Sets
from ...kernel.budget import STEPS_PER_CALL, Budget
from ...kernel.compiled import at, helper, kernel
from ...metric.distances import MATRIX, Geometry, distances, reach
from ...metric.space import Space
from ..contract import Step
from .balls import Points, Thresholds, simplices_around
from .lexicographic import absorb, maximal
from .triangle import Slack, triangle_slack

__all__ = ["absorb", "cover", "plan"]

# Nearly all simplices lie in others. They are sifted whenever this many words have piled up.
_WORDS_PER_SIFT = 1 << 17


def plan(space: Space, epsilon: float, budget: Budget) -> Iterator[Step]:
    """Radius 0, and then Q.

    Raises:
        InputError: The distances break the triangle inequality.
    """
    slack = triangle_slack(space)
    raw_before, diameter = -1.0, 0.0
    while True:
        allowed, own = (1 + epsilon) * diameter, budget.for_task()
        # Each simplex also lies in a ball, which is the better bound from ε = 1 on.
        widest = min(allowed, 2 * diameter + slack.at(2 * diameter))
        uncovered = space.distance_above(diameter, own)
        inner = math.inf if uncovered == math.inf else math.nextafter(uncovered / 2, 0)
        yield Step(
            diameter / 2,
            max(inner, diameter / 2),
            space.distance_up_to(widest, own) / 2,
            (raw_before, *thresholds(space, diameter, epsilon, slack)),
        )
        if uncovered == math.inf:
            return
        raw_before, diameter = space.raw(diameter), max(uncovered, allowed)


def thresholds(space: Space, diameter: float, epsilon: float, slack: Slack) -> Thresholds:
    """The three distances that define S(x, r), where `diameter` is 2r.

    Both inclusions of the lemma go from one point to another in three hops, of which two are at
    most the spacing. Narrowing the spacing by the slack keeps them true of rounded distances.
    """
    spacing = diameter * epsilon / 4 - slack.at((1 + epsilon) * diameter)
    return Thresholds(
        space.raw(diameter),
        space.raw(spacing) if spacing > 0 else -1.0,
        space.raw((1 + epsilon / 2) * diameter),
    )


def cover(space: Space, step: Step, budget: Budget) -> Sets:
    """The maximal simplices of S(q), which is the union of S(x, q) over the chosen points x."""
    before, limits = step.thresholds[0], Thresholds(*step.thresholds[1:])
    points, chosen = choose(space, before, limits.ball, budget)
    pile: list[Sets] = []
    sifted = added = 0
    for x in chosen:
        pile.append(simplices_around(points, x, limits, budget))
        added += len(pile[-1].word)
        if added > _WORDS_PER_SIFT + sifted:
            pile = [maximal(pile, budget)]
            sifted, added = len(pile[0].word), 0
    return maximal(pile, budget)


def choose(space: Space, low: float, high: float, budget: Budget) -> tuple[Points, list[int]]:
    """The points, and the positions of those chosen for the edges of raw length in (low, high].

    A repeated point is chosen once. If `low` is negative, every distinct point is chosen.
    """
    n = len(space)
    points = Points(
        space.geometry,
        space.slot,
        np.take(space.rows, space.slot, out=budget.empty(n, space.rows.dtype)),
        budget.empty(n, np.int64),
        budget.empty(n, np.float64),
    )
    is_chosen = budget.empty(n, np.bool_)
    done = 0
    while done < n:
        done, steps = _choose(points, low, high, is_chosen, done)
        budget.spend(steps)
    return points, np.flatnonzero(is_chosen).tolist()


@kernel
def _choose(
    points: Points, low: float, high: float, is_chosen: np.ndarray, first: int
) -> tuple[int, int]:
    """Fill in `is_chosen` and `points.original` from `first` on. Returns the next and the steps."""
    geometry, row = points.geometry, points.row
    axes = 1 if geometry.kind == MATRIX else len(geometry.table)
    steps = 0
    for x in range(first, len(row)):
        if steps > STEPS_PER_CALL:
            return x, steps
        start, end = reach(geometry, x, high)
        distances(geometry.kind, geometry.table, x, start, end, points.distance)
        original, has_edge = x, False
        for y in range(start, end):
            distance = points.distance[at(y - start)]
            has_edge |= low < distance <= high and row[at(y)] >= row[x]
            if distance == 0 and row[at(y)] < row[original]:
                original = y
        points.original[x] = original if _are_alike(geometry, x, original) else x
        is_chosen[x] = has_edge and points.original[x] == x
        steps += (end - start) * (axes + 2) + 64
    return len(row), steps


@helper
def _are_alike(geometry: Geometry, x: int, y: int) -> bool:
    """Whether two points have the same coordinates, or the same column of the matrix.

    After rounding, a distance of zero does not prove that.
    """
    if x != y:
        for k in range(len(geometry.table)):
            if geometry.table[k, x] != geometry.table[k, y]:
                return False
    return True
