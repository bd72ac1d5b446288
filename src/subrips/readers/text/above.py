"""Where the data of a table starts. A row stands above it if one of `RULES` says so."""

import re
from typing import NamedTuple

from .rows import HEAD, Row, is_name

_NAME_WITH_UNIT = re.compile(r"-+|\d+ ?(?:%|[^\W\d_]+)")  # 450 nm, 95%, or a dash for no unit


class _Candidate(NamedTuple):
    """One of the first rows, and the table under it."""

    row: Row
    words: list[str]  # its filled cells that are no numbers, where the table has numbers
    numbers: list[float]  # its numbers, where the table has numbers
    rows_below: int
    table_width: int
    numeric_columns: int
    under_names: bool  # a full row of names came before

    @property
    def number_count(self) -> int:
        return self.row.width - len(self.row.words)

    @property
    def mixes_names_and_numbers(self) -> bool:
        """Under a header, such a row is damaged data."""
        return self.number_count > 0 and not self.under_names and any(map(is_name, self.words))


def _counts_the_points(it: _Candidate) -> bool:
    """`24` above 24 rows, as in PHYLIP files."""
    return it.row.width == 1 < it.table_width and it.row.values[0] == it.rows_below


def _is_a_title(it: _Candidate) -> bool:
    """One cell of text, over a column of text."""
    return not it.words and len(it.row.words) == it.row.width == 1 < it.table_width


def _is_names(it: _Candidate) -> bool:
    """`x,y`: no number, and a name where the table has numbers."""
    return not it.number_count and any(map(is_name, it.words))


def _is_names_with_units(it: _Candidate) -> bool:
    """`450 nm,500 nm`."""
    return (
        not it.number_count and len(it.words) > 1 and all(map(_NAME_WITH_UNIT.fullmatch, it.words))
    )


def _is_mostly_names(it: _Candidate) -> bool:
    """`x,y,2020`: as wide as the table, with more names than numbers, which are whole."""
    return (
        it.mixes_names_and_numbers
        and it.row.width == it.table_width
        and len(it.words) > len(it.numbers)
        and all(number % 1 == 0 for number in it.numbers)
    )


def _is_a_title_with_a_number(it: _Candidate) -> bool:
    """`Survey 2024`: of another width than the table, with a word first and too few numbers."""
    return (
        it.mixes_names_and_numbers
        and it.row.width != it.table_width
        and 0 in it.row.words
        and it.number_count < it.numeric_columns
    )


RULES = (
    _counts_the_points,
    _is_a_title,
    _is_names,
    _is_names_with_units,
    _is_mostly_names,
    _is_a_title_with_a_number,
)


def first_data_row(rows: list[Row], width: int, numeric: list[int]) -> int:
    """A damaged first row is data, so that it is reported and not skipped as a title."""
    start, under_names = 0, False
    for position, row in enumerate(rows[: min(HEAD, len(rows) - 1)]):
        words = [word for column in numeric if (word := row.words.get(column, ""))]
        numbers = [row.values[column] for column in numeric if row.has_number(column)]
        below = len(rows) - position - 1
        it = _Candidate(row, words, numbers, below, width, len(numeric), under_names)
        if any(rule(it) for rule in RULES):
            start = position + 1
            under_names |= not it.number_count and row.width >= width - 1 and len(words) > 1
        elif _is_plainly_data(it):
            break
    return start


def _is_plainly_data(it: _Candidate) -> bool:
    """After any other row that no rule takes, a header may still follow."""
    has_name = any(map(is_name, it.row.words.values()))
    return not has_name or (not it.words and it.row.width == it.table_width)
