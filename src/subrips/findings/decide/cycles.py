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
from ...metric.leaves import stable_order
from ...metric.members import Members, distances_of
from .constants import CELL_REACH, LEVELS
from .modes import Sample, root_of

# These set only how closely the edges follow the Rips filtration, and what that costs.
_JOINED, _CLAIMED, _ALL_JOINED = 32, 3, 128
_TIE = 1e-7  # Of the edges that appear with a landmark, the shorter come first.
_RUN = 1 << 17  # Edges that are measured at once.


class Skeleton(NamedTuple):
    """The edges in the order in which they appear, and those at each landmark in that order."""

    ends: np.ndarray
    value: np.ndarray
    share: np.ndarray  # float32: an edge's length over its value.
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
    _claim(graph, stable_order(core), min(claimed, graph.distance.shape[1]), home)
    return home


@kernel
def _claim(graph: Graph, order: np.ndarray, claimed: int, home: np.ndarray) -> None:
    for x in order:
        home[x] = x
        for k in range(claimed - 1, -1, -1):
            y = graph.neighbour[x, k]
            if home[at(y)] == y and graph.distance[x, k] < np.inf:
                home[x] = y


class _Ends(NamedTuple):
    """Pairs of landmarks, and those that take the place of their first and their second ends."""

    pairs: np.ndarray
    first: np.ndarray
    second: np.ndarray


def _distinct(lists: list[_Ends], budget: Budget) -> np.ndarray:
    """The different pairs of different landmarks, in two rows. It uses up the list."""
    size = len(lists[0].first)
    start = np.zeros(size + 2, np.int64)
    greater = budget.empty(sum(own.pairs.shape[1] for own in lists), np.int32)
    for own in lists:
        _file(own, start[2:], greater[:0])
    np.cumsum(start, out=start)
    while lists:
        _file(lists.pop(), start[1:], greater)
    counts = np.empty(size, np.int64)
    count = _drop_repeats(start, greater, np.full(size, -1, np.int32), counts)
    budget.spend(8 * len(greater))
    found = budget.empty(2 * count, np.int32).reshape(2, count)
    found[0], found[1] = np.repeat(np.arange(size, dtype=np.int32), counts), greater[:count]
    return found


@kernel
def _file(ends: _Ends, free: np.ndarray, greater: np.ndarray) -> None:
    """Put each pair's greater end in the list of its lesser. With no lists, only count them."""
    pairs, first, second = ends
    for k in range(pairs.shape[1]):
        one, other = first[at(pairs[0, k])], second[at(pairs[1, k])]
        x = min(one, other)
        if len(greater):
            greater[at(free[at(x)])] = max(one, other)
        free[at(x)] += 1


@kernel
def _drop_repeats(
    start: np.ndarray, greater: np.ndarray, met: np.ndarray, counts: np.ndarray
) -> int:
    kept = 0
    for x in range(len(counts)):
        met[x], before = x, kept
        for k in range(start[x], start[x + 1]):
            greater[at(kept)] = y = greater[at(k)]
            kept += met[at(y)] != x
            met[at(y)] = x
        counts[x] = kept - before
    return kept


def _pairs(members: Members, core: np.ndarray, budget: Budget) -> np.ndarray:
    """Each landmark is joined to its neighbours, and so is the coarser one that stands for it.

    That one then dominates it, so a cycle is filled no later than its image in the coarser net.
    """
    left = same = np.arange(len(core), dtype=np.int32)
    found, coarse = [], _Ends(np.empty((2, 0), np.int32), same, same)
    while len(left) > _ALL_JOINED:
        graph, home = graph_of(members.taken(left), _JOINED, in_turn(budget), budget), same.copy()
        home[left] = left[net(graph, core[left], _CLAIMED)]
        near = np.array([np.repeat(left, _JOINED), left.take(graph.neighbour.ravel())])
        del graph
        pairs = _distinct([_Ends(near, same, same), coarse], budget)
        del near
        found += [_Ends(pairs, *own) for own in ((same, same), (same, home), (home, same))]
        coarse = _Ends(pairs, home, home)
        if (home[left] == left).all():  # No two are at a finite distance.
            left = left[:0]
        left = left[home[left] == left]
    every = np.array([np.repeat(left, len(left)), np.tile(left, len(left))])
    found += [coarse, _Ends(every, same, same)]
    return _distinct(found, budget)


