"""The vertices of a PLY file, text or binary, through plyfile."""

import io
import re

from ...errors import InputError
from ..arrays import if_damaged, library
from ..dataset import Contents
from ..fields import read_positions
from ..request import Request
from ..source import Source, check_count

_END = re.compile(rb"(?<=[\r\n])end_header")
_REMARK = re.compile(rb"(?<=[\r\n])(?:comment|obj_info)[^\r\n]*(?:\r\n|\r|\n)")
_ELEMENT = re.compile(rb"^element\s+(\S+)\s+(\d+)", re.MULTILINE)


def matches(source: Source, request: Request) -> bool:
    return re.match(rb"ply *[\r\n]+(format|comment|obj_info)", source.head) is not None


def read(source: Source, request: Request) -> Contents:
    plyfile = library("plyfile", "ply")
    with if_damaged("PLY file"):
        elements = plyfile.PlyData.read(_up_to_vertices(_without_remarks(source)), mmap=False)
    if "vertex" not in elements:
        raise InputError("it has no vertex element. Check that this is the right file.")
    vertices = elements["vertex"].data
    names = vertices.dtype.names
    axes = [column for column, name in enumerate(names) if name.lower() in ("x", "y", "z")]
    return Contents(
        "PLY", read_positions([(name, vertices[name]) for name in names], axes, request)
    )


def _without_remarks(source: Source) -> bytes:
    """They may be in any encoding, and plyfile takes only ASCII."""
    content = source.rewound().read()
    if not (end := _END.search(content)):
        raise InputError(
            "the PLY file is cut short or damaged: its header has no end. Save it again."
        )
    return _REMARK.sub(b"", content[: end.start()]) + content[end.start() :]


def _up_to_vertices(content: bytes) -> io.BytesIO:
    """The file with no element declared after the vertices, since faces are slow to parse."""
    end = content.index(b"end_header")
    elements = list(_ELEMENT.finditer(content, 0, end))
    for element, following in zip(elements, [*elements[1:], None]):
        check_count(int(element[2]))
        if element[1] == b"vertex" and following:
            return io.BytesIO(content[: following.start()] + content[end:])
    return io.BytesIO(content)
