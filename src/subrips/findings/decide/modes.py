"""The bars of clusters in the neighbour graph: how far each mode stands above its valley.

At the *level* k, a member is present from the distance at which it has k points around it, and
present members are joined at their distance, as in HDBSCAN. Two pieces first meet at a saddle,
which has k points within that distance. The lesser piece's peak has `high` points within the same.
In many dimensions one central point is near very many, so its neighbours must have that count too.
"""

from typing import NamedTuple

import numpy as np

from ...kernel.budget import Budget
from ...kernel.compiled import at, helper, kernel, whole
from ...kernel.forest import roots
from ...metric.graph import Each, Graph, graph_of
from ...metric.leaves import stable_order
from ...metric.members import Members, apart
from .constants import LEVELS

_MOST_COUNTED = 4096  # Beyond so many members round a peak, no p-value changes.
_CONFIRMING, _CERTAIN = 5, 10.0  # So many neighbours are counted, each up to this strength.
_FOLLOWED = 12  # A ball is searched through so many neighbours of each member.
_OPEN = 1 - 1e-7  # A ball leaves out its rim, where a grid has many points at once.


class Sample(NamedTuple):
    """What the test sees."""

    members: Members
    graph: Graph
    source: np.ndarray  # For each member. The points of one source are one observation.

    @property
    def copies(self) -> float:
        """How often a typical member is repeated. A level counts in this unit."""
        return float(np.round(np.exp(np.log(self.members.weights).mean()), 6))

    @property
    def levels(self) -> list[int]:
        """Those that the graph reaches, and at which there is room for two modes."""
        most = min(self.graph.distance.shape[1], len(self.source) / 2)
        return [level for level in LEVELS if level <= most]


class Forest(NamedTuple):
    """The edges that join pieces, by rising distance."""

    ends: np.ndarray
    length: np.ndarray


class Modes(NamedTuple):
    """One entry for each piece that ends in a greater one, and for those that never end."""

    peak: np.ndarray
    saddle: np.ndarray  # The distance at which it ends. It is inf if the graph is in pieces.
    strength: np.ndarray
    high: np.ndarray  # In independent observations, as is the next.
    low: np.ndarray


class _Pieces(NamedTuple):
    parent: np.ndarray
    size: np.ndarray
    peak: np.ndarray
    sparsity: np.ndarray  # The member with the least is a piece's peak.


class _Ball(NamedTuple):
    queue: np.ndarray
    is_seen: np.ndarray
    mass: np.ndarray  # Of each source.
    counts: np.ndarray  # Of the neighbours that confirm a peak.


def sample_of(members: Members, source: np.ndarray, each: Each, budget: Budget) -> Sample:
    """Large data has fewer neighbours, but so many that no flat curve's graph falls apart."""
    m = len(source)
    count = max(1, min(m - 1, 64 if m <= 200_000 else 32))
    graph = graph_of(members, count, each, budget)
    return Sample(members, graph, np.unique(source, return_inverse=True)[1])


def cores(sample: Sample, mass: float) -> np.ndarray:
    """For each member, the distance within which there are so many other points."""
    out = np.empty(len(sample.source))
    _cores(sample.graph, sample.members.weights, float(mass), out)
    return out


@kernel
def _cores(graph: Graph, weights: np.ndarray, mass: float, out: np.ndarray) -> None:
    for x in range(len(out)):
        total, reach = weights[x] - 1, 0.0
        for k in range(graph.distance.shape[1]):
            if total >= mass or graph.distance[x, k] == np.inf:
                break
            total, reach = total + weights[at(graph.neighbour[x, k])], graph.distance[x, k]
        out[x] = reach * max(mass / total, 1.0) if total else np.inf


def forest(graph: Graph, core: np.ndarray, budget: Budget) -> Forest:
    """The least spanning forest, by Borůvka's method. Ties go to the nearer pair."""
    m = len(core)
    parent, ends = np.arange(m), budget.empty(2 * m, np.int64).reshape(m, 2)
    best, lengths = budget.empty(2 * m, np.int64).reshape(m, 2), np.empty((2, m, 2))
    first, count, before = np.zeros(m, np.int32), 0, -1
    while count > before:
        lengths[0] = np.inf
        _nearest_outside(graph, core, parent, first, best, lengths[0])
        count, before = _unite(parent, best, lengths[0], ends, lengths[1], count), count
        budget.spend(16 * m)
    order = stable_order(lengths[1, :count, 1])
    order = order[stable_order(lengths[1, order, 0])]
    return Forest(ends.take(order, axis=0), lengths[1, order, 0])


