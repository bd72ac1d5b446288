"""The vertices of an OFF file. Faces, colours and normals are not needed."""

import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

from ...errors import InputError
from ..arrays import read_array
from ..dataset import Contents, Floats
from ..notices import note
from ..request import Request
from ..source import Source, check_count
from ..text.delimited import content
from ..text.vertices import read_vertices

# The letter case matters: NOFF has normals, and nOFF declares its dimension.
_KEYWORD = re.compile(r"\s*(?:ST)?C?N?(4)?(n)?(?:OFF|off)((?:\s*\d[\d\s]*|\s+BINARY)?)\s*$")
_COUNTS = re.compile(r"\s*([1-9]\d{0,8})\s+(\d{1,9})\s+(\d{1,9})\s*")


class _Header(NamedTuple):
    dimension: int
    homogeneous: bool  # one more coordinate follows, which divides the others
    vertices: int
    faceless: bool  # nothing should follow the vertices


def matches(source: Source, request: Request) -> bool:
    if request.shape not in (None, "point-cloud"):
        return False
    remaining = content(source.lines)
    _, line = next(remaining, (0, ""))
    if len(line) < 100 and _KEYWORD.match(line):
        return True
    counts = _COUNTS.fullmatch(line)
    if not counts or request.suffix == ".off":
        return bool(counts)
    return request.shape is None and _fits(remaining, int(counts[1]), int(counts[2]))


def read(source: Source, request: Request) -> Contents:
    remaining = content(source.lines)
    header = _read_header(remaining)
    width = header.dimension + header.homogeneous
    check_count(width * header.vertices)
    first = list(islice(remaining, 1))
    if first and len(first[0][1].split()) > width:
        note(
            f"Left out what follows the {width} coordinates of each vertex. "
            "If that is more coordinates, declare their number with nOFF."
        )
    lines = chain(first, islice(remaining, header.vertices - 1))
    values = read_vertices(lines, range(width), "Correct it, or declare the dimension with nOFF.")
    if len(values) < header.vertices:
        raise InputError(
            f"the OFF header declares {header.vertices:,} vertices, but only {len(values):,} "
            "follow. Check that the file is whole."
        )
    if header.faceless and (more := next(remaining, None)):
        note(
            f"Left out line {more[0]} and all after it, since the OFF header declares only "
            f"{header.vertices:,} vertices. If there are more, correct the header."
        )
    values = _divided(values) if header.homogeneous else values
    return Contents("OFF", read_array(values, request.declaring("point-cloud")))


def _fits(remaining: Iterator[tuple[int, str]], vertices: int, faces: int) -> bool:
    """With no keyword and no .off: whether just so many vertices and faces follow."""
    count, has_fractions = 0, False
    for count, (_, line) in enumerate(remaining, 1):
        cells = line.split()
        is_face = len(cells) > 3 and cells[0].isdecimal() and "".join(cells[1:4]).isdecimal()
        if count > vertices + faces or not (len(cells) == 3 if count <= vertices else is_face):
            return False
        has_fractions |= "." in line
    return vertices > 2 and count == vertices + faces and (faces > 0 or has_fractions)


def _divided(values: Floats) -> Floats:
    weights = values[:, -1:]
    if not weights.all():
        raise InputError(
            f"the homogeneous coordinate of vertex {(weights == 0).argmax() + 1} is 0, which puts "
            "it at infinity. If that is one more dimension, declare it with nOFF, not 4OFF."
        )
    if (weights != 1).any():
        note(
            "The last coordinate is homogeneous, and divides the others. "
            "If it is one more dimension, declare that with nOFF, not 4OFF."
        )
    return values[:, :-1] / weights


def _read_header(remaining: Iterator[tuple[int, str]]) -> _Header:
    number, line = next(remaining, (1, ""))
    if _COUNTS.fullmatch(line):
        note(
            f"Line {number} is read as the numbers of vertices, faces and edges of an OFF file. "
            "If it is a point, pass --format whitespace."
        )
        line = f"OFF {line.strip()}"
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
    faceless = len(fields) > needed and not any(map(int, fields[needed:]))
    dimension = int(fields[0]) if keyword[2] else 3
    return _Header(dimension, bool(keyword[1]), int(fields[needed - 1]), faceless)
