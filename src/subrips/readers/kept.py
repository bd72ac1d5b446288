"""The `keep` option: columns that are no coordinates, and come back beside them."""

import numbers
import operator
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from ..errors import InputError
from ..wording import counted, listed, quoted
from .columns import Wanted, named, position_in
from .dataset import Dataset
from .identifiers import as_text
from .request import Request

Kept = dict[str, np.ndarray]


def check_keep(keep: Any) -> Wanted:
    """One string is one name, even with a comma in it."""
    if keep is None:
        return ()
    items = list(keep) if isinstance(keep, Iterable) and not isinstance(keep, str) else [keep]
    if not all(isinstance(item, str | numbers.Integral) for item in items) or any(
        isinstance(item, bool) for item in items
    ):
        raise InputError(f"keep must be names of columns, such as ['sample'], not {keep!r}.")
    return tuple(dict.fromkeys(x if isinstance(x, str) else operator.index(x) for x in items))


def kept_columns(keep: Wanted, names: Sequence[str], width: int) -> dict[str, int]:
    """The index, from 0, of each column that is to be kept, under the caller's name for it.

    Positions count up to `width`, which is 0 where only names have a meaning.
    """
    found = {}
    for item in keep:
        matches = named(item, names) if isinstance(item, str) else []
        if len(matches) > 1:
            positions = listed([str(column + 1) for column in matches])
            raise InputError(
                f"columns {positions} are all named {quoted(str(item))}. Give a position instead."
            )
        if not matches and not 1 <= position_in(item) <= width:
            raise _unknown(str(item), names, width)
        found[str(item)] = matches[0] if matches else position_in(item) - 1
    return found


def _unknown(name: str, names: Sequence[str], width: int) -> InputError:
    if known := listed([quoted(name) for name in names if name], 30):
        cure = f"Choose from {known}"
    elif width:
        cure = f"The columns have no names, so give a position from 1 to {width}"
    else:
        cure = "There is none beside the coordinates"
    return InputError(f"no column is named {quoted(name)}. {cure}.")


def kept_arrays(
    request: Request, names: Sequence[str], load: Callable[[str], np.ndarray]
) -> tuple[Kept, list[str], Request]:
    """In a file of several arrays, a name is that of an array, and a position that of a column.

    Returns those arrays, their names in the file, and the request for what is left to keep.
    """
    wanted = tuple(item for item in request.keep if not position_in(item) or item in names)
    kept, taken = {}, []
    for item in map(str, wanted):
        ends = [name.rpartition("/")[2] for name in names]
        matches = named(item.strip("/"), names) or named(item, ends)
        if len(matches) != 1:
            known = listed(list(map(quoted, names)), 30)
            raise InputError(f"no one array is named {quoted(item)}. Choose from {known}.")
        taken.append(names[matches[0]])
        values = load(taken[-1])
        kept[item] = as_kept(values.ravel() if 1 in values.shape else values)
    rest = tuple(item for item in request.keep if item not in wanted)
    return kept, taken, replace(request, keep=rest)


def as_kept(values: np.ndarray) -> np.ndarray:
    """Numbers, with NaN for a missing one, or else text, with "" for a missing one."""
    if values.dtype.kind in "biuf":
        return values.astype(values.dtype.newbyteorder("="))
    if values.dtype.kind == "O":
        items = values.ravel().tolist()
        kinds = set(map(type, items))
        if all(issubclass(kind, numbers.Integral | np.bool_) for kind in kinds):
            whole = np.array(items)
            if whole.dtype.kind in "biu":  # and so none was too large
                return whole.reshape(values.shape)
        elif all(issubclass(kind, numbers.Real | Decimal | None) for kind in kinds):
            floats = [np.nan if item is None else float(item) for item in items]
            return np.array(floats).reshape(values.shape)
    return np.array(as_text(values.ravel()), str).reshape(values.shape)


def with_kept(dataset: Dataset, kept: Kept) -> Dataset:
    rows = dataset.data.shape[0]
    for name, values in kept.items():
        if (count := len(values) if values.ndim else 1) != rows or not values.ndim:
            raise InputError(
                f"{quoted(name)} has {counted(count, 'value')}, but there are "
                f"{counted(rows, 'point')}. Choose one that has a value for each point."
            )
    return replace(dataset, kept=dataset.kept | kept) if kept else dataset


def no_columns(what: str, keep: Wanted) -> InputError:
    return InputError(
        f"{what} has no column such as {quoted(str(keep[0]))} with a value for each point. "
        "Give a table of points, or pass the values as an array in Python."
    )
