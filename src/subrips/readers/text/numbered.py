"""Headers whose names are numbers: 0, 1, 2 from pandas, years, or the labels of a matrix.

A first row is one if any of `RULES` says so. `_is_evenly_spaced` is only a guess, and is noted.
"""

import re
from collections.abc import Sequence
from itertools import pairwise, takewhile
from typing import NamedTuple

from ...wording import quoted
from ..notices import note
from .rows import HEAD, Row, is_name

ENOUGH_ROWS = 5  # fewer rows show a pattern, such as 0, 1, 2, by chance too often

_WHOLE = re.compile(r"[-+]?\d{1,18}")
_FAR = 4  # a number this many times a column's range away from it is unlike the column


def are_row_numbers(values: Sequence[float]) -> bool:
    """Whether these could be the index of a data frame, even a filtered or shuffled one."""
    return len(set(values)) == len(values) and all(v >= 0 and v % 1 == 0 for v in values)


def counts_rows(values: Sequence[float]) -> bool:
    """Whether these are 0, 1, 2, ... or 1, 2, 3, ..."""
    return values[0] in (0, 1) and all(b - a == 1 for a, b in pairwise(values))


class _Top(NamedTuple):
    """A first row of whole numbers, perhaps with a corner before them and words after them."""

    row: Row
    body: list[Row]
    corner: str | None  # the first cell, if it is no number
    numbers: list[float]  # empty if the row has any other form
    is_first: bool  # nothing stands above it

    @property
    def first_column(self) -> list[float]:
        return [row.values[0] for row in self.body]

    @property
    def is_labelled(self) -> bool:
        return all(row.words.get(0) for row in self.body)

    @property
    def skips_first_column(self) -> bool:
        """Its corner is empty, as in pandas, or is not there, as in R."""
        if self.corner is not None:
            return not self.corner
        return all(row.width == self.row.width + 1 for row in self.body)

    @property
    def is_over_row_names(self) -> bool:
        return (
            self.is_first
            and self.skips_first_column
            and are_row_numbers(self.numbers)
            and (self.is_labelled or are_row_numbers(self.first_column))
        )


def _is_over_index_levels(top: _Top) -> bool:
    """`,,0,1`, as pandas writes it above an index of several levels."""
    cells = list(top.row.cells)
    levels = len(list(takewhile(lambda cell: not cell, cells)))
    if levels < 2 or cells[levels:] != [str(n) for n in range(len(cells) - levels)]:
        return False
    return all(
        row.width > levels and (row.words.get(column) or row.values[column] % 1 == 0)
        for row in top.body[:HEAD]
        for column in range(levels)
    )


def _repeats_the_first_column(top: _Top) -> bool:
    """`,40,7,19` above rows that begin with 40, 7 and 19: the labels of a matrix."""
    has_corner = bool(top.corner) or top.skips_first_column
    return has_corner and len(top.numbers) > 1 and top.numbers == top.first_column


def _counts_from_zero_beside_an_index(top: _Top) -> bool:
    """`,0,1,2` above a first column of mostly whole numbers, which may repeat."""
    if top.numbers[:2] != [0, 1] or not counts_rows(top.numbers) or not top.skips_first_column:
        return False
    return 2 * sum(value % 1 == 0 for value in top.first_column) > len(top.body)


def _stands_beside_row_names(top: _Top) -> bool:
    """`,2019,2020` above rows that begin with a word, or `,1,2` above numbered rows."""
    if not top.numbers or not top.is_over_row_names:
        return False
    return top.is_labelled or (counts_rows(top.numbers) and top.numbers != [1])


RULES = (
    _is_over_index_levels,
    _repeats_the_first_column,
    _counts_from_zero_beside_an_index,
    _stands_beside_row_names,
)


def _is_evenly_spaced(top: _Top) -> bool:
    """`0,1,2` or `land,2019,2020`, where no number below is spelled as a whole one."""
    numbers = top.numbers
    steps = {b - a for a, b in pairwise(numbers)}
    if not top.is_first or len(steps) != 1 or min(steps) <= 0 or top.is_over_row_names:
        return False
    if top.corner is None and not (counts_rows(numbers) and numbers[-1] > 2 * numbers[0]):
        return False
    # Under a header, a program that writes 1.0 for a coordinate would not write a bare 1.
    first = int(top.corner is not None)
    below = (cell for row in top.body[:HEAD] for cell in row.cells[first : first + len(numbers)])
    return not any(map(_WHOLE.fullmatch, below))


def is_numbered_header(rows: list[Row], is_first: bool, format: str | None) -> bool:
    """Whether the first of these rows holds names."""
    row = rows[0]
    first = int(0 in row.words)
    numbers = [float(cell) for cell in takewhile(_WHOLE.fullmatch, row.cells[first:])]
    after = range(first + len(numbers), row.width)
    if not all(is_name(row.words.get(column, "")) for column in after):
        numbers = []
    top = _Top(row, rows[1:], row.words.get(0), numbers, is_first)
    if any(rule(top) for rule in RULES):
        return True
    if format == "point-cloud" or not _is_evenly_spaced(top):
        return False
    note(
        f"Line {row.line} ({quoted(', '.join(row.cells))}) is read as column names. "
        "If it is a point, pass --format point-cloud."
    )
    return True


def first_point_notice(body: Sequence[Row], height: int) -> str | None:
    """For points with no header: the doubt about a first row that may be names or a size."""
    top, rest = body[0], body[1:]
    if len(rest) < 2 or not top.cells or not all(map(_WHOLE.fullmatch, top.cells)):
        return None
    if list(top.values) == [height - 1, top.width]:
        meaning = "the numbers of rows and columns"
    elif list(top.values) == [height - 1, 0, 0] and height > ENOUGH_ROWS:
        meaning = "the counts of an OFF file"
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
