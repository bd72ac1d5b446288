"""Lidar scans in LAS, or compressed as LAZ, through laspy. Coordinates come in the map's units."""

from dataclasses import replace

import numpy as np

from ...errors import InputError
from ..arrays import if_damaged, library
from ..columns import select
from ..dataset import Contents
from ..fields import read_fields
from ..kept import kept_columns
from ..request import Request
from ..source import Source, check_count

_AXES = ("x", "y", "z")


def matches(source: Source, request: Request) -> bool:
    return source.head.startswith(b"LASF") and b"\0" in source.head[:100]


def read(source: Source, request: Request) -> Contents:
    laspy = library("laspy", "las")
    with if_damaged("LAS file"), laspy.open(source.rewound(), closefd=False) as reader:
        header = reader.header
        if header.are_points_compressed and not laspy.LazBackend.detect_available():
            library("lazrs", "las")
        check_count(len(_AXES) * header.point_count)
        declared, scan = header.point_count, reader.read()
        if len(scan.points) < declared:
            raise InputError(
                f"its header declares {declared:,} points, but only {len(scan.points):,} follow. "
                "Check that the file is whole."
            )
        # X, Y and Z are the stored integers, before their scale and offset.
        names = [
            name.lower() if name in "XYZ" else name for name in scan.point_format.dimension_names
        ]
        chosen = select(request.columns or _AXES, names, len(names))
        wanted = {*chosen, *kept_columns(request.keep, names, len(names)).values()}
        unread = np.empty((len(scan.points), 0))
        fields = [
            (name, np.asarray(scan[name]) if column in wanted else unread)
            for column, name in enumerate(names)
        ]
    request = replace(request.declaring("point-cloud"), columns=tuple(k + 1 for k in chosen))
    return Contents("LAZ" if header.are_points_compressed else "LAS", read_fields(fields, request))
