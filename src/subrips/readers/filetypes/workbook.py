"""Excel's .xlsx workbooks."""

import zipfile
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from ...errors import InputError
from ...wording import listed, quoted
from ..arrays import if_damaged
from ..dataset import Contents
from ..notices import note
from ..request import Request
from ..source import MAX_LINES, Source, check_count, check_unpacked
from ..text.delimited import Sheet, is_comment
from ..text.rows import RowParser, decimal_mark, is_number
from ..text.sheets import read_sheet

_Filled = dict[int, list[Any]]  # the cells of the rows that are not blank, by row number

_FEW_NUMBERS = 12  # a cover sheet may have a date, a version and some counts


def matches(source: Source, request: Request) -> bool:
    return source.head.startswith(b"PK\x03\x04")


def read(source: Source, request: Request) -> Contents:
    with if_damaged("workbook"):
        _check_archive(source)
        title, grid, others = _load(source, request.sheet)
    if others and request.sheet is None:
        note(f"Only the sheet {quoted(title)} is read, not {others}. For another, pass --sheet.")
    try:
        dataset = read_sheet(_as_sheet(grid), request)
    except InputError as error:
        if not others:
            raise
        raise InputError(f"sheet {quoted(title)}: {error} For {others}, pass --sheet.") from None
    return Contents(f"workbook, sheet {quoted(title)}", dataset)


def _as_sheet(grid: _Filled) -> Sheet:
    mark = decimal_mark([cell for cell in row if isinstance(cell, str)] for row in grid.values())
    parser = RowParser(mark)
    for number, row in grid.items():
        if not (isinstance(row[0], str) and is_comment(row[0]) and row[0] != "#"):
            parser.add(number, [_spelled(cell, mark) for cell in row])
    extent = max((row.width for row in parser.rows), default=0)  # a sheet has no short rows
    span = range(parser.rows[0].line, parser.rows[-1].line) if parser.rows else ()
    empty = set(parser.blank)

    def spell(column: int) -> Iterator[tuple[int, str]]:
        return ((n, _spelled(row[column], ".")) for n, row in grid.items() if column < len(row))

    return Sheet(
        [row._replace(extent=extent) for row in parser.rows],
        spell,
        blank=[number for number in span if number not in grid or number in empty],
    )


def _check_archive(source: Source) -> None:
    with zipfile.ZipFile(source.rewound()) as archive:
        members = archive.infolist()
    if not any(member.filename.startswith("xl/") for member in members):
        raise InputError(
            "it is a zip archive, such as .ods, but neither .xlsx nor .npz. "
            "Unpack it, or save the data as CSV or .xlsx."
        )
    # zipfile never unpacks more than a member declares.
    unpacked = sum(member.file_size for member in members)
    check_unpacked(unpacked, sum(member.compress_size for member in members), "workbook")


def _load(source: Source, wanted: str | int | None) -> tuple[str, _Filled, str]:
    """The name and the cells of the sheet to read, and a list of the other visible ones."""
    from openpyxl import load_workbook

    with closing(load_workbook(source.rewound(), read_only=True, data_only=True)) as book:
        visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        if wanted is None:
            title, grid = _first_with_data(visible)
        else:
            sheet = _named(book.worksheets, visible, wanted)
            title, grid = sheet.title, dict(_rows(sheet))
    if any(None in row for row in grid.values()):
        # A formula that no spreadsheet has worked out looks like an empty cell.
        with closing(load_workbook(source.rewound(), read_only=True)) as book:
            for number, formulas in _rows(book[title]):
                saved = grid.get(number, [None] * len(formulas))
                grid[number] = [
                    old if old is not None else new for old, new in zip(saved, formulas)
                ]
    others = listed([quoted(sheet.title) for sheet in visible if sheet.title != title])
    return title, dict(sorted(grid.items())), others


def _first_with_data(sheets: list[Any]) -> tuple[str, _Filled]:
    """The first table of numbers, unless it has only a few and a later one has far more."""
    best: tuple[str, _Filled] | None = None
    most = 0
    for sheet in sheets:
        grid = dict(_rows(sheet))
        counts = [sum(map(_is_number, row)) for row in grid.values()]
        with_number = sum(map(bool, counts))
        is_table = with_number > 2 or 2 * with_number >= len(grid)  # not so on a sheet of notes
        if is_table and sum(counts) > 3 * most:
            best, most = (sheet.title, grid), sum(counts)
        if most >= _FEW_NUMBERS:
            break
    if best is None:
        raise InputError("no sheet holds a table of numbers. Check that this is the right file.")
    return best


def _named(sheets: list[Any], visible: list[Any], wanted: str | int) -> Any:
    """By name in any letter case, or else by position among the tabs that Excel shows."""
    text = str(wanted).strip()
    for sheet in sheets if isinstance(wanted, str) else ():
        if sheet.title.strip().casefold() == text.casefold():
            return sheet
    if text in map(str, range(1, len(visible) + 1)):
        return visible[int(text) - 1]
    raise InputError(
        f"there is no sheet {wanted!r}. Give --sheet one of "
        f"{listed([quoted(sheet.title) for sheet in sheets], 20)}, or a position from 1."
    )


def _rows(sheet: Any) -> Iterator[tuple[int, list[Any]]]:
    sheet.reset_dimensions()  # some programs declare a wrong range
    size = 0
    for number, cells in enumerate(sheet.iter_rows(), 1):
        size += len(cells)
        check_count(size)
        if number > MAX_LINES:
            raise InputError(f"it is over the limit of {MAX_LINES:,} rows. Take a subsample.")
        # A formula that gave "" has no value, like one never worked out, but it has a type.
        row = ["" if c.value is None and c.data_type == "str" else c.value for c in cells]
        if any(cell is not None for cell in row):
            yield number, row


def _is_number(cell: Any) -> bool:
    return type(cell) in (int, float) or (isinstance(cell, str) and is_number(cell))


def _spelled(cell: Any, mark: str | None) -> str:
    if isinstance(cell, float):
        return repr(cell).replace(".", mark or ".")
    return "" if cell is None else " ".join(str(cell).split())