@helper
def root_of(parent: np.ndarray, x: int) -> int:
    x = whole(x)
    while parent[at(x)] != x:
        parent[at(x)] = parent[at(parent[at(x)])]
        x = parent[at(x)]
    return x


@kernel
def _nearest_outside(
    graph: Graph,
    core: np.ndarray,
    piece: np.ndarray,
    first: np.ndarray,
    best: np.ndarray,
    length: np.ndarray,
) -> None:
    """For each piece, its shortest edge to another. Neighbours before `first` are inside."""
    for x in range(len(core)):
        own = piece[x]
        for k in range(first[x], graph.distance.shape[1]):
            y, distance = graph.neighbour[x, k], graph.distance[x, k]
            if max(distance, core[x]) > length[at(own), 0] or distance == np.inf:
                break
            other = piece[at(y)]
            if other == own:
                first[x] += first[x] == k
                continue
            reach = max(distance, core[x], core[at(y)])
            for side in (own, other):
                if (reach, distance) < (length[at(side), 0], length[at(side), 1]):
                    length[at(side), 0], length[at(side), 1] = reach, distance
                    best[at(side), 0], best[at(side), 1] = x, y


@kernel
def _unite(
    parent: np.ndarray,
    best: np.ndarray,
    length: np.ndarray,
    ends: np.ndarray,
    kept: np.ndarray,
    count: int,
) -> int:
    for piece in range(len(parent)):
        if length[piece, 0] < np.inf:
            one, other = root_of(parent, best[piece, 0]), root_of(parent, best[piece, 1])
            if one != other:
                parent[at(max(one, other))] = min(one, other)
                for side in range(2):
                    ends[count, side], kept[count, side] = best[piece, side], length[piece, side]
                count += 1
    for x in range(len(parent)):
        parent[x] = parent[at(parent[x])]
    return count


def modes(sample: Sample, tree: Forest, mass: float, budget: Budget) -> Modes:
    """Those of the level at which `tree` was made. The eldest is first, then the strongest."""
    m, weights = len(sample.source), sample.members.weights
    pieces = _Pieces(np.arange(m), weights.astype(np.int64), np.arange(m), cores(sample, 4 * mass))
    masses = np.zeros(sample.source.max() + 1)
    ball = _Ball(np.empty(m, np.int64), np.zeros(m, np.bool_), masses, np.empty(_CONFIRMING))
    out = budget.empty(4 * m, np.float64).reshape(-1, 4)
    peaks, count = np.empty(m, np.int64), 0
    for low in range(0, len(tree.length), 1 << 15):
        part = Forest(*(array[low : low + (1 << 15)] for array in tree))
        count += _merge(sample, part, float(mass), pieces, ball, (peaks[count:], out[count:]))
        budget.spend(256 * len(part.length))
    root = roots(pieces.parent)
    last = np.flatnonzero(root == np.arange(m))
    pairs, pair = np.unique(sample.source * m + root, return_inverse=True)
    total = pieces.size[last]
    copies = np.bincount(pairs % m, np.bincount(pair, weights) ** 2.0)[last] / total
    high, low = (total - 1) / copies, mass / copies
    rest = np.column_stack([np.full(len(last), np.inf), strength(high, low), high, low])
    values = np.vstack([rest, out[:count]])
    eldest = rest[:, 1].argmax()
    order = np.lexsort((-values[:, 1], np.arange(len(values)) != eldest))
    return Modes(np.r_[pieces.peak[last], peaks[:count]][order], *values[order].T)


@helper
def strength(high: float, low: float) -> float:
    """The difference of two counts over its noise."""
    return (high - low) / np.sqrt(high + low)


