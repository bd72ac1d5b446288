"""Reading points or distances from a file, in the format that its contents show."""

import logging
import os
from dataclasses import replace
from typing import BinaryIO

from ..errors import InputError
from ..wording import quoted
from .columns import ColumnChoice, Wanted, check_columns
from .dataset import Dataset
from .filetypes import npy, rivet, workbook
from .filetypes.off import is_off_keyword, read_off
from .notices import collect
from .shapes import MATRICES, TRIANGLES
from .source import Lines, open_bytes, peek
from .text.delimited import (
    MIXED,
    SEPARATORS,
    SPACES,
    NumberedLines,
    Sheet,
    content,
    find_separator,
    is_stuck,
    split_lines,
)
from .text.table import read_table
from .text.triangle import read_padded, read_triangle

__all__ = ["FORMATS", "Dataset", "read"]

_SHAPES = ("point-cloud", *MATRICES)
_DIALECTS = {"csv": (";", ","), "tsv": ("\t",), "whitespace": (SPACES,)}
FORMATS = (*_SHAPES, *_DIALECTS, "rivet", "off", "npy", "xlsx")

_RIPSER_ENDINGS = {
    ".lower_distance_matrix": "lower-distance",
    ".upper_distance_matrix": "upper-distance",
}

logger = logging.getLogger("subrips")


def read(
    path: str | os.PathLike[str], *, format: str | None = None, columns: ColumnChoice | None = None
) -> Dataset:
    """Read points or a distance matrix from a file.

    Takes CSV, TSV and whitespace tables, .npy, .xlsx, and the formats of Ripser, RIVET and OFF,
    each of them plain or packed with gzip. How the file was read is logged to the "subrips"
    logger at the level INFO, and each notice at WARNING.

    Parameters
    ----------
    path
        The file, or "-" for standard input.
    format
        One of `FORMATS`. By default the contents decide: a square, symmetric table with a zero
        diagonal is a distance matrix, and so is a triangle.
    columns
        The coordinates, as names in any letter case or as positions from 1, in a list or in one
        string such as "x,y" or "2-5". By default, all but text and the row index.

    Raises
    ------
    InputError
        If the file cannot be read, is ambiguous, or is larger than 2 GiB when unpacked.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"read takes the path of a file, not {type(path).__name__}. "
            "Pass an array or a data frame straight to subrips.persistence."
        )
    if format is not None and format not in FORMATS:
        raise InputError(f"there is no format {format!r}. Choose from {', '.join(FORMATS)}.")
    wanted = check_columns(columns)
    path = os.fsdecode(path)
    name = "standard input" if path == "-" else path if path.isprintable() and path else repr(path)
    format = format or _RIPSER_ENDINGS.get(os.path.splitext(path.removesuffix(".gz"))[1])
    try:
        with collect() as notices, open_bytes(os.path.expanduser(path)) as stream:
            kind, dataset = _read_stream(stream, format, wanted)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except MemoryError:
        raise InputError(f"{name}: it does not fit in memory. Take a subsample.") from None
    description = f"Read {name} ({kind}) as {dataset.description}."
    logger.info("%s", description)
    for notice in notices:
        logger.warning("%s", notice)
    return replace(dataset, description=description, notices=tuple(notices))


def _read_stream(
    stream: BinaryIO, format: str | None, wanted: Wanted | None
) -> tuple[str, Dataset]:
    """The kind of file, in words, and its contents."""
    head = peek(stream, 8)
    found = "npy" if head.startswith(npy.MAGIC) else "xlsx" if head[:4] == workbook.MAGIC else None
    shape = format if format in _SHAPES else None
    if format and not shape and format != found and (found or format in ("npy", "xlsx")):
        raise InputError(f"its contents are {found or 'text'}, not {format}. Leave out --format.")
    if found == "npy":
        return "NumPy array", npy.read_npy(stream, shape, wanted)
    if found == "xlsx":
        title, sheet = workbook.read_workbook(stream)
        return f"workbook, sheet {quoted(title)}", _read_sheet(sheet, shape, wanted)

    lines = Lines(stream)
    _, first = next(content(lines), (0, ""))
    if format == "off" or (format in (None, "point-cloud") and is_off_keyword(first)):
        return "OFF", read_off(lines, wanted)
    if format == "rivet" or rivet.is_flag(first):
        preamble = rivet.read_preamble(lines)
        shape = shape or preamble.format
        _, dataset = _read_text(preamble.data, shape, tuple(SEPARATORS), wanted)
        rivet.check_function(preamble, len(dataset.data))
        return "RIVET", dataset
    candidates = _DIALECTS.get(format or "", tuple(SEPARATORS))
    return _read_text(lines, shape, candidates, wanted)


def _read_text(
    lines: NumberedLines, shape: str | None, candidates: tuple[str, ...], wanted: Wanted | None
) -> tuple[str, Dataset]:
    separator = find_separator(lines, candidates)
    sheet = split_lines(lines, separator)
    stuck = (row for row in sheet.rows if row.words and all(map(is_stuck, row.words.values())))
    if MIXED in candidates and separator != MIXED and not wanted and any(stuck):
        # Ripser takes any separators in a triangle, and they may change from line to line.
        mixed = split_lines(lines, MIXED)
        with collect():
            if shape in TRIANGLES or read_triangle(mixed.rows, shape):
                separator, sheet = MIXED, mixed
    kind = f"text with {SEPARATORS[separator]}" + " and decimal commas" * sheet.decimal_commas
    return kind, _read_sheet(sheet, shape, wanted)


def _read_sheet(sheet: Sheet, shape: str | None, wanted: Wanted | None) -> Dataset:
    if not wanted and (padded := read_padded(sheet, shape)):
        return padded
    triangle = read_triangle(sheet.rows, shape)
    if triangle and wanted:
        raise InputError("a triangle of distances has no columns to choose. Leave out --columns.")
    return triangle or read_table(sheet, shape, wanted)
