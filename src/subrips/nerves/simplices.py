"""L_i: the sets of facets of one scale that meet, and that have a new facet among them.

New facets have the highest numbers, so a simplex is new when its last vertex is. From each new
vertex a depth-first search adds ever lower ones, from lists that hold only those that still meet
the intersection. The simplices of each dimension come in colexicographic order.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..kernel import bitsets
from ..kernel.bitsets import ONE, ZERO, Holders, Sets, lowest_bit, popcount
from ..kernel.budget import STEPS_PER_CALL, Budget
from ..kernel.compiled import at, helper, kernel
from .vertices import Vertices


class Listing(NamedTuple):
    """Where the simplices go. Without arrays to fill they are only counted."""

    found: np.ndarray  # By dimension, how many there are so far.
    first_vertex: np.ndarray  # By dimension, where its rows start in `vertices`...
    first_grade: np.ndarray  # ...and in `grades`.
    vertices: np.ndarray
    grades: np.ndarray

    @classmethod
    def counter(cls, max_dimension: int) -> "Listing":
        found, unused = np.zeros((2, max_dimension + 1), np.int64)
        return cls(found, unused, unused, np.empty(0, np.int32), np.empty((0, 2)))


class Level(NamedTuple):
    """The facets of one scale."""

    sets: Sets
    holders: Holders
    numbers: np.ndarray  # Each one's number as a vertex.
    radius: float


class FacetSearch(NamedTuple):
    """The search from one facet. Its neighbours are the lower facets that meet it."""

    place: np.ndarray  # For each facet, -1 between searches.
    neighbours: np.ndarray
    overlap: np.ndarray  # For each neighbour, its points in each of the facet's words.
    shared: np.ndarray  # By dimension: the intersection of the simplex at hand...
    extensions: np.ndarray  # ...the neighbours, rising, below its vertices that meet that...
    length: np.ndarray  # ...how many those are...
    turn: np.ndarray  # ...and how many have been added in their turn.
    simplex: np.ndarray  # Its vertices, falling.


def list_simplices(
    vertices: Vertices, index: int, radius: float, out: Listing, budget: Budget
) -> Iterator[int]:
    """Add the new simplices of scale `index` to `out`. Yields the steps of each short run."""
    numbers, sets, old = vertices.at_scale(index, budget)
    count, width = len(numbers), int(np.diff(sets.start).max())
    levels = min(len(out.found), count)
    search = FacetSearch(
        budget.full(count, -1, np.int32),
        budget.empty(count, np.int32),
        budget.empty(count * width, np.uint64),
        budget.empty(levels * width, np.uint64).reshape(levels, width),
        budget.empty(levels * count, np.int32).reshape(levels, count),
        *np.zeros((3, levels), np.int64),
    )
    level = Level(sets, bitsets.holders(sets, budget), numbers, radius)
    facet, depth = old, -1
    while facet < count:
        facet, depth, steps = _search(level, search, facet, depth, out)
        yield steps


def fewest_simplices(
    vertices: Vertices, index: int, max_dimension: int, budget: Budget
) -> list[int]:
    """By dimension, a lower bound on the number of new simplices: those around one point."""
    _, sets, old = vertices.at_scale(index, budget)
    held = np.zeros((2, 64 * (int(sets.block.max()) + 1)), np.int64)
    _count_holders(sets, old, held)
    busiest = int(np.argmax(held.sum(axis=0) * (held[1] > 0)))
    by_old, by_new = held[:, busiest].tolist()
    return [bitsets.count(sets) - old] + [
        math.comb(by_old + by_new, k + 1) - math.comb(by_old, k + 1)
        for k in range(1, max_dimension + 1)
    ]


@kernel
def _count_holders(sets: Sets, old: int, held: np.ndarray) -> None:
    """For each point, how many old facets hold it and how many new ones."""
    for s in range(len(sets.start) - 1):
        for entry in range(sets.start[s], sets.start[s + 1]):
            word = sets.word[entry]
            while word:
                held[int(s >= old), sets.block[entry] * 64 + lowest_bit(word)] += 1
                word &= word - ONE


@kernel
def _search(
    level: Level, search: FacetSearch, facet: int, depth: int, out: Listing
) -> tuple[int, int, int]:
    """Go on from a facet and a depth, which is -1 at first. Returns those two, and the steps."""
    sets, holders, numbers, radius = level
    top, steps = len(search.turn) - 1, 0
    while facet < len(numbers) and steps <= STEPS_PER_CALL:
        first, width = sets.start[facet], sets.start[facet + 1] - sets.start[facet]
        if depth < 0:
            depth = search.length[0] = search.turn[0] = 0
            search.simplex[0] = numbers[facet]
            for k in range(width):
                search.shared[0, k] = sets.word[first + k]
            _record(search, 0, width, radius, out)
            if top > 0:
                steps += _find_neighbours(sets, holders, facet, search)
        elif depth + 1 == top and not len(out.vertices):  # These need only be counted.
            out.found[top] += search.length[depth]
            search.turn[depth] = search.length[depth]
        else:
            steps += _extend(numbers, search, depth, width, radius, out)
            depth += 1
        while depth >= 0 and search.turn[depth] == search.length[depth]:
            depth -= 1
        facet += depth < 0
        steps += 8
    return facet, depth, steps


@helper
def _find_neighbours(sets: Sets, holders: Holders, facet: int, search: FacetSearch) -> int:
    """Fill in the neighbours, which all extend the vertex. Returns the steps."""
    first, width = sets.start[facet], sets.start[facet + 1] - sets.start[facet]
    found, lowest, steps = 0, facet, 0
    for k in range(width):
        entry, word = holders.start[sets.block[first + k]], sets.word[first + k]
        while holders.owner[at(entry)] < facet:
            other, common = holders.owner[at(entry)], holders.word[at(entry)] & word
            entry += 1
            steps += 1
            if common:
                if search.place[at(other)] < 0:
                    search.place[at(other)], search.neighbours[at(found)] = found, other
                    for m in range(width):
                        search.overlap[at(found * width + m)] = ZERO
                    found, lowest = found + 1, min(lowest, other)
                search.overlap[at(search.place[at(other)] * width + k)] = common
    for other in range(lowest, facet):
        if search.place[at(other)] >= 0:
            search.extensions[0, search.length[0]] = search.place[at(other)]
            search.length[0] += 1
            search.place[at(other)] = -1
    return steps + found * width + facet - lowest


@helper
def _extend(
    numbers: np.ndarray, search: FacetSearch, depth: int, width: int, radius: float, out: Listing
) -> int:
    """Add the next extension to the simplex of dimension `depth`. Returns the steps."""
    turn = search.turn[depth]
    search.turn[depth] += 1
    added = search.extensions[depth, turn]
    search.simplex[depth + 1] = numbers[search.neighbours[added]]
    for k in range(width):
        search.shared[depth + 1, k] = search.shared[depth, k] & search.overlap[added * width + k]
    _record(search, depth + 1, width, radius, out)
    rivals = turn if depth + 2 < len(search.turn) else 0
    length = 0
    for rival in range(rivals):
        other = search.extensions[at(depth), rival]
        search.extensions[at(depth + 1), at(length)] = other
        for k in range(width):
            if search.shared[at(depth + 1), k] & search.overlap[at(other * width + k)]:
                length += 1
                break
    search.length[depth + 1], search.turn[depth + 1] = length, 0
    return (rivals + 2) * width


@helper
def _record(search: FacetSearch, dimension: int, width: int, radius: float, out: Listing) -> None:
    index = out.found[dimension]
    out.found[dimension] += 1
    if len(out.vertices):
        row = out.first_vertex[dimension] + index * (dimension + 1)
        for k in range(dimension + 1):
            out.vertices[row + k] = search.simplex[dimension - k]
        density = 0
        for k in range(width):
            density += popcount(search.shared[dimension, k])
        out.grades[out.first_grade[dimension] + index, 0] = density
        out.grades[out.first_grade[dimension] + index, 1] = radius
