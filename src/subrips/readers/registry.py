"""Every type of file that can be read. To add one, write its module and list it here."""

from collections.abc import Callable
from typing import NamedTuple

from ..errors import InputError
from ..wording import listed
from .dataset import Contents
from .filetypes import (
    fcs,
    fits,
    h5ad,
    hdf5,
    lammps,
    las,
    matlab,
    matrixmarket,
    npy,
    npz,
    obj,
    off,
    parquet,
    plain,
    ply,
    pts,
    rivet,
    workbook,
    xyz,
    zarr,
)
from .request import Request
from .source import Source


class FileType(NamedTuple):
    name: str  # as --format takes it
    matches: Callable[[Source, Request], bool]
    read: Callable[[Source, Request], Contents]
    part: str = ""  # the option that chooses a part of such a file


# Each of these begins with a signature, so no --format can make it another.
SIGNED = (
    FileType("npy", npy.matches, npy.read),
    FileType("npz", npz.matches, npz.read, "key"),
    FileType("zarr", zarr.matches, zarr.read, "key"),
    FileType("xlsx", workbook.matches, workbook.read, "sheet"),
    FileType("parquet", parquet.matches, parquet.read, "key"),
    FileType("mat", matlab.matches, matlab.read, "key"),
    FileType("h5ad", h5ad.matches, h5ad.read, "key"),
    FileType("hdf5", hdf5.matches, hdf5.read, "key"),
    FileType("ply", ply.matches, ply.read),
    FileType("las", las.matches, las.read),
    FileType("fcs", fcs.matches, fcs.read),
    FileType("fits", fits.matches, fits.read, "key"),
    FileType("mtx", matrixmarket.matches, matrixmarket.read),
)
# These show by their first lines. The last takes any text.
TEXTS = (
    FileType("lammps", lammps.matches, lammps.read, "key"),
    FileType("obj", obj.matches, obj.read),
    FileType("pts", pts.matches, pts.read),
    FileType("off", off.matches, off.read),
    FileType("rivet", rivet.matches, rivet.read),
    FileType("xyz", xyz.matches, xyz.read, "key"),
    *(FileType(dialect, plain.matches, plain.read) for dialect in plain.DIALECTS),
)
NAMES = tuple(kind.name for kind in (*SIGNED, *TEXTS))


def read_source(source: Source, request: Request) -> Contents:
    kind = _file_type(source, request)
    for option, value in (("sheet", request.sheet), ("key", request.key)):
        if value is not None and kind.part != option:
            takers = listed([each.name for each in (*SIGNED, *TEXTS) if each.part == option], 20)
            cure = f"Use --{kind.part}" if kind.part else "Leave it out"
            raise InputError(f"--{option} is for files of the format {takers}. {cure}.")
    return kind.read(source, request)


def _file_type(source: Source, request: Request) -> FileType:
    signed = [kind for kind in SIGNED if kind.matches(source, request)]
    if request.format is None:
        return signed[0] if signed else next(t for t in TEXTS if t.matches(source, request))
    format = request.format
    if not signed and format in plain.DIALECTS and rivet.matches(source, request):
        format = "rivet"  # its rows may well have commas
    for kind in signed or TEXTS:
        if kind.name == format:
            return kind
    found = signed[0].name if signed else "text"
    raise InputError(f"its contents are {found}, not {request.format}. Leave out --format.")
