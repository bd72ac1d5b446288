"""One checked, compressed file of a JSON header and named arrays. docs/format.md describes it.

Arrays are compressed in pieces, so that threads can share the work and Ctrl-C gets through.
"""

import json
import os
import struct
import zlib
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, LimitError
from ..kernel.machine import memory_limit
from ..kernel.waiting import result_of
from ..version import __version__
from .atomic import Destination, replacing

FORMAT_VERSION = 3  # The newest that can be read.

# All formats begin alike, up to the header's checksum, so that any release can name a newer one.
_NAME = b"\x89subrips"
_SIGNATURE = _NAME + b"\r\n\x1a\n"  # A transfer as text changes these.
_PREAMBLE = struct.Struct("<12sII")  # The signature, the format version, the header's length.
_CHECKSUM = struct.Struct("<I")

_PIECE = 1 << 20
_INTEGERS = ("u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8")
_GREATEST_RATIO = 1032  # Deflate cannot compress more.
_MAX_THREADS = 8


class Damaged(Exception):
    """What is wrong with a file that starts like a saved result, as a clause."""


class _Entry(NamedTuple):
    dtype: np.dtype
    length: int
    pieces: list[int]  # Their compressed sizes.


def write(
    path: Destination,
    header: Mapping[str, Any],
    arrays: Mapping[str, np.ndarray] | Iterable[tuple[str, np.ndarray]],
    version: int = 1,
) -> None:
    """Write flat arrays atomically, with integers in the narrowest type that holds them.

    `version` is the first format that has such contents, so that all releases open what they can.
    Arrays that come as named pairs are let go one by one, as each is compressed.
    """
    with replacing(path) as stream:
        packed, listing, checksum = [], [], 0
        for name, array in arrays.items() if isinstance(arrays, Mapping) else arrays:
            array = _narrowed(array)
            pieces = _each(lambda piece: zlib.compress(piece, 1), _pieces(array), array.nbytes)
            kind, sizes = array.dtype.str[1:], [len(piece) for piece in pieces]
            listing.append({"name": name, "type": kind, "length": len(array), "pieces": sizes})
            packed += pieces
        for piece in packed:
            checksum = zlib.crc32(piece, checksum)
        whole = {"written_by": __version__, **header, "checksum": checksum, "arrays": listing}
        text = json.dumps(whole).encode("ascii")
        front = _PREAMBLE.pack(_SIGNATURE, version, len(text)) + text
        stream.write(front + _CHECKSUM.pack(zlib.crc32(front)))
        stream.writelines(packed)


def read(name: str) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """The header and the arrays. Nothing is allocated for them until both checksums agree.

    Raises:
        InputError: The file cannot be read, is of another kind, or has a newer format.
        Damaged: It is cut short or altered.
        LimitError: It holds more than fits in memory.
    """
    header, body = _split(name, _contents(name))
    entries = dict(map(_entry, field(header, "arrays", list)))
    missing = sum(sum(entry.pieces) for entry in entries.values()) - len(body)
    if missing > 0:
        raise Damaged(f"it is cut short by {missing:,} byte{'s' if missing > 1 else ''}")
    if missing < 0:
        raise Damaged("something has been added to it")
    if zlib.crc32(body) != field(header, "checksum", int):
        raise Damaged("its contents do not match their checksum")
    needed = sum(entry.length * max(entry.dtype.itemsize, 4) for entry in entries.values())
    if needed > (room := memory_limit(np.inf)):
        raise LimitError(
            f"Opening {name!r} takes over {needed / 1e6:,.0f} MB of memory, and "
            f"{room / 1e6:,.0f} MB can be had. Free some, or open it on a larger machine."
        )
    arrays = {key: np.empty(entry.length, entry.dtype) for key, entry in entries.items()}
    tasks, used = [], 0
    for key, entry in entries.items():
        for size, piece in zip(entry.pieces, _pieces(arrays[key])):
            tasks.append((body[used : used + size], piece))
            used += size
    _each(lambda task: _unpack(*task), tasks, sum(array.nbytes for array in arrays.values()))
    return header, arrays


def field(record: Any, key: str, *types: type) -> Any:
    """A value of a JSON object, which must have one of the types."""
    if not isinstance(record, dict) or key not in record or type(record[key]) not in types:
        raise Damaged(f"its header has no valid {key!r}")
    return record[key]


