"""A small complex with the homology of one scale's nerve, at every density.

Add the facets one by one. Facet `a` is attached along the nerve of the sets `a ∩ b`, for earlier
`b`. A set that lies inside another adds nothing to that nerve at any density, so only the maximal
ones are kept, and their nerve is built in the same way. What remains are the *cells*: chains
(a, b, c, ...) in which each facet was kept under those before it. They are the critical simplices
of a Morse matching that pairs only simplices of equal density, and `flow` follows that matching.
"""

from typing import NamedTuple

import numpy as np

from ..kernel import bitsets
from ..kernel.bitsets import ZERO, Holders, Sets, popcount, sample_masks, weight_of
from ..kernel.budget import STEPS_PER_CALL, Budget
from ..kernel.compiled import at, helper, kernel, whole


class Skeleton(NamedTuple):
    """The cells, as a forest. The first ones are the facets themselves.

    A cell below the top two dimensions has a hash table, `table[start[cell]:][:size[cell]]`. It
    takes each facet that could extend the cell to the child whose set contains that extension's.
    """

    facet: np.ndarray  # int32: the last facet of the chain.
    parent: np.ndarray  # int32: the cell without that facet.
    density: np.ndarray  # int32: the number of points that all its facets share.
    dimension: np.ndarray  # int8
    slot: np.ndarray  # int32: for a cell with a table, its entry in the next two.
    start: np.ndarray  # int32
    size: np.ndarray  # int32
    table: np.ndarray  # int64: facet << 32 | child, or -1.


class _Sets(NamedTuple):
    """A stack of candidates. Each is a set of the points of facet `a`, in as many words as `a`."""

    words: np.ndarray
    facet: np.ndarray
    size: np.ndarray
    signature: np.ndarray
    waiting: np.ndarray  # Candidates that no kept one contains so far.
    row: np.ndarray  # For each cell under `a` that has children, its own candidate.


class _Cover(NamedTuple):
    facets: Sets
    holders: Holders
    digits: np.ndarray  # The members' weights, as in `bitsets.digits`.


class _Walk(NamedTuple):
    """Where the depth-first walk stands."""

    place: np.ndarray  # For each earlier facet, its row among the candidates, or -1.
    masks: np.ndarray
    frames: np.ndarray
    state: np.ndarray
    stride: int


FORESIGHT = 32

# Entries of the state. The last two say how much room the facet at hand has asked for.
_FACET, _CELLS, _TABLES, _ENTRIES, _NEED_ROWS, _NEED_WORDS, _NEED_CELLS, _NEED_ENTRIES = range(8)


def skeleton(facets: Sets, top: int, budget: Budget, weights: np.ndarray | None = None) -> Skeleton:
    """The cells up to dimension `top`, which is at least 1."""
    return _every(1, facets, top, budget, weights)


def foresee(facets: Sets, top: int, budget: Budget) -> None:
    """Spend about a `FORESIGHT`-th of the steps of `skeleton`, on that share of the facets."""
    _every(FORESIGHT, facets, top, budget, None)


