"""Certified bars: the part of a barcode that the exact bifiltration is proven to have."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..filtration.contract import Filtration
from ..filtration.grades import scale_at
from .ranks import NEVER, PathBars
from .tower import Tower


@dataclass(frozen=True)
class Feature:
    """A class that the exact bifiltration is proven to have, at one density.

    Attributes:
        density: The density at which it was found.
        birth: It is alive from this radius...
        death: ...to this one, both included. It is inf for never, and at most `max_radius`.
    """

    density: int
    birth: float
    death: float
    _find_points: Callable[[], np.ndarray] = field(repr=False, compare=False)

    @cached_property
    def points(self) -> np.ndarray:
        """Row numbers: a cluster, a closed loop in order, or the points that carry a cycle."""
        return self._find_points()


class Certified(NamedTuple):
    """The certified bars at one density, longest first."""

    birth: np.ndarray
    death: np.ndarray
    generator: np.ndarray
    first_scale: np.ndarray
    last_scale: np.ndarray
    heir: np.ndarray


def certify(filtration: Filtration, tower: Tower, bars: PathBars) -> Certified:
    """A bar over the scales i to k lives in the exact module from `outer[i]` to `inner[k]`."""
    first = np.searchsorted(tower.first, bars.generator, side="right") - 1
    last = np.where(bars.scale == NEVER, len(filtration), bars.scale) - 1
    birth, death = filtration.outers[first], np.minimum(filtration.inners[last], filtration.horizon)
    kept = np.flatnonzero(birth <= death)
    kept = kept[np.lexsort((bars.generator[kept], birth[kept] - death[kept]))]
    return Certified(*(a[kept] for a in (birth, death, bars.generator, first, last, bars.heir)))


def cluster_scale(filtration: Filtration, found: Certified, index: int) -> int:
    """The scale at which to show a cluster: halfway through the time for which it is itself.

    That ends when it dies, or takes in a cluster that lasted at least a quarter as long. One that
    never dies counts as lasting as long as the longest that does. If it has no rival at all, it is
    shown at twice its birth, before it has taken in every outlier.
    """
    lengths = found.death - found.birth
    ended = found.heir != NEVER
    length = min(lengths[index], lengths[ended].max(initial=0.0))
    rivals = ended & (found.heir == found.generator[index]) & (4 * lengths >= length)
    first = found.first_scale[index]
    last = max(first, found.last_scale[rivals].min(initial=found.last_scale[index]))
    end = min(filtration.inners[last], filtration.horizon)
    if end == math.inf:
        if (~ended).sum() > 1 or not found.birth[index]:
            return int(last)
        end = 3 * found.birth[index]
    return int(np.clip(scale_at(filtration, (found.birth[index] + end) / 2), first, last))
