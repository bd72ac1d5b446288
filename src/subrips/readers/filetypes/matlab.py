"""MATLAB's .mat files: through SciPy, or from version 7.3 on, which is HDF5, through h5py."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...wording import listed, quoted
from ..arrays import Shapes, choose, if_damaged, others, read_array
from ..dataset import Contents
from ..fields import REAL
from ..kept import kept_arrays, with_kept
from ..notices import note
from ..request import Request
from ..source import Source, check_count
from . import hdf5
from .matobjects import without_objects

_NOT_NUMBERS = ("char", "cell", "struct", "object", "function", "opaque", "unknown")
_WORKSPACE = "__function_workspace__"  # SciPy's name for the bytes behind functions and objects
_OBJECT_CURE = "To read a table, save table2array of it."


class _Variables(NamedTuple):
    shapes: Shapes  # of the arrays of numbers
    load: Callable[[str], Any]
    objects: list[str]


def matches(source: Source, request: Request) -> bool:
    head = source.head
    if re.match(rb"MATLAB \d\.\d MAT-file", head):
        return True
    # Version 4 has no signature, and `save -ascii` writes text under the same suffix.
    return request.suffix == ".mat" and head[:4].count(0) >= 2 and head[4:20].count(0) > 9


def read(source: Source, request: Request) -> Contents:
    with (_in_hdf5 if hdf5.matches(source, request) else _in_mat)(source) as variables:
        shapes, load, objects = variables
        is_asked = any(each.startswith(f"{request.key!r} ") for each in objects)
        if is_asked or (objects and not shapes):
            raise InputError(f"only MATLAB can read {listed(objects)}. {_OBJECT_CURE}")
        if objects and request.key is None:
            note(f"Left out {listed(objects)}, which only MATLAB can read. {_OBJECT_CURE}")
        kept, taken, request = kept_arrays(request, list(shapes), lambda name: _dense(load(name)))
        key = choose(others(shapes, taken, request.key), request.key)
        array = load(key)
        if isinstance(array, np.ndarray) and array.ndim == 2 and len(array) == 1:
            array = array[0]  # MATLAB has no flat arrays
        dataset = with_kept(read_array(array, request), kept)
    return Contents(f"MATLAB, variable {quoted(key)}", dataset)


def _dense(array: Any) -> np.ndarray:
    check_count(math.prod(array.shape))
    return array if isinstance(array, np.ndarray) else array.toarray()


@contextmanager
def _in_mat(source: Source) -> Iterator[_Variables]:
    from scipy.io import loadmat, whosmat

    def variable(name: str) -> Any:
        stream.seek(0)
        return loadmat(stream, variable_names=[name])[name]

    def load(key: str) -> Any:
        if key in fields:
            return fields[key]
        if any(name == key and kind != "sparse" for name, _, kind in listing):
            check_count(math.prod(shapes[key]))
        return variable(key)

    with if_damaged("MATLAB file"):
        stream, objects = without_objects(source.rewound())
        stream.seek(0)
        listing = [entry for entry in whosmat(stream) if entry[0] != _WORKSPACE]
        fields: dict[str, Any] = {}
        for name, _, kind in listing:
            if kind == "struct":
                fields |= dict(_fields(name, variable(name)))
        shapes = {name: shape for name, shape, kind in listing if kind not in _NOT_NUMBERS}
        shapes |= {name: field.shape for name, field in fields.items()}
        yield _Variables(shapes, load, objects)


def _fields(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """The arrays of numbers in a structure, under names such as data/points."""
    from scipy.io.matlab import MatlabFunction, MatlabOpaque

    if value is None or isinstance(value, MatlabFunction | MatlabOpaque):
        return
    if value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _fields(f"{name}/{field}", value[field].item())
    elif value.dtype.kind in REAL:
        yield name, value


@contextmanager
def _in_hdf5(source: Source) -> Iterator[_Variables]:
    """MATLAB stores arrays by columns, so HDF5 sees them transposed."""
    from scipy.sparse import csc_array

    def load(key: str) -> Any:
        if tree.is_array(key):
            return tree.load(key).T
        data, rows, starts = (tree.values(f"{key}/{part}") for part in ("data", "ir", "jc"))
        matrix = csc_array((data, rows.astype(int), starts.astype(int)), shape=shapes[key])
        matrix.check_format()
        return matrix

    with hdf5.opened(source) as tree:
        shapes: dict[str, tuple[int, ...]] = {}
        objects = []
        for name, shape in tree.arrays().items():
            node, group = tree.nodes[name], tree.nodes[name].parent
            if name.startswith("#"):
                continue
            if "MATLAB_sparse" in group.attrs:
                shapes[group.name[1:]] = int(group.attrs["MATLAB_sparse"]), len(group["jc"]) - 1
            elif "MATLAB_object_decode" in node.attrs:
                objects.append(f"{quoted(name)} ({_class_of(node)})")
            elif not (
                _class_of(node) == "char" or "MATLAB_empty" in node.attrs or node.dtype.names
            ):
                shapes[name] = shape[::-1]
        yield _Variables(shapes, load, objects)


def _class_of(node: Any) -> str:
    name = node.attrs.get("MATLAB_class", "")
    return name.decode(errors="replace") if isinstance(name, bytes) else str(name)
