"""AnnData on disk: X, its layers, embeddings and distances, each with one cell a row.

An .h5ad file and a zarr store have the same layout.
"""

from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...wording import quoted
from ..annotated import default_array, kept_parts
from ..arrays import choose, read_array
from ..dataset import Contents
from ..fields import Fields, read_fields
from ..identifiers import as_text
from ..kept import as_kept, with_kept
from ..request import Request
from ..source import Source
from ..trees import Tree
from . import hdf5


def matches(source: Source, request: Request) -> bool:
    if not hdf5.matches(source, request):
        return False
    with hdf5.opened(source) as tree:
        return is_annotated(tree)


def read(source: Source, request: Request) -> Contents:
    with hdf5.opened(source) as tree:
        return read_annotated(tree, request, "AnnData")


def is_annotated(tree: Tree) -> bool:
    return "obs" in tree.nodes and "var" in tree.nodes and _is_frame(tree, "obs")


def read_annotated(tree: Tree, request: Request, kind: str) -> Contents:
    shapes, cells = _arrays(tree), _index(tree, "obs")
    if request.key is None and shapes:
        key = default_array(shapes, bool(request.columns or request.transpose), "pass --key")
    else:  # the table of annotations is read only if it is asked for, or is all there is
        key = choose(shapes | {"obs": (len(cells), len(_names(tree, "obs")))}, request.key)
    embeddings = [path.removeprefix("obsm/") for path in shapes if path.startswith("obsm/")]
    parts = kept_parts(request.keep, _names(tree, "obs"), embeddings)
    kept = {name: as_kept(_part(tree, *part)) for name, part in parts.items()}
    request = replace(request, keep=())
    if _is_frame(tree, key):
        fields = _fields(tree, key)
        unused = [k for k, (name, _) in enumerate(fields) if (key, name) in parts.values()]
        dataset = read_fields(fields, request, {"name": cells}, unused)
    else:
        genes = "raw/var" if key == "raw/X" else "var"
        has_genes = not key.startswith(("obsm/", "obsp/")) and genes in tree.nodes
        shape = "distance" if key.startswith("obsp/") else "point-cloud"
        if request.shape is None and "connectivities" in key:
            raise InputError(
                f"{quoted(key)} holds similarities. Give --key the distances or an embedding."
            )
        names = _index(tree, genes) if has_genes else ()
        dataset = read_array(tree.load(key), request.declaring(shape), names, cells)
    return Contents(f"{kind}, array {quoted(key)}", with_kept(dataset, kept))


def _arrays(tree: Tree) -> dict[str, tuple[int, ...]]:
    """The shapes of those with one row a cell."""
    shapes = {
        path: shape
        for path, shape in tree.arrays().items()
        if path in ("X", "raw/X") or path.rpartition("/")[0] in ("layers", "obsm", "obsp")
    }
    for path in tree.nodes:
        if path.rpartition("/")[0] == "obsm" and _is_frame(tree, path):
            shapes[path] = len(_index(tree, path)), len(_names(tree, path))
    return dict(sorted(shapes.items()))


def _part(tree: Tree, group: str, name: str) -> np.ndarray:
    if group == "obs":
        return _column_of(tree, "obs", name)
    if _is_frame(tree, path := f"obsm/{name}"):
        return np.column_stack([column for _, column in _fields(tree, path)])
    values = tree.load(path)
    return values if isinstance(values, np.ndarray) else values.toarray()


def _is_frame(tree: Tree, path: str) -> bool:
    """Before anndata 0.7, a table was an array with named fields."""
    node = tree.nodes[path]
    return "_index" in node.attrs or bool(tree.is_array(path) and node.dtype.names)


def _names(tree: Tree, frame: str) -> list[str]:
    node = tree.nodes[frame]
    names = node.dtype.names[1:] if tree.is_array(frame) else node.attrs["column-order"]
    return list(as_text(np.array(names, object)))


def _index(tree: Tree, frame: str) -> tuple[str, ...]:
    node = tree.nodes[frame]
    name = node.dtype.names[0] if tree.is_array(frame) else node.attrs["_index"]
    return as_text(_column_of(tree, frame, name))


def _fields(tree: Tree, frame: str) -> Fields:
    return [(name, _column_of(tree, frame, name)) for name in _names(tree, frame)]


def _column_of(tree: Tree, frame: str, name: str) -> np.ndarray:
    if tree.is_array(frame):
        values, legend = tree.values(frame)[name], f"uns/{name}_categories"
    else:
        values, legend = _column(tree, f"{frame}/{name}"), f"{frame}/__categories/{name}"
    return _decoded(values, tree.values(legend)) if legend in tree.nodes else values


def _column(tree: Tree, path: str) -> np.ndarray:
    if tree.is_array(path):
        return tree.values(path)
    if f"{path}/codes" in tree.nodes:
        return _decoded(tree.values(f"{path}/codes"), _column(tree, f"{path}/categories"))
    values, missing = tree.values(f"{path}/values"), tree.values(f"{path}/mask")
    if not missing.any():
        return values
    if values.dtype.kind in "biuf":
        return np.where(missing, np.nan, values)
    return np.where(missing, "", values.astype(object))


def _decoded(codes: np.ndarray, categories: np.ndarray) -> np.ndarray:
    """As objects, which are no coordinates whatever their type. A missing one has the code -1."""
    return np.array([*categories.tolist(), None], object)[codes]
