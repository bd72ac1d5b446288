"""MATLAB's .mat files: through SciPy, or from version 7.3 on, which is HDF5, through h5py."""

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...wording import quoted
from ..arrays import REAL, choose, if_damaged, read_array
from ..dataset import Contents
from ..request import Request
from ..source import Source, check_count
from . import hdf5

_NOT_NUMBERS = ("char", "cell", "struct", "object", "function", "opaque", "unknown")


def matches(source: Source, request: Request) -> bool:
    head = source.head
    if re.match(rb"MATLAB \d\.\d MAT-file", head):
        return True
    # Version 4 has no signature, and `save -ascii` writes text under the same suffix.
    return request.suffix == ".mat" and head[:4].count(0) >= 2 and head[4:20].count(0) > 9


def read(source: Source, request: Request) -> Contents:
    key, array = (_load_hdf5 if hdf5.matches(source, request) else _load)(source, request.key)
    if isinstance(array, np.ndarray) and array.ndim == 2 and len(array) == 1:
        array = array[0]  # MATLAB has no flat arrays
    with if_damaged("MATLAB file"):
        return Contents(f"MATLAB, variable {quoted(key)}", read_array(array, request))


def _load(source: Source, key: str | None) -> tuple[str, Any]:
    from scipy.io import loadmat, whosmat

    def variable(name: str) -> Any:
        return loadmat(source.rewound(), variable_names=[name])[name]

    with if_damaged("MATLAB file"):
        listing = whosmat(source.rewound())
        fields: dict[str, Any] = {}
        for name, _, kind in listing:
            if kind == "struct":
                fields |= dict(_fields(name, variable(name)))
        shapes = {name: shape for name, shape, kind in listing if kind not in _NOT_NUMBERS}
        key = choose(shapes | {name: field.shape for name, field in fields.items()}, key)
        if key in fields:
            return key, fields[key]
        if any(name == key and kind != "sparse" for name, _, kind in listing):
            check_count(math.prod(shapes[key]))
        return key, variable(key)


def _fields(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """The arrays of numbers in a structure, under names such as data/points."""
    if value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _fields(f"{name}/{field}", value[field].item())
    elif value.dtype.kind in REAL:
        yield name, value


def _load_hdf5(source: Source, key: str | None) -> tuple[str, Any]:
    """MATLAB stores arrays by columns, so HDF5 sees them transposed."""
    from scipy.sparse import csc_array

    with hdf5.opened(source) as file:
        shapes = {}
        for name, node in hdf5.arrays_in(file).items():
            if "MATLAB_sparse" in node.parent.attrs:
                group = node.parent
                shapes[group.name[1:]] = int(group.attrs["MATLAB_sparse"]), len(group["jc"]) - 1
            elif _holds_numbers(name, node):
                shapes[name] = node.shape[::-1]
        key = choose(shapes, key)
        if hdf5.is_array(file[key]):
            return key, hdf5.load(file[key]).T
        data, rows, starts = (hdf5.values_of(file[key][part]) for part in ("data", "ir", "jc"))
        return key, csc_array((data, rows.astype(int), starts.astype(int)), shape=shapes[key])


def _holds_numbers(name: str, node: Any) -> bool:
    is_text = node.attrs.get("MATLAB_class") in (b"char", "char")
    is_special = "MATLAB_empty" in node.attrs or "MATLAB_object_decode" in node.attrs
    return not (name.startswith("#") or is_text or is_special or node.dtype.names)
