"""Each point's place round a loop: circular coordinates on the dense part of the inner cover.

The method is that of de Silva, Morozov and Vejdemo-Johansson: an integer cocycle, smoothed by least
squares, is a map to the circle. Here the graph is that of the facets which share at least as many
points as the loop's lowest density, so sparser places have no say. No guarantee depends on it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import (
    breadth_first_order,
    connected_components,
    min_weight_full_bipartite_matching,
)

from ...filtration.contract import Cover
from ...kernel.budget import Budget
from ..record import Angles
from .cocycles import cocycles
from .harmonic import Edges, evened, phases
from .incidence import Incidence, incidence

_LEAST_SLOPE = 0.25  # Of that on the loop. Where the angle stands still, the loop is far.
_LEAST_SIZE = 0.4  # Of the loop's highest density. A smaller facet is one of outliers.
_EVENINGS = 2

_TWISTED = (
    "going round this loop twice bounds a surface, as on a projective plane or a Klein bottle, so "
    "no angle winds round it"
)
_TANGLED = "it cannot be told from the small holes in the data round it"


class Ring(NamedTuple):
    """A loop that lives from density `high` down to `low`."""

    high: int
    low: int
    facets: np.ndarray  # Inner facets in order. Each shares `high` points with the next, all round.


def circular_coordinates(cover: Cover, loops: Sequence[Ring], budget: Budget) -> tuple[Angles, ...]:
    """For each loop, an angle for each member of a cover by cliques.

    Loops that hang together get independent angles, which are the smoothest such and need not be
    dual to them: on a torus, one goes round the tube and the other round the hole.
    """
    if not loops:
        return ()
    nerve = incidence(cover, budget)
    angles: dict[int, Angles] = {}
    while waiting := [k for k in range(len(loops)) if k not in angles]:
        first = max((loops[k] for k in waiting), key=lambda ring: ring.low)
        piece = _piece(nerve.overlap >= first.low, first.facets[0])
        group = [k for k in waiting if loops[k].high >= first.low and loops[k].facets[0] in piece]
        angles.update(zip(group, _angles(nerve, piece, [loops[k] for k in group], budget)))
    return tuple(angles[k] for k in range(len(loops)))


def _piece(graph: csr_array, vertex: int) -> np.ndarray:
    return np.sort(breadth_first_order(graph, vertex, return_predecessors=False))


def _angles(nerve: Incidence, piece: np.ndarray, rings: list[Ring], budget: Budget) -> list[Angles]:
    """The angles of loops that are alive together in one connected piece of the nerve."""
    nowhere = np.broadcast_to(np.nan, len(nerve.kind))
    high, low = min(ring.high for ring in rings), max(ring.low for ring in rings)
    pairs, sizes = nerve.overlap[piece][:, piece].tocoo(), nerve.overlap.diagonal()[piece]
    kept = (pairs.data >= low) & (pairs.row != pairs.col)
    tail, head, shared = pairs.row[kept], pairs.col[kept], pairs.data[kept]
    # Facets that share most of their points are near, whatever the density, unless they are small.
    bulk = np.maximum(sizes, high)
    likeness = shared / np.sqrt(bulk[tail] * bulk[head])
    lengths = csr_array((1e-3 - np.log(likeness), (tail, head)), pairs.shape)
    walks = [piece.searchsorted(ring.facets) for ring in rings]
    basis = cocycles(lengths, sizes / bulk, walks, budget)
    if basis is None:
        return [Angles.of_all(nowhere, _TANGLED) for _ in rings]
    if not basis.periods.any():
        return [Angles.of_all(nowhere, _TWISTED) for _ in rings]

    kept = basis.edge[basis.home[tail], basis.home[head]] >= 0
    graph = csr_array((likeness[kept] ** 2, (tail[kept], head[kept])), pairs.shape)
    reached = np.unique(np.concatenate([_piece(graph, walk[0]) for walk in walks]))
    pairs = graph[reached][:, reached].tocoo()
    crowd = np.sqrt(pairs.sum(axis=1))
    edges = Edges(pairs.row, pairs.col, pairs.data / (crowd[pairs.row] * crowd[pairs.col]))
    maps = phases(edges, basis._replace(home=basis.home[reached]), budget)
    angles = [Angles.of_all(nowhere, _TWISTED) for _ in rings]
    for k, chosen in _matching(np.column_stack([phase.periods for phase in maps])):
        turns, slope, periods = maps[chosen]
        on_loop = slope[walk := reached.searchsorted(walks[k])]
        near = slope >= _LEAST_SLOPE * (on_loop @ on_loop) / on_loop.sum()
        near &= sizes[reached] >= _LEAST_SIZE * rings[k].high
        near &= _touching(edges, near, walk)  # The map may also turn round some far hole.
        values = _place(nerve, piece[reached[near]], turns[near] * np.sign(periods[k]))
        angles[k] = Angles.of_all((2 * np.pi * values % (2 * np.pi))[nerve.kind])
    return angles


def _touching(edges: Edges, kept: np.ndarray, walk: np.ndarray) -> np.ndarray:
    """Which vertices are joined to the walk through vertices that are kept."""
    kept = kept | np.isin(np.arange(len(kept)), walk)
    inside = kept[edges.tail] & kept[edges.head]
    ends = edges.tail[inside], edges.head[inside]
    graph = csr_array((edges.conductance[inside], ends), (len(kept), len(kept)))
    piece_of = connected_components(graph, directed=False)[1]
    return np.isin(piece_of, piece_of[walk])


def _matching(periods: np.ndarray) -> list[tuple[int, int]]:
    """A loop (row) for each map (column) that winds along it. The columns are independent."""
    later = np.arange(1, len(periods) + 1)[:, None]
    return list(zip(*min_weight_full_bipartite_matching(csr_array((periods != 0) * later))))


def _place(nerve: Incidence, facets: np.ndarray, turns: np.ndarray) -> np.ndarray:
    """Each kind's turn: the mean over those of the facets that hold it, or NaN if none does."""
    holds, pulls = nerve.holds[facets], np.zeros(nerve.holds.shape[0], complex)
    pulls[facets] = holds @ nerve.weights * np.exp(2j * np.pi * turns)
    core = _direction(nerve, pulls)
    placed = nerve.weights * (core != 0)
    # A small facet that is mostly placed brings in the fringe of a thick loop.
    is_fringe = 2 * (nerve.holds @ placed) >= nerve.overlap.diagonal()
    fringe = _direction(nerve, is_fringe * (nerve.holds @ (placed * core)))
    directions = np.where(placed > 0, core, fringe)
    values, sizes = np.angle(directions) / (2 * np.pi) % 1, np.maximum(holds @ placed, 1)
    for _ in range(_EVENINGS):
        means = holds @ (placed * np.exp(2j * np.pi * values)) / sizes
        extents = np.sqrt(-2 * np.log(np.clip(np.abs(means), 1e-3, 1 - 1e-9))) / (2 * np.pi)
        values = evened(values, np.angle(means) / (2 * np.pi), extents, sizes * extents)
    return np.where(directions != 0, values, np.nan)


def _direction(nerve: Incidence, pulls: np.ndarray) -> np.ndarray:
    """Where its facets pull each kind, as a complex unit. It is 0 in the middle of the loop."""
    sums = nerve.holds.T @ pulls
    return np.exp(1j * np.angle(sums)) * (2 * np.abs(sums) > nerve.holds.T @ np.abs(pulls))
