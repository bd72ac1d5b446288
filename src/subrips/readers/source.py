"""From a path to bytes and lines: standard input, gzip, encodings and the limits on size."""

import codecs
import gzip
import io
import os
import re
import stat
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import BinaryIO, cast

from ..errors import InputError
from .notices import note

MAX_BYTES = 2 * 2**30  # of a file after unpacking, and of the array made from it
MAX_LINES = 5_000_000
MAX_LINE_LENGTH = 64 * 2**20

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
    rb"PAR1[\0-\x1f]": "a Parquet file; save the table as CSV or .npy",
    rb"\x89HDF|MATLAB \d\.\d MAT": "an HDF5 or MATLAB file; save the array as CSV or .npy",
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
            "or load the data yourself and pass the array to subrips.persistence."
        )


def check_count(numbers: int) -> None:
    check_size(8 * numbers, "the array of its numbers")


@contextmanager
def open_bytes(path: str) -> Iterator[BinaryIO]:
    """The unpacked bytes of a file, or of standard input for "-", as a stream that can seek."""
    with ExitStack() as stack:
        try:
            stream = _standard_input() if path == "-" else stack.enter_context(_open(path))
            if peek(stream, 2) == b"\x1f\x8b":
                stream = cast(BinaryIO, stack.enter_context(gzip.GzipFile(fileobj=stream)))
                _check_gzip(stream)
            if not peek(stream, 1):
                raise InputError("it is empty. Give a table of points or a distance matrix.")
            yield stream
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
        raise InputError("it is a directory. Name a file in it.")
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


def _check_gzip(stream: BinaryIO) -> None:
    """Unpack once and keep nothing, since the size that gzip declares cannot be trusted."""
    try:
        while stream.read(_CHUNK):
            check_size(stream.tell(), "the unpacked file")
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError("the gzip data is cut short or damaged. Copy or pack it again.") from None


class Lines:
    """The lines of a text that are not blank, with their numbers from 1.

    Each iteration starts again from the top, so that the text is never held in memory.
    """

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self._encoding = _encoding(peek(stream, 4096))

    def __iter__(self) -> Iterator[tuple[int, str]]:
        for number, line in enumerate(self._decoded(), 1):
            if number > MAX_LINES:
                raise InputError(f"it is over the limit of {MAX_LINES:,} lines. Take a subsample.")
            if "\0" in line:
                raise InputError(f"line {number} holds zero bytes: it is damaged. Save it again.")
            line = line.rstrip("\n\x1a")  # DOS programs end a file with Ctrl-Z
            if line and not line.isspace():
                yield number, line

    def _decoded(self) -> Iterator[str]:
        self._stream.seek(0)
        errors = "surrogateescape" if self._encoding == "utf-8-sig" else "strict"
        text = io.TextIOWrapper(_Borrowed(self._stream), self._encoding, errors)
        try:
            while line := text.readline(MAX_LINE_LENGTH + 1):
                if len(line) > MAX_LINE_LENGTH:
                    raise InputError(
                        f"a line is over the limit of {MAX_LINE_LENGTH:,} characters. "
                        "Write one row a line, or save the array as .npy."
                    )
                if line.isascii():
                    yield line
                else:
                    yield from _RARE_LINE_END.split(self._mended(line).translate(_INVISIBLE))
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
        raise InputError("it is binary, and neither .npy nor .xlsx. Save the data as CSV or .npy.")
    return encoding
