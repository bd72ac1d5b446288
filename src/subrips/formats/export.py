"""A module's minimal presentation in the forms that multipers, mpfree and RIVET read.

Their grades rise in both parameters, so ours are written as (radius, -density).
"""

import os
import tempfile
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..algebra.module import Module
from ..errors import InputError
from ..kernel.columns import Columns, zero_columns
from .atomic import Path, replacing

FORMATS = ("scc", "firep")
_ROWS_PER_WRITE = 20_000


def export(module: Module, path: Path, format: str = "scc") -> None:
    """Write the minimal presentation, so that the file is either whole or untouched.

    Raises:
        InputError: The format is unknown, or the file cannot be written.
    """
    if not isinstance(format, str) or format not in FORMATS:
        raise InputError(
            f"format must be 'scc' (for multipers and mpfree) or 'firep' (for RIVET); "
            f"got {format!r}."
        )
    with replacing(path) as stream:
        for text in _text(module, format):
            stream.write(text.encode("ascii"))


def import_multipers() -> Any:
    """The package, or an `ImportError` that says how to get it."""
    try:
        import multipers
    except ImportError as error:
        raise ImportError(
            f"to_multipers() needs the package multipers, which could not be imported ({error}). "
            "Install it with `pip install multipers`, or write a file for it with export().",
            name="multipers",
        ) from error
    return multipers


def to_multipers(module: Module) -> Any:
    """A multipers `Slicer` whose homology in the module's degree is the module.

    Raises:
        ImportError: multipers is not installed.
    """
    multipers = import_multipers()
    # The slicer is not marked as a minimal presentation (`minpres_degree`). multipers would then
    # take the Hilbert function to be generators minus relations, which leaves out the syzygies.
    with tempfile.TemporaryDirectory(prefix="subrips-") as folder:
        path = os.path.join(folder, "module.scc")
        export(module, path)
        return multipers.Slicer(path)


def _text(module: Module, format: str) -> Iterator[str]:
    found = module.presentation()
    sizes = f"{len(found.relations)} {len(found.generators)}"
    if format == "scc":  # The last block is degree 0, so empty blocks shift the degree.
        yield f"scc2020\n2\n{sizes}{' 0' * module.degree}\n"
    else:
        yield f"--datatype firep\n{sizes} 0\n"
    yield from _rows(found.relations, Columns(found.matrix.indptr, found.matrix.indices))
    yield from _rows(found.generators, zero_columns(len(found.generators)))


def _rows(grades: np.ndarray, columns: Columns) -> Iterator[str]:
    for first in range(0, len(grades), _ROWS_PER_WRITE):
        densities, radii = grades[first : first + _ROWS_PER_WRITE].T.tolist()
        # The shortest digits that give the same float back. RIVET reads no exponents.
        decimal = {radius: np.format_float_positional(radius, trim="-") for radius in set(radii)}
        start = columns.start[first : first + len(radii) + 1]
        terms = [f" {row}" for row in columns.entry[start[0] : start[-1]].tolist()]
        ends = (start - start[0]).tolist()
        yield "".join(
            f"{decimal[radius]} -{int(density)} ;{''.join(terms[low:high])}\n"
            for density, radius, low, high in zip(densities, radii, ends, ends[1:])
        )