def shortening(level: int) -> float:
    return CELL_REACH if level >= LEVELS[2] else 1.0


def _skeleton(members: Members, core: np.ndarray, level: int, budget: Budget) -> Skeleton:
    pairs = _pairs(members, core, budget)
    share, value = (budget.empty(pairs.shape[1], kind) for kind in (np.float32, np.float64))
    count, own = 0, pairs
    for low in range(0, len(value), _RUN):
        own = pairs[:, low : low + _RUN]
        length = distances_of(members, own[0], own[1]) / shortening(level)
        appears = np.maximum(length, np.maximum(*core.take(own))) + _TIE * length
        if not (is_met := appears < np.inf).all():
            own, length, appears = own[:, is_met], length[is_met], appears[is_met]
        kept, count = slice(count, count + len(length)), count + len(length)
        pairs[:, kept], value[kept], share[kept] = own, appears, length / (appears + 5e-324)
        budget.spend(_RUN * members.axes)
    order = _sort(value := value[:count], budget)
    share = share.take(order, out=budget.empty(count, np.float32), mode="clip")
    ends = budget.empty(2 * count, np.int32).reshape(-1, 2)
    for low in range(0, count, _RUN):
        ends[low : low + _RUN] = pairs.take(order[low : low + _RUN], axis=1).T
    del pairs, own, order
    start = np.zeros(len(core) + 1, np.int64)
    other, edge = (budget.empty(2 * count, np.int32) for _ in range(2))
    _list_edges(skeleton := Skeleton(ends, value, share, start, other, edge))
    budget.spend(64 * count)
    return skeleton


def _sort(value: np.ndarray, budget: Budget) -> np.ndarray:
    """Sort in place, and return the order. Each value gives up its last bits to its position."""
    keys, width = value.view(np.int64), len(value).bit_length()
    least = int(keys.min(initial=2**62))
    lost = max((int(keys.max(initial=least)) - least).bit_length() + width - 63, 0)
    order = np.arange(len(keys))
    budget.hold(order, order.nbytes)
    keys -= least
    keys >>= lost
    keys <<= width
    keys |= order
    keys.sort()
    np.bitwise_and(keys, (1 << width) - 1, out=order)
    keys >>= width
    keys <<= lost
    keys += least
    return order


@kernel
def _list_edges(skeleton: Skeleton) -> None:
    """Each landmark's list is filled from its end, so `start` arrives at its beginning."""
    ends, _, _, start, other, edge = skeleton
    for e in range(len(ends)):
        start[at(ends[e, 0])] += 1
        start[at(ends[e, 1])] += 1
    for x in range(1, len(start)):
        start[x] += start[x - 1]
    for e in range(len(ends) - 1, -1, -1):
        for side in range(2):
            k = start[at(ends[e, side])] = start[at(ends[e, side])] - 1
            other[at(k)], edge[at(k)] = ends[e, 1 - side], e


class _Sweep(NamedTuple):
    parent: np.ndarray
    via: np.ndarray  # For each landmark, its edge to the first end of the edge at hand, or -1.
    is_open: np.ndarray  # For each landmark, whether an edge at it may have a class other than 0.
    has_apex: np.ndarray  # For each edge, whether it comes with a triangle.
    triangle: np.ndarray
    ended: np.ndarray  # A row for each cycle that is filled: its edge, a later one, and an apex.
    state: np.ndarray  # The next edge, and the number of those rows.


