"""What kernels take for granted about a result, to be checked in one that comes from a file.

Each function sees all scales at once, with facets and generators numbered through, and expects
the range of every single number to have been checked already.
"""

import numpy as np

from ..algebra.tower import Tower
from ..kernel.bitsets import ONE, Sets, is_subset
from ..kernel.columns import Columns
from ..kernel.compiled import at, kernel


def are_scales(radius: np.ndarray, inner: np.ndarray, outer: np.ndarray, horizon: float) -> bool:
    """Whether each radius up to `horizon` has a scale, one inside it, and one around it."""
    if not (len(radius) and radius[0] == outer[0] == 0 <= inner[0] and inner[-1] >= horizon):
        return False
    rising = all((array[1:] >= array[:-1]).all() for array in (radius, inner, outer))
    return bool(rising and radius[-1] < np.inf)


@kernel
def are_facets(sets: Sets, parents: np.ndarray, n_points: int) -> bool:
    """Whether the sets are stored as `bitsets` does it, and lie in their parents."""
    last_block, last_bit = (n_points - 1) >> 6, np.uint64((n_points - 1) & 63)
    for s in range(len(sets.start) - 1):
        previous = -1
        for entry in range(sets.start[s], sets.start[s + 1]):
            block, word = sets.block[at(entry)], sets.word[at(entry)]
            if block <= previous:
                return False
            if block == last_block and word >> last_bit > ONE:
                return False
            previous = block
    for s in range(len(parents)):
        if not is_subset(sets, s, sets, parents[s]):
            return False
    return True


def is_tower(tower: Tower, degree: int) -> bool:
    """Whether the order, the grades and the columns are as `Tower` describes them."""
    dies, n_terms = tower.death > 0, np.diff(tower.relation.start)
    if (tower.death >= tower.birth).any() or n_terms[~dies].any():
        return False
    if not np.isin(np.flatnonzero(tower.birth[1:] > tower.birth[:-1]) + 1, tower.first).all():
        return False
    n_images = np.diff(tower.image.start)[: tower.first[-2]]
    if degree == 0 and ((n_terms[dies] != 1).any() or (n_images != 1).any()):
        return False  # A component can only become another component.
    return all(
        _has_older_terms(columns, tower.birth, is_own, np.full(len(dies), -1, np.int32))
        for columns, is_own in ((tower.relation, True), (tower.image, False))
    )


@kernel
def _has_older_terms(columns: Columns, birth: np.ndarray, is_own: bool, seen: np.ndarray) -> bool:
    """Whether each column lists distinct generators that exist at the density of its own."""
    for g in range(len(birth)):
        for k in range(columns.start[g], columns.start[g + 1]):
            term = columns.entry[at(k)]
            if seen[at(term)] == g or birth[at(term)] < birth[g] or (is_own and term >= g):
                return False
            seen[at(term)] = g
    return True


def close_loops(edges: np.ndarray, links: np.ndarray) -> bool:
    """Whether the links form a forest, in which the ends of each edge are joined by a path."""
    root = np.where(links < 0, np.arange(len(links)), links)
    for _ in range(len(links).bit_length()):
        if (links[root] < 0).all():
            break
        root = root[root]
    return bool((links[root] < 0).all() and (root[edges[:, 0]] == root[edges[:, 1]]).all())
