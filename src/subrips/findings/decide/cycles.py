"""The bars of loops in the neighbour graph, from the distance that closes to that which fills.

The filtration is that of `modes`, on landmarks. Its long edges join only the landmarks of ever
coarser nets, so that its size follows the number of points.
"""

from typing import NamedTuple

import numpy as np

from ...kernel import echelon
from ...kernel.budget import STEPS_PER_CALL, Budget
from ...kernel.compiled import at, helper, kernel, whole
from ...kernel.echelon import ALIVE, NO_ROOM, Quotient, eliminate, normal_form
from ...metric.graph import Graph, graph_of, in_turn
from ...metric.members import Members, distances_of
from .constants import CELL_REACH, LEVELS
from .modes import Sample, root_of

# These set only how closely the edges follow the Rips filtration, and what that costs.
_JOINED, _CLAIMED, _ALL_JOINED = 32, 3, 128
_TIE = 1e-7  # Of the edges that appear with a landmark, the shorter come first.


class Skeleton(NamedTuple):
    """The edges in the order in which they appear, and those at each landmark in that order."""

    ends: np.ndarray
    value: np.ndarray
    length: np.ndarray
    start: np.ndarray  # Landmark `x` has the entries `start[x]:start[x + 1]` of the next two.
    other: np.ndarray
    edge: np.ndarray


class Cycles(NamedTuple):
    landmarks: np.ndarray  # Members, rising.
    skeleton: Skeleton
    born: np.ndarray  # For each bar, the edge that closes it.
    death: np.ndarray  # inf if no edge fills it.
    filling: np.ndarray  # The triangle of landmarks that does, or -1.


def net(graph: Graph, core: np.ndarray, claimed: int) -> np.ndarray:
    """Each member's landmark: itself, unless one of its first neighbours is a denser landmark."""
    home = np.full(len(core), -1)
    _claim(graph, np.argsort(core, kind="stable"), min(claimed, graph.distance.shape[1]), home)
    return home


@kernel
def _claim(graph: Graph, order: np.ndarray, claimed: int, home: np.ndarray) -> None:
    for x in order:
        home[x] = x
        for k in range(claimed - 1, -1, -1):
            y = graph.neighbour[x, k]
            if home[at(y)] == y and graph.distance[x, k] < np.inf:
                home[x] = y


def _distinct(keys: np.ndarray) -> np.ndarray:
    """Several times as fast as `np.unique`, which may hash."""
    keys = np.sort(keys)
    return keys[np.diff(keys, prepend=-1) != 0]


def _pairs(members: Members, core: np.ndarray, budget: Budget) -> np.ndarray:
    """Each landmark is joined to its neighbours, and so is the coarser one that stands for it.

    That one then dominates it, so a cycle is filled no later than its image in the coarser net.
    """
    m = len(core)

    def keys(one: np.ndarray, other: np.ndarray) -> np.ndarray:
        return _distinct((np.minimum(one, other) * m + np.maximum(one, other))[one != other])

    left, found, inherited = np.arange(m), [], np.empty(0, np.int64)
    while len(left) > _ALL_JOINED:
        graph = graph_of(members.taken(left), _JOINED, in_turn(budget), budget)
        home = np.arange(m)
        home[left] = left[net(graph, core[left], _CLAIMED)]
        own = keys(np.repeat(left, _JOINED), left[graph.neighbour.ravel()])
        one, other = np.divmod(_distinct(np.r_[own, inherited]), m)
        found += [own, keys(np.r_[home[one], home[other]], np.r_[other, one])]
        found.append(inherited := keys(home[one], home[other]))
        if (home[left] == left).all():  # No two are at a finite distance.
            left = left[:0]
        left = left[home[left] == left]
    found.append(keys(np.repeat(left, len(left)), np.tile(left, len(left))))
    return np.column_stack(np.divmod(_distinct(np.concatenate(found)), m))


def shortening(level: int) -> float:
    return CELL_REACH if level >= LEVELS[2] else 1.0


