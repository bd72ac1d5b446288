"""The presentation (G, H) of the nerve's k-skeleton, as in Section 4 of the paper."""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from ..errors import LimitError
from ..filtration import grades as checked
from ..filtration.contract import Facets, Filtration
from ..kernel.budget import Budget, Exhausted
from ..kernel.forest import roots
from .bifiltration import GrowingComplex
from .census import Census, census, in_words
from .coning import cone
from .simplices import Listing, list_simplices
from .vertices import Vertices, vertices_of

_CURE = "Lower max_dimension or max_radius, raise epsilon, use fewer points, or raise max_memory."


@dataclass(frozen=True, eq=False, repr=False)
class PresentedNerve:
    """Generators G and relations H of the k-skeleton. The public `Nerve` describes the fields."""

    filtration: Filtration
    facets: Facets
    simplices: tuple[np.ndarray, ...]
    grades: tuple[np.ndarray, ...]
    relations: np.ndarray
    counts: np.ndarray  # Of generators, by scale and dimension.

    @property
    def max_dimension(self) -> int:
        """The k of the k-skeleton."""
        return len(self.simplices) - 1

    @property
    def size(self) -> int:
        """The number of generators and relations."""
        return sum(map(len, self.simplices)) + len(self.relations)

    def __repr__(self) -> str:
        return (
            f"<Nerve of {self.filtration.n_points:,} points up to dimension {self.max_dimension}: "
            f"{len(self.facets):,} vertices, size {self.size:,}>"
        )

    def complex_at(self, density: int, radius: float) -> list[tuple[int, ...]]:
        """The complex at a grade, as rising tuples of vertices, with lower dimensions first."""
        density = checked.single(checked.densities(self.filtration, density), "density")
        is_facet = self.vertex_map(radius) == np.arange(len(self.facets))
        found: list[tuple[int, ...]] = []
        for simplices, grades in zip(self.simplices, self.grades):
            rows = simplices[(grades[:, 0] >= density) & (grades[:, 1] <= radius)]
            found += map(tuple, rows[is_facet[rows].all(axis=1)].tolist())
        return found

    def vertex_map(self, radius: float) -> np.ndarray:
        """The structure maps into the complexes at this radius, from any earlier grade.

        Returns:
            For each vertex, the facet of this radius that H leads it to, or -1 if it is not born.
        """
        radius = checked.single(checked.radii(self.filtration, radius), "radius")
        born = int(np.searchsorted(self.grades[0][:, 1], radius, side="right"))
        image = np.arange(born)
        small, large = self.relations[self.relations[:, 1] < born].T
        image[small] = large
        return np.pad(roots(image), (0, len(self.facets) - born), constant_values=-1)

    def coned(self, budget: Budget) -> GrowingComplex:
        """A complex with the same homology, whose maps are all inclusions."""
        densities = [grades[:, 0] for grades in self.grades]
        graded = cone(
            self.simplices,
            densities,
            self.relations,
            self.counts,
            self.filtration.radii,
            budget,
        )
        return GrowingComplex(self.filtration, *graded)


def present(filtration: Filtration, max_dimension: int, budget: Budget) -> PresentedNerve:
    """List the nerve up to a dimension, or raise a `LimitError` that gives its size."""
    what = f"The nerve up to dimension {max_dimension}"
    allowed = f"the {_megabytes(int(budget.memory.limit))} of memory allowed"
    try:
        vertices = vertices_of(filtration, budget)
        small = np.flatnonzero(vertices.parent >= 0)
        relations = np.column_stack([small, vertices.parent[small]]).astype(np.int32)
        room = budget.memory.limit - budget.memory.used
        counted = census(vertices, max_dimension, budget, room)
        what += " has size " if counted.is_exact else " has size at least "
        what += f"{in_words(counted.total + len(relations))} and"
        needed = list(accumulate(counted.nbytes))
        if needed[-1] > room:
            radius = filtration.radii[sum(total <= room for total in needed)]
            raise LimitError(
                f"{what} needs {_megabytes(needed[-1] + budget.memory.used)} or more. It outgrows "
                f"{allowed} by radius {radius:.4g}. {_CURE}"
            )
        budget.memory.claim(needed[-1])
        simplices, grades = _generators(vertices, filtration.radii, counted, budget)
    except (Exhausted, MemoryError):
        most = max(len(s.facets) for s in filtration if s.radius <= filtration.horizon)
        raise LimitError(
            f"{what} needs more than {allowed}: one scale has {most:,} facets. {_CURE}"
        ) from None
    facets = Facets(vertices.sets, filtration[0].facets.rows)
    counts = counted.counts.astype(np.int64)
    return PresentedNerve(filtration, facets, simplices, grades, relations, counts)


def _megabytes(size: int) -> str:
    return f"{size / 1e6:.2g} MB" if size < 10**7 else f"{in_words(size // 10**6)} MB"


def _generators(
    vertices: Vertices, radii: np.ndarray, counted: Census, budget: Budget
) -> tuple[tuple[np.ndarray, ...], tuple[np.ndarray, ...]]:
    totals = counted.counts.sum(axis=0).astype(np.int64)
    first_grade = np.append(0, np.cumsum(totals))
    first_vertex = np.append(0, np.cumsum(totals * np.arange(1, len(totals) + 1)))
    out = Listing(
        np.zeros_like(totals),
        first_vertex,
        first_grade,
        np.empty(first_vertex[-1], np.int32),
        np.empty((first_grade[-1], 2)),
    )
    for index in range(len(counted.counts)):
        for steps in list_simplices(vertices, index, radii[index], out, budget):
            budget.spend(steps)
    blocks = np.split(out.vertices, first_vertex[1:-1])
    return (
        tuple(block.reshape(-1, k + 1) for k, block in enumerate(blocks)),
        tuple(np.split(out.grades, first_grade[1:-1])),
    )
