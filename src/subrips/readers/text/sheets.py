"""From lines, or the rows of a sheet, to the table, the matrix or the triangle that they hold."""

from collections.abc import Sequence

from ...errors import InputError
from ..dataset import Contents, Dataset
from ..kept import no_columns
from ..notices import collect
from ..request import TRIANGLES, Request
from .delimited import (
    MIXED,
    SEPARATORS,
    NumberedLines,
    Sheet,
    find_separator,
    is_stuck,
    split_lines,
)
from .table import read_table
from .triangle import read_padded, read_triangle


def read_text(
    lines: NumberedLines, request: Request, candidates: Sequence[str] = tuple(SEPARATORS)
) -> Contents:
    separator, is_flat = find_separator(lines, candidates), request.shape in TRIANGLES
    sheet = split_lines(lines, separator, not is_flat, request.allows_gaps or bool(request.keep))
    stuck = (row for row in sheet.rows if row.words and all(map(is_stuck, row.words.values())))
    may_be_mixed = MIXED in candidates and separator != MIXED and not request.columns
    if may_be_mixed and not sheet.bulk and any(stuck):
        # Ripser takes any separators in a triangle, and they may change from line to line.
        mixed = split_lines(lines, MIXED, in_bulk=False)
        with collect():
            if is_flat or read_triangle(mixed.rows, request):
                separator, sheet = MIXED, mixed
    kind = f"text with {SEPARATORS[separator]}" + " and decimal commas" * sheet.decimal_commas
    return Contents(kind, read_sheet(sheet, request))


def read_sheet(sheet: Sheet, request: Request) -> Dataset:
    if sheet.bulk or request.shape == "sparse":
        return read_table(sheet, request)
    if not (request.columns or request.keep) and (padded := read_padded(sheet, request)):
        return padded
    triangle = read_triangle(sheet.rows, request)
    if triangle and request.columns:
        raise InputError("a triangle of distances has no columns to choose. Leave out --columns.")
    if triangle and request.keep:
        raise no_columns("a triangle of distances", request.keep)
    return triangle or read_table(sheet, request)
