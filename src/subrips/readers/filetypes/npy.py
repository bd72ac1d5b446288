"""NumPy's .npy files, never with pickle."""

import math
import warnings
from typing import BinaryIO

import numpy as np
from numpy.lib import format as npy_format

from ...errors import InputError
from ...wording import listed
from ..columns import Wanted, label, select
from ..dataset import Dataset
from ..notices import note
from ..shapes import Block, interpret, side_of_triangle
from ..source import check_count, check_size

MAGIC = b"\x93NUMPY"

_REAL = "biuf"
_DAMAGED = "the .npy file is cut short or damaged. Save it again with numpy.save."


def read_npy(stream: BinaryIO, format: str | None, wanted: Wanted | None) -> Dataset:
    array = _load(stream)
    if array.dtype.names:
        return interpret(_fields(array, wanted), format)
    if array.dtype.kind not in _REAL:
        raise InputError(f"it holds {array.dtype.name}, not real numbers. Save an array of floats.")
    side = side_of_triangle(array.size)
    if array.ndim == 1 and format is None and side > 2 and not (array < 0).any():
        raise InputError(
            f"its {array.size:,} numbers could be points on a line or the distances among "
            f"{side:,} points. Pass --format point-cloud, or upper-distance for the order of "
            "SciPy's pdist."
        )
    with np.errstate(over="ignore"):
        values = array.reshape(len(array), -1).astype(np.float64, copy=False)
    if wanted is None:
        return interpret(Block(values, range(values.shape[1])), format)
    chosen = select(wanted, (), values.shape[1])
    return interpret(Block(values[:, chosen], chosen, selected=True), format)


def _load(stream: BinaryIO) -> np.ndarray:
    """The array, after its header has shown that it is safe to allocate."""
    with warnings.catch_warnings(action="ignore"):
        try:
            major, _ = npy_format.read_magic(stream)
            old, new = npy_format.read_array_header_1_0, npy_format.read_array_header_2_0
            shape, _, dtype = (old if major == 1 else new)(stream)
        except Exception:  # the header is parsed as Python, which fails in many ways
            raise InputError(_DAMAGED) from None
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
            return npy_format.read_array(stream, allow_pickle=False)
        except (ValueError, EOFError, TypeError):
            raise InputError(_DAMAGED) from None


def _fields(records: np.ndarray, wanted: Wanted | None) -> Block:
    """The fields of a structured array, as the columns of a table."""
    names = records.dtype.names or ()
    real = [column for column, name in enumerate(names) if records.dtype[name].kind in _REAL]
    chosen = select(wanted, names, len(names)) if wanted else real
    others = [column for column in range(len(names)) if column not in real]
    if not chosen or set(chosen) & set(others):
        column = next(column for column in chosen or others if column in others)
        raise InputError(f"{label(column, names)} holds no numbers. Choose others with --columns.")
    if others and not wanted:
        note(f"Left out as text: {listed([label(each, names) for each in others])}.")
    values = np.column_stack([records[names[column]].astype(np.float64) for column in chosen])
    return Block(values, chosen, names, selected=wanted is not None)