@kernel
def _merge(
    sample: Sample,
    tree: Forest,
    mass: float,
    pieces: _Pieces,
    ball: _Ball,
    out: tuple[np.ndarray, np.ndarray],
) -> int:
    (parent, size, peak, sparsity), (peaks, values), count = pieces, out, 0
    for e in range(len(tree.length)):
        small, large = root_of(parent, tree.ends[e, 0]), root_of(parent, tree.ends[e, 1])
        if size[small] > size[large]:
            small, large = large, small
        lesser, greater, reach = peak[small], peak[large], tree.length[e] * _OPEN
        if sparsity[at(lesser)] < sparsity[at(greater)]:
            peak[large] = lesser
        if 2 * size[small] > mass and size[small] > 2:
            high, low = _count(sample, lesser, reach, mass, ball, np.inf)
            other = _count(sample, greater, reach, mass, ball, strength(high, low))
            if strength(other[0], other[1]) < strength(high, low):
                (high, low), lesser, greater = other, greater, lesser
            if strength(high, low) > 1:
                high = _confirmed(sample, lesser, reach, mass, ball, (high, low))
            if strength(high, low) > 0.5:
                peaks[count], values[count, 0] = lesser, tree.length[e]
                values[count, 1], values[count, 2] = strength(high, low), high
                values[count, 3], count, peak[large] = low, count + 1, greater
        parent[small], size[large] = large, size[small] + size[large]
    return count


@helper
def _count(
    sample: Sample, centre: int, reach: float, mass: float, ball: _Ball, enough: float
) -> tuple[float, float]:
    """The observations within reach of a member, and `mass` in the same unit.

    The count stops once its strength is above `enough`.
    """
    (members, graph, source), (queue, is_seen, masses, _) = sample, ball
    width = graph.distance.shape[1]
    queue[0], is_seen[centre], seen = centre, True, 1
    while seen <= width and graph.distance[centre, seen - 1] <= reach:
        queue[seen] = graph.neighbour[centre, seen - 1]
        is_seen[at(queue[seen])], seen = True, seen + 1
    is_open, total, squares, done, high, low = seen > width, 0.0, 0.0, 0, 0.0, mass
    while done < min(seen, _MOST_COUNTED) and strength(high, low) <= enough:
        x, done = queue[done], done + 1
        weight, before = members.weights[at(x)], masses[at(source[at(x)])]
        masses[at(source[at(x)])] += weight
        total, squares = total + weight, squares + weight * (weight + 2 * before)
        high, low = (total - 1) * total / squares, mass * total / squares
        for k in range(min(_FOLLOWED, width) * is_open):
            y = graph.neighbour[at(x), k]
            if not is_seen[at(y)] and apart(members, centre, y) <= reach:
                queue[seen], is_seen[at(y)], seen = y, True, seen + 1
    for x in queue[:seen]:
        is_seen[at(x)], masses[at(source[at(x)])] = False, 0.0
    return high, low


@helper
def _confirmed(
    sample: Sample, peak: int, reach: float, mass: float, ball: _Ball, own: tuple[float, float]
) -> float:
    """The lesser of a peak's count and the median of those of some of its neighbours."""
    (high, low), counts, graph = own, ball.counts, sample.graph
    enough = min(strength(high, low), _CERTAIN)
    span = min(high * mass / low / 2, graph.distance.shape[1])
    for k in range(len(counts)):
        rank, counts[k] = int(span * k / len(counts)), high
        if graph.distance[peak, rank] <= reach:
            found = _count(sample, whole(graph.neighbour[peak, rank]), reach, mass, ball, enough)
            if strength(found[0], found[1]) <= enough:
                counts[k] = found[0] * low / found[1]
    for count in counts:
        below = 0
        for other in counts:
            below += other <= count
        if 2 * below > len(counts):
            high = min(high, count)
    return high


def basins(tree: Forest, seeds: np.ndarray, size: int) -> np.ndarray:
    """For each member, the seed that it reaches first. A piece with no seed has -1."""
    parent, label = np.arange(size), np.full(size, -1)
    label[seeds] = np.arange(len(seeds))
    _flood(tree, parent, label)
    return label[roots(parent)]


@kernel
def _flood(tree: Forest, parent: np.ndarray, label: np.ndarray) -> None:
    for e in range(len(tree.length)):
        one, other = root_of(parent, tree.ends[e, 0]), root_of(parent, tree.ends[e, 1])
        if label[one] < 0:
            parent[one] = other
        elif label[other] < 0:
            parent[other] = one
