"""Certified bars: the part of a barcode that the exact bifiltration is proven to have."""

import math
from collections.abc import Callable
from dataclasses import InitVar, dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from ..filtration.contract import Filtration
from ..filtration.grades import scale_at
from .ranks import NEVER, PathBars
from .tower import Tower


def _no_points() -> np.ndarray:
    return np.empty(0, np.int64)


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
    # It leads to the whole module, so it is no field: pandas and `asdict` copy those in depth.
    _find_points: InitVar[Callable[[], np.ndarray]] = _no_points

    def __post_init__(self, _find_points: Callable[[], np.ndarray]) -> None:
        object.__setattr__(self, "_find_points", _find_points)

    def __reduce__(self) -> tuple[Any, ...]:
        return Feature, (self.density, self.birth, self.death, partial(np.asarray, self.points))

    @cached_property
    def points(self) -> np.ndarray:
        """Row numbers: a cluster, a closed loop in order, or the points that carry a cycle."""
        return vars(self)["_find_points"]()


class Certified(NamedTuple):
    """The certified bars at one density, longest first."""

    birth: np.ndarray
    death: np.ndarray
    generator: np.ndarray
    first_scale: np.ndarray
    last_scale: np.ndarray
    heir: np.ndarray


def _end(filtration: Filtration) -> float:
    """Where bars are cut off. A `max_radius` beyond the last change must not give them a length."""
    is_complete = filtration.inners[-1] == math.inf and filtration.horizon >= filtration.outers[-1]
    return math.inf if is_complete else filtration.horizon


def certify(filtration: Filtration, tower: Tower, bars: PathBars) -> Certified:
    """A bar over the scales i to k lives in the exact module from `outer[i]` to `inner[k]`."""
    first = np.searchsorted(tower.first, bars.generator, side="right") - 1
    last = np.where(bars.scale == NEVER, len(filtration), bars.scale) - 1
    birth, death = filtration.outers[first], np.minimum(filtration.inners[last], _end(filtration))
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
    end = min(filtration.inners[last], _end(filtration))
    if end == math.inf:
        if (~ended).sum() > 1 or not found.birth[index]:
            return int(last)
        end = 3 * found.birth[index]
    return int(np.clip(scale_at(filtration, (found.birth[index] + end) / 2), first, last))
