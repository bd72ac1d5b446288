"""From a path to bytes and lines: standard input, gzip, encodings and the limits on size."""

import codecs
import gzip
import io
import os
import re
import stat
import sys
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from typing import BinaryIO, cast

from ..errors import InputError
from .notices import note

MAX_BYTES = 2 * 2**30  # of a file after unpacking, and of the array made from it
MAX_LINES = 5_000_000
MAX_LINE_LENGTH = 64 * 2**20
MAX_EXPANSION = 200  # tables of measurements shrink about 3-fold, and sparse counts 100-fold
ZARR_MARKS = ("zarr.json", ".zgroup", ".zarray")  # one is at the top of every store

_ANY_EXPANSION = 32 * 2**20  # up to this many bytes
_CHUNK = 2**20
_MARKS = {  # UTF-32 first: its little-endian mark begins with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_FOREIGN = {
    rb"\xd0\xcf\x11\xe0": "an old .xls workbook or an encrypted one; save it as plain .xlsx or CSV",
    rb"\x80[\x02-\x05]": "a pickle, which can run code and is never loaded; use numpy.save",
    rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf": "packed, but not with gzip; unpack it first",
    rb"\x1f\x8b": "packed with gzip twice; unpack it first",
    rb"(?s).{257}ustar[\0 ]": "a tar archive; unpack it and name the file inside",
    rb"\x89subrips": "a saved result, not data; open it with `subrips view` or subrips.load",
    rb"%PDF-": "a PDF document; save the table as CSV",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_UNDECODED = re.compile("[\udc80-\udcff]")
_RARE_LINE_END = re.compile("[\x85\u2028\u2029]")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))
# Windows-1252 as browsers read it: the five unassigned bytes stand for themselves.
WESTERN = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))


def check_size(size: int, what: str) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{what} is larger than the limit of {MAX_BYTES / 2**30:g} GiB. Take a subsample, "
            "or load the data yourself and pass the array to subrips.find."
        )


def check_unpacked(size: int, packed: int, what: str) -> None:
    check_size(size, f"the unpacked {what}")
    if size > max(_ANY_EXPANSION, MAX_EXPANSION * packed):
        raise InputError(
            f"it unpacks to over {MAX_EXPANSION} times its size, which data seldom does. "
            "If you trust it, unpack it first, or save the data as CSV."
        )


def check_count(numbers: int) -> None:
    check_size(8 * numbers, "the array of its numbers")


class Source:
    """The unpacked contents of a file, which can be read more than once, or a zarr folder."""

    def __init__(self, stream: BinaryIO, folder: str | None = None) -> None:
        self._stream, self.folder = stream, folder
        self.head = peek(stream, 4096)

    def rewound(self) -> BinaryIO:
        self._stream.seek(0)
        return self._stream

    @cached_property
    def lines(self) -> "Lines":
        return Lines(self._stream)


@contextmanager
def open_source(path: str) -> Iterator[Source]:
    """A file, or standard input for "-"."""
    if path not in ("", "-") and any(os.path.isfile(os.path.join(path, m)) for m in ZARR_MARKS):
        yield Source(io.BytesIO(), path)
        return
    with ExitStack() as stack:
        try:
            stream = _standard_input() if path == "-" else stack.enter_context(_open(path))
            if peek(stream, 2) == b"\x1f\x8b":
                copy = stack.enter_context(tempfile.SpooledTemporaryFile(_ANY_EXPANSION))
                stream = _unpack(stream, cast(BinaryIO, copy))
            if not peek(stream, 1):
                raise InputError("it is empty. Give a table of points or a distance matrix.")
            yield Source(stream)
        except FileNotFoundError:
            raise InputError("there is no such file. Check the path.") from None
        except PermissionError:
            raise InputError("permission to read it is denied. Check its permissions.") from None
        except OSError as error:
            reason = error.strerror or error
            raise InputError(f"it cannot be read ({reason}). Check the path.") from None


def peek(stream: BinaryIO, size: int) -> bytes:
    """The first bytes of a stream, which is left at its start."""
    stream.seek(0)
    head = stream.read(size)
    stream.seek(0)
    return head


def _open(path: str) -> BinaryIO:
    try:
        status = os.stat(path)
    except ValueError:
        raise InputError("this is not a valid file name. Check the path.") from None
    if stat.S_ISDIR(status.st_mode):
        raise InputError("it is a directory, and no zarr store. Name a file in it.")
    if stat.S_ISREG(status.st_mode):
        check_size(status.st_size, "the file")
        return open(path, "rb")
    with open(path, "rb") as pipe:
        return _buffered(pipe)


