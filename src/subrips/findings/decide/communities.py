"""Small communities of the neighbour graph, by the Louvain method. They only propose."""

import numpy as np
from scipy.sparse import csr_array

from ...kernel.budget import Budget
from ...kernel.compiled import at, kernel

_SWEEPS = 12


def adjacency(neighbour: np.ndarray) -> csr_array:
    """Symmetric. A pair weighs more, the more neighbours its two members share."""
    m, count = neighbour.shape
    lists = np.column_stack([np.arange(m), neighbour])
    shared = np.zeros((m, count))
    _share(lists, np.zeros(m, np.bool_), shared)
    weights = (shared / (2 * count + 2 - shared)).ravel()
    graph = csr_array((weights, neighbour.ravel(), np.arange(m + 1) * count), (m, m))
    return graph + graph.T


@kernel
def _share(lists: np.ndarray, is_held: np.ndarray, shared: np.ndarray) -> None:
    for x in range(len(lists)):
        for y in lists[x]:
            is_held[at(y)] = True
        for k in range(shared.shape[1]):
            for y in lists[lists[x, k + 1]]:
                shared[x, k] += is_held[at(y)]
        for y in lists[x]:
            is_held[at(y)] = False


def between(graph: csr_array, labels: np.ndarray) -> csr_array:
    """The total weight between each two labels."""
    count = len(labels)
    owner = csr_array((np.ones(count), labels, np.arange(count + 1)), (count, labels.max() + 1))
    return csr_array(owner.T @ graph @ owner)


def communities(graph: csr_array, order: np.ndarray, budget: Budget) -> np.ndarray:
    """A label from 0 for each member. They move in the given order."""
    labels = np.arange(len(order))
    while True:
        count, degree = len(order), np.asarray(graph.sum(axis=1)).ravel()
        own, total, pull = np.arange(count), degree.copy(), np.zeros(count)
        edges = graph.indptr.astype(np.int64), graph.indices.astype(np.int64), graph.data
        for _ in range(_SWEEPS):
            budget.spend(graph.nnz)
            if not _move(edges, order, (degree, total, pull), own, 1 / degree.sum()):
                break
        _, first, own = np.unique(own[order], return_index=True, return_inverse=True)
        own = np.argsort(np.argsort(first))[own][np.argsort(order)]
        if len(first) == count:
            return labels
        labels, graph, order = own[labels], between(graph, own), np.arange(len(first))


@kernel
def _move(
    edges: tuple[np.ndarray, np.ndarray, np.ndarray],
    order: np.ndarray,
    weights: tuple[np.ndarray, np.ndarray, np.ndarray],
    own: np.ndarray,
    cost: float,
) -> int:
    """Move each node to the community that gains most modularity. Returns how many moved."""
    (start, other, weight), (degree, total, pull), moved = edges, weights, 0
    for x in order:
        best = own[x]
        total[best] -= degree[x]
        for k in range(start[x], start[x + 1]):
            pull[at(own[at(other[k])])] += weight[k] * (other[k] != x)
        most = pull[best] - cost * degree[x] * total[best]
        for k in range(start[x], start[x + 1]):
            label = own[at(other[k])]
            if pull[label] - cost * degree[x] * total[label] > most + 1e-12:
                best, most = label, pull[label] - cost * degree[x] * total[label]
        for k in range(start[x], start[x + 1]):
            pull[at(own[at(other[k])])] = 0.0
        moved += best != own[x]
        own[x], total[best] = best, total[best] + degree[x]
    return moved
