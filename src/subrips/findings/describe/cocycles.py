"""Integer cocycles that wind round given loops of a graph, and round none of its small holes.

Landmarks are joined by rising distance along the graph, and triangles filled, until one more edge
would fill a loop. The cocycles are kept over the integers throughout, so none has to be lifted.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ...kernel.budget import Budget

_FIRST_LANDMARKS = 40
_LANDMARKS_PER_LOOP = 16
_MOST_LANDMARKS = 1500
_EDGES_PER_LANDMARK = 20  # A hole that outlasts so many is not small.
_MOST_EDGES = 40_000


class Cocycles(NamedTuple):
    """A basis of the first integer cohomology of a complex on landmarks."""

    home: np.ndarray  # Each vertex's nearest landmark.
    edge: np.ndarray  # For two landmarks, a row of `values`, or -1 if they are not joined.
    values: np.ndarray  # One column a cocycle. Row 0 is for a landmark and itself.
    periods: np.ndarray  # How often each cocycle winds along each loop, one row a loop.


def cocycles(
    lengths: csr_array, pull: np.ndarray, loops: Sequence[np.ndarray], budget: Budget
) -> Cocycles | None:
    """Cocycles on a connected graph, or None if no complex that was tried keeps the loops apart.

    A vertex becomes a landmark the sooner, the greater its `pull`. The loops are closed walks.
    """
    rows = [dijkstra(lengths, indices=loops[0][0])]
    landmarks, nearest = [int(loops[0][0])], rows[0]
    most = min(len(pull), _MOST_LANDMARKS)
    wanted, found = _FIRST_LANDMARKS + _LANDMARKS_PER_LOOP * (len(loops) - 1), None
    while True:
        while len(landmarks) < min(wanted, most):
            landmarks.append(int((nearest * pull).argmax()))
            rows.append(dijkstra(lengths, indices=landmarks[-1]))
            nearest = np.minimum(nearest, rows[-1])
            budget.spend(lengths.nnz)
        table = np.array(rows)
        apart = table[:, landmarks]
        first, second = np.triu_indices(len(landmarks), 1)
        order = apart[first, second].argsort(kind="stable")[:_MOST_EDGES]
        pairs = np.column_stack([first[order], second[order]])
        finer = _sweep(pairs, table.argmin(axis=0), loops, budget)
        found = finer or found
        # A loop that is filled soon after it closes may be an accident of coarse landmarks.
        if wanted >= most or (finer and _outlives(finer, apart, loops)):
            break
        wanted *= 2
    if found is None and lengths.nnz <= 2 * _MOST_EDGES:
        # Facets that overlap in pairs lie in one clique there, so these triangles fill no loop.
        pairs = np.column_stack(lengths.nonzero())
        pairs = pairs[lengths.data.argsort(kind="stable")]
        return _sweep(pairs[pairs[:, 0] < pairs[:, 1]], np.arange(len(pull)), loops, budget)
    return found


def _outlives(found: Cocycles, apart: np.ndarray, loops: Sequence[np.ndarray]) -> bool:
    walks = [found.home[loop] for loop in loops]
    closed = max(apart[walk, np.roll(walk, -1)].max() for walk in walks)
    return bool(apart[found.edge >= 0].max() >= 1.3 * closed)


def _sweep(
    pairs: np.ndarray, home: np.ndarray, loops: Sequence[np.ndarray], budget: Budget
) -> Cocycles | None:
    """The cohomology of the largest flag complex on the first pairs that has all the loops."""
    flag = _Flag(int(home.max()) + 1, len(pairs), budget)
    walks = [home[loop] for loop in loops]
    place = np.full(flag.edge.shape, len(pairs), np.int32)
    place[pairs[:, 0], pairs[:, 1]] = place[pairs[:, 1], pairs[:, 0]] = np.arange(len(pairs))
    np.fill_diagonal(place, 0)
    closed = max(int(place[walk, np.roll(walk, -1)].max()) for walk in walks) + 1
    if closed > len(pairs):
        return None
    for a, b in pairs[:closed].tolist():
        flag.join(a, b)
    flag.watch(walks)
    if np.linalg.matrix_rank(flag.periods()) + flag.twists < len(loops):
        return None
    for a, b in pairs[closed : max(3 * closed, _EDGES_PER_LANDMARK * len(place))].tolist():
        if not flag.join(a, b):
            break
    alive = np.flatnonzero(flag.alive)
    return Cocycles(home, flag.edge, flag.values[: flag.rows, alive], flag.periods()[:, alive])


class _Flag:
    """A flag complex that grows edge by edge, with a basis of its integer cocycles."""

    def __init__(self, vertices: int, edges: int, budget: Budget) -> None:
        self.budget = budget
        self.edge = budget.full(vertices**2, -1, np.int32).reshape(vertices, vertices)
        np.fill_diagonal(self.edge, 0)
        self.joined = np.zeros((vertices, vertices), bool)
        self.piece = np.arange(vertices)
        self.values = np.zeros((2 * edges + 1, 8), np.int16)  # A row for each way along an edge.
        self.alive = np.zeros(8, bool)
        self.rows = 1
        self.steps: list[np.ndarray] = []
        self.twists = 0  # Cycles that bound only when taken an even number of times.

    def watch(self, walks: Sequence[np.ndarray]) -> None:
        """From now on, refuse an edge that would fill a sum of these closed walks."""
        self.steps = [self.edge[walk, np.roll(walk, -1)] for walk in walks]

    def periods(self) -> np.ndarray:
        return np.array([self.values[steps].sum(axis=0, dtype=np.int64) for steps in self.steps])

    def join(self, a: int, b: int) -> bool:
        """Add an edge and its triangles, unless that fills a watched walk."""
        row = self.rows
        apexes = (self.joined[a] & self.joined[b]).nonzero()[0]
        if len(apexes):
            there, back = self.edge[a].take(apexes), self.edge[b].take(apexes)
            while True:
                detours = self.values.take(there, 0) - self.values.take(back, 0)
                differing = (detours != detours[0]).ravel().nonzero()[0]
                if not len(differing):
                    break
                if not self._fill(detours[differing[0] // len(self.alive)] - detours[0]):
                    return False
            self.values[row], self.values[row + 1] = detours[0], -detours[0]
        elif self.piece[a] != self.piece[b]:
            self.piece[self.piece == self.piece[a]] = self.piece[b]
        else:
            column = self._free_column()
            self.values[row : row + 2, column] = 1, -1
        self.edge[a, b], self.edge[b, a], self.rows = row, row + 1, row + 2
        self.joined[a, b] = self.joined[b, a] = True
        return True

    def _free_column(self) -> int:
        if self.alive.all():
            self.values = np.pad(self.values, ((0, 0), (0, len(self.alive))))
            self.budget.hold(self.values, self.values.nbytes)
            self.alive = np.pad(self.alive, (0, len(self.alive)))
        column = int(self.alive.argmin())
        self.alive[column] = True
        return column

    def _fill(self, cycle: np.ndarray) -> bool:
        """Keep the cocycles that vanish on a cycle, which is given by their values on it."""
        self.budget.spend(self.rows)
        if not (cycle % 2).any():
            self.twists += 1
        elif self.steps:
            periods, rank = self.periods(), np.linalg.matrix_rank
            if rank(np.vstack([periods, cycle])) == rank(periods):
                return False
        values = self.values[: self.rows]
        last = concentrate(cycle, values)
        values[:, last], self.alive[last] = 0, False
        return True


def concentrate(row: np.ndarray, matrix: np.ndarray) -> int:
    """Euclid's algorithm on the entries of `row`, with the same steps on the columns of `matrix`.

    Both are changed. One entry is left that is not zero, and its position is returned.
    """
    while True:
        places = row.nonzero()[0]
        pivot = int(places[np.abs(row[places]).argmin()])
        if len(places) == 1:
            return pivot
        others = places[places != pivot]
        times = row[others] // row[pivot]
        row[others] -= times * row[pivot]
        matrix[:, others] -= matrix[:, [pivot]] * times