def _skeleton(members: Members, core: np.ndarray, level: int, budget: Budget) -> Skeleton:
    ends = _pairs(members, core, budget)
    budget.hold(ends, 6 * ends.nbytes)
    length = distances_of(members, *ends.T) / shortening(level)
    value = np.maximum(length, np.maximum(core[ends[:, 0]], core[ends[:, 1]]))
    value += _TIE * length
    order = np.argsort(value)[: np.count_nonzero(value < np.inf)]
    ends = ends[order]
    by_end = np.sort(ends.ravel() << 32 | np.arange(ends.size)) & 0xFFFFFFFF
    start = np.r_[0, np.bincount(ends.ravel(), minlength=len(core)).cumsum()]
    return Skeleton(ends, value[order], length[order], start, ends.ravel()[by_end ^ 1], by_end >> 1)


class _Sweep(NamedTuple):
    parent: np.ndarray
    via: np.ndarray  # For each landmark, its edge to the first end of the edge at hand, or -1.
    triangle: np.ndarray
    killer: np.ndarray  # For each edge, the later edge and the apex that fill its cycle, or -1.
    state: np.ndarray  # The next edge, and how many cycles are open.


def cycles(sample: Sample, core: np.ndarray, level: int, budget: Budget) -> Cycles:
    """Those of one level, which has these cores."""
    home = net(sample.graph, core, level // 4)
    landmarks = np.flatnonzero(home == np.arange(len(home)))
    skeleton = _skeleton(sample.members.taken(landmarks), core[landmarks], level, budget)
    m, count = len(landmarks), len(skeleton.value)
    quotient = echelon.free(count, count + 64, budget)
    killer = budget.full(2 * count, -1, np.int64).reshape(-1, 2)
    sweep = _Sweep(
        np.arange(m), np.full(m, -1), np.empty(3, np.int32), killer, np.zeros(2, np.int64)
    )
    while sweep.state[0] < count:
        if (steps := _reduce(skeleton, quotient, sweep)) == NO_ROOM:
            quotient = echelon.enlarged(quotient, budget)
        budget.spend(max(steps, 0))
    born = np.flatnonzero((killer[:, 0] >= 0) | (quotient.length == ALIVE))
    edge, apex = killer[born].T
    filling = np.where(edge[:, None] >= 0, np.column_stack([skeleton.ends[edge], apex]), -1)
    death = np.where(edge >= 0, skeleton.value[edge], np.inf)
    kept = death > skeleton.value[born] * (1 + 2 * _TIE)
    return Cycles(landmarks, skeleton, born[kept], death[kept], filling[kept])


@kernel
def _reduce(skeleton: Skeleton, quotient: Quotient, sweep: _Sweep) -> int:
    """Add edges, each with its triangles. An edge that found no room can be added again."""
    parent, via, _, _, state = sweep
    steps = 0
    while state[0] < len(skeleton.value) and steps < STEPS_PER_CALL:
        e = state[0]
        x, y = skeleton.ends[e, 0], skeleton.ends[e, 1]
        one, other = root_of(parent, x), root_of(parent, y)
        if one != other:
            parent[one], quotient.length[e] = other, 0
        else:
            end = skeleton.start[x]
            while skeleton.edge[end] < e:
                via[at(skeleton.other[end])], end = skeleton.edge[end], end + 1
            has_room = _fill(skeleton, quotient, sweep, e, y)
            for k in range(skeleton.start[x], end):
                via[at(skeleton.other[k])] = -1
            if not has_room:
                return NO_ROOM
            state[1] += quotient.length[e] == ALIVE
            steps += 4 * (end - skeleton.start[x])
        state[0] += 1
    return steps


@helper
def _fill(skeleton: Skeleton, quotient: Quotient, sweep: _Sweep, e: int, y: int) -> bool:
    _, via, triangle, killer, state = sweep
    k = skeleton.start[y]
    while skeleton.edge[k] < e and (state[1] or quotient.length[e] == ALIVE):
        if via[at(skeleton.other[k])] >= 0:
            triangle[0], triangle[1], triangle[2] = e, skeleton.edge[k], via[at(skeleton.other[k])]
            size = normal_form(quotient, triangle, whole(0), whole(3))
            ended = eliminate(quotient, size) if size > 0 else e
            if min(size, ended) == NO_ROOM:
                return False
            if ended != e:
                killer[ended, 0], killer[ended, 1] = e, skeleton.other[k]
                state[1] -= 1
        k += 1
    return True
