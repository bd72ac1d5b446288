"""The facets that the greedy sweep has chosen, kept so that it can ask whether one holds a set."""

from typing import NamedTuple

import numpy as np

from ...kernel.bitsets import ZERO, Sets, bit
from ...kernel.compiled import at, helper

# Entries of `Index.state`: the number of facets, the lengths of two lists, and the sweep's word.
COUNT, _OPEN, NEAR, _NEAR_WORD = range(4)


class Run(NamedTuple):
    """A set of cells: `words[base + w]` is word `w` of the sweep, for `w` in `low:high`."""

    base: int
    low: int
    high: int


class Index(NamedTuple):
    """Ever narrower lists of the facets that can still be of use."""

    open: np.ndarray  # Those that reach the word that the sweep is in, or beyond.
    near: np.ndarray  # Those that meet this word...
    near_word: np.ndarray  # ...with their members there.
    holding: np.ndarray  # Those that hold `x`...
    signature: np.ndarray  # ...with their signatures...
    masks: np.ndarray  # ...under these, as in `sample_masks`.
    state: np.ndarray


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
def facets_holding(x: int, low: int, high: int, facets: Sets, index: Index) -> int:
    """Fill `index.holding`, and return its length."""
    state, masks = index.state, index.masks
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
        state[_OPEN], state[NEAR], state[_NEAR_WORD] = still, near, low
    holding = 0
    for k in range(state[NEAR]):
        index.holding[at(holding)] = index.near[k]
        holding += index.near_word[k] & bit(x) != ZERO
    for k in range(holding):
        base, end = _extent(facets, index.holding[k])
        index.signature[k] = _signature(facets.word, base + low, min(end, high) - low, masks)
    return holding


@helper
def register(f: int, low: int, high: int, facets: Sets, index: Index, holding: int) -> None:
    """Enter a new facet that holds the cell at hand."""
    state, masks = index.state, index.masks
    base, end = _extent(facets, f)
    index.open[state[_OPEN]] = index.near[state[NEAR]] = index.holding[holding] = f
    index.near_word[state[NEAR]] = facets.word[base + low]
    index.signature[holding] = _signature(facets.word, base + low, min(end, high) - low, masks)
    state[_OPEN] += 1
    state[NEAR] += 1
    state[COUNT] += 1


@helper
def is_covered(stack: np.ndarray, run: Run, facets: Sets, index: Index, holding: int) -> bool:
    base, low, high = run
    signature = _signature(stack, base + low, high - low, index.masks)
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
