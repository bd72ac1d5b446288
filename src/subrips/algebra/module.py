"""One degree of the result: a module over density and radius."""

import math
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..filtration import grades
from ..filtration.contract import Filtration
from ..homology.cycles import Cycles
from ..kernel.columns import Columns
from . import carriers, features, ranks
from .features import Certified, Feature
from .telling import Telling, choose
from .tower import Tower

if TYPE_CHECKING:
    from .minimal import Presentation

Grade = tuple[Any, Any]


class TowerModule:
    """The ranks, barcodes and features of a `Tower`. The public `Module` adds its files.

    Attributes:
        degree: 0 for clusters, 1 for loops, 2 for voids.
        filtration: The scales that it was computed from.
        tower: The bars of each scale along falling density, and the maps between scales.
        cycles: For each scale, a cycle for each of its bars.
    """

    def __init__(
        self, degree: int, filtration: Filtration, tower: Tower, cycles: tuple[Cycles, ...]
    ) -> None:
        self.degree = degree
        self.filtration = filtration
        self.tower = tower
        self.cycles = cycles
        self._known_ranks: dict[tuple[int, ...], np.ndarray] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.degree, self.filtration, self.tower, self.cycles)

    def __repr__(self) -> str:
        points, epsilon = self.filtration.n_points, self.filtration.epsilon
        return f"<Module H{self.degree} of {points:,} points, epsilon {epsilon:g}>"

    def betti(self, density: ArrayLike, radius: ArrayLike) -> Any:
        """The approximation's dimension at a grade. Arrays broadcast, to the Hilbert function."""
        return self.rank((density, radius), (density, radius))

    def certified_betti(self, density: ArrayLike, radius: ArrayLike) -> Any:
        """A proven lower bound on the exact dimension at a grade. Arrays broadcast."""
        return self.certified_rank((density, radius), (density, radius))

    def rank(self, start: Grade, end: Grade) -> Any:
        """The rank of the approximation's map from one grade to a later one. Arrays broadcast."""
        j, r, k, s = grades.segment(self.filtration, start, end)
        source, target = (grades.scale_at(self.filtration, radius) for radius in (r, s))
        return self._rank(j, source, k, target)

    def certified_rank(self, start: Grade, end: Grade) -> Any:
        """A proven lower bound on the rank of the exact map between two grades."""
        j, r, k, s = grades.segment(self.filtration, start, end)
        source, target = grades.scales_around(self.filtration, r, s)
        return self._rank(j, source, k, target)

    def barcode(self, density: int) -> np.ndarray:
        """The approximation's (birth, death) radii at one density, longest first.

        Each row is a bar. It includes its birth but not its death, which is inf if it outlasts
        `max_radius`.
        """
        return self._barcode(self._density(density), 0.0, 0.0, 1.0)

    def barcode_along(self, start: Grade, end: Grade) -> np.ndarray:
        """The approximation's barcode along the whole line through two grades, longest first.

        It is given in the parameter that is 0 at `start` and 1 at `end`. From one to the other the
        density must not rise and the radius must not fall. Between whole densities, the next
        higher one holds.
        """
        ends = grades.segment(self.filtration, start, end, whole=False)
        j, r, k, s = (grades.single(array, "grade") for array in ends)
        if (j, r) == (k, s) or s == math.inf:
            raise InputError(f"A line needs two different, finite grades; got {start!r}, {end!r}.")
        return self._barcode(j, r, j - k, s - r)

    def features(self, density: int | None = None) -> list[Feature]:
        """The certified bars at one density, longest first. By default, at `telling_density`."""
        density = self.telling_density if density is None else self._density(density)
        found = self._certified(density)
        deaths = np.minimum(found.death, self.filtration.horizon)
        return [
            Feature(density, birth, death, partial(self._points, found, index, density))
            for index, (birth, death) in enumerate(zip(found.birth.tolist(), deaths.tolist()))
        ]

    @property
    def telling_density(self) -> int:
        """The density that `features()` takes: a low one, at which their number has settled."""
        return self.telling.density

    def presentation(self) -> "Presentation":
        """A minimal presentation with its second syzygies, up to `max_radius`. Computed once."""
        return self._presentation

    def components(self, scale: int, density: int) -> np.ndarray:
        """In degree 0: each facet's component, as a bar of the scale, or -1 if it is too small."""
        return carriers.components(self.filtration, self.tower, self.cycles[scale], scale, density)

    @cached_property
    def _presentation(self) -> "Presentation":
        from .minimal import minimal_presentation

        return minimal_presentation(self.tower, self._radii)

    @cached_property
    def telling(self) -> Telling:
        """`telling_density`, with the range over which the number of features holds."""
        top, size = int(self.tower.birth.max(initial=1)), self.filtration.bulk_radius
        found = choose(self._certified, self.degree, top, self.filtration.n_points, size)
        if len(self._certified(found.density).birth):
            return found
        # If there is a feature at all, it lies between the rungs. It lives at some `outer`.
        radii = self.filtration.outers[self.filtration.outers <= self.filtration.horizon]
        for radius in radii:
            if len(alive := np.flatnonzero(self.certified_betti(np.arange(1, top + 1), radius))):
                return Telling(int(alive[-1]) + 1)
        return found

    @cached_property
    def _radii(self) -> np.ndarray:
        """Those up to `max_radius`. The scales beyond serve only to certify."""
        return self.filtration.radii[self.filtration.radii <= self.filtration.horizon]

    @cached_property
    def _dying(self) -> Columns:
        return ranks.deaths(self.tower)

    def _density(self, density: int) -> int:
        return grades.single(grades.densities(self.filtration, density), "density")

    def _rank(self, j: np.ndarray, source: np.ndarray, k: np.ndarray, target: np.ndarray) -> Any:
        # One reduction answers for all densities, where the map does not change the density.
        grid = np.broadcast(j, source, k, target).shape
        floor = 0 if (j == k).all() else np.where(j == k, 0, j)
        shape = (len(self.filtration), len(self.filtration), self.filtration.n_points + 2)
        asked = np.ravel_multi_index((source, target, floor), shape)
        codes, which = np.unique(asked, return_inverse=True)
        maps = list(zip(*(part.tolist() for part in np.unravel_index(codes, shape))))
        known = {key: self._known_ranks[key] for key in maps if key in self._known_ranks}
        if missing := [key for key in maps if key not in known]:
            known.update(zip(missing, ranks.ranks(self.tower, self._dying, np.array(missing))))
            self._known_ranks.update((key, known[key]) for key in missing if not key[2])
        lengths = np.array([len(known[key]) for key in maps], np.int64)
        table = np.concatenate([np.zeros(0, np.int64), *(known[key] for key in maps)])
        which = which.reshape(np.shape(asked))
        places = np.minimum(np.broadcast_to(k, grid), lengths[which] - 1)
        places += (np.cumsum(lengths) - lengths)[which]
        return table[places] if grid else int(table[places])

    def _barcode(self, density: float, radius: float, fall: float, rise: float) -> np.ndarray:
        """Along the line (density - t fall, radius + t rise)."""
        # When the line reaches each density and each scale; -inf for always, and inf for never.
        levels = np.arange(self.filtration.n_points + 2)
        by_density = _arrival(density - levels, fall)
        by_scale = _arrival(self._radii - radius, rise)
        end = (self.filtration.horizon - radius) / rise if rise else math.inf
        first = 0 if rise else int(grades.scale_at(self.filtration, radius))
        entries = np.maximum(by_scale[first:][by_scale[first:] < math.inf], -_HUGE)
        path = np.searchsorted(-by_density, -np.append(entries, min(end, _HUGE)))
        bars = ranks.bars_along(self.tower, self._dying, first, np.maximum(path, 1))
        scale = np.searchsorted(self.tower.first, bars.generator, side="right") - 1
        birth = np.maximum(by_scale[scale], by_density[self.tower.birth[bars.generator]])
        death = np.maximum(by_scale[bars.scale], by_density[bars.density])
        death[bars.scale == ranks.NEVER] = math.inf
        pairs = np.column_stack([birth, death])[birth < death]
        return pairs[np.lexsort((pairs[:, 0], pairs[:, 0] - pairs[:, 1]))]

    def _certified(self, density: int) -> Certified:
        path = np.full(len(self.filtration) + 1, density)
        bars = ranks.bars_along(self.tower, self._dying, 0, path)
        return features.certify(self.filtration, self.tower, bars)

    def _points(self, found: Certified, index: int, density: int) -> np.ndarray:
        scale = int(found.first_scale[index])
        cycles, bar = self.cycles[scale], int(found.generator[index] - self.tower.first[scale])
        if self.degree == 1:
            return carriers.loop(self.filtration, cycles, scale, bar, density)
        if self.degree > 1:
            return carriers.support(self.filtration, cycles, scale, bar)
        facet = cycles.simplices[bar, 0]
        last = features.cluster_scale(self.filtration, found, index)
        for below in self.filtration[scale:last]:
            facet = below.parents[facet]
        homes = self.components(last, density)
        return carriers.points_of(self.filtration, last, np.flatnonzero(homes == homes[facet]))


_HUGE = float(np.finfo(np.float64).max)


def _arrival(distance: np.ndarray, speed: float) -> np.ndarray:
    return distance / speed if speed else np.where(distance <= 0, -math.inf, math.inf)
