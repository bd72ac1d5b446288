"""The paper's facets and parents: maximal sets, and the lexicographically least that holds a set.

Sets are compared as rising lists of the caller's row numbers.
"""

from collections.abc import Sequence

import numpy as np

from ...kernel import bitsets
from ...kernel.bitsets import ONE, ZERO, Holders, Sets, is_subset, lowest_bit, popcount
from ...kernel.budget import STEPS_PER_CALL, Budget
from ...kernel.compiled import at, helper, kernel
from ...metric.space import Space


def absorb(space: Space, old: Sets, fresh: Sets, budget: Budget) -> tuple[Sets, np.ndarray]:
    """The maximal sets in lexicographic order, and for each old set the first that contains it."""
    facets = _sorted(maximal([old, fresh], budget), space.rows, budget)
    holders = bitsets.holders(facets, budget)
    parents = budget.empty(bitsets.count(old), np.int32)
    done = 0
    while done < len(parents):
        done, steps = _find_parents(old, facets, holders, parents, done)
        budget.spend(steps)
    return facets, parents


def maximal(parts: Sequence[Sets], budget: Budget) -> Sets:
    """The sets that lie in no other, once each. It is quick when they are few among many."""
    sets = bitsets.concatenate(parts, budget)
    by_size = np.argsort(-bitsets.sizes(sets), kind="stable")
    budget.hold(by_size, by_size.nbytes)
    # The maximal sets so far take the place of all sets, in the lists `start[b]:end[b]`.
    kept = bitsets.holders(sets, budget)
    end = kept.start.copy()
    is_kept = budget.empty(len(by_size), np.bool_)
    done = 0
    while done < len(by_size):
        done, steps = _sift(sets, by_size, kept, end, is_kept, done)
        budget.spend(steps)
    return bitsets.take(sets, np.flatnonzero(is_kept), budget)


@kernel
def _sift(
    sets: Sets, by_size: np.ndarray, kept: Holders, end: np.ndarray, is_kept: np.ndarray, first: int
) -> tuple[int, int]:
    """Keep each set that lies in none kept before. Returns the next set, and the steps."""
    steps = 0
    for turn in range(first, len(by_size)):
        if steps > STEPS_PER_CALL:
            return turn, steps
        s = by_size[turn]
        fullest = _fullest_entry(sets, s)
        block, word = sets.block[fullest], sets.word[fullest]
        is_kept[s] = True
        steps += 64
        for entry in range(kept.start[block], end[block]):
            steps += 1
            if not word & ~kept.word[at(entry)]:
                steps += 8
                if is_subset(sets, s, sets, kept.owner[at(entry)]):
                    is_kept[s] = False
                    break
        if is_kept[s]:
            for entry in range(sets.start[s], sets.start[s + 1]):
                place = end[sets.block[entry]]
                kept.owner[place], kept.word[place] = s, sets.word[entry]
                end[sets.block[entry]] += 1
    return len(by_size), steps


@helper
def _fullest_entry(sets: Sets, s: int) -> int:
    """The word with the most points, which the fewest other sets hold."""
    best = sets.start[s]
    for entry in range(sets.start[s], sets.start[s + 1]):
        if popcount(sets.word[at(entry)]) > popcount(sets.word[at(best)]):
            best = entry
    return best


@kernel
def _find_parents(
    old: Sets, facets: Sets, holders: Holders, parents: np.ndarray, first: int
) -> tuple[int, int]:
    steps = 0
    for s in range(first, len(parents)):
        if steps > STEPS_PER_CALL:
            return s, steps
        fullest = _fullest_entry(old, s)
        block, word = old.block[fullest], old.word[fullest]
        for entry in range(holders.start[block], holders.start[block + 1]):
            steps += 1
            if not word & ~holders.word[at(entry)]:
                steps += 8
                if is_subset(old, s, facets, holders.owner[at(entry)]):
                    parents[s] = holders.owner[at(entry)]
                    break
    return len(parents), steps


def _sorted(facets: Sets, rows: np.ndarray, budget: Budget) -> Sets:
    """Merge sort, with a return to Python after each pass."""
    count = bitsets.count(facets)
    order, merged = budget.empty(count, np.int64), budget.empty(count, np.int64)
    order[:] = np.arange(count)
    run = 1
    while run < count:
        budget.spend(_merge_runs(facets, rows, run, order, merged))
        order, merged, run = merged, order, 2 * run
    return bitsets.take(facets, order, budget)


@kernel
def _merge_runs(
    facets: Sets, rows: np.ndarray, run: int, order: np.ndarray, merged: np.ndarray
) -> int:
    steps = 0
    for low in range(0, len(order), 2 * run):
        middle, high = min(low + run, len(order)), min(low + 2 * run, len(order))
        left, right = low, middle
        for k in range(low, high):
            take_left = right == high
            if left < middle and right < high:
                # Neither holds the other, so the one with the least row of its own comes first.
                a, a_steps = _least_row_outside(facets, rows, order[left], order[right])
                b, b_steps = _least_row_outside(facets, rows, order[right], order[left])
                take_left = a < b
                steps += a_steps + b_steps
            merged[k] = order[left] if take_left else order[right]
            left, right = left + take_left, right + (not take_left)
    return steps


@helper
def _least_row_outside(sets: Sets, rows: np.ndarray, s: int, other: int) -> tuple[int, int]:
    """The least row in set `s` that the other lacks, and the steps."""
    least, steps = len(rows), 8
    k, end = sets.start[other], sets.start[other + 1]
    for entry in range(sets.start[s], sets.start[s + 1]):
        block = sets.block[at(entry)]
        while k < end and sets.block[at(k)] < block:
            k += 1
        shared = sets.word[at(k)] if k < end and sets.block[at(k)] == block else ZERO
        word = sets.word[at(entry)] & ~shared
        while word:
            least = min(least, rows[at(block * 64 + lowest_bit(word))])
            word &= word - ONE
            steps += 2
    return least, steps