def _standard_input() -> BinaryIO:
    if sys.stdin is None or sys.stdin.closed:
        raise InputError("it is closed. Pipe the data in, or name a file.")
    if hasattr(sys.stdin, "buffer"):
        return _buffered(sys.stdin.buffer)
    return io.BytesIO(sys.stdin.read().encode(errors="replace"))


def _buffered(pipe: BinaryIO) -> BinaryIO:
    copy = io.BytesIO()
    while chunk := pipe.read(_CHUNK):
        copy.write(chunk)
        check_size(copy.tell(), "the input")
    return copy


def _unpack(stream: BinaryIO, copy: BinaryIO) -> BinaryIO:
    """Measured as it goes, since the size that gzip declares cannot be trusted."""
    lines, is_text = 0, True
    try:
        with gzip.GzipFile(fileobj=stream, mode="rb") as unpacked:
            while chunk := unpacked.read(_CHUNK):
                check_unpacked(copy.tell() + len(chunk), stream.tell(), "file")
                if is_text := is_text and b"\0" not in chunk:
                    lines += chunk.count(b"\n")
                    _check_lines(lines)
                copy.write(chunk)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError("the gzip data is cut short or damaged. Copy or pack it again.") from None
    return copy


class Lines:
    """The lines of a text that are not empty, with their numbers from 1.

    Each iteration starts again from the top, so that the text is never held in memory.
    """

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self._encoding = _encoding(peek(stream, 4096))
        if self._encoding == "utf-8-sig":  # so that a file over the limit is not parsed first
            _check_lines(sum(part.count(b"\n") for part in iter(lambda: stream.read(_CHUNK), b"")))

    def __iter__(self) -> Iterator[tuple[int, str]]:
        count = 0
        for text in self._decoded():
            if "\0" in text:
                number = count + text.count("\n", 0, text.index("\0")) + 1
                raise InputError(f"line {number} holds zero bytes: it is damaged. Save it again.")
            lines = text.removesuffix("\n").split("\n")
            if "\x1a" in text:  # DOS programs end a file with Ctrl-Z
                lines = [line.rstrip("\x1a") for line in lines]
            _check_lines(count + len(lines))
            numbered = enumerate(lines, count + 1)
            yield from numbered if all(lines) else (pair for pair in numbered if pair[1])
            count += len(lines)

    def _decoded(self) -> Iterator[str]:
        """Some whole lines at a time."""
        self._stream.seek(0)
        errors = "surrogateescape" if self._encoding == "utf-8-sig" else "strict"
        reader = io.TextIOWrapper(_Borrowed(self._stream), self._encoding, errors)
        try:
            while text := reader.read(_CHUNK // 16):
                text += reader.readline(MAX_LINE_LENGTH + 1)
                if (
                    len(text) > MAX_LINE_LENGTH
                    and max(map(len, text.split("\n"))) > MAX_LINE_LENGTH
                ):
                    raise InputError(
                        f"a line is over the limit of {MAX_LINE_LENGTH:,} characters. "
                        "Write one row a line, or save the array as .npy."
                    )
                if not text.isascii():
                    text = "\n".join(map(self._mended, text.split("\n"))).translate(_INVISIBLE)
                    text = _RARE_LINE_END.sub("\n", text)
                yield text
        except UnicodeError:
            raise InputError(
                f"its {self._encoding.upper()} text is cut short or damaged. Save it again."
            ) from None

    def _mended(self, line: str) -> str:
        """Digits are the same in every legacy code page, so a wrong guess only garbles names."""
        if not _UNDECODED.search(line):
            return line
        note("The text is not UTF-8, so names are read as Windows-1252. No number is affected.")
        return line.encode(errors="surrogateescape").decode("latin-1").translate(WESTERN)


def _check_lines(count: int) -> None:
    if count > MAX_LINES:
        raise InputError(f"it is over the limit of {MAX_LINES:,} lines. Take a subsample.")


class _Borrowed(io.BytesIO):
    """A view of a stream that a text wrapper may close without closing the stream."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream

    def read1(self, size: int | None = -1) -> bytes:
        return self._stream.read(_CHUNK // 16)


def _encoding(head: bytes) -> str:
    for signature, what in _FOREIGN.items():
        if re.match(signature, head):
            raise InputError(f"it is {what}.")
    encoding = next((name for mark, name in _MARKS.items() if head.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in head:
        # Without a mark, UTF-16 shows by the zero high byte of every digit.
        even, odd = head[::2].count(0), head[1::2].count(0)
        if max(even, odd) > len(head) // 4 and min(even, odd) <= len(head) // 32:
            encoding = "utf-16-be" if even > odd else "utf-16-le"
    text = head.decode(encoding, "replace")
    if len(_CONTROL.findall(text)) > len(text) // 100:
        raise InputError(
            "it is binary, in no format that can be read. Save the data as CSV or .npy."
        )
    return encoding
