"""Matrix Market's .mtx files, sparse or dense.

SciPy's parser stops at the first character that it does not know, so that 6.0D+02 is 6 and 1,5 is
1, and it fills a symmetric array that is cut short with zeros. Here every entry must parse whole.
"""

import io
import re
import warnings
from typing import Any

import numpy as np

from ...errors import InputError
from ...wording import counted, quoted
from ..arrays import read_array
from ..dataset import Contents, Floats
from ..request import Request
from ..source import Source, check_count

_BANNER = re.compile(
    r"%%matrixmarket\s+matrix\s+(array|coordinate)\s+(real|double|(?:unsigned-)?integer|pattern)"
    r"\s+(general|symmetric|skew-symmetric|hermitian)(?:\s.*)?"
)
_FORTRAN = bytes.maketrans(b"dD", b"ee")
_MARK = b"\xef\xbb\xbf"


def matches(source: Source, request: Request) -> bool:
    return source.head.removeprefix(_MARK)[:14].lower() == b"%%matrixmarket"


def read(source: Source, request: Request) -> Contents:
    content = source.rewound().read().removeprefix(_MARK)
    if b"\0" in content:
        raise InputError("it holds zero bytes: it is damaged. Save it again.")
    stream = io.BytesIO(content.replace(b"\r\n", b"\n").replace(b"\r", b"\n"))
    first = stream.readline().decode("latin-1").strip()
    if not (banner := _BANNER.fullmatch(first.lower())):
        raise InputError(
            f"line 1 declares {quoted(first[14:].strip())}. Save a matrix of real numbers, "
            "as `matrix array real general` or `matrix coordinate real general`."
        )
    is_dense, symmetry = banner[1] == "array", banner[3]
    number, sizes = _sizes(stream, 2 if is_dense else 3)
    shape, sign = (sizes[0], sizes[1]), {"general": 0, "skew-symmetric": -1}.get(symmetry, 1)
    if sign and shape[0] != shape[1]:
        raise InputError(f"it is declared {symmetry}, but is not square. Correct line {number}.")
    half = shape[0] * (shape[0] + sign) // 2
    count = (half if sign else shape[0] * shape[1]) if is_dense else sizes[2]
    check_count(shape[0] * shape[1] if is_dense else count)
    entries = _entries(stream.read(), 1 if is_dense else 3 - (banner[2] == "pattern"), number + 1)
    if len(entries) != count:
        raise InputError(
            f"line {number} declares {counted(count, 'value')}, but {len(entries):,} follow. "
            "Check that the file is whole."
        )
    matrix = (_dense if is_dense else _sparse)(entries, shape, sign)
    return Contents("Matrix Market", read_array(matrix, request))


def _sizes(stream: io.BytesIO, count: int) -> tuple[int, list[int]]:
    """The number of the line of sizes, and those."""
    lines = ((k, line.split()) for k, line in enumerate(stream, 2) if line.strip()[:1] not in b"%")
    number, cells = next(lines, (2, []))
    if len(cells) != count or not all(cell.isdigit() and len(cell) < 19 for cell in cells):
        what = "rows and columns" if count == 2 else "rows, columns and entries"
        raise InputError(f"line {number} should give the numbers of {what}. Correct it.")
    return number, list(map(int, cells))


def _entries(body: bytes, width: int, start: int) -> Floats:
    """`width` numbers a line, from the line with the number `start`."""
    try:
        with warnings.catch_warnings(action="ignore"):  # of a matrix with no entry
            text = io.BytesIO(body.translate(_FORTRAN))
            entries = np.loadtxt(text, comments="%", ndmin=2, encoding="latin-1")
        if entries.shape[1] == width or not entries.size:
            return entries.reshape(-1, width)
    except ValueError:
        pass
    for number, line in enumerate(io.BytesIO(body), start):
        cells = line.partition(b"%")[0].split()
        for cell in cells:
            try:
                float(cell.translate(_FORTRAN).replace(b"_", b"?"))
            except ValueError:
                raise InputError(
                    f"line {number}: {quoted(cell.decode('latin-1'))} is not a number. "
                    "Write it with a decimal point and nothing else, such as 1.5 or 1.5e3."
                ) from None
        if cells and len(cells) != width:
            raise InputError(
                f"line {number} has {counted(len(cells), 'number')}, where each entry has {width}. "
                "Correct it, or check that the file is whole."
            )
    raise InputError("the Matrix Market file is damaged. Save it again.")


def _dense(entries: Floats, shape: tuple[int, int], sign: int) -> Floats:
    """By columns. With a `sign`, they are the lower half, and it gives the upper."""
    if not sign:
        return entries.reshape(shape[::-1]).T
    matrix, upper = np.zeros(shape), ~np.tri(shape[0], k=-(sign > 0), dtype=bool)
    matrix[upper] = sign * entries[:, 0]
    matrix.T[upper] = entries[:, 0]
    return matrix


def _sparse(entries: Floats, shape: tuple[int, int], sign: int) -> Any:
    from scipy.sparse import coo_array

    places = entries[:, :2]
    if not (valid := ((places >= 1) & (places <= shape) & (places == np.floor(places)))).all():
        entry = int(valid.all(axis=1).argmin())
        raise InputError(
            f"entry {entry + 1:,} is at {places[entry, 0]:g}, {places[entry, 1]:g}, which is not "
            f"in a matrix of {shape[0]:,} by {shape[1]:,}. Number rows and columns from 1."
        )
    rows, columns = places.T.astype(np.int64) - 1
    values = entries[:, 2] if entries.shape[1] == 3 else np.ones(len(entries))
    if sign:
        if len(np.unique(np.sort(places, axis=1), axis=0)) < len(places):
            raise InputError(
                "it is declared symmetric, but lists a pair twice. Give one half, or declare it "
                "general."
            )
        off = rows != columns
        rows, columns = np.append(rows, columns[off]), np.append(columns, rows[off])
        values = np.append(values, sign * values[off])
    return coo_array((values, (rows, columns)), shape=shape)
