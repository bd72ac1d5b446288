"""What stands above the data of a table: titles, column names and units."""

import math
import re
from collections import Counter
from typing import NamedTuple

from ...errors import InputError
from ...wording import counted
from ..notices import note
from .above import first_data_row
from .complaints import no_numbers, skipped_notice
from .delimited import Sheet
from .numbered import are_row_numbers, counts_rows, is_numbered_header
from .rows import HEAD, Row, is_missing

_UNIT = re.compile(r"[(\[].*[)\]]|-+")


class Outline(NamedTuple):
    names: list[str]  # one a column, "" for a column with none; empty if there is no header
    body: list[Row]
    width: int
    numeric: list[int]  # the columns in which most rows have a number
    start: int  # the first line that could be a row


def find_outline(sheet: Sheet, format: str | None, allows_gaps: bool = False) -> Outline:
    """Part the rows into what is skipped, the header and the body."""
    rows = sheet.rows
    filled = [row for row in rows if len(row.words) < row.width]
    if not filled:
        raise no_numbers(rows, sheet.first_hashed)
    sample = filled[:: -max(1, len(filled) // HEAD)]  # from the end, so that ties go against titles
    width = Counter(row.width for row in sample).most_common(1)[0][0]
    numeric = [
        column
        for column in range(width)
        if 2 * sum(row.has_number(column) for row in sample) >= len(sample)
    ]
    start = first_data_row(rows, width, numeric)
    while allows_gaps and start > 1 and _is_all_gaps(rows[start - 1], rows[start - 2], numeric):
        start -= 1
    above, body = rows[:start], rows[start:]
    if len(body) > 1 and body[0].cells and is_numbered_header(body, not above, format):
        above, body = rows[: start + 1], rows[start + 1 :]
    header, names = _choose_header(above, body, width, sheet.spaced)
    if skipped := [row for row in above if row is not header]:
        note(skipped_notice(skipped))
    width = max(width, len(names))
    names = names and names + [""] * (width - len(names))
    first = above[-1].line + 1 if header else body[0].line if above else 1
    return Outline(names, body, width, numeric, first)


def _is_all_gaps(row: Row, before: Row, numeric: list[int]) -> bool:
    """`a,,` under a header is a row with a name and no values, which would pass for a title."""
    cells = (row.words.get(column, "") for column in numeric)
    is_under_table = before.extent == row.extent > max(numeric, default=0)
    return is_under_table and not any(map(row.has_number, numeric)) and all(map(is_missing, cells))


def _choose_header(
    above: list[Row], body: list[Row], width: int, spaced: bool
) -> tuple[Row | None, list[str]]:
    """The last row that has a name for each column, unless it is the units under such a row."""
    extent = max(row.extent for row in body)
    fitting = []
    for row in above:
        names = list(row.cells)
        if row.width == row.extent == width - 1 and _has_row_names(body, len(names)):
            fitting.append((row, [""] + names))  # R writes no name over the row names
        elif row.extent >= width and row.width <= extent and (width == 1 or row.width > 1):
            fitting.append((row, names))
    if len(fitting) > 1 and _are_units(fitting[-1][1]):
        fitting.pop()
    if fitting:
        return fitting[-1]
    if above and not spaced and len((last := above[-1]).words) == last.width > 1:
        raise InputError(
            f"line {last.line} has {counted(last.width, 'name')}, but line {body[0].line} has "
            f"{counted(body[0].width, 'cell')}. Give each column one name, or start the line "
            "with # if it is a title."
        )
    return None, []


def _has_row_names(body: list[Row], names: int) -> bool:
    first_column = [row.values[0] for row in body]
    if names == 1:  # more often a title, so ask for all the evidence there can be
        return counts_rows(first_column) and any(row.values[-1] % 1 for row in body)
    return all(map(math.isnan, first_column)) or are_row_numbers(first_column)


def _are_units(names: list[str]) -> bool:
    given = [name for name in names if name]
    return len(set(given)) < len(given) or all(map(_UNIT.fullmatch, given))
