"""AnnData's .h5ad files: X, its layers, embeddings and distances, each with one cell a row."""

from typing import Any

import numpy as np

from ...errors import InputError
from ...wording import quoted
from ..arrays import Fields, as_text, choose, read_array, read_fields
from ..dataset import Contents
from ..request import Request
from ..source import Source
from . import hdf5


def matches(source: Source, request: Request) -> bool:
    if not hdf5.matches(source, request):
        return False
    with hdf5.opened(source) as file:
        return "obs" in file and "var" in file and _is_frame(file["obs"])


def read(source: Source, request: Request) -> Contents:
    with hdf5.opened(source) as file:
        found = _arrays(file, with_obs=request.key is not None)
        key = choose({name: _shape(node) for name, node in found.items()}, request.key)
        node, cells = found[key], _index(file["obs"])
        if _is_frame(node):
            dataset = read_fields(_fields(node), request, cells)
        else:
            genes = "raw/var" if key == "raw/X" else "var"
            has_genes = not key.startswith(("obsm/", "obsp/")) and genes in file
            shape = "distance" if key.startswith("obsp/") else "point-cloud"
            if request.shape is None and "connectivities" in key:
                raise InputError(
                    f"{quoted(key)} holds similarities. Give --key the distances or an embedding."
                )
            names = _index(file[genes]) if has_genes else ()
            dataset = read_array(hdf5.load(node), request.declaring(shape), names, cells)
    return Contents(f"AnnData, array {quoted(key)}", dataset)


def _arrays(file: Any, with_obs: bool) -> dict[str, Any]:
    """Those with one row a cell. The table of annotations is read only if it is asked for."""
    found = {
        name: node
        for name, node in hdf5.arrays_in(file).items()
        if name in ("X", "raw/X") or node.parent.name in ("/layers", "/obsm", "/obsp")
    }
    found |= {
        f"obsm/{name}": node for name, node in file.get("obsm", {}).items() if _is_frame(node)
    }
    return found | {"obs": file["obs"]} if with_obs or not found else found


def _is_frame(node: Any) -> bool:
    return "_index" in node.attrs or bool(hdf5.is_array(node) and node.dtype.names)


def _shape(node: Any) -> tuple[int, ...]:
    if not _is_frame(node) or hdf5.is_array(node):
        return hdf5.shape_of(node)
    return len(_index(node)), len(node.attrs["column-order"])


def _index(frame: Any) -> tuple[str, ...]:
    if hdf5.is_array(frame):  # before anndata 0.7
        return as_text(hdf5.values_of(frame)[frame.dtype.names[0]])
    return as_text(_column(frame[frame.attrs["_index"]]))


def _fields(frame: Any) -> Fields:
    if hdf5.is_array(frame):
        records = hdf5.values_of(frame)
        return [(name, records[name]) for name in frame.dtype.names[1:]]
    return [(name, _column(frame[name])) for name in frame.attrs["column-order"]]


def _column(node: Any) -> np.ndarray:
    """Categories count as text, whatever their type."""
    if hdf5.is_array(node):
        values = hdf5.values_of(node)
        return values.astype(object) if "categories" in node.attrs else values
    if "codes" in node:
        categories = np.array([*as_text(_column(node["categories"])), ""], object)
        return categories[hdf5.values_of(node["codes"])]  # a missing one has the code -1
    values, missing = hdf5.values_of(node["values"]), hdf5.values_of(node["mask"])
    return np.where(missing, "" if values.dtype.kind == "O" else np.nan, values)