def _every(
    stride: int, facets: Sets, top: int, budget: Budget, weights: np.ndarray | None
) -> Skeleton:
    m = bitsets.count(facets)
    cover = _Cover(facets, bitsets.holders(facets, budget), bitsets.digits(weights))
    room = 2 * m + 4096
    cells = Skeleton(*(budget.empty(room, t) for t in ["i4"] * 3 + ["i1"] + ["i4"] * 3 + ["i8"]))
    cells.facet[:m], cells.parent[:m], cells.dimension[:m] = np.arange(m), -1, 0
    cells.density[:m] = bitsets.sizes(facets, weights)
    sets = _Sets(*(budget.empty(2048, t) for t in ("u8", "i4", "i4", "u8", "i4", "i4")))
    state = np.array([stride // 2, m, 0, 0, 0, 0, 0, 0])
    masks = np.empty(len(cover.holders.start), np.uint64)
    walk = _Walk(
        budget.full(m, -1, np.int32), masks, np.empty((top + 1, 4), np.int64), state, stride
    )
    while True:
        budget.spend(_attach_all(cover, cells, sets, walk))
        if state[_FACET] >= m:
            break
        words = budget.with_room(sets.words, state[_NEED_WORDS])
        sets = _Sets(words, *(budget.with_room(array, state[_NEED_ROWS]) for array in sets[1:]))
        needs = [state[_NEED_CELLS]] * 5 + [state[_NEED_CELLS] * (top > 2)] * 2
        cells = Skeleton._make(map(budget.with_room, cells, [*needs, state[_NEED_ENTRIES]]))
    lengths = [state[_CELLS]] * 5 + [state[_TABLES]] * 2 + [state[_ENTRIES]]
    return Skeleton(*(array[:length] for array, length in zip(cells, lengths)))


@kernel
def _attach_all(cover: _Cover, cells: Skeleton, sets: _Sets, walk: _Walk) -> int:
    """Attach facets until one finds no room, or it is time to report. Returns the steps taken."""
    state, steps = walk.state, 0
    while state[_FACET] < len(walk.place) and steps < STEPS_PER_CALL:
        before = state[_CELLS], state[_TABLES], state[_ENTRIES]
        taken = _attach(state[_FACET], cover, cells, sets, walk)
        if taken < 0:
            state[_CELLS], state[_TABLES], state[_ENTRIES] = before
            break
        steps += taken
        state[_FACET] += walk.stride
    return steps


@helper
def _attach(a: int, cover: _Cover, cells: Skeleton, sets: _Sets, walk: _Walk) -> int:
    """Add all the cells that start with `a`, depth first. Returns the steps, or -1 for no room."""
    facets, masks, frames, state = cover.facets, walk.masks, walk.frames, walk.state
    top = len(frames) - 1
    width = facets.start[a + 1] - facets.start[a]
    count = _neighbours(a, facets, cover.holders, sets, walk.place, state)
    if count < 0:
        return -1
    sample_masks(facets.word, facets.start[a], width, masks)
    for k in range(count):
        sets.size[k] = _weigh(sets, k, width, masks)
    cell, depth, first = a, whole(0), whole(0)
    steps = 32
    while True:
        state[_NEED_CELLS] = state[_CELLS] + count
        state[_NEED_ENTRIES] = state[_ENTRIES] + 2 * count + 1
        if state[_NEED_CELLS] > len(cells.facet) or state[_NEED_ENTRIES] > len(cells.table):
            return -1
        eldest = state[_CELLS]
        steps += count * (width + 8)
        steps += _keep_maximal(cell, depth + 1 < top, (first, count, width), cells, sets, state)
        for child in range(eldest, state[_CELLS] if len(cover.digits) else 0):
            row = sets.row[at(first + child - eldest)]
            cells.density[at(child)] = _weight(cover, a, sets.words, row * width)
            steps += 4 * width
        frames[depth, 0], frames[depth, 1], frames[depth, 2] = eldest, state[_CELLS], first
        frames[depth, 3] = first + count
        if depth + 1 < top:
            sets.waiting[first] = 0  # The next child to visit.
        else:
            depth -= 1
        while depth >= 0 and frames[depth, 0] + sets.waiting[frames[depth, 2]] == frames[depth, 1]:
            depth -= 1
        if depth < 0:
            return steps
        kept, first = frames[depth, 2], frames[depth, 3]
        elders = sets.waiting[kept]
        sets.waiting[kept] += 1
        cell = frames[depth, 0] + elders
        if not _has_room(sets, first + elders + 1, width, state):
            return -1
        count = _meet_elders(sets, kept, elders, first, width)
        depth += 1


@helper
def _has_room(sets: _Sets, rows: int, width: int, state: np.ndarray) -> bool:
    state[_NEED_ROWS], state[_NEED_WORDS] = rows, rows * width
    return rows <= len(sets.facet) and rows * width <= len(sets.words)


@helper
def _neighbours(
    a: int, facets: Sets, holders: Holders, sets: _Sets, place: np.ndarray, state: np.ndarray
) -> int:
    """Stack `a ∩ b` for each earlier facet `b` that meets `a`. Returns their number, or -1."""
    first, width = facets.start[a], facets.start[a + 1] - facets.start[a]
    room = min(len(sets.facet), len(sets.words) // width) - 1
    count = 0
    for k in range(width):
        own = facets.word[at(first + k)]
        entry = holders.start[at(facets.block[at(first + k)])]
        while holders.owner[at(entry)] < a and count < room:
            b, shared = holders.owner[at(entry)], own & holders.word[at(entry)]
            entry += 1
            if shared:
                if place[at(b)] < 0:
                    place[at(b)], sets.facet[at(count)] = count, b
                    for w in range(width):
                        sets.words[at(count * width + w)] = ZERO
                    count += 1
                sets.words[at(place[at(b)] * width + k)] = shared
    for k in range(count):
        place[at(sets.facet[k])] = -1
    return count if _has_room(sets, count + 2, width, state) else -1


@helper
def _weigh(sets: _Sets, row: int, width: int, masks: np.ndarray) -> int:
    size, signature = 0, ZERO
    for w in range(width):
        size += popcount(sets.words[at(row * width + w)])
        signature |= sets.words[at(row * width + w)] & masks[w]
    sets.signature[at(row)] = signature
    return size


@helper
def _weight(cover: _Cover, a: int, words: np.ndarray, first: int) -> int:
    """How many points a subset of facet `a` stands for."""
    total, own = 0, cover.facets.start[at(a)]
    for w in range(cover.facets.start[at(a + 1)] - own):
        if words[at(first + w)]:
            total += weight_of(cover.digits, cover.facets.block[at(own + w)], words[at(first + w)])
    return total


@helper
def intersect(words: np.ndarray, one: int, other: int, out: int, width: int) -> int:
    """Write the intersection of two runs of words to a third, and return its size."""
    size = 0
    for w in range(width):
        shared = words[at(one + w)] & words[at(other + w)]
        words[at(out + w)] = shared
        size += popcount(shared)
    return size


@helper
def _meet_elders(sets: _Sets, kept: int, elders: int, first: int, width: int) -> int:
    """Stack the non-empty intersections of one kept set with those kept before it."""
    own = sets.row[at(kept + elders)]
    row = first
    for k in range(elders):
        other = sets.row[at(kept + k)]
        size = intersect(sets.words, own * width, other * width, row * width, width)
        sets.facet[at(row)], sets.size[at(row)] = sets.facet[at(other)], size
        sets.signature[at(row)] = sets.signature[at(own)] & sets.signature[at(other)]
        row += size > 0
    return row - first


@helper
def _is_inside(words: np.ndarray, small: int, large: int, width: int) -> bool:
    outside = ZERO
    for w in range(width):
        outside |= words[at(small + w)] & ~words[at(large + w)]
    return not outside


@helper
def _keep_maximal(
    cell: int,
    tabled: bool,
    rows: tuple[int, int, int],
    cells: Skeleton,
    sets: _Sets,
    state: np.ndarray,
) -> int:
    """Make a child of `cell` for each maximal candidate, largest first. Returns the steps.

    `rows` has the candidates' first row, their number, and the words in each.
    """
    first, count, width = rows
    start, size = state[_ENTRIES], count + count // 2 + 1
    if tabled:
        cells.slot[cell] = state[_TABLES]
        cells.start[state[_TABLES]], cells.size[state[_TABLES]] = start, size
        for k in range(size):
            cells.table[at(start + k)] = -1
        state[_TABLES] += 1
        state[_ENTRIES] += size
    largest = steps = 0
    for k in range(count):
        sets.waiting[at(first + k)] = first + k
        largest = max(largest, whole(sets.size[at(first + k)]) << 32 | first + k)
    eldest = child = state[_CELLS]
    while count:
        kept = largest & 0xFFFFFFFF
        cells.facet[at(child)], cells.parent[at(child)] = sets.facet[at(kept)], cell
        cells.density[at(child)], cells.dimension[at(child)] = (
            largest >> 32,
            cells.dimension[cell] + 1,
        )
        sets.row[at(first + child - eldest)] = kept
        lacking = ~sets.signature[at(kept)]
        largest = left = 0
        for k in range(count):
            row = sets.waiting[at(first + k)]
            if sets.signature[at(row)] & lacking or not _is_inside(
                sets.words, row * width, kept * width, width
            ):
                sets.waiting[at(first + left)] = row
                largest = max(largest, whole(sets.size[at(row)]) << 32 | row)
                left += 1
            elif tabled:
                probe = _first_probe(sets.facet[at(row)], size)
                while cells.table[at(start + probe)] >= 0:
                    probe = probe + 1 if probe + 1 < size else 0
                cells.table[at(start + probe)] = whole(sets.facet[at(row)]) << 32 | child
        steps += 2 * count + 16
        count = left
        child += 1
    state[_CELLS] = child
    return steps


@helper
def _first_probe(facet: int, size: int) -> int:
    return (whole(facet) * 0x9E3779B1 & 0xFFFFFFFF) * size >> 32


@helper
def child_holding(cells: Skeleton, cell: int, facet: int) -> int:
    """The child whose set contains the cell's set cut by `facet`, which must be a candidate."""
    slot = at(cells.slot[at(cell)])
    start, size = cells.start[slot], cells.size[slot]
    probe = _first_probe(facet, size)
    for _ in range(size):
        if cells.table[at(start + probe)] >> 32 == facet:
            return cells.table[at(start + probe)] & 0xFFFFFFFF
        probe = probe + 1 if probe + 1 < size else 0
    raise AssertionError("a simplex is not in the nerve")
