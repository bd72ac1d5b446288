"""Laser scans in PTS: for each scan the number of points, then x y z, intensity and colour."""

import re
from collections.abc import Iterator
from itertools import chain, islice

from ...errors import InputError
from ...wording import counted
from ..dataset import Contents
from ..fields import read_positions
from ..notices import note
from ..request import Request
from ..source import Source
from ..text.delimited import content
from ..text.rows import is_number
from ..text.vertices import read_vertices

_COUNT = re.compile(r"\s*\d{1,12}\s*")
_COLOUR = ("red", "green", "blue")
_NAMES = {
    3: (),
    4: ("intensity",),
    6: _COLOUR,
    7: ("intensity", *_COLOUR),
    9: (*_COLOUR, "nx", "ny", "nz"),
    10: ("intensity", *_COLOUR, "nx", "ny", "nz"),
}


def matches(source: Source, request: Request) -> bool:
    """Other programs use the ending .pts for plain tables, which have no count and no colours."""
    if request.shape not in (None, "point-cloud"):
        return False
    rows = [line.split() for _, line in islice(content(source.lines), 20)]
    has_count = bool(rows) and _COUNT.fullmatch(" ".join(rows[0])) is not None
    rows = rows[has_count:]
    if not rows or len(rows[0]) not in _NAMES or not all(map(is_number, rows[0])):
        return False
    is_coloured = "." in "".join(rows[0][:3]) and all(
        len(row) in (6, 7) and all(re.fullmatch(r"[12]?\d?\d", cell) for cell in row[-3:])
        for row in rows
    )
    if request.suffix == ".pts":
        return has_count or is_coloured
    return has_count and is_coloured and len(rows[0]) == 7


def read(source: Source, request: Request) -> Contents:
    rows = _rows(content(source.lines))
    first = list(islice(rows, 1))
    width = len(first[0][1].split()) if first else 0
    if width not in _NAMES:
        raise InputError(
            f"its first point has {counted(width, 'number')}, where PTS has x y z, then perhaps "
            "an intensity and a colour. For a plain table, pass --format whitespace."
        )
    values = read_vertices(_of_width(chain(first, rows), width), range(width))
    fields = list(zip(("x", "y", "z", *_NAMES[width]), values.T))
    return Contents("PTS", read_positions(fields, range(3), request))


def _rows(lines: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """The points of all scans, each of which is checked against its count."""
    start = declared = found = 0
    for number, line in chain(lines, [(0, "0")]):
        if not _COUNT.fullmatch(line):
            found += 1
            yield number, line
            continue
        if start and found != declared:
            raise InputError(
                f"line {start} declares {counted(declared, 'point')}, but {found:,} follow. "
                "Check that the file is whole, or correct the count."
            )
        if found and number:
            note("The file holds several scans, which are read as one cloud.")
        start, declared, found = number, int(line), 0


def _of_width(rows: Iterator[tuple[int, str]], width: int) -> Iterator[tuple[int, str]]:
    for number, line in rows:
        if (count := len(line.split())) != width:
            raise InputError(
                f"line {number} has {counted(count, 'number')} where the first point has {width}. "
                "Correct it, or check that the file is whole."
            )
        yield number, line
