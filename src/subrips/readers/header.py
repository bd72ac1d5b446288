"""What stands above the data of a table: titles, column names and units."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise, takewhile
from typing import NamedTuple

from ..errors import InputError
from ..wording import counted, quoted
from .cells import HEAD, Row, is_disguised_number, is_missing
from .delimited import Sheet

_WHOLE = re.compile(r"[-+]?\d{1,18}")
_UNIT = re.compile(r"[(\[].*[)\]]|-+")
_NAME_WITH_UNIT = re.compile(r"-+|\d+ ?(?:%|[^\W\d_]+)")  # 450 nm, 95%, or a dash for no unit
_FAR = 4  # a number this many times a column's range away from it is unlike the column

ENOUGH_ROWS = 5  # fewer rows show a pattern, such as 0, 1, 2, by chance too often


class Layout(NamedTuple):
    names: list[str]  # one a column, "" for a column with none; empty if there is no header
    body: list[Row]
    width: int
    numeric: list[int]  # the columns in which most rows have a number
    start: int  # the first line that could be a row: the one after the header, or the first row's


def find_layout(sheet: Sheet, format: str | None, notices: list[str]) -> Layout:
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
    start = _first_data_row(rows, width, numeric)
    above, body = rows[:start], rows[start:]
    if len(body) > 1 and body[0].cells and _is_numbered_header(body, not above, format, notices):
        above, body = rows[: start + 1], rows[start + 1 :]
    header, names = _choose_header(above, body, width, sheet.spaced)
    if skipped := [row for row in above if row is not header]:
        notices.append(skipped_notice(skipped))
    width = max(width, len(names))
    names = names and names + [""] * (width - len(names))
    return Layout(names, body, width, numeric, above[-1].line + 1 if header else body[0].line)


def first_point_notice(body: Sequence[Row]) -> str | None:
    """For points with no header: the doubt about a first row that may be names or a size."""
    top, rest = body[0], body[1:]
    if len(rest) < 2 or not top.cells or not all(map(_WHOLE.fullmatch, top.cells)):
        return None
    if list(top.values) == [len(rest), top.width]:
        meaning = "the numbers of rows and columns"
    elif _could_be_names(top, rest):
        meaning = "the column names"
    else:
        return None
    return (
        f"Line {top.line} ({quoted(', '.join(top.cells))}) is read as a point, but could be "
        f"{meaning}. If so, remove it or start it with #. If it is a point, pass "
        "--format point-cloud."
    )


def _could_be_names(top: Row, rest: Sequence[Row]) -> bool:
    """Whether whole numbers are the header of pandas, or are unlike all the rows below them."""
    numbers = list(top.values)
    sample = [row for row in rest[:HEAD] if len(row.cells) >= top.width]
    whole = [{bool(_WHOLE.fullmatch(row.cells[c])) for row in sample} for c in range(top.width)]
    if top.width > 1 and numbers == list(range(top.width)):
        # A point 0,1 is common, and pandas spells all the numbers of a column alike.
        return top.width > 2 or all(len(spellings) == 1 for spellings in whole)
    if len(sample) < 2 or not are_row_numbers(numbers) or any(True in each for each in whole):
        return False
    if len(sample) >= ENOUGH_ROWS and numbers == (sorted(numbers) if top.width > 1 else [0]):
        return True
    for column, number in enumerate(numbers):
        below = [row.values[column] for row in rest if row.has_number(column)]
        if below and abs(number - below[0]) > _FAR * (max(below) - min(below)) > 0:
            return True
    return False


def skipped_notice(skipped: Sequence[Row]) -> str:
    text = quoted(" ".join(filter(None, skipped[0].cells)))
    lines = counted(len(skipped), "line")
    return f"Skipped {lines} above the data, from line {skipped[0].line}: {text}."


def no_numbers(rows: Sequence[Row], first_hashed: int) -> InputError:
    for row in rows[:HEAD]:
        for column, word in row.words.items():
            if is_disguised_number(word):
                return not_a_number(row, column, f"column {column + 1}")
    if first_hashed:
        return InputError(
            "it holds no numbers outside comments. Lines that start with # are comments, such as "
            f"line {first_hashed}. If they are rows, remove the # or put the first cell in quotes."
        )
    found = f" (line {rows[0].line} begins {quoted(rows[0].cells[0])})" if rows else ""
    return InputError(
        f"it holds no numbers{found}. Give a table of points or a distance matrix, "
        "with commas, semicolons, tabs or spaces between the numbers."
    )


def stray_line(row: Row) -> InputError:
    column, word = next((column, word) for column, word in row.words.items() if word)
    return InputError(
        f"line {row.line}, column {column + 1}: {quoted(word)} is text among the rows of numbers. "
        "Correct the line, remove it, or start it with #."
    )


def not_a_number(row: Row, column: int, label: str) -> InputError:
    word = row.words.get(column, "")
    if not word:
        cause = "the cell is empty. Fill it in or remove the row"
    elif word.startswith("="):
        cause = "the formula has no saved value. Open the workbook in a spreadsheet and save it"
    elif re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", word):
        cause = (
            f"the comma in {word} may be a decimal mark or part thousands. "
            "Save the file with decimal points and no thousands separators"
        )
    elif re.fullmatch(r"[-+]?\d*[.,]\d+", word):
        cause = f"{word} has another decimal mark than the rest of the file. Use one throughout"
    elif is_disguised_number(word):
        cause = f"{quoted(word)} is not a plain number. Write the number alone"
    else:
        cause = f"{quoted(word)} is not a number. Correct it or remove the row"
    return InputError(f"line {row.line}, {label}: {cause}, or choose other columns with --columns.")


def are_row_numbers(values: Sequence[float]) -> bool:
    """Whether these could be the index of a data frame, even a filtered or shuffled one."""
    return len(set(values)) == len(values) and all(v >= 0 and v % 1 == 0 for v in values)


def counts_rows(values: Sequence[float]) -> bool:
    """Whether these are 0, 1, 2, ... or 1, 2, 3, ..."""
    return values[0] in (0, 1) and all(b - a == 1 for a, b in pairwise(values))


def _first_data_row(rows: list[Row], width: int, numeric: list[int]) -> int:
    """A damaged first row is data, so that it is reported and not skipped as a title."""
    start, under_names = 0, False
    for position, row in enumerate(rows[: min(HEAD, len(rows) - 1)]):
        words = [word for column in numeric if (word := row.words.get(column, ""))]
        numbers = [row.values[column] for column in numeric if row.has_number(column)]
        count = row.width - len(row.words)
        if not row.words and row.width == 1 < width and row.values[0] == len(rows) - position - 1:
            is_above = True  # the count of points, as in PHYLIP and XYZ files
        elif not count:
            is_title = not words and row.width < width and len(row.words) == 1
            is_above = is_title or any(map(_is_name, words)) or _are_names_with_units(words)
            under_names |= is_above and row.width >= width - 1 and len(words) > 1
        elif under_names or not any(map(_is_name, words)):
            is_above = False
        elif row.width == width:
            is_above = len(words) > len(numbers) and all(value % 1 == 0 for value in numbers)
        else:
            is_above = 0 in row.words and count < len(numeric)  # a title with a year in it
        if is_above:
            start = position + 1
        elif not any(map(_is_name, row.words.values())) or (not words and row.width == width):
            break
    return start


def _is_name(word: str) -> bool:
    return not is_missing(word) and not is_disguised_number(word)


def _are_names_with_units(words: list[str]) -> bool:
    return len(words) > 1 and all(map(_NAME_WITH_UNIT.fullmatch, words))


def _is_numbered_header(
    rows: list[Row], is_first: bool, format: str | None, notices: list[str]
) -> bool:
    """Whether the first row is names that are numbers: 0, 1, 2 from pandas, years, or labels."""
    top, body = rows[0], rows[1:]
    if _is_over_index_levels(top, body):
        return True
    corner = top.words.get(0)
    first = int(corner is not None)
    names = list(takewhile(_WHOLE.fullmatch, top.cells[first:]))
    others = range(first + len(names), top.width)
    if not names or not all(_is_name(top.words.get(column, "")) for column in others):
        return False
    numbers = [float(name) for name in names]
    first_column = [row.values[0] for row in body]
    labelled = all(row.words.get(0) for row in body)
    one_short = corner is None and all(row.width == top.width + 1 for row in body)
    if corner is not None or one_short:
        if numbers == first_column and len(numbers) > 1:
            return True
        indexed = 2 * sum(value % 1 == 0 for value in first_column) > len(body)
        if not corner and numbers[:2] == [0, 1] and counts_rows(numbers) and indexed:
            return True
        row_names = labelled or are_row_numbers(first_column)
        if not corner and row_names and is_first and are_row_numbers(numbers):
            return labelled or (counts_rows(numbers) and (numbers[0] == 0 or len(numbers) > 1))
    steps = {b - a for a, b in pairwise(numbers)}
    if not is_first or len(steps) != 1 or min(steps) <= 0:
        return False
    if corner is None and not (counts_rows(numbers) and numbers[-1] > 2 * numbers[0]):
        return False
    # Under a header, a program that writes 1.0 for a coordinate would not write a bare 1.
    below = [cell for row in body[:HEAD] for cell in row.cells[first : others.start]]
    spelled = quoted(", ".join(top.cells))
    if format == "point-cloud" or any(map(_WHOLE.fullmatch, below)):
        return False
    notices.append(
        f"Line {top.line} ({spelled}) is read as column names. "
        "If it is a point, pass --format point-cloud."
    )
    return True


def _is_over_index_levels(top: Row, body: list[Row]) -> bool:
    """Whether this is ,,0,1 as pandas writes it above an index of several levels."""
    levels = len(list(takewhile(lambda cell: not cell, top.cells)))
    if levels < 2 or list(top.cells[levels:]) != [str(n) for n in range(top.width - levels)]:
        return False
    return all(
        row.width > levels and (row.words.get(column) or row.values[column] % 1 == 0)
        for row in body[:HEAD]
        for column in range(levels)
    )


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
