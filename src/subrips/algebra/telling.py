"""The choice of a density at which to show features. docs/conventions.md states the rule.

Noise changes from one density to the next, and structure does not. So we look for the lowest run
of densities over which the number of prominent features stays the same.
"""

from collections.abc import Callable, Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from .features import Certified

_RUN = 4  # Rungs of the ladder. One fewer serves where there is no such run.
_PROMINENT = 0.1  # Of the longest bar at the same density.


class Telling(NamedTuple):
    """A density, and the range over which its number of prominent features holds, if any."""

    density: int
    steady: tuple[int, int] | None = None
    prominent: int = 0


class _Rung(NamedTuple):
    density: int
    lengths: np.ndarray

    @property
    def prominent(self) -> int:
        return int((self.lengths >= _PROMINENT * self.lengths.max(initial=0.0)).sum())

    @property
    def weight(self) -> float:
        return float(self.lengths.sum() * np.log1p(self.density))


def density_ladder(top: int) -> list[int]:
    """Densities from 1 to `top`, each about a quarter above the one before."""
    ladder = [1]
    while (higher := max(ladder[-1] + 1, round(ladder[-1] * 1.25))) <= top:
        ladder.append(higher)
    return ladder


def choose(
    certified: Callable[[int], Certified], degree: int, top: int, n_points: int, size: float
) -> Telling:
    """`top` is the highest density with any class, and a bar counts up to the radius `size`."""
    seen: list[_Rung] = []
    given = int(degree == 0)  # Any data has one cluster.

    def climb() -> Iterator[_Rung]:
        for density in density_ladder(top):
            found = certified(density)
            lengths = np.where(found.death < np.inf, found.death - found.birth, size)
            seen.append(_Rung(density, lengths[given:]))
            yield seen[-1]

    for least, rungs in ((_RUN, climb()), (_RUN - 1, iter(seen))):
        for count, group in groupby(rungs, lambda rung: rung.prominent):
            run = list(group)
            if count and len(run) >= least:
                best = min(run, key=lambda rung: (len(rung.lengths), -rung.weight))
                return Telling(best.density, (run[0].density, run[-1].density), count + given)
    if degree == 0:
        for rung in seen:
            if not rung.prominent and 2 * rung.density <= n_points:
                return Telling(rung.density)
    longest = [rung.lengths.max(initial=0.0) * np.log1p(rung.density) for rung in seen]
    return Telling(seen[int(np.argmax(longest))].density)
