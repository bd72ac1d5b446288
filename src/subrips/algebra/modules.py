"""All degrees of one computation, as the files and the figures read them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from ..errors import InputError
from ..filtration import grades
from ..filtration.contract import Filtration
from . import carriers
from .module import TowerModule

M = TypeVar("M", bound=TowerModule, covariant=True)


class _NoSuchDegree(InputError, IndexError):
    """Bad input, and also what Python expects of an index out of range."""


@dataclass(eq=False, repr=False)
class Modules(Generic[M]):
    """The modules H0, H1, ... of one filtration. The public `Persistence` adds words and files."""

    filtration: Filtration
    modules: tuple[M, ...]
    epsilon_is_automatic: bool = False
    is_partial: bool = False
    source: str = ""

    @property
    def epsilon(self) -> float:
        """The result is (1+ε)-interleaved with the exact one, for this ε."""
        return self.filtration.epsilon

    @property
    def n_points(self) -> int:
        """The number of points, repeated ones included."""
        return self.filtration.n_points

    @property
    def max_radius(self) -> float | None:
        """The radius up to which the answers hold, or None if they do at every radius."""
        return self.filtration.max_radius

    @property
    def max_degree(self) -> int:
        """The highest degree that was computed."""
        return len(self.modules) - 1

    def __getitem__(self, degree: int) -> M:
        if not isinstance(degree, int | np.integer) or not 0 <= degree <= self.max_degree:
            raise _NoSuchDegree(
                f"This result has the degrees 0 to {self.max_degree}, not {degree!r}. For a higher "
                "one, compute again with a greater max_degree."
            )
        return self.modules[degree]

    def __iter__(self) -> Iterator[M]:
        return iter(self.modules)

    def __len__(self) -> int:
        return len(self.modules)

    def clusters(self, density: int, radius: float) -> list[np.ndarray]:
        """The components that `result[0].betti` counts, as arrays of row numbers, largest first.

        They may overlap in fewer than `density` points a place, and outliers lie in none.
        """
        radius = grades.single(grades.radii(self.filtration, radius), "radius")
        density = grades.single(grades.densities(self.filtration, density), "density")
        scale = int(grades.scale_at(self.filtration, radius))
        homes = self[0].components(scale, density)
        facets = np.argsort(homes, kind="stable")
        groups = np.split(facets, np.flatnonzero(np.diff(homes[facets], prepend=-1)))[1:]
        found = [carriers.points_of(self.filtration, scale, group) for group in groups]
        return sorted(found, key=lambda points: (-len(points), points[0]))
