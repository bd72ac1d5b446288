"""Chain complexes as scc2020, for multipers and mpfree, and as RIVET's firep, which has its rows.

Their grades rise in both parameters, so ours are written as (radius, -density). A file is either
whole or untouched.
"""

from collections.abc import Iterable, Iterator
from itertools import chain, islice, pairwise
from typing import NamedTuple

import numpy as np

from ..algebra.module import TowerModule
from ..errors import InputError
from ..kernel.columns import Columns, zero_columns
from ..nerves.bifiltration import GrowingComplex
from ..nerves.free import FreeRow, free_blocks
from .atomic import Destination, replacing

FORMATS = ("scc", "firep")
_ROWS_PER_WRITE = 20_000


class _Run(NamedTuple):
    """Consecutive generators of a block."""

    grades: np.ndarray  # Rows (density, radius).
    start: np.ndarray  # Generator `g` has the grades `start[g]:start[g + 1]`.
    boundary: Columns


class _Block(NamedTuple):
    """The generators of one degree."""

    size: int
    runs: Iterable[_Run] = ()


def write_module(module: TowerModule, path: Destination, format: str) -> None:
    """The minimal presentation, as a complex whose homology in the module's degree it is."""
    if not isinstance(format, str) or format not in FORMATS:
        raise InputError(
            f"format must be 'scc' (for multipers and mpfree) or 'firep' (for RIVET); "
            f"got {format!r}."
        )
    _write(path, format, _presentation_blocks(module, module.degree if format == "scc" else 1))


def write_complex(grown: GrowingComplex, path: Destination, free: bool) -> None:
    """With several grades a simplex or, if `free`, as a larger complex with one a generator."""
    _write(path, "scc", _free_blocks(grown) if free else _simplex_blocks(grown))


def _write(path: Destination, format: str, lazy: Iterator[_Block]) -> None:
    """The blocks run from the highest degree down to 0. None is made until the file is open."""
    with replacing(path) as stream:
        blocks = list(lazy)
        header = "scc2020\n2" if format == "scc" else "--datatype firep"
        stream.write(f"{header}\n{' '.join(str(block.size) for block in blocks)}\n".encode())
        for run in chain.from_iterable(block.runs for block in blocks):
            stream.write(_lines(run).encode())


def _lines(run: _Run) -> str:
    start, ends = run.start, run.boundary.start
    densities, radii = run.grades[start[0] : start[-1]].T.tolist()
    # The shortest digits that give the same float back. RIVET reads no exponents.
    decimal = {radius: np.format_float_positional(radius, trim="-") for radius in set(radii)}
    grades = [f"{decimal[radius]} -{int(density)} " for density, radius in zip(densities, radii)]
    terms = [f" {row}" for row in run.boundary.entry[ends[0] : ends[-1]].tolist()]
    spans = zip(pairwise((start - start[0]).tolist()), pairwise((ends - ends[0]).tolist()))
    return "".join(f"{''.join(grades[a:b])};{''.join(terms[c:d])}\n" for (a, b), (c, d) in spans)


def _presentation_blocks(module: TowerModule, n_empty: int) -> Iterator[_Block]:
    found = module.presentation()
    matrix = Columns(found.matrix.indptr, found.matrix.indices)
    yield _Block(len(found.relations), _one_critical(found.relations, matrix))
    nothing = zero_columns(len(found.generators))
    yield _Block(len(found.generators), _one_critical(found.generators, nothing))
    yield from [_Block(0)] * n_empty  # They shift the degree.


def _one_critical(grades: np.ndarray, boundary: Columns) -> Iterator[_Run]:
    for low in range(0, len(grades), _ROWS_PER_WRITE):
        ends = boundary.start[low : low + _ROWS_PER_WRITE + 1]
        yield _Run(grades, low + np.arange(len(ends)), Columns(ends, boundary.entry))


def _simplex_blocks(grown: GrowingComplex) -> Iterator[_Block]:
    def runs(k: int) -> Iterator[_Run]:
        for low, faces in grown.boundaries(k):
            boundary = Columns(faces.shape[1] * np.arange(len(faces) + 1), faces.ravel())
            yield _Run(grown.grades[k], grown.starts[k][low : low + len(faces) + 1], boundary)

    for k in reversed(range(len(grown.simplices))):
        yield _Block(len(grown.simplices[k]), runs(k))


def _free_blocks(grown: GrowingComplex) -> Iterator[_Block]:
    faces = [
        np.concatenate([run for _, run in grown.boundaries(k)] or [np.empty((0, k + 1), int)])
        for k in range(len(grown.simplices))
    ]
    blocks = free_blocks(grown.grades, grown.starts, faces)
    while not blocks[-1][0] and len(blocks) > 1:
        blocks.pop()
    for size, rows in reversed(blocks):
        yield _Block(size, _gathered(rows))


def _gathered(rows: Iterator[FreeRow]) -> Iterator[_Run]:
    while some := list(islice(rows, _ROWS_PER_WRITE)):
        densities, radii, boundaries = zip(*some)
        ends = np.cumsum([0, *map(len, boundaries)])
        boundary = Columns(ends, np.fromiter(chain.from_iterable(boundaries), np.int64))
        yield _Run(np.column_stack([densities, radii]), np.arange(len(ends)), boundary)
