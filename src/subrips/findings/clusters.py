"""The clusters that stand clear at one rung, and the sites that belong to each."""

from typing import NamedTuple

import numpy as np

from .basins import basins, site_labels
from .ladder import Ladder
from .rung import Rung
from .standing import verdict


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
    return found._replace(labels=labels)
