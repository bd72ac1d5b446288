"""The search at the heart of the greedy cover: put every must-clique inside a chosen may-clique.

The sweep visits the cells in order. For cell `x` it keeps a stack of sets, such that every
must-clique that starts at `x` lies in one of them or in a chosen facet.
"""

import numpy as np

from ...kernel.bitsets import ONE, Sets, bit, sample_masks
from ...kernel.budget import STEPS_PER_CALL, Budget
from ...kernel.compiled import at, kernel
from ...metric.cells import Joined, most_neighbours
from ...metric.distances import MATRIX
from .chosen import COUNT, NEAR, Index, Run, facets_holding, is_covered, register
from .moves import Sweep, end_of, grow, split, unjoined_pair

_CELL, _DEPTH = range(2)  # Entries of `Sweep.state`.


def cover_cliques(joined: Joined, budget: Budget) -> Sets:
    """May-cliques, as sets of cells, such that each must-clique lies in one."""
    cells, graph, _ = joined
    n, width = len(cells.centre), int((graph.high - graph.low).max())
    axes = 1 if cells.geometry.kind == MATRIX else len(cells.geometry.table)
    longest = min(n, width * 64)
    sweep = Sweep(
        np.zeros(2, np.int64),
        budget.empty((most_neighbours(graph) + 1) * width, np.uint64),
        np.zeros((2, n // 64 + 1), np.uint64),
        budget.empty(longest, np.int64),
        budget.empty(axes * longest, np.float64).reshape(axes, longest),
        budget.empty(longest, np.float64),
        budget.empty(longest, np.float64),
        budget.empty(longest, np.float64),
        budget.empty(longest, np.int64),
    )
    room = n + 2
    facets = Sets(
        budget.full(room, 0, np.int64), *(budget.empty(room, t) for t in (np.int32, np.uint64))
    )
    lists = [budget.empty(room, t) for t in ("i4", "i4", "u8", "i4", "u8")]
    index = Index._make([*lists, np.zeros(n // 64 + 1, np.uint64), np.array([0, 0, 0, -1])])
    while sweep.state[_CELL] < n:
        count = index.state[COUNT]
        needed = facets.start[count] + width
        start = budget.with_room(facets.start, count + 2)
        facets = Sets(start, *(budget.with_room(array, needed) for array in facets[1:]))
        lists = [budget.with_room(array, len(start)) for array in lists]
        index = Index._make([*lists, index.masks, index.state])
        budget.spend(_sweep(joined, sweep, index, facets))
    start = facets.start[: index.state[COUNT] + 1]
    return Sets(start, facets.block[: start[-1]], facets.word[: start[-1]])


@kernel
def _sweep(joined: Joined, sweep: Sweep, index: Index, facets: Sets) -> int:
    """Go on until the sweep ends, `facets` is full or it is time to report. Returns the steps."""
    graph, state, stack = joined.graph, sweep.state, sweep.stack
    steps = 0
    while state[_CELL] < len(graph.low):
        x = state[_CELL]
        low, high = x >> 6, end_of(graph.must, graph.base[x], graph.high[x])
        width = high - low
        sample_masks(graph.must, graph.base[x] + low, width, index.masks)
        holding = facets_holding(x, low, high, facets, index)
        steps += index.state[NEAR] // 4 + holding * width // 4 + 32
        if state[_DEPTH] == 0:
            for k in range(width):
                stack[k] = graph.must[at(graph.base[x] + low + k)]
            stack[0] &= ~(bit(x) - ONE)
            state[_DEPTH] = 1
        while state[_DEPTH]:
            count = index.state[COUNT]
            full = facets.start[count] + graph.high[x] - graph.low[x] > len(facets.word)
            if full or count + 2 > len(facets.start) or steps > STEPS_PER_CALL:
                return steps
            base = (state[_DEPTH] - 1) * width - low
            run = Run(base, low, end_of(stack, base, high))
            steps += holding + width + 32
            if is_covered(stack, run, facets, index, holding):
                state[_DEPTH] -= 1
                continue
            pair = unjoined_pair(joined, sweep, run)
            steps += pair.size * (len(sweep.local) + 4)
            if pair.u >= 0:
                steps += split(joined, sweep, run, width, pair)
                state[_DEPTH] += 1
            else:
                steps += grow(joined, sweep, run, x, facets, count)
                register(count, low, high, facets, index, holding)
                holding += 1
                state[_DEPTH] -= 1
        state[_CELL] += 1
        if steps > STEPS_PER_CALL:
            break
    return steps
