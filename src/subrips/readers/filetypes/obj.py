"""The vertices of a Wavefront OBJ file, in its order. Faces only show whether it is whole."""

import re
from collections.abc import Iterator
from itertools import islice

from ...errors import InputError
from ...wording import quoted
from ..arrays import read_array
from ..dataset import Contents
from ..notices import note
from ..request import Request
from ..source import Source
from ..text.vertices import read_vertices

_STATEMENT = re.compile(
    r"v[tnpc]?|fo?|[lpgos]|mg|(use)?(mtl|map)|(mtl|map)lib|cstype|deg|bmat|step|curv2?|surf|parm"
    r"|trim|hole|scrv|sp|end|con|bevel|[cd]_interp|lod|(shadow|trace)_obj|[cs]tech"
)
_ELEMENT = re.compile(r"[flp](\s+-?\d+(/-?\d*){0,2})+")
_VERTEX_NUMBER = re.compile(r"\s(\d{1,18})")
_HEAD = 200


def matches(source: Source, request: Request) -> bool:
    """With no .obj in its name, all its first lines must be such that no table has them."""
    if request.shape not in (None, "point-cloud"):
        return False
    lines = [line for _, line in islice(_statements(source), _HEAD)]
    words = [line.split(maxsplit=1)[0] for line in lines]
    if request.suffix == ".obj":
        return bool(words) and _STATEMENT.fullmatch(words[0]) is not None
    elements = [line for line, word in zip(lines, words) if word in ("f", "l", "p")]
    widths = {len(line.split()) for line, word in zip(lines, words) if word == "v"}
    is_known = all(map(_STATEMENT.fullmatch, words)) and all(map(_ELEMENT.fullmatch, elements))
    return is_known and bool(widths) and widths <= {4, 5, 7, 8} and words.count("v") > 2


def read(source: Source, request: Request) -> Contents:
    greatest = (0, 0)  # of the vertices that are referred to, and the line that does so

    def vertices() -> Iterator[tuple[int, str]]:
        nonlocal greatest
        for number, line in _statements(source):
            word, *cells = line.split()
            if word == "v":
                if len(cells) > 3:
                    note("Left out the colour or weight after the 3 coordinates of a vertex.")
                yield number, line
            elif word in ("f", "l", "p"):
                referred = max(map(int, _VERTEX_NUMBER.findall(line)), default=0)
                greatest = max(greatest, (referred, number))
            elif not _STATEMENT.fullmatch(word):
                raise InputError(
                    f"line {number} begins with {quoted(word)}, which is no statement of an OBJ "
                    "file. Correct it, or start it with #."
                )

    values = read_vertices(vertices(), range(1, 4))
    if not len(values):
        raise InputError("it has no vertex, which is a line `v x y z`. Export the mesh again.")
    if greatest[0] > len(values):
        raise InputError(
            f"line {greatest[1]} refers to vertex {greatest[0]:,}, but there are only "
            f"{len(values):,}. Check that the file is whole."
        )
    return Contents("OBJ", read_array(values, request.declaring("point-cloud"), ("x", "y", "z")))


def _statements(source: Source) -> Iterator[tuple[int, str]]:
    """Without comments. A backslash continues one on the next line."""
    start, parts = 0, list[str]()
    for number, line in source.lines:
        line = line.partition("#")[0].strip()
        start = start if parts else number
        parts.append(line.removesuffix("\\"))
        if not line.endswith("\\"):
            if statement := " ".join(parts).strip():
                yield start, statement
            parts = []
    if statement := " ".join(parts).strip():
        yield start, statement
