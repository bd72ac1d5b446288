"""HDF5 files, through h5py: arrays, and the groups in which sparse matrices are kept."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ...errors import InputError
from ...wording import quoted
from ..arrays import REAL, as_text, check_shape, choose, if_damaged, library, read_array
from ..dataset import Contents
from ..request import Request
from ..source import Source, check_count, check_size

_MAGIC = b"\x89HDF\r\n\x1a\n"
_SPARSE_PARTS = ("data", "indices", "indptr")


def matches(source: Source, request: Request) -> bool:
    return any(source.head.startswith(_MAGIC, start) for start in (0, 512, 1024, 2048))


def read(source: Source, request: Request) -> Contents:
    with opened(source) as file:
        found = arrays_in(file)
        key = choose({name: shape_of(node) for name, node in found.items()}, request.key)
        node = found[key]
        row_names = as_text(values_of(node["barcodes"])) if _is_10x(node) else ()
        dataset = read_array(load(node), request, (), row_names)
    return Contents(f"HDF5, array {quoted(key)}", dataset)


@contextmanager
def opened(source: Source) -> Iterator[Any]:
    h5py = library("h5py", "hdf5")
    with if_damaged("HDF5 file"), h5py.File(source.rewound(), "r") as file:
        yield file


def arrays_in(file: Any) -> dict[str, Any]:
    """The arrays of numbers, by path. Links to other files are not followed."""
    found: dict[str, Any] = {}

    def visit(name: str, node: Any) -> None:
        if _is_sparse(node.parent):
            return
        if _is_sparse(node) or (is_array(node) and (node.dtype.kind in REAL or node.dtype.names)):
            found[name] = node

    file.visititems(visit)
    return found


def is_array(node: Any) -> bool:
    return bool(getattr(node, "shape", None))


def shape_of(node: Any) -> tuple[int, ...]:
    if is_array(node):
        return tuple(node.shape)
    if _is_10x(node):
        return tuple(values_of(node["shape"]).tolist()[::-1])
    return tuple(map(int, node.attrs.get("shape", node.attrs.get("h5sparse_shape"))))


def load(node: Any) -> Any:
    if is_array(node):
        check_shape(node.shape)
        return values_of(node)
    from scipy.sparse import csc_array, csr_array

    check_count(max(shape_of(node)))
    order = str(node.attrs.get("encoding-type", node.attrs.get("h5sparse_format")))
    parts = tuple(values_of(node[part]) for part in _SPARSE_PARTS)
    return (csc_array if "csc" in order else csr_array)(parts, shape=shape_of(node))


def values_of(array: Any) -> np.ndarray:
    if array.external or array.is_virtual:
        raise InputError(f"{quoted(array.name)} is kept in other files. Save it in this one.")
    check_size(array.size * array.dtype.itemsize, "its array")
    return np.asarray(array[()])


def _is_sparse(node: Any) -> bool:
    if not hasattr(node, "keys") or not all(part in node for part in _SPARSE_PARTS):
        return False
    return _is_10x(node) or "shape" in node.attrs or "h5sparse_shape" in node.attrs


def _is_10x(node: Any) -> bool:
    """Cell Ranger keeps genes by cells, by columns: the same arrays as cells by genes, by rows."""
    return hasattr(node, "keys") and "shape" in node and "barcodes" in node
