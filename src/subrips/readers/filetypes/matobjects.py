"""MATLAB's strings, tables and dates in a .mat file before version 7.3.

They are objects in a layout that is not published, and SciPy cannot even list a file with one.
"""

import io
import struct
import zlib
from typing import BinaryIO

from ...errors import InputError
from ...wording import quoted

_HEADER = 128
_COMPRESSED, _OPAQUE = 15, 17
_ENOUGH = 512  # bytes, for the flags and three names of up to 63 letters


def without_objects(stream: BinaryIO) -> tuple[BinaryIO, list[str]]:
    """The file with only its other variables, and the name and class of each object."""
    header = stream.read(_HEADER)
    order = {b"IM": "<", b"MI": ">"}.get(header[-2:])
    if order is None or 0 in header[:4]:  # version 4, which has none
        return stream, []
    end, spans, objects = stream.seek(0, io.SEEK_END), [], []
    start = stream.seek(_HEADER)
    while start < end:
        tag = stream.read(8)
        kind, size = struct.unpack(f"{order}II", tag)
        if start + 8 + size > end:
            raise InputError("the MATLAB file is cut short or damaged. Save it again.")
        head = stream.read(min(size, 8 * _ENOUGH))
        if kind == _COMPRESSED:
            head = zlib.decompressobj().decompress(head, _ENOUGH)[8:]
        if len(head) >= 12 and struct.unpack_from(f"{order}I", head, 8)[0] & 0xFF == _OPAQUE:
            name, _, kind_of_object = _texts(head[16:], order, 3)
            objects.append(f"{quoted(name)} ({kind_of_object})")
        else:
            spans.append((start, 8 + size))
        start = stream.seek(start + 8 + size)
    if not objects:
        return stream, []
    rest = io.BytesIO()
    for start, size in [(0, _HEADER), *spans]:
        stream.seek(start)
        rest.write(stream.read(size))
    return rest, objects


def _texts(content: bytes, order: str, count: int) -> list[str]:
    """One of up to four bytes shares eight with its tag. A longer one is padded to eights."""
    texts = []
    for _ in range(count):
        kind, size = struct.unpack_from(f"{order}II", content)
        start, size = (4, kind >> 16) if kind >> 16 else (8, size)
        texts.append(content[start : start + size].decode("ascii", "replace"))
        content = content[-(-(start + size) // 8) * 8 :]
    return texts
