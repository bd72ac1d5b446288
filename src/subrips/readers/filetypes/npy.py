"""NumPy's .npy files, never with pickle."""

import math
import warnings
from typing import IO

import numpy as np
from numpy.lib import format as npy_format

from ...errors import InputError
from ..arrays import read_array
from ..dataset import Contents
from ..request import Request
from ..source import Source, check_count, check_size

_DAMAGED = "the .npy file is cut short or damaged. Save it again with numpy.save."


def matches(source: Source, request: Request) -> bool:
    return source.head.startswith(b"\x93NUMPY")


def read(source: Source, request: Request) -> Contents:
    return Contents("NumPy array", read_array(load(source.rewound()), request))


def read_header(stream: IO[bytes]) -> tuple[tuple[int, ...], np.dtype]:
    try:
        with warnings.catch_warnings(action="ignore"):
            major, _ = npy_format.read_magic(stream)
            old, new = npy_format.read_array_header_1_0, npy_format.read_array_header_2_0
            shape, _, dtype = (old if major == 1 else new)(stream)
    except Exception:  # the header is parsed as Python, which fails in many ways
        raise InputError(_DAMAGED) from None
    return shape, dtype


def load(stream: IO[bytes]) -> np.ndarray:
    """The array, after its header has shown that it is safe to allocate."""
    shape, dtype = read_header(stream)
    if dtype.hasobject:
        raise InputError(
            "it holds pickled Python objects, which can run code and are never loaded. "
            "Save it with numpy.save(path, array.astype(float))."
        )
    if len(shape) not in ((1,) if dtype.names else (1, 2)) or min(shape) < 1:
        raise InputError(f"its array has the shape {shape}. Save one with one point a row.")
    check_count(math.prod(shape) * len(dtype.names or [""]))
    check_size(math.prod(shape) * dtype.itemsize, "its array")
    stream.seek(0)
    try:
        with warnings.catch_warnings(action="ignore"):
            return npy_format.read_array(stream, allow_pickle=False)
    except (ValueError, EOFError, TypeError):
        raise InputError(_DAMAGED) from None
