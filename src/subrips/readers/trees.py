"""Groups of arrays, as h5py and zarr both present them, and the sparse matrices kept in groups."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..wording import quoted
from .arrays import check_shape, choose, others, read_array
from .dataset import Contents
from .fields import REAL
from .identifiers import as_text
from .kept import Kept, kept_arrays, with_kept
from .request import Request
from .source import check_count, check_size

SPARSE_PARTS = ("data", "indices", "indptr")


@dataclass(frozen=True)
class Tree:
    nodes: Mapping[str, Any]  # every group and array, by its path
    fetch: Callable[[Any], np.ndarray]  # all of one array

    def values(self, path: str) -> np.ndarray:
        array = self.nodes[path]
        check_size(array.size * array.dtype.itemsize, "its array")
        return self.fetch(array)

    def is_array(self, path: str) -> bool:
        return bool(getattr(self.nodes.get(path), "shape", None))

    def arrays(self) -> dict[str, tuple[int, ...]]:
        """The shapes of the arrays of numbers, dense or sparse."""
        return {
            path: self.shape(path)
            for path, node in self.nodes.items()
            if not self.is_sparse(path.rpartition("/")[0])
            and (
                self.is_sparse(path)
                or (self.is_array(path) and (node.dtype.kind in REAL or node.dtype.names))
            )
        }

    def shape(self, path: str) -> tuple[int, ...]:
        node = self.nodes[path]
        if self.is_array(path):
            return tuple(node.shape)
        if self.is_10x(path):
            return tuple(self.values(f"{path}/shape").tolist()[::-1])
        return tuple(map(int, node.attrs.get("shape", node.attrs.get("h5sparse_shape"))))

    def load(self, path: str) -> Any:
        shape, attributes = self.shape(path), self.nodes[path].attrs
        if self.is_array(path):
            check_shape(shape)
            return self.values(path)
        from scipy.sparse import csc_array, csr_array

        check_count(max(shape))
        order = str(attributes.get("encoding-type", attributes.get("h5sparse_format")))
        parts = tuple(self.values(f"{path}/{part}") for part in SPARSE_PARTS)
        matrix = (csc_array if "csc" in order else csr_array)(parts, shape=shape)
        matrix.check_format()  # SciPy's compiled routines trust the indices
        return matrix

    def is_sparse(self, path: str) -> bool:
        if not all(f"{path}/{part}" in self.nodes for part in SPARSE_PARTS):
            return False
        attributes = self.nodes[path].attrs
        return self.is_10x(path) or "shape" in attributes or "h5sparse_shape" in attributes

    def is_10x(self, path: str) -> bool:
        """Cell Ranger keeps genes by cells, by columns, which is cells by genes, by rows."""
        return f"{path}/shape" in self.nodes and f"{path}/barcodes" in self.nodes


def read_tree(tree: Tree, request: Request, kind: str) -> Contents:
    shapes = tree.arrays()
    kept: Kept = {}
    taken: list[str] = []
    if not any(_has_fields(tree, path) for path in shapes):  # else `keep` names their fields
        names = list(filter(tree.is_array, tree.nodes))
        kept, taken, request = kept_arrays(request, names, tree.values)
    key = choose(others(shapes, taken, request.key), request.key)
    row_names = as_text(tree.values(f"{key}/barcodes")) if tree.is_10x(key) else ()
    dataset = read_array(tree.load(key), request, (), row_names)
    return Contents(f"{kind}, array {quoted(key)}", with_kept(dataset, kept))


def _has_fields(tree: Tree, path: str) -> bool:
    return tree.is_array(path) and bool(tree.nodes[path].dtype.names)
