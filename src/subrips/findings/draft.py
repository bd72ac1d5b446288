"""What a search has found so far, in terms of sites. A partial answer is made of the same."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .certify.radii import Bar
from .decide.loops import Loop
from .decide.splits import Split
from .record import Angles

UNPROVEN = Bar(0, 0)
NO_ANGLES = Angles(np.empty(0, np.int64), np.empty(0))


class Part(NamedTuple):
    """Some sites, rising, with the evidence that they are apart from the others."""

    sites: np.ndarray
    strength: float = math.nan
    surprise: float = math.inf  # The least of all the splits that led to it.

    def sides(self, split: Split) -> list["Part"]:
        order = np.argsort(split.labels, kind="stable")
        own = np.split(self.sites[order], np.bincount(split.labels).cumsum()[:-1])
        surprises = np.minimum(split.surprise, self.surprise)
        return [Part(*side) for side in zip(own, split.strength.tolist(), surprises.tolist())]


class Seen(NamedTuple):
    """A loop that the test has seen in a part. Its walk is in sites."""

    loop: Loop
    part: Part


class Feature(NamedTuple):
    """A finding or a candidate."""

    sites: np.ndarray
    strength: float
    surprise: float
    radius: float = 0.0
    bar: Bar = UNPROVEN
    view: str = ""
    angles: Angles = NO_ANGLES


@dataclass
class Draft:
    """The clusters part all the sites. Those of membership 0 are outliers."""

    membership: np.ndarray
    findings: list[list[Feature]]  # For each degree, as are the next.
    candidates: list[list[Feature]]
    searches: int = 1  # Each p-value is multiplied by this.
    bridging: list[Feature] = field(default_factory=list)  # Significant, but across a gap.
    unread: list[tuple[int, float]] = field(default_factory=list)  # Degrees and radii.
    left_out: list[np.ndarray] = field(default_factory=list)  # By the samples of loops and voids.
    relied_on: list[np.ndarray] = field(default_factory=list)  # By the proofs of loops.
    ancestors: tuple[np.ndarray, ...] = ()
    is_sampled: np.ndarray | None = None  # For each site, if even the clusters needed a sample.

    def proven(self, sites: np.ndarray) -> np.ndarray:
        """Those of some sites that the proofs may use."""
        return sites if self.is_sampled is None else sites[self.is_sampled[sites]]

    @property
    def side(self) -> np.ndarray:
        """For each site its cluster, also if it is an outlier."""
        side = np.zeros(len(self.membership), np.int64)
        for label, cluster in enumerate(self.findings[0]):
            side[cluster.sites] = label
        return side

    @property
    def labels(self) -> np.ndarray:
        return np.where(self.membership > 0, self.side, -1)
