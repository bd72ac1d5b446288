"""Parting one rung's inner complex among some of its peaks, as water parts at a ridge."""

import numpy as np

from ..kernel.bitsets import unpacked
from .rung import Rung

_ENTRIES_AT_ONCE = 1 << 18


def basins(rung: Rung, peaks: np.ndarray) -> np.ndarray:
    """For each facet, the position of the peak that it reaches at the highest density, or -1.

    Facets are merged by falling overlap, but never two that have a peak each.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components, minimum_spanning_tree

    (ends, density), top = rung.overlaps, len(rung.sizes)
    # One more vertex, joined to the peaks before all else, keeps them in separate trees.
    ends = np.vstack([ends, np.column_stack([peaks, np.full(len(peaks), top)])]).astype(np.int32)
    cost = np.concatenate([rung.sizes.max() + 2.0 - density, np.ones(len(peaks))])
    tree = minimum_spanning_tree(coo_array((cost, ends.T), (top + 1, top + 1)).tocsr())
    count, piece = connected_components(tree[:top, :top], directed=False)
    basin = np.full(count, -1)
    basin[piece[peaks]] = np.arange(len(peaks))
    return basin[piece]


def saddles(rung: Rung, basin: np.ndarray, count: int) -> np.ndarray:
    """For each two basins, the highest density at which they touch."""
    ends, density = rung.overlaps
    one, other = basin[ends.T]
    across = (one != other) & (one >= 0) & (other >= 0)
    table = np.zeros((count, count), np.int64)
    np.maximum.at(table, (one[across], other[across]), density[across])
    return np.maximum(table, table.T)


def site_labels(rung: Rung, basin: np.ndarray) -> np.ndarray:
    """For each site, the basin with the most facets that hold it, or -1 if none does."""
    sets = rung.inner.facets
    label = np.repeat(basin, np.diff(sets.start))
    entries = np.flatnonzero(label >= 0)
    entries = entries[np.lexsort((label[entries], sets.block[entries]))]
    best = np.zeros(((len(rung.inner.weights) + 63) // 64, 64), np.int64)  # votes << 32 | label + 1
    firsts = np.flatnonzero(np.diff(sets.block[entries], prepend=-1))
    for part in np.split(entries, firsts[np.diff(firsts // _ENTRIES_AT_ONCE, prepend=0) > 0]):
        keys = sets.block[part].astype(np.int64) << 32 | label[part] + 1
        runs = np.flatnonzero(np.diff(keys, prepend=-1))
        votes = np.add.reduceat(unpacked(sets.word[part]), runs, dtype=np.int32).astype(np.int64)
        tallies = np.where(votes, votes << 32 | (keys[runs, None] & 0xFFFFFFFF), 0)
        np.maximum.at(best, keys[runs] >> 32, tallies)
    return (best.ravel() & 0xFFFFFFFF)[rung.member] - 1


def facets_at(rung: Rung, sites: np.ndarray) -> np.ndarray:
    """For each site, the largest facet that holds it, or -1."""
    holders = [rung.holders(site) for site in sites.tolist()]
    return np.array([own[rung.sizes[own].argmax()] if len(own) else -1 for own in holders])


def spread_labels(rung: Rung, labels: np.ndarray) -> np.ndarray:
    """Pass labels on to the sites that have none, through facets in which all labels agree."""
    sets = rung.inner.facets
    own = np.full(((len(rung.inner.weights) + 63) // 64, 64), -1, np.int32)
    np.maximum.at(own.reshape(-1), rung.member, labels.astype(np.int32))
    least, most = np.empty((2, len(sets.word)), np.int32)
    for first in range(0, len(sets.word), _ENTRIES_AT_ONCE):
        part = slice(first, first + _ENTRIES_AT_ONCE)
        held = np.where(unpacked(sets.word[part]), own[sets.block[part]], -1)
        most[part], least[part] = held.max(axis=1), held.view(np.uint32).min(axis=1)
    most = np.maximum.reduceat(most, sets.start[:-1])
    least = np.minimum.reduceat(least.view(np.uint32), sets.start[:-1])
    return np.where(labels >= 0, labels, site_labels(rung, np.where(most == least, most, -1)))
