"""The presentation (G, H) of the nerve's k-skeleton, as in Section 4 of the paper."""

from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any

import numpy as np

from ..algebra import grades as checked
from ..errors import InputError, LimitError
from ..filtration.contract import Facets, Filtration
from ..kernel.budget import Budget, Exhausted
from ..kernel.forest import roots
from ..run import machine, options
from .bifiltration import Bifiltration
from .census import Census, census, in_words
from .coning import cone
from .simplices import Listing, list_simplices
from .vertices import Vertices, vertices_of

MAX_DIMENSION = 1000

_CURE = "Lower max_dimension or max_radius, raise epsilon, use fewer points, or raise max_memory."


@dataclass(frozen=True, eq=False, repr=False)
class Nerve:
    """Generators G and relations H that determine the k-skeleton of the nerve at every grade.

    At the grade (j, r), a set of the facets of radius r is a simplex if they share j points or
    more. In degrees below k, that has the homology of the subdivision bifiltration of A(X).

    Attributes:
        filtration: The A(X) that it is the nerve of.
        facets: G^0, as arrays of row numbers. A vertex is a position here.
        simplices: `simplices[k]` is G^k, with k + 1 rising vertices a row, by rising radius.
        grades: `grades[k]` has the (density, radius) of each row of `simplices[k]`.
        relations: H, as rows (σ, σ') by rising σ. From the radius of σ' on, σ stands for σ'.
    """

    filtration: Filtration
    facets: Facets
    simplices: tuple[np.ndarray, ...]
    grades: tuple[np.ndarray, ...]
    relations: np.ndarray
    _counts: np.ndarray = field(repr=False)  # Of generators, by scale and dimension.
    _max_memory: float | None = field(repr=False)

    @property
    def max_dimension(self) -> int:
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

    def to_bifiltration(self, *, max_memory: float | str | None = None) -> Bifiltration:
        """A bifiltration with the same homology, whose maps are all inclusions.

        Args:
            max_memory: Bytes, or text such as "4GB". By default the limit that the nerve was given.

        Raises:
            LimitError: It needs more memory than that.
        """
        limit = machine.memory_limit(options.max_memory(max_memory) or self._max_memory)
        densities = [grades[:, 0] for grades in self.grades]
        graded = cone(
            self.simplices,
            densities,
            self.relations,
            self._counts,
            self.filtration.radii,
            Budget(limit),
        )
        return Bifiltration(self.filtration, *graded)


def nerve(
    filtration: Filtration, *, max_dimension: int = 2, max_memory: float | str | None = None
) -> Nerve:
    """List the nerve of A(X) up to a dimension, as the paper's presentation (G, H).

    It is far larger than the filtration, and `persistence` does not need it.

    Args:
        filtration: What `subrips.approximate` returns, from either construction.
        max_dimension: The k of the k-skeleton. Homology is right in the degrees below it.
        max_memory: Bytes, or text such as "4GB". By default 60% of what the process can take.

    Raises:
        InputError: An argument cannot be used.
        LimitError: It would not fit. The message gives its size, which is counted first.
    """
    _check_filtration(filtration)
    max_dimension = options.whole_number(max_dimension, "max_dimension", 0, MAX_DIMENSION)
    requested = options.max_memory(max_memory)
    budget = Budget(machine.memory_limit(requested))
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
    return Nerve(filtration, facets, simplices, grades, relations, counts, requested)


def _check_filtration(value: Any) -> None:
    if not isinstance(value, Filtration):
        cure = "its .filtration" if hasattr(value, "filtration") else "subrips.approximate(data)"
        raise InputError(f"nerve needs a Filtration, not {type(value).__name__}. Pass {cure}.")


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
