"""Reading points or distances from a file, in the format that its contents show."""

import math
import numbers
import os
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from .. import checks
from ..errors import InputError
from . import registry
from .columns import ColumnChoice, check_columns
from .dataset import Dataset
from .gaps import report_gaps
from .kept import check_keep, no_columns
from .notices import collect, log
from .request import SHAPES, Request
from .source import open_source

__all__ = ["FORMATS", "Dataset", "read"]

FORMATS = (*SHAPES, *registry.NAMES)

_RIPSER_ENDINGS = {
    ".lower_distance_matrix": "lower-distance",
    ".upper_distance_matrix": "upper-distance",
}


def read(  # noqa: PLR0913
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    columns: ColumnChoice | None = None,
    sheet: str | int | None = None,
    key: str | None = None,
    transpose: bool = False,
    missing: str = "error",
    keep: Iterable[str | int] = (),
    arcsinh: float | None = None,
) -> Dataset:
    """Read points or a distance matrix from a file.

    Takes text tables, workbooks, Parquet, FCS, FITS, the arrays of NumPy, SciPy, MATLAB, HDF5,
    zarr and AnnData, PLY, LAS and LAZ, PTS, OBJ, OFF, XYZ, LAMMPS dumps, and the formats of Ripser
    and RIVET, each plain or packed with gzip. How the file was read is logged to the "subrips"
    logger at the level INFO, and each notice at WARNING.

    Args:
        path: The file, the folder of a zarr store, or "-" for standard input.
        format: What the numbers mean ("point-cloud", "distance", "lower-distance",
            "upper-distance" or "sparse"), or the type of file, such as "csv". By default the
            contents decide.
        columns: The coordinates, as names in any letter case or as positions from 1, in a list or
            in one string such as "x,y" or "2-5". By default, the axes that the table names,
            such as x and y, or else all but text and identifiers.
        sheet: The sheet of a workbook, by name or by position from 1. By default, the first with
            a table of numbers.
        key: The array to read from a file that has several, the extension of a FITS file, or the
            frame of an XYZ file or a LAMMPS dump.
        transpose: Whether each column is a point. `columns` then chooses among the file's rows.
        missing: With "skip", a missing coordinate is NaN and its row keeps its place, for `find`
            to leave out. With "error" it is refused.
        keep: Columns of text or numbers to return in `Dataset.kept`, by name or by position from
            1. They are no coordinates, unless `columns` lists them too. In AnnData they are columns
            of `obs` or entries of `obsm`, and in a file of several arrays, other arrays.
        arcsinh: A cofactor. Each coordinate x becomes arcsinh(x / cofactor), as in cytometry.

    Raises:
        InputError: The file cannot be read, is ambiguous, or is over 2 GiB when unpacked.
    """
    request = check_request(format, columns, sheet, key, transpose)
    return read_file(path, with_values(request, missing, keep, arcsinh))


def check_request(
    format: str | None,
    columns: ColumnChoice | None,
    sheet: str | int | None,
    key: str | None,
    transpose: bool,
) -> Request:
    if format is not None and format not in FORMATS:
        raise InputError(f"there is no format {format!r}. Choose from {', '.join(FORMATS)}.")
    if isinstance(sheet, bool) or not isinstance(sheet, str | numbers.Integral | None):
        raise InputError(f"sheet must be a name or a position from 1, not {sheet!r}.")
    if not isinstance(key, str | numbers.Integral | None):
        raise InputError(f"key must be the name of an array, not {key!r}.")
    if transpose not in (True, False):
        raise InputError(f"transpose must be True or False, not {transpose!r}.")
    wanted = check_columns(columns)
    return Request(
        format=None if format in SHAPES else format,
        shape=format if format in SHAPES else None,
        columns=None if transpose else wanted,
        transpose=bool(transpose),
        rows=wanted if transpose else None,
        sheet=sheet,
        key=None if key is None else str(key),
    )


def with_values(request: Request, missing: str, keep: Any, arcsinh: float | None) -> Request:
    """The request, with the options that say what becomes of the values."""
    checks.one_of(missing, "missing", ("error", "skip"))
    if arcsinh is not None and not (checks.is_number(arcsinh) and 0 < arcsinh < math.inf):
        raise InputError(f"arcsinh must be a cofactor above 0, such as 5 or 150, not {arcsinh!r}.")
    wanted = check_keep(keep)
    if wanted and request.transpose:
        raise InputError(
            f"With --transpose each column is a point, so {wanted[0]!r} cannot have a value for "
            "each. Save the table with one point a row."
        )
    cofactor = None if arcsinh is None else float(arcsinh)
    return replace(request, allows_gaps=missing == "skip", keep=wanted, arcsinh=cofactor)


def read_file(path: str | os.PathLike[str], request: Request) -> Dataset:
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"read takes the path of a file, not {type(path).__name__}. "
            "Pass an array or a data frame straight to subrips.find."
        )
    path = os.fsdecode(path)
    name = "standard input" if path == "-" else path if path.isprintable() and path else repr(path)
    suffix = os.path.splitext(path.lower().removesuffix(".gz"))[1]
    shape = request.shape or (None if request.format else _RIPSER_ENDINGS.get(suffix))
    request = replace(request, shape=shape, suffix=suffix)
    try:
        with collect() as notices, open_source(os.path.expanduser(path)) as source:
            kind, dataset = registry.read_source(source, request)
            _check_served(dataset, request)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except MemoryError:
        raise InputError(f"{name}: it does not fit in memory. Take a subsample.") from None
    description = f"Read {name} ({kind}) as {dataset.description}."
    log(description, notices)
    return replace(dataset, description=description, notices=tuple(notices))


def _check_served(dataset: Dataset, request: Request) -> None:
    """No option may pass unheeded, whichever reader had it."""
    if unserved := tuple(item for item in request.keep if str(item) not in dataset.kept):
        raise no_columns("it", unserved)
    if dataset.metric == "precomputed" and request.arcsinh:
        raise InputError("--arcsinh is for coordinates, and it holds distances. Leave it out.")
    if dataset.metric != "precomputed" and request.allows_gaps:
        report_gaps(dataset)
