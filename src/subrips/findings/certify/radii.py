"""The radii at which findings are proven, and which of them each finding is reported at."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...metric.sites import Sites

_PER_OCTAVE = 6
_SERVES = 0.6  # A shared radius must leave a finding this share of its best margin.


class Bar(NamedTuple):
    """What is proven of one finding at one radius."""

    high: int
    low: int
    members: np.ndarray = np.empty(0, np.int64)  # Those that carry a loop or a void.

    @property
    def length(self) -> int:
        return self.high - self.low + 1


Bars = dict[float, Bar]  # By radius.


def radii_between(sites: Sites, least: float, most: float, asked: float | None) -> list[float]:
    """Those of three digits, from one raw diameter to another. All findings draw on one list."""
    if asked is not None:
        return [asked]
    low, high = (sites.unit.distance(min(end, sites.horizon)) / 2 for end in (least, most))
    if not 0 < low < math.inf:
        return [0.0]
    first, last = (math.log2(end) * _PER_OCTAVE for end in (low, max(low, high)))
    steps = range(math.ceil(first) - 2, max(math.ceil(first), math.floor(last)) + 1)
    radii = [float(f"{2 ** (step / _PER_OCTAVE):.3g}") for step in steps]
    radii = [radius for radius in radii if sites.diameter(radius) <= sites.horizon]
    return radii[2:] or radii[-1:]  # A lesser one serves only where the horizon leaves no other.


def shared(findings: Sequence[Bars]) -> list[float | None]:
    """A radius for each finding that has a bar, and as few different ones as serve them all."""
    worth = []
    for bars in findings:
        best = max((bar.length for bar in bars.values()), default=1)
        worth.append({r: b.length / best for r, b in bars.items() if b.length >= _SERVES * best})
    chosen: list[float | None] = [None] * len(findings)
    while waiting := [k for k, own in enumerate(worth) if own and chosen[k] is None]:
        votes: Counter[float] = Counter()
        for k in waiting:
            votes.update({radius: len(waiting) + share for radius, share in worth[k].items()})
        radius = max(sorted(votes), key=lambda radius: votes[radius])
        for k in waiting:
            chosen[k] = radius if radius in worth[k] else None
    return chosen
