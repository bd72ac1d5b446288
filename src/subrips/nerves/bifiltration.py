"""The bifiltration of the paper's Corollary 1.2."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..filtration import grades as checked
from ..filtration.contract import Filtration
from ..kernel.budget import Budget
from ..kernel.compiled import kernel
from .table import bucket_of, index_rows

_ROWS_PER_RUN = 1 << 15


@dataclass(frozen=True, eq=False, repr=False)
class GrowingComplex:
    """Simplices with their minimal grades. The public `Bifiltration` describes the fields."""

    filtration: Filtration
    simplices: tuple[np.ndarray, ...]
    grades: tuple[np.ndarray, ...]
    starts: tuple[np.ndarray, ...]

    @property
    def size(self) -> int:
        """As in the paper: all minimal grades, and a relation for each further one of a vertex."""
        return sum(map(len, self.grades)) + len(self.grades[0]) - len(self.simplices[0])

    def __repr__(self) -> str:
        return (
            f"<Bifiltration of {self.filtration.n_points:,} points: "
            f"{sum(map(len, self.simplices)):,} simplices, size {self.size:,}>"
        )

    def complex_at(self, density: int, radius: float) -> list[tuple[int, ...]]:
        """The complex at a grade, as rising tuples of vertices, with lower dimensions first."""
        density = checked.single(checked.densities(self.filtration, density), "density")
        radius = checked.single(checked.radii(self.filtration, radius), "radius")
        found: list[tuple[int, ...]] = []
        for simplices, grades, start in zip(self.simplices, self.grades, self.starts):
            reached = (grades[:, 0] >= density) & (grades[:, 1] <= radius)
            found += map(tuple, simplices[np.logical_or.reduceat(reached, start[:-1])].tolist())
        return found

    def boundaries(self, dimension: int) -> Iterator[tuple[int, np.ndarray]]:
        """Runs of simplices: where each starts, and their faces as rising row numbers."""
        simplices = self.simplices[dimension]
        if dimension:
            below = self.simplices[dimension - 1]
            buckets = index_rows(below, len(below), Budget())
        for low in range(0, len(simplices), _ROWS_PER_RUN):
            run = simplices[low : low + _ROWS_PER_RUN]
            faces = np.empty((len(run), dimension + 1 if dimension else 0), np.int32)
            if dimension:
                _find_faces(run, below, buckets, np.empty(dimension, np.int32), faces)
            yield low, np.sort(faces)


@kernel
def _find_faces(
    simplices: np.ndarray, below: np.ndarray, buckets: np.ndarray, face: np.ndarray, out: np.ndarray
) -> None:
    for s in range(len(simplices)):
        for left_out in range(simplices.shape[1]):
            for k in range(len(face)):
                face[k] = simplices[s, k + (k >= left_out)]
            out[s, left_out] = buckets[bucket_of(below, buckets, face)]
