"""Certified bars, and the choice of a density at which to show them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..filtration.contract import Filtration
from .ranks import NEVER, Bars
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


def certify(filtration: Filtration, tower: Tower, bars: Bars) -> Certified:
    """A bar over the scales i to k lives in the exact module from `outer[i]` to `inner[k]`."""
    first = np.searchsorted(tower.first, bars.generator, side="right") - 1
    last = np.where(bars.scale == NEVER, len(filtration), bars.scale) - 1
    birth, death = filtration.outers[first], np.minimum(filtration.inners[last], filtration.horizon)
    kept = np.flatnonzero(birth <= death)
    kept = kept[np.lexsort((bars.generator[kept], birth[kept] - death[kept]))]
    return Certified(*(a[kept] for a in (birth, death, bars.generator, first, last, bars.heir)))


def own_scale(found: Certified, index: int) -> int:
    """The last scale at which a cluster is still itself.

    That is before it dies, or takes in a rival: a certified cluster that had lasted at least a
    quarter as long as it had by then.
    """
    rivals = (found.heir == found.generator[index]) & (
        4 * (found.death - found.birth) >= found.death - found.birth[index]
    )
    rivals &= found.death > found.birth[index]
    return int(found.last_scale[rivals].min(initial=found.last_scale[index]))


def density_ladder(top: int) -> list[int]:
    """Densities from 1 to `top`, each about a quarter above the one before."""
    ladder = [1]
    while (higher := max(ladder[-1] + 1, round(ladder[-1] * 1.25))) <= top:
        ladder.append(higher)
    return ladder


def evidence(found: Certified, density: int, degree: int, size: float) -> float:
    """How telling the certified bars at one density are. docs/conventions.md gives the rule."""
    birth, death = found.birth, np.minimum(found.death, size)
    if degree == 0:  # There is one cluster in any data.
        birth, death = birth[1:], death[1:]
    lengths = np.maximum(death - birth, 0) / size if size else np.zeros(0)
    return float((lengths**2).sum()) * (math.log(density) ** 2 + 1e-9)
