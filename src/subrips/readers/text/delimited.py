"""From lines to rows: comments, separators and quotes."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from ...errors import InputError
from ...wording import listed
from ..notices import note
from ..source import check_count
from .bulk import BulkParser, BulkRows
from .rows import HEAD, Row, RowParser, decimal_mark, is_number

NumberedLines = Iterable[tuple[int, str]]

SPACES = " "
MIXED = ",; "
SEPARATORS = {  # in order of precedence
    "\t": "tabs",
    ";": "semicolons",
    "|": "bars",
    ",": "commas",
    SPACES: "whitespace",
    MIXED: "mixed separators",
}

_SHEET_ERROR = r"(?:N/A|DIV/0!|VALUE!|REF!|NUM!|NULL!|NAME\?)"
_COMMENT = re.compile(rf'\s*(?:"?# |#(?![,;]|{_SHEET_ERROR})|%(?:[ %]|$)|//|```|"?sep=."?\s*$)')
_TRAILING_COMMENT = re.compile(rf"(?<=[\d.])(?: +#(?!{_SHEET_ERROR})|[,;]?\s*# )")
_HASHED_NAME = re.compile(r"#\w")
_HASHED_DIGIT = re.compile(r"\s*#.*\d")
_SPACED_CELL = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')
_MIXED_SEPARATOR = re.compile(r"\s*[,;]\s*|\s+")
_QUOTED_COMMA = re.compile(r'"(?:[^",]*\d|[-+]),\d|",\d+"')
_DECIMAL_COMMA = re.compile(r",\d")
_SAMPLED_LENGTH = 400
_RUN = 1000  # lines
_RUN_LENGTH = 2**22  # characters


class Sheet(NamedTuple):
    """The rows of a text or of a worksheet."""

    rows: list[Row]
    spell: Callable[[int], Iterable[tuple[int, str]]]  # a column's cells as written, by line
    spaced: bool = False  # cells are parted by whitespace, so a name or title may fall to pieces
    commented_names: Sequence[str] = ()  # the comment above the data, where NumPy puts a header
    decimal_commas: bool = False
    blank: Sequence[int] = ()  # the lines of separators only
    first_hashed: int = 0  # if no row has a number, the first line with a digit that a # hides
    bulk: Sequence[BulkRows] = ()  # the rows of a long table that are not in `rows`


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def without_comment(line: str) -> str:
    if "#" in line:
        for match in _TRAILING_COMMENT.finditer(line):
            if line.count('"', 0, match.start()) % 2 == 0:
                return line[: match.start()]
    return line


def content(lines: NumberedLines) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, less their comments."""
    for number, line in lines:
        if not (line.isspace() or is_comment(line)):
            yield number, without_comment(line)


def find_separator(lines: NumberedLines, candidates: Sequence[str] = tuple(SEPARATORS)) -> str:
    """The first candidate that frees numbers on most lines and leaves none stuck together."""
    sample = [line[:_SAMPLED_LENGTH] for _, line in islice(content(lines), HEAD)]
    with_numbers, with_stuck = {}, {}
    for separator in candidates:
        rows = [_split(line, separator) for line in sample]
        if separator not in (SPACES, MIXED):
            rows = [cells for cells in rows if len(cells) > 1]
        with_numbers[separator] = sum(any(map(is_number, cells)) for cells in rows)
        with_stuck[separator] = sum(any(map(is_stuck, cells)) for cells in rows)
    most = max(with_numbers.values())
    usable = [each for each in candidates if 2 * with_numbers[each] >= most]
    if any(re.search(r'"|[^\W\deE]', line) for line in sample) and len(usable) > 1:
        usable = [each for each in usable if each != MIXED]  # text may hold any separator
    return next((each for each in usable if 2 * with_stuck[each] < with_numbers[each]), usable[0])


def is_stuck(cell: str) -> bool:
    """Whether a cell is numbers and separators, as when a line is split in the wrong places."""
    pieces = _MIXED_SEPARATOR.split(cell.strip())
    numbers = [piece for piece in pieces if piece]
    if len(pieces) < 2 or not numbers or not all(map(is_number, numbers)):
        return False
    # In 1,5 234,5 the piece "5 234" is not one number with a space between its thousands.
    return not is_number(cell) or (" " in cell.strip() and "," not in cell and "." not in cell)


