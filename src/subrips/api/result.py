"""What `persistence` returns."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..algebra import carriers, grades
from ..algebra.module import Module
from ..errors import InputError
from ..filtration.contract import Filtration
from .summary import summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _NoSuchDegree(InputError, IndexError):
    """Bad input, and also what Python expects of an index out of range."""


@dataclass(eq=False, repr=False)
class Persistence:
    """The modules H0, H1, ... of one data set. `result[degree]` is a `Module`; print it to read it.

    Attributes:
        filtration: The approximation A(X) that was used.
        epsilon_is_automatic: Whether `epsilon="auto"` chose the tolerance.
        is_partial: Whether a limit or Ctrl-C ended the computation, at `max_radius`.
        source: A name for the data in plots and pages. The command line puts the file's here.
    """

    filtration: Filtration
    _modules: tuple[Module, ...]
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
        return len(self._modules) - 1

    def __getitem__(self, degree: int) -> Module:
        if not isinstance(degree, int | np.integer) or not 0 <= degree <= self.max_degree:
            raise _NoSuchDegree(
                f"This result has the degrees 0 to {self.max_degree}, not {degree!r}. For a higher "
                "one, compute again with a greater max_degree."
            )
        return self._modules[degree]

    def __iter__(self) -> Iterator[Module]:
        return iter(self._modules)

    def __len__(self) -> int:
        return len(self._modules)

    def __str__(self) -> str:
        return summary(self)

    def __repr__(self) -> str:
        return (
            f"<Persistence of {self.n_points:,} points: degrees 0 to {self.max_degree}, "
            f"epsilon {self.epsilon:g}>"
        )

    def clusters(self, density: int, radius: float) -> list[np.ndarray]:
        """The components that `result[0].betti` counts, as arrays of row numbers, largest first.

        They may overlap in fewer than `density` points a place, and outliers lie in none.
        """
        radius = grades.single(grades.radii(self.filtration, radius), "radius")
        scale = int(grades.scale_at(self.filtration, radius))
        homes = self[0]._components(scale, self[0]._density(density))
        facets = np.argsort(homes, kind="stable")
        groups = np.split(facets, np.flatnonzero(np.diff(homes[facets], prepend=-1)))[1:]
        found = [carriers.points_of(self.filtration, scale, group) for group in groups]
        return sorted(found, key=lambda points: (-len(points), points[0]))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write everything to one compressed file, which `subrips.load` opens."""
        from ..formats.resultfile import save

        save(self, path)

    def plot(self, **options: Any) -> "Figure":
        """A figure: the data with its most prominent features, and the certified Betti numbers."""
        from ..viz.figure import plot

        return plot(self, **options)

    def to_html(self, path: str | os.PathLike[str] | None = None) -> Any:
        """Write an explorer, as one self-contained page. What it returns shows in a notebook."""
        from ..viz.explorer import to_html

        return to_html(self, path)


def load(path: str | os.PathLike[str]) -> Persistence:
    """Open a result that this release or an earlier one saved.

    Raises:
        InputError: The file is damaged, is no saved result, or comes from a newer format.
        LimitError: Its contents do not fit in memory.
    """
    from ..formats.resultfile import load

    return load(path)
