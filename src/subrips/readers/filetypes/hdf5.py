"""HDF5 files, through h5py. Links to other files are not followed."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ...errors import InputError
from ...wording import quoted
from ..arrays import if_damaged, library
from ..dataset import Contents
from ..request import Request
from ..source import Source
from ..trees import Tree, read_tree

_MAGIC = b"\x89HDF\r\n\x1a\n"


def matches(source: Source, request: Request) -> bool:
    return any(source.head.startswith(_MAGIC, start) for start in (0, 512, 1024, 2048))


def read(source: Source, request: Request) -> Contents:
    with opened(source) as tree:
        return read_tree(tree, request, "HDF5")


@contextmanager
def opened(source: Source) -> Iterator[Tree]:
    h5py = library("h5py", "hdf5")
    with if_damaged("HDF5 file"), h5py.File(source.rewound(), "r") as file:
        nodes: dict[str, Any] = {}
        file.visititems(nodes.__setitem__)
        yield Tree(nodes, _fetch)


def _fetch(array: Any) -> np.ndarray:
    if array.external or array.is_virtual:
        raise InputError(f"{quoted(array.name)} is kept in other files. Save it in this one.")
    if _lacking_filters(array):
        library("hdf5plugin", "hdf5-filters")  # importing it registers zstd, Blosc, LZ4 and more
        if lacking := _lacking_filters(array):
            raise InputError(
                f"{quoted(array.name)} is compressed with the HDF5 filter {lacking[0]}, which "
                "hdf5plugin does not have. Save it with gzip."
            )
    return np.asarray(array[()])


def _lacking_filters(array: Any) -> list[int]:
    properties, is_there = array.id.get_create_plist(), library("h5py", "hdf5").h5z.filter_avail
    codes = [properties.get_filter(k)[0] for k in range(properties.get_nfilters())]
    return [code for code in codes if not is_there(code)]
