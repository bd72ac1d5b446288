"""A chain complex with one grade a generator, and the homology of a multi-critical one.

A simplex gets a *copy* for each of its minimal grades, and a *link* of one dimension more that
identifies two consecutive copies where both exist. Together they are a free resolution.
Degree k has the copies of dimension k, then the links of dimension k - 1.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

FreeRow = tuple[float, float, list[int]]  # Density, radius and boundary.


class _Copies(NamedTuple):
    grades: np.ndarray
    simplex: np.ndarray
    faces: np.ndarray  # For each face, its latest copy up to this one's radius.

    def links(self, one: int, other: int, first: int) -> range:
        """Those that join two copies of a simplex, if the links are numbered from `first`."""
        shift = first - int(self.simplex[one])
        return range(one + shift, other + shift)


def free_blocks(
    grades: tuple[np.ndarray, ...], starts: tuple[np.ndarray, ...], faces: list[np.ndarray]
) -> list[tuple[int, Iterator[FreeRow]]]:
    """The size and the rows of each degree, from 0 up. `faces[k]` has the k-simplices' faces."""
    radii = np.unique(np.concatenate([block[:, 1] for block in grades]))
    copies: list[_Copies] = []
    keys = np.empty(0, np.int64)
    for block, start, boundary in zip(grades, starts, faces):
        simplex = np.repeat(np.arange(len(start) - 1), np.diff(start))
        level = np.searchsorted(radii, block[:, 1])
        wanted = boundary[simplex].astype(np.int64) * len(radii) + level[:, None]
        copies.append(_Copies(block, simplex, np.searchsorted(keys, wanted, side="right") - 1))
        keys = simplex * len(radii) + level
    n_copies = [len(block) for block in grades] + [0]
    n_links = [0] + [len(block) - len(start) + 1 for block, start in zip(grades, starts)]
    return [(n_copies[k] + n_links[k], _rows(copies, k)) for k in range(len(n_copies))]


def _rows(copies: list[_Copies], degree: int) -> Iterator[FreeRow]:
    def path(one: int, other: int) -> range:
        return copies[degree - 2].links(one, other, len(copies[degree - 1].grades))

    if degree < len(copies):
        for (density, radius), faces in zip(copies[degree].grades, copies[degree].faces):
            # Each face of a face is reached twice, perhaps in two different copies.
            twice = sorted(copies[degree - 1].faces[faces].ravel().tolist()) if degree else []
            links = [link for pair in zip(twice[::2], twice[1::2]) for link in path(*pair)]
            yield density, radius, faces.tolist() + links
    if degree:
        grades, simplex, faces = copies[degree - 1]
        for c in np.flatnonzero(simplex[:-1] == simplex[1:]).tolist():
            links = [link for pair in zip(*faces[c : c + 2].tolist()) for link in path(*pair)]
            yield grades[c, 0], grades[c + 1, 1], [c, c + 1, *links]
