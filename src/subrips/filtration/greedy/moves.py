"""The greedy sweep's moves on the set at the top of its stack: find a far pair, split, or grow.

Only the bit rows decide what is right. Distances merely steer, so they need obey no triangle
inequality.
"""

from typing import NamedTuple

import numpy as np

from ...kernel.bitsets import ONE, ZERO, Sets, bit, lowest_bit, popcount
from ...kernel.compiled import at, helper, whole
from ...kernel.heap import heapify, pop
from ...metric.cells import Cells, Graph, Joined
from ...metric.distances import MATRIX, distances
from .chosen import Run

_SAMPLE = 96  # A larger set is first searched in a sample.
_CORNERS = 8  # Half as many serve in the plane, but leave a third more edges in space.


class Sweep(NamedTuple):
    """All that the sweep needs to go on where it stopped."""

    state: np.ndarray  # The cell at hand, and the depth of the stack.
    stack: np.ndarray
    spare: np.ndarray  # Two sets, each indexed by word of the whole sweep.
    members: np.ndarray  # Cells of the set at hand...
    local: np.ndarray  # ...their coordinates...
    row: np.ndarray  # ...and their distances from one of them.
    score: np.ndarray
    apart: np.ndarray  # The distance from the nearest corner.
    heap: np.ndarray


class Pair(NamedTuple):
    """Two places among the first `size` of `Sweep.members`, or -1 for no pair."""

    size: int
    u: int
    v: int


@helper
def end_of(words: np.ndarray, base: int, high: int) -> int:
    """One past the last word of a non-empty set."""
    while not words[at(base + high - 1)]:
        high -= 1
    return high


@helper
def _has(rows: np.ndarray, graph: Graph, c: int, other: int) -> bool:
    w = other >> 6
    return graph.low[c] <= w < graph.high[c] and rows[at(graph.base[c] + w)] & bit(other) != ZERO


@helper
def _list(
    cells: Cells, sweep: Sweep, words: np.ndarray, run: Run, size: int, thinning: np.uint64
) -> int:
    """Append a set's cells to the first `size` of `sweep.members`. Returns the new size."""
    first = size
    for w in range(run.low, run.high):
        word = words[at(run.base + w)] & thinning
        while word:
            sweep.members[at(size)] = w * 64 + lowest_bit(word)
            word &= word - ONE
            size += 1
    if cells.geometry.kind != MATRIX:
        table = cells.geometry.table
        for axis in range(len(table)):
            for k in range(first, size):
                sweep.local[axis, at(k)] = table[axis, at(sweep.members[at(k)])]
    return size


@helper
def _measure(cells: Cells, sweep: Sweep, origin: int, size: int) -> None:
    """Fill `sweep.row` with the distances from one listed cell to the first `size`."""
    if cells.geometry.kind == MATRIX:
        p = at(cells.centre[sweep.members[origin]])
        for k in range(size):
            sweep.row[k] = cells.geometry.table[p, at(cells.centre[at(sweep.members[k])])]
    else:
        distances(cells.geometry.kind, sweep.local, origin, 0, size, sweep.row)


@helper
def _greatest(values: np.ndarray, size: int) -> int:
    best, greatest = 0, values[0]
    for k in range(size):
        if values[k] > greatest:
            best, greatest = k, values[k]
    return best


@helper
def unjoined_pair(joined: Joined, sweep: Sweep, run: Run) -> Pair:
    """List the set, and find two far cells with no must-edge, or none if it is a may-clique."""
    (cells, graph, (covered, allowed)), (base, low, high) = joined, run
    stack, members = sweep.stack, sweep.members
    total = 0
    for w in range(high - low):
        total += popcount(stack[at(base + low + w)])
    # A sample of a large set nearly always shows a pair that is far enough.
    thinning = ~ZERO
    if total > _SAMPLE:
        thinning = np.uint64(0x1111111111111111)
    if total > 4 * _SAMPLE:
        thinning = np.uint64(0x0101010101010101)
    while True:
        size = _list(cells, sweep, stack, run, whole(0), thinning)
        u = v = 0
        for turn in range(3 if size else 0):
            _measure(cells, sweep, v, size)
            u, v = v, _greatest(sweep.row, size)
            if turn and not _has(graph.may, graph, members[u], members[v]):
                return Pair(size, u, v)
        # Where any two neighbours of `x` may be joined, one facet serves for the whole set.
        if size and allowed < 2 * covered and not _has(graph.must, graph, members[u], members[v]):
            return Pair(size, u, v)
        if size == total:
            break
        thinning = ~ZERO
    for u in range(size):
        c = members[u]
        outside = np.uint64(graph.low[c] > low or graph.high[c] < high)
        if not outside:
            for w in range(high - low):
                outside |= stack[at(base + low + w)] & ~graph.may[at(graph.base[c] + low + w)]
        if outside:
            for v in range(size):
                if not _has(graph.may, graph, c, members[v]):
                    _measure(cells, sweep, u, size)
                    return Pair(size, u, v)
    return Pair(size, whole(-1), whole(-1))


@helper
def _strike(words: np.ndarray, low: int, high: int, graph: Graph, c: int) -> None:
    """Remove the must-neighbours of `c`."""
    low, base = max(low, graph.low[at(c)]), graph.base[at(c)]
    for w in range(min(high, graph.high[at(c)]) - low):
        words[at(low + w)] &= ~graph.must[at(base + low + w)]


