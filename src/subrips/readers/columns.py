"""The `columns` option: from names and positions to the columns of a file."""

import operator
import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress

from ..errors import InputError
from ..wording import listed, quoted
from .notices import note
from .source import WESTERN

ColumnChoice = str | int | Iterable[str | int]
Wanted = tuple[str | int, ...]

_POSITIONS = re.compile(r"(\d{1,9})(?:-(\d{1,9}))?")
_CODE_PAGES = ("cp1250", "cp1251", "cp1253", "cp1254", "cp850", "mac_roman", "cp932", "gbk")


def check_columns(columns: ColumnChoice | None) -> Wanted | None:
    if columns is None:
        return None
    try:
        items = columns if isinstance(columns, Iterable) else [columns]
        if isinstance(columns, str):
            items = [name.strip() for name in columns.split(",") if name.strip()]
        wanted = tuple(item if isinstance(item, str) else operator.index(item) for item in items)
    except TypeError:
        wanted = ()
    if not wanted or any(isinstance(item, bool) for item in items):
        raise InputError(
            f"columns must be names or positions from 1, such as 'x,y' or [2, 3], not {columns!r}."
        )
    return wanted


def select(wanted: Wanted, names: Sequence[str], width: int) -> list[int]:
    """The indices, from 0, of the columns that were asked for."""
    chosen = [column for item in wanted for column in _find(item, names, width)]
    seen = set()
    for column in chosen:
        if column in seen:
            raise InputError(f"--columns asks for {label(column, names)} twice. Name it once.")
        seen.add(column)
    return chosen


def label(column: int, names: Sequence[str]) -> str:
    """A column as messages name it."""
    name = f" ({quoted(names[column])})" if column < len(names) and names[column] else ""
    return f"column {column + 1}{name}"


def _find(item: str | int, names: Sequence[str], width: int) -> Sequence[int]:
    if isinstance(item, int):
        return _positions(item, item, width)
    span = _POSITIONS.fullmatch(item.strip())
    matches = named(item, names)
    if len(matches) > 1:
        positions = listed([str(column + 1) for column in matches])
        raise InputError(
            f"columns {positions} are all named {quoted(item)}. Give --columns a position instead."
        )
    if matches:
        if span and int(span[1]) != matches[0] + 1:
            note(
                f"In --columns, {item} is taken as the name of column {matches[0] + 1}, "
                "not as a position."
            )
        return matches
    if span:
        return _positions(int(span[1]), int(span[2] or span[1]), width)
    known = listed([quoted(name) for name in names if name], 20)
    cure = f"Choose from {known}, or give" if known else "The columns have no names, so give"
    raise InputError(f"no column is named {quoted(item)}. {cure} positions from 1 to {width}.")


def _positions(first: int, last: int, width: int) -> range:
    if not 1 <= first <= last <= width:
        asked = f"column {first}" if first == last else f"range of columns {first}-{last}"
        raise InputError(f"there is no {asked}. Give --columns positions from 1 to {width}.")
    return range(first - 1, last)


def position_in(item: str | int) -> int:
    """The position from 1 that an item spells, or 0."""
    span = _POSITIONS.fullmatch(str(item).strip())
    return int(span[1]) if span and not span[2] else 0


def named(name: str, names: Sequence[str]) -> list[int]:
    """Exact matches, or else those in any letter case, or else those in another code page."""
    if name in names:
        return [column for column, each in enumerate(names) if each == name]
    with suppress(UnicodeError):  # an ASCII locale leaves the command line undecoded
        name = name.encode(errors="surrogateescape").decode()
    key = _folded(name)
    return [column for column, each in enumerate(names) if _folded(each) == key] or [
        column for column, each in enumerate(names) if key in map(_folded, _other_readings(each))
    ]


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())


def _other_readings(name: str) -> list[str]:
    if name.isascii() or not set(name) <= set(WESTERN):
        return []
    raw = bytes(map(WESTERN.index, name))
    return [raw.decode(page, "replace") for page in _CODE_PAGES]
