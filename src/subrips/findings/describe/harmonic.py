"""The smoothest maps from a graph to the circle that wind round given loops."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.sparse import csr_array, diags
from scipy.sparse.linalg import splu

from ...kernel.budget import Budget
from .cocycles import Cocycles, concentrate

_BINS = 72
_LARGEST_DENSE = 4000
_MOST_PULL = 3.0


class Edges(NamedTuple):
    """A connected graph, with each edge listed in both directions."""

    tail: np.ndarray
    head: np.ndarray
    conductance: np.ndarray


class Phase(NamedTuple):
    """A map to the circle, in turns."""

    turns: np.ndarray  # At each vertex.
    slope: np.ndarray  # At each vertex, the root mean square of the change along its edges.
    periods: np.ndarray  # How often it winds along each loop.


def phases(edges: Edges, basis: Cocycles, budget: Budget) -> list[Phase]:
    """As many independent maps as the loops allow.

    A harmonic map hurries where chance has left few edges, and bends round that place. So the maps
    are found twice, the second time with the edges made stronger where they were steep.
    """
    squares = np.array([phase.slope**2 for phase in _harmonic(edges, basis, budget)])
    steepness = np.sqrt((squares / squares.mean(axis=1, keepdims=True)).mean(axis=0))
    pull = np.clip(steepness, 1 / _MOST_PULL, _MOST_PULL)
    conductance = edges.conductance * pull[edges.tail] * pull[edges.head]
    return _harmonic(edges._replace(conductance=conductance), basis, budget)


def _harmonic(edges: Edges, basis: Cocycles, budget: Budget) -> list[Phase]:
    """Independent maps, each of the least energy that was found."""
    tail, head, conductance = edges
    size, row = len(basis.home), basis.edge[basis.home[tail], basis.home[head]]
    values = csr_array(basis.values.astype(np.float64))
    leaving = csr_array((conductance, (tail, row)), (size, values.shape[0]))
    divergence = (leaving @ values).toarray()
    potentials = _solve(edges, divergence, budget)
    energy = (values.T @ diags(leaving.sum(axis=0) / 2) @ values).toarray()
    energy -= divergence.T @ potentials
    found, degree = [], np.bincount(tail, conductance)
    for mix in _short_basis(basis.periods, energy).T:
        turns = potentials @ mix
        change = np.abs((values @ mix)[row] + turns[head] - turns[tail])
        slope = np.sqrt(np.bincount(tail, conductance * change**2) / degree)
        found.append(Phase(turns % 1, slope, basis.periods @ mix))
        budget.spend(len(tail))
    return found


def _solve(edges: Edges, divergence: np.ndarray, budget: Budget) -> np.ndarray:
    """The potentials whose Laplacian is the divergence."""
    size = len(divergence)
    # The slight excess settles the constant that the potentials leave open, in each piece.
    degree = np.bincount(edges.tail, edges.conductance) * (1 + 1e-11)
    laplacian = diags(degree) - csr_array((edges.conductance, edges[:2]), (size, size))
    if size > _LARGEST_DENSE or len(edges.tail) < size**2 / 50:
        factors = splu(laplacian.tocsc(), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
        return factors.solve(divergence)
    dense = budget.empty(size**2, np.float64).reshape(size, size)
    factor = cho_factor(laplacian.toarray(out=dense).T, overwrite_a=True, check_finite=False)
    return cho_solve(factor, divergence, check_finite=False)


def _short_basis(periods: np.ndarray, energy: np.ndarray) -> np.ndarray:
    """Integer mixes of the cocycles, as columns, that tell the loops apart with little energy."""
    mixes = np.eye(len(energy), dtype=np.int64)
    idle = np.ones(len(energy), bool)  # These end up with no winding along any loop.
    for period in periods:
        row = period @ mixes * idle
        if row.any():
            idle[concentrate(row, mixes)] = False
    # A cocycle has no energy if no edge crosses it, and nothing may be divided by that.
    gram = mixes.T @ (energy + 1e-9 * energy.trace() * np.eye(len(energy))) @ mixes
    allowed = (idle[:, None] | ~idle) & ~np.eye(len(gram), dtype=bool)
    while True:  # Lagrange's reduction: take a multiple of one mix from another, if that gains.
        own = gram.diagonal()[:, None]
        times = np.round(gram / own) * allowed
        gain = times * (2 * gram - times * own) / own.T
        source, target = np.unravel_index(gain.argmax(), gain.shape)
        if not gain[source, target] > 1e-6:
            return mixes[:, ~idle]
        multiple = int(times[source, target])
        mixes[:, target] -= multiple * mixes[:, source]
        gram[:, target] -= multiple * gram[:, source]
        gram[target] -= multiple * gram[source]


def evened(
    turns: np.ndarray, centres: np.ndarray, extents: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    """`turns` along a circle that is stretched to give the facets the same extent all round.

    A harmonic map hurries through a sparse stretch, where the current has few edges to take.
    Facets all have about one diameter, so their extent in turns measures that haste.
    """
    middles = (np.arange(_BINS) + 0.5) / _BINS
    apart = (middles[:, None] - centres + 0.5) % 1 - 0.5
    width = np.maximum(extents, 1 / _BINS)
    share = weights / width / (1 + (apart / width) ** 2) ** 3
    pace = share.sum(axis=1) / (share @ extents)
    marks = np.r_[0, pace.cumsum()] / pace.sum()
    return np.interp(turns, np.linspace(0, 1, _BINS + 1), marks) % 1
