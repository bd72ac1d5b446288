"""The vertices of an OFF file. Faces, colours and normals are not needed."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ...errors import InputError
from ...wording import counted, quoted
from ..columns import Wanted, select
from ..dataset import Dataset
from ..notices import note
from ..shapes import Block, points
from ..source import MAX_LINES, check_count
from ..text.delimited import NumberedLines, content
from ..text.rows import RowParser

# The letter case matters: NOFF has normals, and nOFF declares its dimension.
_KEYWORD = re.compile(r"\s*(?:ST)?C?N?(4)?(n)?(?:OFF|off)((?:\s*\d[\d\s]*|\s+BINARY)?)\s*$")


def is_off_keyword(line: str) -> bool:
    return len(line) < 100 and _KEYWORD.match(line) is not None


def read_off(lines: NumberedLines, wanted: Wanted | None) -> Dataset:
    remaining = content(lines)
    dimension, count, faceless = _read_header(remaining)
    check_count(dimension * count)
    parser = RowParser(".")
    for number, line in islice(remaining, min(count, MAX_LINES)):
        cells = line.split()
        if len(cells) < dimension:
            raise InputError(
                f"line {number} has {counted(len(cells), 'coordinate')}, but the OFF header "
                f"declares {dimension}. Correct the line, or declare the dimension with nOFF."
            )
        parser.add(number, cells[:dimension])
        for column, word in parser.rows[-1].words.items():
            raise InputError(
                f"line {number}, column {column + 1}: {quoted(word)} is not a number. Correct it."
            )
        if len(parser.rows) == 1 and len(cells) > dimension:
            note(
                f"Left out what follows the {dimension} coordinates of each vertex. "
                "If that is more coordinates, declare their number with nOFF."
            )
    rows = parser.rows
    if len(rows) < count:
        raise InputError(
            f"the OFF header declares {count:,} vertices, but only {len(rows):,} follow. "
            "Check that the file is whole."
        )
    if faceless and (more := next(remaining, None)):
        note(
            f"Left out line {more[0]} and all after it, since the OFF header declares only "
            f"{count:,} vertices. If there are more, correct the header."
        )
    values = np.array([row.values for row in rows])
    chosen = select(wanted, (), dimension) if wanted else list(range(dimension))
    return points(Block(values[:, chosen], chosen, lines=[row.line for row in rows]))


def _read_header(remaining: Iterator[tuple[int, str]]) -> tuple[int, int, bool]:
    """The dimension, the number of vertices, and whether nothing should follow them."""
    number, line = next(remaining, (1, ""))
    keyword = _KEYWORD.match(line[:100])
    if not keyword or "BINARY" in line:
        raise InputError(
            f"line {number} is not the OFF or nOFF that begins an OFF text file. "
            "Save it as one, or pass another --format."
        )
    fields = keyword[3].split()
    needed = 2 if keyword[2] else 1
    while len(fields) < needed and (following := next(remaining, None)):
        number, line = following
        fields += line.split()
    whole = all(re.fullmatch(r"\d{1,18}", field) for field in fields)
    if len(fields) < needed or not whole or not all(map(int, fields[:needed])):
        expected = "the dimension and the" if keyword[2] else "the"
        raise InputError(
            f"line {number} should give {expected} numbers of vertices, faces and edges, "
            "with at least one vertex. Correct the OFF header."
        )
    dimension = int(fields[0]) if keyword[2] else 4 if keyword[1] else 3
    faceless = len(fields) > needed and not any(map(int, fields[needed:]))
    return dimension, int(fields[needed - 1]), faceless
