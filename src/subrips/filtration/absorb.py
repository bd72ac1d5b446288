"""The facets of a scale: the maximal sets among its cover and the facets of the scale before."""

import numpy as np

from ..kernel import bitsets
from ..kernel.bitsets import Holders, Sets, is_subset
from ..kernel.budget import STEPS_PER_CALL, Budget
from ..kernel.compiled import at, kernel


def absorb(space: object, old: Sets, fresh: Sets, budget: Budget) -> tuple[Sets, np.ndarray]:
    """The maximal sets, with neighbours in space near each other, and each old set's parent."""
    sets = bitsets.concatenate([fresh, old], budget)
    by_size = (-bitsets.sizes(sets)).argsort(kind="stable")
    sets = bitsets.take(sets, by_size, budget)
    holders = bitsets.holders(sets, budget)
    home = budget.empty(len(by_size), np.int32)
    done = 0
    while done < len(home):
        done, steps = _find_homes(sets, holders, home, done)
        budget.spend(steps)
    kept = (home == np.arange(len(home), dtype=np.int32)).nonzero()[0]
    middle = sets.block[(sets.start[kept] + sets.start[kept + 1]) // 2]
    kept = kept[middle.argsort(kind="stable")]
    position = np.empty(len(home), np.int32)
    position[kept] = np.arange(len(kept))
    parents = np.empty(len(home), np.int32)
    parents[by_size] = position.take(home)
    parents = budget.resized(parents[bitsets.count(fresh) :], bitsets.count(old))
    return bitsets.take(sets, kept, budget), parents


@kernel
def _find_homes(sets: Sets, holders: Holders, home: np.ndarray, first: int) -> tuple[int, int]:
    """Give each set the first one that contains it. As sizes fall, that one is maximal."""
    steps = 0
    for s in range(first, len(home)):
        if steps > STEPS_PER_CALL:
            return s, steps
        block, word = sets.block[sets.start[s]], sets.word[sets.start[s]]
        last = sets.block[sets.start[s + 1] - 1]
        entry = holders.start[block]
        while True:  # It ends at the latest with `s` itself.
            if not word & ~holders.word[at(entry)]:
                other = holders.owner[at(entry)]
                steps += 8
                if other == s or (
                    sets.block[sets.start[other + 1] - 1] >= last
                    and is_subset(sets, s, sets, other)
                ):
                    break
            entry += 1
        home[s] = other
        steps += entry - holders.start[block]
    return len(home), steps
