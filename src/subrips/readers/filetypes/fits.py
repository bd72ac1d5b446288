"""Astronomers' FITS tables, binary or text, through Astropy."""

import io
import re
from typing import Any

import numpy as np

from ...errors import InputError
from ...wording import listed, quoted
from ..arrays import check_shape, if_damaged, library, read_array
from ..dataset import Contents
from ..fields import read_fields
from ..notices import note
from ..request import Request
from ..source import Source

_SKY = [re.compile(rf"_?{axis}(_?(j2000|icrs|deg))?", re.IGNORECASE) for axis in ("dec?", "ra")]
_CARD, _BLOCK = 80, 2880


def matches(source: Source, request: Request) -> bool:
    return source.head.startswith(b"SIMPLE  =") and b"\n" not in source.head[:_CARD]


def read(source: Source, request: Request) -> Contents:
    fits = library("astropy.io.fits", "fits")
    content = source.rewound().read()
    with if_damaged("FITS file"), fits.open(io.BytesIO(content), memmap=False) as units:
        _check_whole(units, content)
        tables = [k for k, u in enumerate(units) if not u.is_image and hasattr(u, "columns")]
        number = _choose(units, tables, request.key)
        unit = units[number]
        if unit.verify_datasum() == 0:
            raise InputError("its data does not match its checksum: it is damaged. Copy it again.")
        kind = f"FITS, extension {_title(units, number)}"
        if number not in tables:
            check_shape(unit.shape)
            return Contents(kind, read_array(np.asarray(unit.data), request))
        fields = [(column.name, _values(unit, column)) for column in unit.columns]
    sky = [[name for name, _ in fields if axis.fullmatch(name)] for axis in _SKY]
    if all(sky) and not request.columns:
        note(
            f"For positions on the sky, pass --columns {sky[0][0]},{sky[1][0]} --metric "
            "geographic. A degree then counts as 111.2."
        )
    return Contents(kind, read_fields(fields, request))


def _check_whole(units: Any, content: bytes) -> None:
    """Astropy only warns of a file that ends early. The padding of the last block may be absent."""
    last = units[len(units) - 1].fileinfo()
    size = min(last["datSpan"], units[len(units) - 1].size)
    rest = content[last["datLoc"] + last["datSpan"] :][:_BLOCK]
    if last["datLoc"] + size > len(content) or rest.startswith(b"XTENSION"):
        raise InputError("the FITS file is cut short or damaged. Copy it again.")


def _title(units: Any, number: int) -> str:
    return quoted(units[number].name) if units[number].name else str(number)


def _choose(units: Any, tables: list[int], key: str | None) -> int:
    """The only table, or the extension with this name or number."""
    known = listed([f"{_title(units, k)} ({units[k].header['NAXIS2']:,} rows)" for k in tables], 30)
    if key is None and len(tables) == 1:
        return tables[0]
    if key is None and tables:
        raise InputError(f"it holds several tables. Choose one with --key: {known}.")
    if key is None:
        raise InputError(
            "it holds no table, and an image is not a list of points. If the rows of an image "
            "are points or distances, give its number as --key, which is 0 for the first."
        )
    found = [k for k, unit in enumerate(units) if key.casefold() in (unit.name.casefold(), str(k))]
    if len(found) > 1:
        raise InputError(
            f"--key {key} may mean extension {listed(list(map(str, found)))}. Say which."
        )
    if not found:
        cure = f"Give --key one of {known}" if tables else "Give --key a number from 0"
        raise InputError(f"it has no extension {quoted(key)}. {cure}.")
    return found[0]


def _values(unit: Any, column: Any) -> np.ndarray:
    """With its scale applied, and NaN for its mark of a missing value. Flags count as text."""
    values = np.asarray(unit.data[column.name])
    if values.dtype.kind in "SU":
        return np.char.rstrip(values)
    if values.dtype.kind not in "iuf" or values.ndim > 2:
        return values.astype(object)
    stored = np.asarray(unit.data.view(np.ndarray)[column.name])
    if stored.dtype.kind == "S":  # in a text table, which Astropy would fill with zeros
        missing = np.isin(np.char.strip(stored), [b"", str(column.null or "").strip().encode()])
    elif stored.dtype.kind in "iu" and column.null not in (None, ""):
        missing = stored == column.null
    else:
        return values
    return np.where(missing, np.nan, values) if missing.any() else values