@helper
def _trim(words: np.ndarray, low: int, high: int) -> tuple[int, int]:
    while not words[at(low)]:
        low += 1
    return low, end_of(words, 0, high)


@helper
def split(joined: Joined, sweep: Sweep, run: Run, width: int, pair: Pair) -> int:
    """Widen a far pair into sets U and V with no must-edge between them.

    No must-clique meets both, so the set S on top of the stack gives way to S - U and S - V.
    `sweep.row` holds the distances from `u`.
    """
    graph, (base, low, high), (size, u, v) = joined.graph, run, pair
    stack, members = sweep.stack, sweep.members
    around_v, around_u = sweep.spare[0], sweep.spare[1]
    for w in range(low, high):
        around_v[at(w)] = around_u[at(w)] = stack[at(base + w)]
    _strike(around_v, low, high, graph, members[u])
    v_low, v_high = _trim(around_v, low, high)
    # U takes all the excess distance: sharing it evenly doubled the edges of a solid cube.
    share = sweep.row[v] - joined.limits.covered
    rows = 0
    for k in range(size):
        if sweep.row[k] < share and not _has(graph.must, graph, members[k], members[v]):
            _strike(around_v, v_low, v_high, graph, members[k])
            rows += 1
    u_low, u_high = low, high
    for w in range(v_low, v_high):
        word = around_v[at(w)]
        while word:
            _strike(around_u, u_low, u_high, graph, w * 64 + lowest_bit(word))
            u_low, u_high = _trim(around_u, u_low, u_high)
            word &= word - ONE
            rows += 1
    for w in range(low, high):
        stack[at(base + width + w)] = stack[at(base + w)] & ~around_v[at(w)]
        stack[at(base + w)] &= ~around_u[at(w)]
    for w in range(high, low + width):
        stack[at(base + width + w)] = ZERO
    return rows * (8 + (high - low) // 4)


@helper
def _keep_allowed(words: np.ndarray, low: int, high: int, graph: Graph, c: int) -> None:
    """Keep only the may-neighbours of `c`."""
    first, end, base = max(low, graph.low[at(c)]), min(high, graph.high[at(c)]), graph.base[at(c)]
    for w in range(low, first):
        words[at(w)] = ZERO
    for w in range(end - first):
        words[at(first + w)] &= graph.may[at(base + first + w)]
    for w in range(end, high):
        words[at(w)] = ZERO


@helper
def _score(cells: Cells, sweep: Sweep, core: int, size: int) -> None:
    """Score each listed cell by its greatest distance from a few corners of the first `core`."""
    row, score, apart = sweep.row, sweep.score, sweep.apart
    for k in range(size):
        score[k], apart[k] = 0.0, np.inf
    corner = 0
    is_flat = cells.geometry.kind != MATRIX and len(sweep.local) <= 2
    for _ in range(min(core, _CORNERS // 2 if is_flat else _CORNERS)):
        _measure(cells, sweep, corner, size)
        for k in range(size):
            score[k] = row[k] if row[k] > score[k] else score[k]
        for k in range(core):
            apart[k] = row[k] if row[k] < apart[k] else apart[k]
        corner = _greatest(apart, core)


@helper
def grow(joined: Joined, sweep: Sweep, run: Run, x: int, facets: Sets, count: int) -> int:
    """Grow the listed may-clique into a maximal one, and write that after `count` facets."""
    (cells, graph, (_, allowed)), members = joined, sweep.members
    low, high = graph.low[x], graph.high[x]
    grown, extra = sweep.spare[0], sweep.spare[1]
    for w in range(low, high):
        grown[at(w)] = graph.may[at(graph.base[x] + w)]
    core = 0
    for w in range(run.low, run.high):
        core += popcount(sweep.stack[at(run.base + w)])
    for k in range(core):
        _keep_allowed(grown, low, high, graph, members[k])
    low, high = _trim(grown, low, high)
    for w in range(low, high):
        extra[at(w)] = grown[at(w)]
    for w in range(run.low, run.high):
        extra[at(w)] &= ~sweep.stack[at(run.base + w)]
    size = _list(cells, sweep, extra, Run(whole(0), low, high), core, ~ZERO)
    if size > core:
        _score(cells, sweep, core, size)
        unit = 2**20 / allowed if allowed else 0.0
        for k in range(core, size):
            # Cells ahead of the sweep first, and the most central of those.
            turn = int(min(sweep.score[k], allowed) * unit) + (members[k] < x) * 2**21
            sweep.heap[k - core] = turn << 32 | members[k]
        heapify(sweep.heap, size - core)
        for left in range(size - core, 0, -1):
            c = pop(sweep.heap, left) & 0xFFFFFFFF
            if grown[at(c >> 6)] & bit(c):
                _keep_allowed(grown, low, high, graph, c)
        low, high = _trim(grown, low, high)
    first = facets.start[count]
    for w in range(low, high):
        facets.block[at(first + w - low)], facets.word[at(first + w - low)] = w, grown[at(w)]
    facets.start[count + 1] = first + high - low
    return size * (32 + (high - low) // 4)