def cycles(sample: Sample, core: np.ndarray, level: int, budget: Budget) -> Cycles:
    """Those of one level, which has these cores."""
    home = net(sample.graph, core, level // 4)
    landmarks = np.flatnonzero(home == np.arange(len(home)))
    skeleton = _skeleton(sample.members.taken(landmarks), core[landmarks], level, budget)
    m, count = len(landmarks), len(skeleton.value)
    via, has_apex = np.full(m, -1, np.int32), budget.full(count, False, np.bool_)
    for low in range(0, m, _RUN // 8):
        _find_apexes(skeleton, low, min(low + _RUN // 8, m), via, has_apex)
        budget.spend(64 * _RUN)
    ended = budget.empty(3 * (count - int(np.count_nonzero(has_apex))), np.int32).reshape(-1, 3)
    scratch = np.empty(3, np.int32), ended, np.zeros(2, np.int64)
    sweep = _Sweep(np.arange(m), via, np.zeros(m, np.bool_), has_apex, *scratch)
    quotient = echelon.free(count, count + 64, budget)
    while sweep.state[0] < count:
        if (steps := _reduce(skeleton, quotient, sweep)) == NO_ROOM:
            quotient = echelon.enlarged(quotient, budget)
        budget.spend(max(steps, 0))
    alive = np.flatnonzero(quotient.length == ALIVE)
    bars = np.vstack(
        [ended[: sweep.state[1]], np.pad(alive[:, None], ((0, 0), (0, 2)), constant_values=-1)]
    )
    born, edge, apex = bars[np.argsort(bars[:, 0])].T
    filling = np.where(edge[:, None] >= 0, np.column_stack([skeleton.ends[edge], apex]), -1)
    death = np.where(edge >= 0, skeleton.value[edge], np.inf)
    kept = death > skeleton.value[born] * (1 + 2 * _TIE)
    return Cycles(landmarks, skeleton, born[kept], death[kept], filling[kept])


@kernel
def _find_apexes(skeleton: Skeleton, low: int, high: int, via: np.ndarray, out: np.ndarray) -> None:
    """By landmark and not by edge, so that the lists which are read stay in the cache."""
    _, _, _, start, other, edge = skeleton
    for x in range(low, high):
        for k in range(start[x], start[x + 1]):
            y, e = other[at(k)], edge[at(k)]
            if y > x:
                j = start[at(y)]
                while edge[at(j)] < e and via[at(other[at(j)])] < 0:
                    j += 1
                out[at(e)] = edge[at(j)] < e
            via[at(y)] = e
        for k in range(start[x], start[x + 1]):
            via[at(other[at(k)])] = -1


@kernel
def _reduce(skeleton: Skeleton, quotient: Quotient, sweep: _Sweep) -> int:
    """Add edges, each with its triangles. An edge that found no room can be added again.

    Where all the edges at both ends have the class 0, so has one that comes with a triangle.
    """
    parent, via, is_open, has_apex, _, _, state = sweep
    steps = 0
    while state[0] < len(skeleton.value) and steps < STEPS_PER_CALL:
        e, steps = state[0], steps + 8
        x, y = skeleton.ends[e, 0], skeleton.ends[e, 1]
        if not has_apex[e]:
            one, other = root_of(parent, x), root_of(parent, y)
            if one != other:
                parent[one], quotient.length[e] = other, 0
        elif not (is_open[at(x)] or is_open[at(y)]):
            quotient.length[e] = 0
        else:
            end = skeleton.start[x]
            while skeleton.edge[at(end)] < e:
                via[at(skeleton.other[at(end)])], end = skeleton.edge[at(end)], end + 1
            has_room = _fill(skeleton, quotient, sweep, e, y)
            for k in range(skeleton.start[x], end):
                via[at(skeleton.other[at(k)])] = -1
            if not has_room:
                return NO_ROOM
            for z in (x, y):
                if is_open[at(z)] and not quotient.length[e]:
                    is_open[at(z)] = _has_class(skeleton, quotient, z, e)
            steps += 8 * (end - skeleton.start[x])
        if quotient.length[e]:
            is_open[at(x)] = is_open[at(y)] = True
        state[0] += 1
    return steps


@helper
def _has_class(skeleton: Skeleton, quotient: Quotient, x: int, e: int) -> bool:
    """Whether an edge at `x` that is older than `e` may have a class other than 0."""
    k = skeleton.start[x]
    while skeleton.edge[at(k)] < e:
        if normal_form(quotient, skeleton.edge, k, whole(1)):
            return True
        k += 1
    return False


@helper
def _fill(skeleton: Skeleton, quotient: Quotient, sweep: _Sweep, e: int, y: int) -> bool:
    _, via, _, _, triangle, ended, state = sweep
    k = skeleton.start[y]
    while skeleton.edge[at(k)] < e:
        apex = skeleton.other[at(k)]
        if via[at(apex)] >= 0:
            triangle[0], triangle[1], triangle[2] = e, skeleton.edge[at(k)], via[at(apex)]
            size = normal_form(quotient, triangle, whole(0), whole(3))
            youngest = eliminate(quotient, size) if size > 0 else e
            if min(size, youngest) == NO_ROOM:
                return False
            if youngest != e:
                ended[state[1], 0], ended[state[1], 1], ended[state[1], 2] = youngest, e, apex
                state[1] += 1
        k += 1
    return True
