"""From cells to numbers: decimal marks, thousands separators, and words that are no numbers."""

import math
import re
from array import array
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...wording import quoted
from ..notices import note

HEAD = 60  # titles and headers are looked for in this many rows, which keep their spelling

_MISSING = re.compile(r"|n/?a|<na>|[+-]?nan|null|none|missing|[-–—?.]+|#[a-z/0]+[!?]?", re.I)
_DISGUISED = re.compile(
    r"""=.+                                                      # a formula without its value
      | [-+(\[{\s]* (?:[$€£¥<>~]\s?)? [-+]? \d+ (?:[.,'\s]\d{3})* (?:[.,]\d+)? (?:e[-+]?\d+)?
        (?: \s?[%‰$€£¥] | \s?°.* | [-)\]},;]*
          | \s (?!jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec) [a-zµ/]{1,4} )
      | [-+]? \d*[.,]\d+ [a-zµ/]{1,4}""",
    re.VERBOSE | re.IGNORECASE,
)
_WRAPPED = re.compile(r"""="(.*)"|'(.*?)'?""")
_SIGNS = str.maketrans("−–\xa0\u202f\u2009’dD", "--   'ee")
_SIGNS |= {0xFEE0 + ord(sign): ord(sign) for sign in "+-.,0123456789"}  # their full-width forms
_FORTRAN = re.compile(r"\.\d*[dD][-+]?\d+$")


def _spelling(mark: str, grouping: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?P<group>[{grouping}' ])\d{{3}}(?:(?P=group)\d{{3}})*"
    fraction = r"\.\d*" if mark == "." else r",\d+"
    return re.compile(rf"[-+]?(?:(?:{whole})(?:{fraction})?|[{mark}]\d+)(?:[eE][-+]?\d+)?")


_SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}


class Row(NamedTuple):
    """A line of a text or a row of a sheet, less the empty cells at its end."""

    line: int
    values: "array[float]"  # NaN where the cell is not a number
    words: dict[int, str]  # the cells that are not numbers, empty ones too, by position
    extent: int  # the number of cells, with the empty ones at the end
    cells: Sequence[str]  # the cells as they were spelled; kept for the first rows only

    @property
    def width(self) -> int:
        return len(self.values)

    def has_number(self, column: int) -> bool:
        return column < len(self.values) and column not in self.words


def is_missing(word: str) -> bool:
    """Whether this is how programs write a value that is not there: nothing, NA, #DIV/0! ..."""
    return _MISSING.fullmatch(word) is not None


def is_disguised_number(word: str) -> bool:
    """Whether a word is a quantity such as 12% or 3.5 km, and so is not to be dropped as text."""
    return _DISGUISED.fullmatch(word) is not None


def is_name(word: str) -> bool:
    return not is_missing(word) and not is_disguised_number(word)


def is_number(cell: str) -> bool:
    """Whether a cell is a number with either decimal mark."""
    return any(parse(cell, mark) is not None for mark in ".,")


def parse(cell: str, mark: str) -> float | None:
    cell = cell.strip()
    if wrapped := _WRAPPED.fullmatch(cell):
        cell = wrapped[1] or wrapped[2] or ""
    if "d" in cell.lower() and not _FORTRAN.search(cell):
        return None
    cell = cell.translate(_SIGNS)
    if match := _SPELLINGS[mark].fullmatch(cell):
        return float(cell.replace(match["group"] or " ", "").replace(",", "."))
    if cell.lower().lstrip("+-") in ("inf", "infinity", "∞"):
        return -math.inf if cell.startswith("-") else math.inf
    return None


def decimal_mark(rows: Iterable[Sequence[str]]) -> str | None:
    """The decimal mark that most cells prove, or None if all are like 12 or 1,234 or 1.234."""
    votes = {".": 0, ",": 0}
    for count, cells in enumerate(rows):
        for cell in cells[:HEAD]:
            if "." in cell or "," in cell:
                marks = [mark for mark in votes if parse(cell, mark) is not None]
                if len(marks) == 1:
                    votes[marks[0]] += 1
        if count >= HEAD and any(votes.values()):
            break
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


class RowParser:
    """Turns the cells of one file into rows.

    With no proven decimal mark, 1.234 is read as programs write it, and 1,234 stays a word.
    """

    def __init__(self, mark: str | None) -> None:
        self._mark = mark
        self._warned = False
        self.rows: list[Row] = []
        self.blank: list[int] = []  # the lines whose cells are all empty
        self.size = 0

    def add(self, line: int, cells: list[str]) -> None:
        extent = len(cells)
        while cells and not cells[-1].strip():
            cells.pop()
        if not cells:
            self.blank.append(line)
            return
        values, words = array("d"), {}
        numbers = map(float, self._plain(cells))
        while len(values) < len(cells):
            try:
                values.extend(numbers)
            except ValueError:  # the numbers so far are kept, and `numbers` goes on after this cell
                cell = cells[len(values)].strip()
                value = self._unusual(cell, line)
                if value is None:
                    words[len(values)] = cell
                values.append(math.nan if value is None else value)
        spelled = [cell.strip() for cell in cells] if len(self.rows) < HEAD else ()
        self.rows.append(Row(line, values, words, extent, spelled))
        self.size += len(values)

    def _plain(self, cells: list[str]) -> list[str]:
        """The cells respelled so that `float` reads the usual numbers, and refuses 1_2."""
        text = "\0".join(cells)
        if self._mark == ",":
            text = text.replace(".", "_").replace(",", ".")
        elif "_" not in text:
            return cells
        return text.replace("_", "?").split("\0")

    def _unusual(self, cell: str, line: int) -> float | None:
        if self._mark is None and "," in cell:
            return None
        value = parse(cell, self._mark or ".")
        other = None if value is None else parse(cell, "." if self._mark == "," else ",")
        if other is not None and other != value and not self._warned:
            self._warned = True
            note(
                f"Line {line}: {quoted(cell)} is read as {value:g}, since the file's decimal mark "
                f"is '{self._mark or '.'}'. If that is wrong, use one decimal mark throughout."
            )
        return value
