"""S(x, r) of the paper's Lemma 3.1: a few simplices that hold every small set around x.

Pack the ball B(x, 2r) with centres W, find the maximal cliques Γ among them, and thicken each
clique by the points near its centres.
"""

from typing import NamedTuple

import numpy as np

from ...kernel.bitsets import ONE, ZERO, Sets, bit, lowest_bit, popcount
from ...kernel.budget import STEPS_PER_CALL, Budget
from ...kernel.compiled import at, helper, kernel
from ...metric.distances import MATRIX, Geometry, distances, reach

_STEPS_PER_BALL = 50_000  # What the Python around the kernels costs.


class Thresholds(NamedTuple):
    """Raw distances."""

    ball: float  # 2r
    spacing: float  # rε/2. If it is negative, a centre stands only for its own repeats.
    link: float  # 2r(1 + ε/2)


class Points(NamedTuple):
    """The data by position in the sweep."""

    geometry: Geometry
    slot: np.ndarray
    row: np.ndarray
    original: np.ndarray  # The position of the point that this one repeats, or its own.
    distance: np.ndarray  # Room for the distances from one point.


class Ball(NamedTuple):
    """A ball, and how far its packing has got."""

    members: np.ndarray  # Positions: x, and then the others by row.
    low: int  # They lie in `low:high`.
    high: int
    blocks: np.ndarray  # The blocks of slots that they meet, rising...
    place: np.ndarray  # ...and for each member, which of those it is in.
    is_covered: np.ndarray
    centres: np.ndarray  # Positions.


class Packing(NamedTuple):
    """One row of words for each centre."""

    links: np.ndarray  # The other centres within `link`.
    near: np.ndarray  # The members within `spacing`, as one word for each of the ball's blocks.


class Branching(NamedTuple):
    """The stack of Bron and Kerbosch's recursion. Sets of centres are rows of words."""

    clique: np.ndarray
    candidates: np.ndarray  # Those that extend the clique...
    excluded: np.ndarray  # ...and those that do but have had their turn.
    branches: np.ndarray  # The candidates still to try at this depth.


def simplices_around(points: Points, x: int, limits: Thresholds, budget: Budget) -> Sets:
    """S(x, r), for the point at position `x`. Two cliques may thicken to the same set."""
    ball = pack(points, x, limits, budget)
    size, words = len(ball.centres), (len(ball.centres) + 63) // 64
    packing = Packing(_zeros(size, words, budget), _zeros(size, len(ball.blocks), budget))
    done = 0
    while done < size:
        done, steps = _relate(points, ball, limits, packing, done)
        budget.spend(steps)

    stacks = _zeros(3 * (size + 1), words, budget).reshape(3, size + 1, words)
    search = Branching(budget.empty(size, np.int64), *stacks)
    out = Sets(np.zeros(32, np.int64), np.empty(128, np.int32), np.empty(128, np.uint64))
    _start(packing.links, search)
    depth = found = 0
    while depth >= 0:
        needed = out.start[found] + len(ball.blocks)
        out = Sets(
            budget.with_room(out.start, found + 2),
            *(budget.with_room(array, needed) for array in out[1:]),
        )
        depth, found, steps = _bron_kerbosch(packing, ball.blocks, search, depth, found, out)
        budget.spend(steps)
    used = out.start[found]
    return Sets(out.start[: found + 1], out.block[:used], out.word[:used])


def pack(points: Points, x: int, limits: Thresholds, budget: Budget) -> Ball:
    """The ball around `x`, with the greedy packing that starts at `x` and goes on by row."""
    low, high = _measure_around(points.geometry, x, limits.ball, points.distance)
    members = low + np.flatnonzero(points.distance[: high - low] <= limits.ball)
    members = members[np.argsort(np.where(members == x, -1, points.row[members]))]
    blocks, place = np.unique(points.slot[members] >> 6, return_inverse=True)
    ball = Ball(
        members,
        int(members.min()),
        int(members.max()) + 1,
        blocks,
        place,
        budget.full(len(members), False, np.bool_),
        budget.empty(len(members), np.int64),
    )
    budget.spend(_STEPS_PER_BALL + high - low + 32 * len(members))
    done = size = 0
    while done < len(members):
        done, size, steps = _pack(points, ball, limits.spacing, done, size)
        budget.spend(steps)
    return ball._replace(centres=ball.centres[:size])


def _zeros(rows: int, words: int, budget: Budget) -> np.ndarray:
    return budget.full(rows * words, 0, np.uint64).reshape(rows, words)


@kernel
def _measure_around(geometry: Geometry, x: int, radius: float, out: np.ndarray) -> tuple[int, int]:
    low, high = reach(geometry, x, radius)
    distances(geometry.kind, geometry.table, x, low, high, out)
    return low, high


@helper
def _measure(points: Points, ball: Ball, centre: int) -> int:
    """Fill `points.distance`, from `ball.low` on. Returns the steps, with a pass over the ball."""
    geometry = points.geometry
    distances(geometry.kind, geometry.table, centre, ball.low, ball.high, points.distance)
    axes = 1 if geometry.kind == MATRIX else len(geometry.table)
    return (ball.high - ball.low) * axes + 2 * len(ball.members)


