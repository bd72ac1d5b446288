"""A cover as sparse matrices: which facets hold which members, and how much they overlap."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ...filtration.contract import Cover
from ...kernel.bitsets import Sets
from ...kernel.budget import Budget

_WORDS = 2**14  # Unpacked at once.
_DENSE_GAIN = 100  # A dense matrix product does so many more products a second.
_LARGEST_DENSE = 50_000_000


class Incidence(NamedTuple):
    """Members that lie in the same facets are of one *kind*, so that large data costs little."""

    kind: np.ndarray  # Of each member.
    weights: np.ndarray  # How many points each kind has.
    holds: csr_array  # A row of ones for each facet, and a column for each kind.
    overlap: csr_array  # How many points two facets share. The diagonal has their sizes.


def incidence(cover: Cover, budget: Budget) -> Incidence:
    count = len(cover.facets.start) - 1
    keys = np.random.default_rng(0).integers(2**64, size=count, dtype=np.uint64)
    hashes = np.zeros(len(cover.weights), np.uint64)
    for facets, members in _pairs(cover.facets, budget):
        np.add.at(hashes, members, keys[facets])
    _, first, kind = np.unique(hashes, return_index=True, return_inverse=True)
    is_first = np.bincount(first, minlength=len(kind)) > 0
    kept = [
        np.array([facets[is_first[members]], kind[members[is_first[members]]]], np.int32)
        for facets, members in _pairs(cover.facets, budget)
    ]
    rows, columns = np.hstack(kept)
    holds = csr_array((np.ones(len(rows)), (rows, columns)), (count, len(first)))
    budget.hold(holds, 24 * holds.nnz)  # With one selection of its rows.
    weights = np.bincount(kind, cover.weights)
    return Incidence(kind, weights, holds, _overlap(holds, weights, budget))


def _pairs(sets: Sets, budget: Budget) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Each set with each of its members, in batches."""
    owner = np.repeat(np.arange(len(sets.start) - 1, dtype=np.int32), np.diff(sets.start))
    for low in range(0, len(owner), _WORDS):
        words = sets.word[low : min(low + _WORDS, len(owner))].astype("<u8")
        bits = np.unpackbits(words.view(np.uint8), bitorder="little").view(bool).nonzero()[0]
        budget.spend(len(bits))
        entries = low + (bits >> 6)
        yield owner[entries], sets.block[entries] * 64 + (bits & 63)


def _overlap(holds: csr_array, weights: np.ndarray, budget: Budget) -> csr_array:
    count, entries = holds.shape[0], holds.shape[0] * holds.shape[1]
    products = int((np.bincount(holds.indices) ** 2).sum())
    if entries <= _LARGEST_DENSE and count * entries < _DENSE_GAIN * products:
        dense = holds.astype(np.float32).toarray()  # Counts below 2**24 stay exact.
        budget.hold(dense, 2 * dense.nbytes)
        overlap = csr_array((dense * weights.astype(np.float32)) @ dense.T, dtype=np.float64)
    else:
        overlap = csr_array(holds.multiply(weights)) @ holds.T
    budget.hold(overlap, 64 * overlap.nnz)  # With the lists of edges that are made of it.
    return overlap
