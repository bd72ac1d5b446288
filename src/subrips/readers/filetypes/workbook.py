"""Excel's .xlsx workbooks."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from typing import Any, BinaryIO

from ...errors import InputError
from ...wording import listed, quoted
from ..notices import note
from ..source import MAX_LINES, check_count, check_size
from ..text.delimited import Sheet, is_comment
from ..text.rows import RowParser, decimal_mark, is_number

MAGIC = b"PK\x03\x04"

Grid = dict[int, list[Any]]  # the cells of the rows that are not blank, by row number


def read_workbook(stream: BinaryIO) -> tuple[str, Sheet]:
    """The name and the rows of the first visible sheet that holds numbers."""
    try:
        _check_archive(stream)
        with warnings.catch_warnings(action="ignore"):  # about styles and other things not needed
            title, grid = _load(stream)
    except (InputError, MemoryError):
        raise
    except Exception:  # the zip, XML and workbook layers each have errors of their own
        raise InputError(
            "the workbook is cut short or damaged. Save it again as .xlsx or CSV."
        ) from None
    mark = decimal_mark([cell for cell in row if isinstance(cell, str)] for row in grid.values())
    parser = RowParser(mark)
    for number, row in grid.items():
        if not (isinstance(row[0], str) and is_comment(row[0]) and row[0] != "#"):
            parser.add(number, [_spelled(cell, mark) for cell in row])
    extent = max((row.width for row in parser.rows), default=0)  # a sheet has no short rows
    return title, Sheet([row._replace(extent=extent) for row in parser.rows])


def _check_archive(stream: BinaryIO) -> None:
    with zipfile.ZipFile(stream) as archive:
        members = archive.infolist()
    if not any(member.filename.startswith("xl/") for member in members):
        raise InputError(
            "it is a zip archive, such as .npz or .ods, but no .xlsx workbook. "
            "Unpack it, or save the data as CSV, .npy or .xlsx."
        )
    # zipfile never unpacks more than a member declares.
    check_size(sum(member.file_size for member in members), "the unpacked workbook")


def _load(stream: BinaryIO) -> tuple[str, Grid]:
    from openpyxl import load_workbook

    with closing(load_workbook(stream, read_only=True, data_only=True)) as book:
        visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        grids = ((sheet.title, dict(_rows(sheet))) for sheet in visible)
        title, grid = next(((title, grid) for title, grid in grids if _has_data(grid)), ("", {}))
    if not grid:
        raise InputError("no sheet holds a table of numbers. Check that this is the right file.")
    if others := [quoted(sheet.title) for sheet in visible if sheet.title != title]:
        note(
            f"Only the sheet {quoted(title)} is read, not {listed(others)}. "
            "To read another, move it to the front."
        )
    if any(None in row for row in grid.values()):
        # A formula that no spreadsheet has worked out looks like an empty cell.
        with closing(load_workbook(stream, read_only=True)) as book:
            for number, formulas in _rows(book[title]):
                saved = grid.get(number, [None] * len(formulas))
                grid[number] = [
                    old if old is not None else new for old, new in zip(saved, formulas)
                ]
    return title, dict(sorted(grid.items()))


def _rows(sheet: Any) -> Iterator[tuple[int, list[Any]]]:
    sheet.reset_dimensions()  # some programs declare a wrong range
    size = 0
    for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
        size += len(row)
        check_count(size)
        if number > MAX_LINES:
            raise InputError(f"it is over the limit of {MAX_LINES:,} rows. Take a subsample.")
        if any(cell is not None for cell in row):
            yield number, list(row)


def _has_data(grid: Grid) -> bool:
    """Whether half the rows hold a number, which is not so on a sheet of notes."""
    with_number = sum(any(is_number(str(cell)) for cell in row) for row in grid.values())
    return with_number > 0 and (with_number > 2 or 2 * with_number >= len(grid))


def _spelled(cell: Any, mark: str | None) -> str:
    if isinstance(cell, float):
        return repr(cell).replace(".", mark or ".")
    return "" if cell is None else " ".join(str(cell).split())