def split_lines(
    lines: NumberedLines, separator: str, in_bulk: bool, allows_gaps: bool = False
) -> Sheet:
    mark = _find_mark(lines, separator)
    parser, hidden, bulk = RowParser(mark), list[str](), list[BulkRows]()
    fast = BulkParser(None if separator == SPACES else separator, mark, allows_gaps)
    in_bulk, remaining, size = in_bulk and separator != MIXED, iter(lines), 0
    run = _next_run(remaining)
    while run:
        following = _next_run(remaining)
        if in_bulk and following and _is_plain(run) and (parsed := fast.parse(run, parser.rows)):
            bulk.append(parsed)
            size += parsed.values.size
        else:
            ahead = iter(following)  # a quoted cell may run on into these
            for number, cells in _records(run, separator, hidden, chain(ahead, remaining)):
                parser.add(number, cells)
            following = list(ahead) or _next_run(remaining)
        check_count(parser.size + size)
        run = following
    if hidden:
        note(
            f"Lines that start with # are skipped as comments, even rows: line {listed(hidden)}. "
            "If the # is part of a name, put the name in quotes."
        )
    names: list[str] = []
    for _, line in lines:
        if line.isspace():
            continue
        if not is_comment(line):
            break
        names = [cell.strip() for cell in _split(line.lstrip("#%/ "), separator)]
    hashed = 0
    if all(len(row.words) == row.width for row in parser.rows):
        hashed = next((n for n, line in lines if is_comment(line) and _HASHED_DIGIT.match(line)), 0)
    spaced = separator in (SPACES, MIXED)

    def spell(column: int) -> Iterator[tuple[int, str]]:
        remaining, starting = iter(lines), {int(run.lines[0]): run.lines for run in bulk}
        for first in remaining:
            if (numbers := starting.get(first[0])) is not None:
                texts = [line for _, line in chain([first], islice(remaining, len(numbers) - 1))]
                yield from zip(numbers.tolist(), fast.cells(texts, column))
                continue
            for number, cells in _records([first], separator, later=remaining):
                yield number, cells[column].strip() if column < len(cells) else ""

    return Sheet(parser.rows, spell, spaced, names, mark == ",", parser.blank, hashed, bulk)


def _next_run(remaining: Iterator[tuple[int, str]]) -> list[tuple[int, str]]:
    run = list(islice(remaining, 1))
    if run:
        run += islice(remaining, min(_RUN - 1, _RUN_LENGTH // len(run[0][1])))
    return run


def _is_plain(run: list[tuple[int, str]]) -> bool:
    """Whether no line is blank or has a comment."""
    lines = [line for _, line in run]
    text = "".join(lines)
    if any(map(str.isspace, lines)):
        return False
    if not any(sign in text for sign in ("#", "%", "//", "`", "sep=")):
        return True
    return not any(is_comment(line) or without_comment(line) != line for line in lines)


def _find_mark(lines: NumberedLines, separator: str) -> str | None:
    if separator == MIXED:
        return "."
    sign, pattern = ('"', _QUOTED_COMMA) if separator == "," else (",", _DECIMAL_COMMA)
    suspects = ((number, line) for number, line in lines if sign in line and pattern.search(line))
    if not any(pattern.search(line) for _, line in content(suspects)):
        return "."
    mark = decimal_mark(cells for _, cells in _records(lines, separator))
    if mark is None and separator == ";":
        for number, cells in _records(lines, separator):
            for cell in cells:
                if "," in cell and is_number(cell):
                    note(
                        f"Line {number}: the comma in {cell.strip()} is read as a decimal mark, as "
                        "is usual with semicolons. If it parts thousands, save the file without it."
                    )
                    return ","
    return mark


def _records(
    lines: NumberedLines, separator: str, hidden: list[str] | None = None, later: NumberedLines = ()
) -> Iterator[tuple[int, list[str]]]:
    """The cells of each row, of which the last may go on in `later`.

    `hidden` collects the numbers of comments that look like rows.
    """
    remaining = iter(lines)
    for number, line in remaining:
        if line.isspace():
            if separator in line:  # as pandas writes a row of NaN between tabs or spaces
                yield number, []
            continue
        if is_comment(line):
            if hidden is not None and _HASHED_NAME.match(line):
                cells = _split(line, separator)[1:]
                if cells and 2 * sum(map(is_number, cells)) > len(cells):
                    hidden.append(str(number))
            continue
        line = without_comment(line)
        if '"' not in line or separator in (SPACES, MIXED):
            yield number, _split(line, separator)
            continue
        try:
            yield number, _split_quoted(_continued(line, chain(remaining, later)), separator)
        except csv.Error:
            raise InputError(
                f"line {number} opens a quote that is never closed. Close it, or remove it."
            ) from None


def _continued(line: str, remaining: Iterator[tuple[int, str]]) -> Iterator[str]:
    """A line, and the later ones for as long as a quoted cell asks for more."""
    yield line
    for _, line in remaining:
        yield " " + line
    raise csv.Error


def _split_quoted(lines: Iterable[str], separator: str) -> list[str]:
    return next(csv.reader(lines, delimiter=separator, skipinitialspace=True))


def _split(line: str, separator: str) -> list[str]:
    if separator == MIXED:
        return _MIXED_SEPARATOR.split(line.strip())
    if '"' not in line:
        return line.split(None if separator == SPACES else separator)
    if separator == SPACES:
        return [bare or inside for inside, bare in _SPACED_CELL.findall(line)]
    return _split_quoted([line[: csv.field_size_limit()]], separator)