def _each(function: Callable[[Any], Any], items: Iterable[Any], size: int) -> list[Any]:
    """Map in order, with threads if the items' `size` in bytes is worth starting them."""
    if size <= _PIECE:
        return list(map(function, items))
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MAX_THREADS))
    try:
        return [result_of(future) for future in [pool.submit(function, item) for item in items]]
    finally:
        pool.shutdown(cancel_futures=True)


def _narrowed(array: np.ndarray) -> np.ndarray:
    kind = "f8"
    if array.dtype.kind != "f":
        low, high = int(array.min(initial=0)), int(array.max(initial=0))
        kind = next(k for k in _INTEGERS if np.iinfo(k).min <= low and high <= np.iinfo(k).max)
        if array.dtype.isnative and array.itemsize == np.dtype(kind).itemsize:
            array = array.view(kind)  # The same bits, which a conversion would copy.
    return np.ascontiguousarray(array, "<" + kind)


def _pieces(array: np.ndarray) -> list[np.ndarray]:
    raw = array.view(np.uint8)
    return [raw[first : first + _PIECE] for first in range(0, len(raw), _PIECE)]


def _unpack(packed: memoryview, piece: np.ndarray) -> None:
    stream = zlib.decompressobj()
    try:
        raw = stream.decompress(packed, len(piece) + 1)
    except zlib.error:
        raise Damaged("an array cannot be decompressed") from None
    if len(raw) != len(piece) or not stream.eof:
        raise Damaged("an array has another size than its header says")
    piece[:] = np.frombuffer(raw, np.uint8)


def _contents(name: str) -> memoryview:
    try:
        with open(name, "rb") as stream:
            start = stream.read(len(_SIGNATURE))
            if start == _SIGNATURE:
                return memoryview(start + stream.read())
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read {name!r}: {cause}. Check the path.") from None
    if _SIGNATURE.startswith(start):
        raise Damaged("it is cut short" if start else "it is empty")
    if _NAME[1:] in start:
        raise Damaged("it has been converted as if it were text")
    if start.startswith((b"\x1f\x8b", b"PK\x03\x04", b"BZh", b"\xfd7zXZ")):
        raise InputError(
            f"{name!r} is an archive, not a saved subrips result. If it holds one, unpack it first."
        )
    raise InputError(
        f"{name!r} is not a saved subrips result. Those are written by result.save() and by "
        "--output. For points or distances, use subrips.read(), `subrips find` or "
        "`subrips compute`."
    )


def _split(name: str, contents: memoryview) -> tuple[dict[str, Any], memoryview]:
    if len(contents) < _PREAMBLE.size:
        raise Damaged("it is cut short")
    _, version, length = _PREAMBLE.unpack_from(contents)
    end = _PREAMBLE.size + length
    if len(contents) < end + _CHECKSUM.size:
        raise Damaged("it is cut short, within its header")
    if zlib.crc32(contents[:end]) != _CHECKSUM.unpack_from(contents, end)[0]:
        raise Damaged("its header does not match its checksum")
    try:
        header = json.loads(bytes(contents[_PREAMBLE.size : end]))
    except (ValueError, RecursionError):
        raise Damaged("its header is not JSON") from None
    writer = field(header, "written_by", str)
    if version > FORMAT_VERSION:
        raise InputError(
            f"{name!r} was saved by subrips {writer[:40]!r} in format {version}, which is newer "
            f"than the format {FORMAT_VERSION} of this release, {__version__}. Upgrade with "
            "`pip install --upgrade subrips`."
        )
    if version < 1:
        raise Damaged("it has no format version")
    return header, contents[end + _CHECKSUM.size :]


def _entry(record: Any) -> tuple[str, _Entry]:
    name, kind = field(record, "name", str), field(record, "type", str)
    length, pieces = field(record, "length", int), field(record, "pieces", list)
    if kind not in (*_INTEGERS, "f8"):
        raise Damaged(f"the array {name!r} has an unknown type")
    dtype = np.dtype("<" + kind)
    size = length * dtype.itemsize
    if not (
        all(type(piece) is int and piece > 0 for piece in pieces)
        and 0 <= size <= _GREATEST_RATIO * sum(pieces)
        and len(pieces) == -(-size // _PIECE)
    ):
        raise Damaged(f"the array {name!r} has an impossible size")
    return name, _Entry(dtype, length, pieces)
