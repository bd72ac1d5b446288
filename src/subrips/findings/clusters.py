"""Choosing the radius of the clusters, and which of its bars are clusters."""

from typing import NamedTuple

import numpy as np

from .basins import basins, facets_at, saddles, site_labels
from .ladder import Ladder
from .rung import Rung
from .standing import verdict

_CURVE = 1.15  # Along a curve, crowding grows by less than this power of the radius.
_LEAST_CURVE = 80  # Fewer points cannot show that.
RIDGE = 0.08  # A path with less than this share of the peaks' density does not unite them.


class Clustering(NamedTuple):
    rung: Rung
    bars: np.ndarray  # Positions among the rung's bars, strongest first.
    labels: np.ndarray  # For each site, a position in `bars`, or -1 if no path leads to one.

    def merged(self, pairs: np.ndarray) -> "Clustering":
        """With the two clusters of each row united, under the stronger one's bar."""
        home = np.arange(len(self.bars))
        for one, other in pairs:
            home[home == max(home[one], home[other])] = min(home[one], home[other])
        kept, label = np.unique(home, return_inverse=True)
        return Clustering(self.rung, self.bars[kept], np.append(label, -1)[self.labels])

    @property
    def peaks(self) -> np.ndarray:
        """The facet at which each is born."""
        return self.rung.cycles[0].simplices[self.rung.bars[0].bar[self.bars], 0]


def single(ladder: Ladder, rung: Rung) -> Clustering:
    return Clustering(rung, np.zeros(1, np.int64), np.zeros(len(ladder.weights), np.int64))


def at(ladder: Ladder, rung: Rung) -> Clustering:
    """The clusters that stand clear at one rung."""
    count = verdict(ladder, rung, 0).count + 1
    if count == 1:
        return single(ladder, rung)
    found = Clustering(rung, np.arange(count), np.empty(0))
    labels = site_labels(rung, basins(rung, found.peaks))
    for label in np.setdiff1d(found.bars, labels):  # A faint peak may be outvoted everywhere.
        own = rung.sites(found.peaks[[label]])
        sizes = np.bincount(labels + 1)
        labels[own[sizes[labels[own] + 1].argmax()]] = label
    found = found._replace(labels=labels)
    return found.merged(_along_curves(ladder, found))


def choose(ladder: Ladder) -> Clustering | None:
    """The most clusters that stand clear at any rung, where they do so best. None for one."""
    verdicts = [(verdict(ladder, rung, 0), rung) for rung in ladder.certified(0)]
    best, merit = None, (1, np.inf)
    for (count, _), rung in sorted(verdicts, key=lambda entry: entry[0], reverse=True):
        if (count + 1, rung.bars[0].strength[min(count, max(merit[0] - 1, 0))]) > merit:
            found = at(ladder, rung)
            own = len(found.bars), float(rung.bars[0].strength[found.bars[-1]])
            if own > merit:
                best, merit = found, own
    return best


def _along_curves(ladder: Ladder, found: Clustering) -> np.ndarray:
    """The pairs that are only denser stretches of one curve.

    Both must be curves, and the path between them too: its density is a fair share of theirs, and
    halving the radius about halves it. Across a gap or a thin background it would fall far more.
    """
    curves = [k for k in range(len(found.bars)) if _is_curve(ladder, found.labels == k)]
    if len(curves) < 2 or ladder.axes == 1:
        return np.empty((0, 2), np.int64)
    cores = np.array([_core(ladder, found, k) for k in curves])
    levels = {rung: _levels(rung, cores) for rung in ladder.rungs}
    is_ridge = np.zeros((len(curves), len(curves)), np.bool_)
    for rung, here in levels.items():
        finer = ladder.near(rung.radius / 2)
        peak = np.minimum.outer(here.diagonal(), here.diagonal())
        if 0 < 1.5 * finer.radius < rung.radius:
            expected = here * (finer.radius / rung.radius) ** 1.6
            is_valley = (here >= RIDGE * peak) & (here <= 0.7 * peak) & (here >= 8)
            is_ridge |= is_valley & (levels[finer] >= expected)
    return np.array(curves)[np.argwhere(is_ridge)]


def _is_curve(ladder: Ladder, sites: np.ndarray) -> bool:
    size = ladder.weights[sites].sum()
    if size < _LEAST_CURVE:
        return False
    growth = ladder.growth(sites)
    return any(
        ladder.slope(growth, top / 2.5, top) < _CURVE
        for top in size / np.array([4, 8, 16])
        if top >= 20
    )


def _core(ladder: Ladder, found: Clustering, label: int) -> int:
    sites = found.rung.sites(found.peaks[[label]])
    return sites[ladder.sparsity[sites].argmin()]


def _levels(rung: Rung, cores: np.ndarray) -> np.ndarray:
    """The densities at which the basins of some sites touch, with their own on the diagonal."""
    facets, table = facets_at(rung, cores), np.zeros((len(cores), len(cores)), np.int64)
    peaks, first = np.unique(facets, return_index=True)
    peaks, first = peaks[peaks >= 0], first[peaks >= 0]
    if len(peaks):
        own = saddles(rung, basins(rung, peaks), len(peaks)) + np.diag(rung.sizes[peaks])
        table[np.ix_(first, first)] = own
    return table
