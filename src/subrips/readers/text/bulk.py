"""The fast way through a long table: NumPy parses the runs of lines that are like those before.

Every decision about a table is made on the rows that `RowParser` has read, which are the first
and last ones and each run with anything unusual in it. A column is taken in bulk only while all of
those rows have a number in it, or a missing value where gaps are allowed. Any other column has a
cell in one of them that is refused, so its numbers are never used.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..dataset import Floats
from .rows import HEAD, Row, is_missing

_SWAPPED_MARKS = str.maketrans(".,", ",.")
_MARK_LENGTH = 12  # more than any mark for a missing value has


class BulkRows(NamedTuple):
    lines: np.ndarray
    columns: list[int]
    values: Floats  # of those columns


class BulkParser:
    def __init__(self, separator: str | None, mark: str | None, allows_gaps: bool) -> None:
        """`separator` is None for whitespace."""
        self._separator, self._mark, self._allows_gaps = separator, mark, allows_gaps
        self._seen = HEAD + 1  # rows before this may be titles
        self._extent = 0
        self._usable: set[int] = set()
        self._empty: set[int] = set()

    def parse(self, numbered: Sequence[tuple[int, str]], rows: list[Row]) -> BulkRows | None:
        """The numbers on lines that have no comment, or None if they are unlike `rows`."""
        self._learn(rows)
        numeric = self._usable - self._empty
        # A matrix or a triangle never has this many rows for its width.
        if not numeric or len(rows) <= self._extent + 2 * HEAD:
            return None
        lines = self._respelled([line for _, line in numbered])
        if lines is None:
            return None
        kinds = [
            "f8" if column in numeric else f"U{_MARK_LENGTH if column in self._empty else 1}"
            for column in range(self._extent)
        ]
        record = np.dtype([(str(column), kind) for column, kind in enumerate(kinds)])
        try:
            table = np.loadtxt(lines, record, None, self._separator, quotechar='"', ndmin=1)
        except ValueError:
            return None
        marks = {
            cell.strip() for column in self._empty for cell in set(table[str(column)].tolist())
        }
        if len(table) != len(lines) or not all(map(is_missing, marks)):
            return None
        columns = sorted(numeric)
        values = np.column_stack([table[str(column)] for column in columns])
        return BulkRows(np.array([number for number, _ in numbered]), columns, values)

    def cells(self, lines: list[str], column: int) -> list[str]:
        """One column of lines that `parse` has taken, as it is spelled."""
        found = np.loadtxt(
            lines, object, None, self._separator, usecols=column, quotechar='"', ndmin=1
        )
        return [cell.strip() for cell in found.tolist()]

    def _learn(self, rows: list[Row]) -> None:
        for row in rows[self._seen :]:
            if not self._extent:
                self._extent = row.extent
                self._usable, self._empty = set(range(row.extent)), set(range(row.extent))
            if self._allows_gaps:  # the rows so far had nothing in a further column
                self._usable |= set(range(self._extent, row.extent))
            self._extent = max(self._extent, row.extent)
            if row.words or row.width < self._extent:
                self._usable = {
                    column
                    for column in self._usable
                    if row.has_number(column)
                    or (self._allows_gaps and is_missing(row.words.get(column, "")))
                }
            self._empty = {
                column
                for column in self._empty
                if not row.has_number(column) and is_missing(row.words.get(column, ""))
            }
        self._seen = max(self._seen, len(rows))

    def _respelled(self, lines: list[str]) -> list[str] | None:
        text = "\n".join(lines)
        if '"' in text:  # NumPy knows no spaces before a quote, and no line may end inside one
            padded = self._separator is not None and f'{self._separator} "' in text
            if padded or any(line.count('"') % 2 or line.startswith(' "') for line in lines):
                return None
        if self._mark != ",":
            return lines
        return None if self._separator == "," else text.translate(_SWAPPED_MARKS).split("\n")