@helper
def _is_near(points: Points, ball: Ball, centre: int, y: int, spacing: float) -> bool:
    repeats = points.original[at(y)] == points.original[at(centre)]
    return repeats | (points.distance[at(y - ball.low)] <= spacing)


@kernel
def _pack(
    points: Points, ball: Ball, spacing: float, first: int, size: int
) -> tuple[int, int, int]:
    """Make a centre of each member that none is near. Returns the next, the centres, the steps."""
    steps = 0
    for k in range(first, len(ball.members)):
        if steps > STEPS_PER_CALL:
            return k, size, steps
        if not ball.is_covered[k]:
            centre = ball.centres[size] = ball.members[k]
            size += 1
            steps += _measure(points, ball, centre)
            for later in range(k, len(ball.members)):
                y = ball.members[at(later)]
                ball.is_covered[at(later)] |= _is_near(points, ball, centre, y, spacing)
    return len(ball.members), size, steps


@kernel
def _relate(
    points: Points, ball: Ball, limits: Thresholds, packing: Packing, first: int
) -> tuple[int, int]:
    """Fill in the rows of `packing` from `first` on. Returns the next, and the steps."""
    steps = 0
    for w in range(first, len(ball.centres)):
        if steps > STEPS_PER_CALL:
            return w, steps
        steps += _measure(points, ball, ball.centres[w])
        for other, y in enumerate(ball.centres):
            if other != w and points.distance[at(y - ball.low)] <= limits.link:
                packing.links[w, other >> 6] |= bit(other)
        for k, y in enumerate(ball.members):
            if _is_near(points, ball, ball.centres[w], y, limits.spacing):
                packing.near[w, ball.place[k]] |= bit(points.slot[y])
    return len(ball.centres), steps


@kernel
def _start(links: np.ndarray, search: Branching) -> None:
    """The first centre, x, is linked to all others, so it is the only branch."""
    for k in range(links.shape[1]):
        search.candidates[0, k] = links[0, k]
    search.branches[0, 0] = ONE


@kernel
def _bron_kerbosch(
    packing: Packing, blocks: np.ndarray, search: Branching, depth: int, found: int, out: Sets
) -> tuple[int, int, int]:
    """Append thickened maximal cliques to `out`, until it is full or it is time to report.

    Returns the depth, which is -1 at the end, the number of sets in `out`, and the steps.
    """
    links, words = packing.links, packing.links.shape[1]
    steps = 0
    while depth >= 0 and steps <= STEPS_PER_CALL:
        if found + 2 > len(out.start) or out.start[found] + len(blocks) > len(out.word):
            break
        w = _pop(search.branches, depth)
        if w < 0:
            depth -= 1
            continue
        search.clique[depth] = w
        extensions = ZERO
        for k in range(words):
            search.candidates[depth + 1, k] = search.candidates[depth, k] & links[w, k]
            search.excluded[depth + 1, k] = search.excluded[depth, k] & links[w, k]
            extensions |= search.candidates[depth + 1, k] | search.excluded[depth + 1, k]
        search.candidates[depth, w >> 6] &= ~bit(w)
        search.excluded[depth, w >> 6] |= bit(w)
        if extensions:
            depth += 1
            steps += _branch(links, search, depth)
        else:
            steps += _thicken(packing.near, blocks, search.clique, depth + 1, found, out)
            found += 1
    return depth, found, steps


@helper
def _pop(rows: np.ndarray, row: int) -> int:
    """Remove a row's least member and return it, or -1."""
    for k in range(rows.shape[1]):
        word = rows[row, k]
        if word:
            rows[row, k] = word & (word - ONE)
            return k * 64 + lowest_bit(word)
    return -1


@helper
def _branch(links: np.ndarray, search: Branching, depth: int) -> int:
    """Branch on the candidates that miss the pivot, the centre linked to the most of them."""
    words = links.shape[1]
    pivot, most, steps = 0, -1, 16
    for k in range(words):
        word = search.candidates[depth, k] | search.excluded[depth, k]
        while word:
            w = k * 64 + lowest_bit(word)
            word &= word - ONE
            linked = 0
            for m in range(words):
                linked += popcount(search.candidates[at(depth), m] & links[at(w), m])
            if linked > most:
                pivot, most = w, linked
            steps += words + 2
    for k in range(words):
        search.branches[depth, k] = search.candidates[depth, k] & ~links[pivot, k]
    return steps


@helper
def _thicken(
    near: np.ndarray, blocks: np.ndarray, clique: np.ndarray, size: int, index: int, out: Sets
) -> int:
    """Write the members near a clique as set `index`. Returns the steps."""
    used = out.start[index]
    for k in range(len(blocks)):
        word = ZERO
        for member in range(size):
            word |= near[at(clique[member]), k]
        if word:
            out.block[used], out.word[used] = blocks[k], word
            used += 1
    out.start[index + 1] = used
    return size * len(blocks)
