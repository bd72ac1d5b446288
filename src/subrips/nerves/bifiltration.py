"""The bifiltration of the paper's Corollary 1.2, and its file."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from ..algebra import grades as checked
from ..filtration.contract import Filtration
from ..formats.atomic import Path, replacing
from ..formats.export import import_multipers
from ..kernel.budget import Budget
from ..kernel.compiled import kernel
from .free import free_blocks
from .table import bucket_of, index_rows

_ROWS_PER_WRITE = 1 << 15


@dataclass(frozen=True, eq=False, repr=False)
class Bifiltration:
    """A complex that only grows as the density falls and the radius rises.

    It has the homology of the `Nerve` that it was made from, maps included, and the same vertices.
    Its cones reach one dimension higher. A simplex can have several minimal grades.

    Attributes:
        filtration: The A(X) that it comes from.
        simplices: `simplices[k]` has k + 1 rising vertices a row.
        grades: `grades[k]` has their minimal grades, as rows (density, radius).
        starts: Row `s` of `simplices[k]` has the grades `starts[k][s]:starts[k][s + 1]`, along
            which density and radius both rise.
    """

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

    def export(self, path: Path, *, free: bool = False) -> None:
        """Write the chain complex as multi-critical scc2020, graded by (radius, -density).

        There is one block for each dimension, from the highest down to 0. With `free`, the file
        holds a larger complex with the same homology and one grade a row, which every reader of
        the format takes, that of multipers 2.3 too.
        """
        if free:
            self._export_free(path)
            return
        sizes = " ".join(str(len(block)) for block in reversed(self.simplices))
        with replacing(path) as stream:
            stream.write(f"scc2020\n2\n{sizes}\n".encode())
            for dimension in reversed(range(len(self.simplices))):
                for text in self._block(dimension):
                    stream.write(text.encode())

    def to_multipers(self) -> Any:
        """The chain complex as a multi-critical multipers `Slicer`, by (radius, -density)."""
        multipers = import_multipers()
        blocks = [
            (
                np.split(self.grades[k][:, ::-1] * (1, -1), self.starts[k][1:-1]),
                [row for _, faces in self._boundaries(k) for row in faces],
            )
            for k in reversed(range(len(self.simplices)))
            if len(self.simplices[k])
        ]
        return multipers.Slicer(blocks, kcritical=True)

    def _export_free(self, path: Path) -> None:
        faces = [
            np.concatenate([run for _, run in self._boundaries(k)] or [np.empty((0, k + 1), int)])
            for k in range(len(self.simplices))
        ]
        blocks = free_blocks(self.grades, self.starts, faces)[::-1]
        while not blocks[0][0] and len(blocks) > 1:
            del blocks[0]
        with replacing(path) as stream:
            stream.write(f"scc2020\n2\n{' '.join(str(size) for size, _ in blocks)}\n".encode())
            for density, radius, boundary in (row for _, rows in blocks for row in rows):
                entries = "".join(f" {entry}" for entry in boundary)
                stream.write(f"{float(radius)!r} -{int(density)} ;{entries}\n".encode())

    def _block(self, dimension: int) -> Iterator[str]:
        names = {radius: repr(radius) for radius in self.filtration.radii.tolist()}
        for low, faces in self._boundaries(dimension):
            start = self.starts[dimension][low : low + len(faces) + 1]
            densities, radii = self.grades[dimension][start[0] : start[-1]].T
            grades = [
                f"{names[radius]} -{density} "
                for density, radius in zip(densities.astype(int).tolist(), radii.tolist())
            ]
            line = "%s;" + " %d" * faces.shape[1] + "\n"
            spans = pairwise((start - start[0]).tolist())
            yield "".join(
                line % ("".join(grades[first:end]), *row)
                for (first, end), row in zip(spans, faces.tolist())
            )

    def _boundaries(self, dimension: int) -> Iterator[tuple[int, np.ndarray]]:
        """Runs of simplices: where each starts, and their faces as rising row numbers."""
        simplices = self.simplices[dimension]
        if dimension:
            below = self.simplices[dimension - 1]
            buckets = index_rows(below, len(below), Budget())
        for low in range(0, len(simplices), _ROWS_PER_WRITE):
            run = simplices[low : low + _ROWS_PER_WRITE]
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
