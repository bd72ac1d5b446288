"""NumPy's .npz archives, and the sparse matrices that SciPy saves in them."""

import zipfile

import numpy as np

from ...errors import InputError
from ...wording import quoted
from ..arrays import choose, if_damaged, others, read_array
from ..dataset import Contents
from ..fields import REAL
from ..kept import Kept, kept_arrays, with_kept
from ..request import Request
from ..source import Source, check_size
from . import npy

_SPARSE = {"format.npy", "shape.npy", "data.npy"}


def matches(source: Source, request: Request) -> bool:
    if not source.head.startswith(b"PK\x03\x04"):
        return False
    try:
        with zipfile.ZipFile(source.rewound()) as archive:
            return all(name.endswith(".npy") for name in archive.namelist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return b".npy" in source.head[:200]  # cut short: the first member's name is all there is


def read(source: Source, request: Request) -> Contents:
    def load(name: str) -> np.ndarray:
        with archive.open(f"{name}.npy") as stream:
            return npy.load(stream)

    kept: Kept = {}
    taken: list[str] = []
    with if_damaged(".npz file"), zipfile.ZipFile(source.rewound()) as archive:
        if set(archive.namelist()) >= _SPARSE:
            return _read_sparse(source, archive, request)
        shapes, has_fields = {}, False
        for member in archive.namelist():
            with archive.open(member) as stream:
                shape, dtype = npy.read_header(stream)
            if dtype.kind in REAL or dtype.names or len(archive.namelist()) == 1:
                shapes[member.removesuffix(".npy")] = shape
            has_fields |= bool(dtype.names)
        if not has_fields:  # else `keep` names those
            names = [member.removesuffix(".npy") for member in archive.namelist()]
            kept, taken, request = kept_arrays(request, names, load)
        key = choose(others(shapes, taken, request.key), request.key)
        array = load(key)
    dataset = with_kept(read_array(array, request), kept)
    return Contents(f"NumPy archive, array {quoted(key)}", dataset)


def _read_sparse(source: Source, archive: zipfile.ZipFile, request: Request) -> Contents:
    from scipy.sparse import load_npz

    if request.key is not None:
        raise InputError("it holds one sparse matrix. Leave out --key.")
    check_size(sum(member.file_size for member in archive.infolist()), "the unpacked archive")
    return Contents("SciPy sparse matrix", read_array(load_npz(source.rewound()), request))
