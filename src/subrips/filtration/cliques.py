"""The search at the heart of the greedy cover: put every must-clique inside a chosen may-clique.

The sweep visits the cells in order. For cell `x` it keeps a stack of sets, such that every
must-clique that starts at `x` lies in one of them or in a chosen facet. Only the bit rows decide
that. Distances merely steer the search, so they need obey no triangle inequality.

A set of cells is a run of words, of which `words[base + w]` is the w-th of the whole sweep.
"""

from typing import NamedTuple

import numpy as np

from ..bitsets import ONE, ZERO, Sets, bit, lowest_bit, popcount, sample_masks
from ..budget import STEPS_PER_CALL, Budget
from ..compiled import at, helper, kernel
from ..heap import heapify, pop
from ..metric.cells import Cells, Graph
from ..metric.distances import MATRIX, distances

# Entries of `Search.state`.
_CELL, _DEPTH, _FACETS, _OPEN, _NEAR, _NEAR_WORD = range(6)

TUNE = np.zeros(8)


class Search(NamedTuple):
    """All that the sweep needs to go on where it stopped."""

    state: np.ndarray
    stack: np.ndarray
    spare: np.ndarray  # Three sets, each indexed by word of the whole sweep.
    members: np.ndarray  # Cells of the set at hand...
    local: np.ndarray  # ...their coordinates...
    row: np.ndarray  # ...and their distances from one of them.
    score: np.ndarray
    heap: np.ndarray
    tune: np.ndarray


class Index(NamedTuple):
    """Ever narrower lists of the facets that can still be of use."""

    open: np.ndarray  # Those that reach the word that the sweep is in, or beyond.
    near: np.ndarray  # Those that meet this word...
    near_word: np.ndarray  # ...with their members there.
    holding: np.ndarray  # Those that hold `x`...
    signature: np.ndarray  # ...with their signatures.


