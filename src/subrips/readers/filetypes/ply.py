"""The vertices of a PLY file, text or binary, through plyfile."""

import io
import re
from dataclasses import replace

from ...errors import InputError
from ..arrays import if_damaged, library, read_fields
from ..dataset import Contents
from ..request import Request
from ..source import Source, check_count

_ELEMENT = re.compile(rb"^element\s+(\S+)\s+(\d+)", re.MULTILINE)


def matches(source: Source, request: Request) -> bool:
    return re.match(rb"ply *[\r\n]+(format|comment|obj_info)", source.head) is not None


def read(source: Source, request: Request) -> Contents:
    plyfile = library("plyfile", "ply")
    with if_damaged("PLY file"):
        elements = plyfile.PlyData.read(_up_to_vertices(source.rewound().read()), mmap=False)
    if "vertex" not in elements:
        raise InputError("it has no vertex element. Check that this is the right file.")
    vertices = elements["vertex"].data
    names = vertices.dtype.names
    axes = tuple(name for name in names if name.lower() in ("x", "y", "z"))
    request = replace(request.declaring("point-cloud"), columns=request.columns or axes or None)
    return Contents("PLY", read_fields([(name, vertices[name]) for name in names], request))


def _up_to_vertices(content: bytes) -> io.BytesIO:
    """The file with no element declared after the vertices, since faces are slow to parse."""
    end = content.index(b"end_header")
    elements = list(_ELEMENT.finditer(content, 0, end))
    for element, following in zip(elements, [*elements[1:], None]):
        check_count(int(element[2]))
        if element[1] == b"vertex" and following:
            return io.BytesIO(content[: following.start()] + content[end:])
    return io.BytesIO(content)
