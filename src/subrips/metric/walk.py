"""The slowest modes of a random walk on a connected graph, weighted for a spectral distance."""

import numpy as np
from scipy.sparse import csr_array, diags
from scipy.sparse.linalg import LinearOperator, eigsh

from ..kernel.budget import Budget

TERMS = 24
_LAST_WEIGHT = 1e-3  # The walk runs until the last term has shrunk so much more than the first.
_LARGEST_DENSE = 400
_EVENINGS = 3
_MOST_PULL = 3.0  # Chance makes a place up to so much harder to cross. A real gap is beyond that.


def modes(step: csr_array, name: str, budget: Budget) -> np.ndarray:
    """Coordinates of the vertices, one `step` before those that give the distance `name`.

    `step` takes the mean over each vertex's neighbours. A mode hurries wherever chance has left
    fewer edges, which would tear an even sample into clusters. So the edges are made stronger where
    neighbours came out far apart, and weaker where they came out close.
    """
    graph, pull = step.maximum(step.T), np.ones(step.shape[0])
    found = weighted(graph, name, budget)
    for _ in range(_EVENINGS if found.size else 0):
        strides = _strides(step, step @ found)
        pull = np.clip(
            pull * strides / np.exp(np.median(np.log(strides))), 1 / _MOST_PULL, _MOST_PULL
        )
        found = weighted(csr_array(diags(pull) @ graph @ diags(pull)), name, budget)
    return found


def _strides(step: csr_array, points: np.ndarray) -> np.ndarray:
    """For each point, the root mean square distance to its neighbours."""
    squares = (points**2).sum(axis=1)
    apart = step @ squares - 2 * (points * (step @ points)).sum(axis=1) + squares
    return np.sqrt(np.maximum(apart, 1e-12 * squares.max() + 1e-300))


def weighted(graph: csr_array, name: str, budget: Budget) -> np.ndarray:
    """The modes of the walk on a symmetric graph, each times its weight in the distance."""
    values, vectors = _eigenpairs(graph, budget)
    if not len(values):
        return vectors
    last = values[-1] if len(values) == TERMS else 0.0
    if name == "diffusion":
        decay = np.log(max(last, 1e-9) / values[0])
        steps = max(1, round(np.log(_LAST_WEIGHT) / min(decay, -1e-9)))
        weights = (values / values[0]) ** steps
    else:
        # What every term has in common with the last is noise, as are the countless ones beyond.
        squares = np.r_[values, last] ** 2 / np.maximum(1 - np.r_[values, last], 1e-12)
        weights = np.sqrt(np.maximum(squares[:-1] - squares[-1], 0))
    return vectors * (weights / values)


def _eigenpairs(graph: csr_array, budget: Budget) -> tuple[np.ndarray, np.ndarray]:
    """The greatest positive eigenvalues of the walk after 1, falling, and their eigenvectors."""
    size = graph.shape[0]
    scale = diags(graph.sum(axis=1) ** -0.5)
    symmetric = csr_array(scale @ graph @ scale)

    def step(vector: np.ndarray) -> np.ndarray:
        budget.spend(symmetric.nnz)
        return symmetric @ vector

    if size <= _LARGEST_DENSE:
        values, vectors = np.linalg.eigh(symmetric.toarray())
    else:
        start = np.random.default_rng(0).normal(size=size)
        operator = LinearOperator(graph.shape, step, dtype=np.float64)
        values, vectors = eigsh(operator, TERMS + 1, which="LA", v0=start, tol=1e-6)
    chosen = (-values).argsort(kind="stable")[1 : TERMS + 1]
    chosen = chosen[values[chosen] > 1e-6]
    return values[chosen], scale @ vectors[:, chosen]