def cover_cliques(
    cells: Cells, graph: Graph, degree: int, covered: float, allowed: float, budget: Budget
) -> Sets:
    """May-cliques, as sets of cells, such that each must-clique lies in one."""
    n, width = len(cells.centre), int((graph.high - graph.low).max())
    axes = 1 if cells.geometry.kind == MATRIX else len(cells.geometry.table)
    longest = min(n, width * 64)
    search = Search(
        np.array([0, 0, 0, 0, 0, -1]),
        budget.empty((degree + 1) * width, np.uint64),
        np.zeros((3, n // 64 + 1), np.uint64),
        budget.empty(longest, np.int64),
        budget.empty(axes * longest, np.float64).reshape(axes, longest),
        budget.empty(longest, np.float64),
        budget.empty(longest, np.float64),
        budget.empty(longest, np.int64),
        TUNE,
    )
    room = n + 2
    facets = Sets(
        budget.full(room, 0, np.int64), *(budget.empty(room, t) for t in (np.int32, np.uint64))
    )
    index = Index(*(budget.empty(room, t) for t in ("i4", "i4", "u8", "i4", "u8")))
    while search.state[_CELL] < n:
        count = search.state[_FACETS]
        needed = facets.start[count] + width
        start = budget.with_room(facets.start, count + 2)
        facets = Sets(start, *(budget.with_room(array, needed) for array in facets[1:]))
        index = Index(*(budget.with_room(array, len(start)) for array in index))
        budget.spend(_sweep(cells, graph, covered, allowed, search, index, facets))
    start = facets.start[: search.state[_FACETS] + 1]
    return Sets(start, facets.block[: start[-1]], facets.word[: start[-1]])


@kernel
def _sweep(
    cells: Cells, graph: Graph, covered: float, allowed: float, search: Search, index: Index,
    facets: Sets,
) -> int:  # fmt: skip
    """Go on until the sweep ends, `facets` is full or it is time to report. Returns the steps."""
    state, stack = search.state, search.stack
    steps = 0
    while state[_CELL] < len(cells.centre):
        x = state[_CELL]
        low, high = x >> 6, _end(graph.must, graph.base[x], graph.high[x])
        width = high - low
        masks = search.spare[2]
        sample_masks(graph.must, graph.base[x] + low, width, masks)
        holding = _facets_holding(x, low, high, masks, facets, index, state)
        steps += state[_NEAR] // 4 + holding * width // 4 + 32
        if state[_DEPTH] == 0:
            for k in range(width):
                stack[k] = graph.must[at(graph.base[x] + low + k)]
            stack[0] &= ~(bit(x) - ONE)
            state[_DEPTH] = 1
        while state[_DEPTH]:
            count = state[_FACETS]
            full = facets.start[count] + graph.high[x] - graph.low[x] > len(facets.word)
            if full or count + 2 > len(facets.start) or steps > STEPS_PER_CALL:
                return steps
            base = (state[_DEPTH] - 1) * width - low
            end = _end(stack, base, high)
            steps += holding + width + 32
            if _is_covered(stack, base, low, end, masks, facets, index, holding):
                state[_DEPTH] -= 1
                continue
            size, u, v = _unjoined_pair(cells, graph, search, base, low, end, covered, allowed)
            steps += size * (len(search.local) + 4)
            if u >= 0:
                steps += _split(cells, graph, search, base, width, low, end, size, u, v, covered)
                state[_DEPTH] += 1
            else:
                steps += _grow(cells, graph, search, base, x, end, facets, allowed)
                _register(count, low, high, masks, facets, index, state, holding)
                holding += 1
                state[_DEPTH] -= 1
        state[_CELL] += 1
        if steps > STEPS_PER_CALL:
            break
    return steps


@helper
def _end(words: np.ndarray, base: int, high: int) -> int:
    """One past the last word of a non-empty set."""
    while not words[at(base + high - 1)]:
        high -= 1
    return high


@helper
def _has(rows: np.ndarray, graph: Graph, c: int, other: int) -> bool:
    w = other >> 6
    return graph.low[c] <= w < graph.high[c] and rows[at(graph.base[c] + w)] & bit(other) != ZERO


@helper
def _extent(facets: Sets, f: int) -> tuple[int, int]:
    """A facet's `base`, and one past its last word."""
    base = facets.start[at(f)] - facets.block[at(facets.start[at(f)])]
    return base, facets.start[at(f + 1)] - base


@helper
def _signature(words: np.ndarray, first: int, width: int, masks: np.ndarray) -> np.uint64:
    signature = ZERO
    for k in range(width):
        signature |= words[at(first + k)] & masks[k]
    return signature


@helper
def _facets_holding(
    x: int, low: int, high: int, masks: np.ndarray, facets: Sets, index: Index, state: np.ndarray
) -> int:
    """Fill `index.holding`, and return its length."""
    if state[_NEAR_WORD] != low:
        still = near = 0
        for k in range(state[_OPEN]):
            f = index.open[k]
            base, end = _extent(facets, f)
            if end > low:
                index.open[at(still)] = f
                still += 1
                index.near[at(near)], index.near_word[at(near)] = f, facets.word[at(base + low)]
                near += facets.word[at(base + low)] != ZERO
        state[_OPEN], state[_NEAR], state[_NEAR_WORD] = still, near, low
    holding = 0
    for k in range(state[_NEAR]):
        index.holding[at(holding)] = index.near[k]
        holding += index.near_word[k] & bit(x) != ZERO
    for k in range(holding):
        base, end = _extent(facets, index.holding[k])
        index.signature[k] = _signature(facets.word, base + low, min(end, high) - low, masks)
    return holding


@helper
def _register(
    f: int, low: int, high: int, masks: np.ndarray, facets: Sets, index: Index, state: np.ndarray,
    holding: int,
) -> None:  # fmt: skip
    base, end = _extent(facets, f)
    index.open[state[_OPEN]] = index.near[state[_NEAR]] = index.holding[holding] = f
    index.near_word[state[_NEAR]] = facets.word[base + low]
    index.signature[holding] = _signature(facets.word, base + low, min(end, high) - low, masks)
    state[_OPEN] += 1
    state[_NEAR] += 1
    state[_FACETS] += 1


@helper
def _is_covered(
    stack: np.ndarray, base: int, low: int, high: int, masks: np.ndarray, facets: Sets,
    index: Index, holding: int,
) -> bool:  # fmt: skip
    signature = _signature(stack, base + low, high - low, masks)
    for k in range(holding - 1, -1, -1):  # The newest facets reach furthest ahead.
        if signature & ~index.signature[at(k)]:
            continue
        facet, end = _extent(facets, index.holding[at(k)])
        if end >= high:
            outside = ZERO
            for w in range(high - low):
                outside |= stack[at(base + low + w)] & ~facets.word[at(facet + low + w)]
            if not outside:
                return True
    return False


@helper
def _list(
    cells: Cells, search: Search, words: np.ndarray, base: int, low: int, high: int, size: int,
    thinning: np.uint64,
) -> int:  # fmt: skip
    """Append a set's cells to the first `size` of `search.members`. Returns the new size."""
    first = size
    for w in range(low, high):
        word = words[at(base + w)] & thinning
        while word:
            search.members[at(size)] = w * 64 + lowest_bit(word)
            word &= word - ONE
            size += 1
    if cells.geometry.kind != MATRIX:
        table = cells.geometry.table
        for axis in range(len(table)):
            for k in range(first, size):
                search.local[axis, at(k)] = table[axis, at(search.members[at(k)])]
    return size


@helper
def _measure(cells: Cells, search: Search, origin: int, size: int) -> None:
    """Fill `search.row` with the distances from one listed cell to the first `size`."""
    if cells.geometry.kind == MATRIX:
        p = at(cells.centre[search.members[origin]])
        for k in range(size):
            search.row[k] = cells.geometry.table[p, at(cells.centre[at(search.members[k])])]
    else:
        distances(cells.geometry.kind, search.local, origin, 0, size, search.row)


@helper
def _greatest(values: np.ndarray, size: int) -> int:
    best, greatest = 0, values[0]
    for k in range(size):
        if values[k] > greatest:
            best, greatest = k, values[k]
    return best


@helper
def _unjoined_pair(
    cells: Cells, graph: Graph, search: Search, base: int, low: int, high: int, covered: float,
    allowed: float,
) -> tuple[int, int, int]:  # fmt: skip
    """List the set, and find two far cells that no must-edge joins, as places in the list.

    Returns the list's size and the places, which are -1 if the set should become a facet.
    """
    stack, members = search.stack, search.members
    total = 0
    for w in range(high - low):
        total += popcount(stack[at(base + low + w)])
    # A sample of a large set nearly always shows a pair that is far enough.
    thinning = ~ZERO
    if total > search.tune[1]:
        thinning = np.uint64(0x1111111111111111)
    if total > 4 * search.tune[1]:
        thinning = np.uint64(0x0101010101010101)
    while True:
        size = _list(cells, search, stack, base, low, high, 0, thinning)
        u = v = 0
        for turn in range(3 if size else 0):
            _measure(cells, search, v, size)
            u, v = v, _greatest(search.row, size)
            if turn and not _has(graph.may, graph, members[u], members[v]):
                return size, u, v
        # Where any two neighbours of `x` may be joined, one facet serves for the whole set.
        if size and allowed < 2 * covered and not _has(graph.must, graph, members[u], members[v]):
            return size, u, v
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
                    _measure(cells, search, u, size)
                    return size, u, v
    return size, -1, -1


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
    return low, _end(words, 0, high)


@helper
def _split(
    cells: Cells, graph: Graph, search: Search, base: int, width: int, low: int, high: int,
    size: int, u: int, v: int, covered: float,
) -> int:  # fmt: skip
    """Widen a far pair into sets U and V with no must-edge between them.

    No must-clique meets both, so the set S on top of the stack gives way to S - U and S - V.
    `search.row` holds the distances from `u`.
    """
    stack, members = search.stack, search.members
    around_v, around_u = search.spare[0], search.spare[1]
    for w in range(low, high):
        around_v[at(w)] = around_u[at(w)] = stack[at(base + w)]
    _strike(around_v, low, high, graph, members[u])
    v_low, v_high = _trim(around_v, low, high)
    # Leave half of the excess distance to each side.
    share = (search.row[v] - covered) * search.tune[2]
    rows = 0
    for k in range(size):
        if search.row[k] < share and not _has(graph.must, graph, members[k], members[v]):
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
def _grow(
    cells: Cells, graph: Graph, search: Search, base: int, x: int, end: int, facets: Sets,
    allowed: float,
) -> int:  # fmt: skip
    """Grow the listed may-clique into a maximal one, and append that to `facets`."""
    members, row, score = search.members, search.row, search.score
    low, high = graph.low[x], graph.high[x]
    grown, extra = search.spare[0], search.spare[1]
    for w in range(low, high):
        grown[at(w)] = graph.may[at(graph.base[x] + w)]
    core = 0
    for w in range(x >> 6, end):
        core += popcount(search.stack[at(base + w)])
    for k in range(core):
        _keep_allowed(grown, low, high, graph, members[k])
    low, high = _trim(grown, low, high)
    for w in range(low, high):
        extra[at(w)] = grown[at(w)]
    for w in range(x >> 6, end):
        extra[at(w)] &= ~search.stack[at(base + w)]
    size = _list(cells, search, extra, 0, low, high, core, ~ZERO)
    if size > core:
        # Each cell's score is its greatest distance from a few corners of the clique.
        corner = 0
        for k in range(size):
            score[k] = 0.0
        for k in range(core):
            search.heap[k] = 0
        for turn in range(int(search.tune[3])):
            _measure(cells, search, corner, size)
            for k in range(size):
                score[k] = max(score[k], row[k])
            best = -1
            for k in range(core):
                level = int(row[k] / allowed * 2**20) if allowed else 0
                search.heap[k] = level if turn == 0 else min(search.heap[k], level)
                if search.heap[k] > best:
                    corner, best = k, search.heap[k]
        if search.tune[4]:
            centre = -1
            for k in range(size):
                if score[k] <= allowed * search.tune[4] and (centre < 0 or members[k] > members[centre]):
                    centre = k
            if centre >= 0:
                _measure(cells, search, centre, size)
                for k in range(size):
                    score[k] = row[k]
        for k in range(core, size):
            level = int(min(score[k] / allowed, 1.0) * 2**20) if allowed else 0
            search.heap[k - core] = (level + (members[k] < x) * 2**21) << 32 | members[k]
        heapify(search.heap, size - core)
        for left in range(size - core, 0, -1):
            c = pop(search.heap, left) & 0xFFFFFFFF
            if grown[at(c >> 6)] & bit(c):
                _keep_allowed(grown, low, high, graph, c)
        low, high = _trim(grown, low, high)
    first = facets.start[search.state[_FACETS]]
    for w in range(low, high):
        facets.block[at(first + w - low)], facets.word[at(first + w - low)] = w, grown[at(w)]
    facets.start[search.state[_FACETS] + 1] = first + high - low
    return size * (32 + (high - low) // 4)
