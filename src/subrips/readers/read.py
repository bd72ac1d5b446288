"""Reading points or distances from a file, in the format that its contents show."""

import logging
import numbers
import os
from dataclasses import replace

from ..errors import InputError
from . import registry
from .columns import ColumnChoice, check_columns
from .dataset import Dataset
from .notices import collect
from .request import SHAPES, Request
from .source import open_source

__all__ = ["FORMATS", "Dataset", "read"]

FORMATS = (*SHAPES, *registry.NAMES)

_RIPSER_ENDINGS = {
    ".lower_distance_matrix": "lower-distance",
    ".upper_distance_matrix": "upper-distance",
}

logger = logging.getLogger("subrips")


def read(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    columns: ColumnChoice | None = None,
    sheet: str | int | None = None,
    key: str | None = None,
    transpose: bool = False,
) -> Dataset:
    """Read points or a distance matrix from a file.

    Takes text tables, workbooks, Parquet, the arrays of NumPy, SciPy, MATLAB, HDF5 and AnnData,
    PLY, LAS and LAZ, OFF, XYZ, and the formats of Ripser and RIVET, each plain or packed with
    gzip. How the file was read is logged to the "subrips" logger at the level INFO, and each
    notice at WARNING.

    Args:
        path: The file, or "-" for standard input.
        format: What the numbers mean ("point-cloud", "distance", "lower-distance",
            "upper-distance" or "sparse"), or the type of file, such as "csv". By default the
            contents decide.
        columns: The coordinates, as names in any letter case or as positions from 1, in a list or
            in one string such as "x,y" or "2-5". By default, all but text and identifiers.
        sheet: The sheet of a workbook, by name or by position from 1. By default, the first with
            a table of numbers.
        key: The array to read from a file that has several, or the frame of an XYZ file.
        transpose: Whether each column is a point. `columns` then chooses among the file's rows.

    Raises:
        InputError: The file cannot be read, is ambiguous, or is over 2 GiB when unpacked.
    """
    return read_file(path, check_request(format, columns, sheet, key, transpose))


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
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except MemoryError:
        raise InputError(f"{name}: it does not fit in memory. Take a subsample.") from None
    description = f"Read {name} ({kind}) as {dataset.description}."
    logger.info("%s", description)
    for notice in notices:
        logger.warning("%s", notice)
    return replace(dataset, description=description, notices=tuple(notices))
