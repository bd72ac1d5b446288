"""Zarr stores of version 2 or 3, in a folder or a zip archive: arrays, or AnnData."""

import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ...wording import counted, quoted
from ..arrays import if_damaged, library, read_array
from ..dataset import Contents
from ..notices import note
from ..request import Request
from ..source import ZARR_MARKS, Source, check_unpacked
from ..trees import Tree, read_tree
from . import h5ad


def matches(source: Source, request: Request) -> bool:
    if not source.head.startswith(b"PK\x03\x04"):
        return source.folder is not None
    try:
        with zipfile.ZipFile(source.rewound()) as archive:
            return bool(_tops(archive))
    except (zipfile.BadZipFile, ValueError, NotImplementedError):  # cut short
        return any(mark.encode() in source.head for mark in ZARR_MARKS)


def read(source: Source, request: Request) -> Contents:
    zarr = library("zarr", "zarr")
    with if_damaged("zarr store"), _folder(source) as folder:
        store = zarr.storage.LocalStore(folder, read_only=True)
        top = zarr.open(store, mode="r")
        if isinstance(top, zarr.Array):
            if request.key is not None:
                raise InputError("it holds one array. Leave out --key.")
            return Contents("zarr array", read_array(Tree({"": top}, _fetch).load(""), request))
        # A consolidated listing is only a copy, and may be out of date.
        group = zarr.open_group(store, mode="r", use_consolidated=False)
        tree = Tree(dict(sorted(group.members(max_depth=None))), _fetch)
        if h5ad.is_annotated(tree):
            return h5ad.read_annotated(tree, request, "AnnData in zarr")
        return read_tree(tree, request, "zarr")


def _tops(archive: zipfile.ZipFile) -> list[Path]:
    paths = map(Path, archive.namelist())
    inside = (path for path in paths if not path.is_absolute() and ".." not in path.parts)
    return [path.parent for path in inside if path.name in ZARR_MARKS]


@contextmanager
def _folder(source: Source) -> Iterator[Path]:
    if source.folder is not None:
        yield Path(source.folder)
        return
    with zipfile.ZipFile(source.rewound()) as archive, tempfile.TemporaryDirectory() as folder:
        members = archive.infolist()
        unpacked = sum(member.file_size for member in members)
        check_unpacked(unpacked, sum(member.compress_size for member in members), "store")
        archive.extractall(folder)
        yield folder / min(_tops(archive), key=lambda path: len(path.parts))


def _fetch(array: Any) -> np.ndarray:
    name = quoted(array.path) if array.path else "the array"
    if "pickle" in repr((array.filters, array.compressors, array.serializer)).lower():
        raise InputError(
            f"{name} is pickled, which can run code and is never loaded. Save it as numbers."
        )
    # A lost chunk looks like one that was never written. Codes and masks often have such chunks.
    is_coordinates = array.ndim == 2 or array.basename in ("data", "indices")
    if is_coordinates and array.size and (absent := array.nchunks - array.nchunks_initialized):
        note(
            f"Of {counted(array.nchunks, 'chunk')} of {name}, the store lacks {absent:,}, read as "
            f"{array.fill_value or 0}. Zarr omits a chunk that holds nothing else. If there should "
            "be data in all, copy the store again."
        )
    return np.asarray(array[...])
