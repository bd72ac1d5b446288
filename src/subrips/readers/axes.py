"""Tables that show which columns are their coordinates, by the names or by the file's ending."""

import shlex
from collections.abc import Callable, Sequence

import numpy as np

from ..metric import suspects
from ..wording import listed
from .columns import label
from .notices import note
from .request import Request

ValuesOf = Callable[[int], np.ndarray]

_SCANS = (".xyz", ".xyzi", ".xyzn", ".xyzrgb")
_WIDEST_SCAN = 11  # a position, a colour with its opacity, a normal and an intensity
_SMALLEST_SAMPLE = 5  # rows, on average


def coordinates(
    chosen: list[int], names: Sequence[str], values_of: ValuesOf, request: Request
) -> list[int]:
    """Of the columns of numbers, those that are the axes, or all if the table does not show."""
    is_open = request.shape in (None, "point-cloud") and request.metric != "precomputed"
    if not is_open or request.declared or request.transpose or _is_matrix(chosen, values_of):
        return chosen
    groups = suspects.axis_columns([names[column] for column in chosen]) if names else []
    if len(groups) == 1:
        axes, reason = [chosen[position] for position in groups[0]], "the table names its axes"
    elif request.suffix in _SCANS and not names and 3 < len(chosen) <= _WIDEST_SCAN:
        axes, reason = _of_scan(chosen, values_of), f"a {request.suffix} file holds points in space"
    else:
        if groups:
            options = (",".join(names[chosen[position]] for position in group) for group in groups)
            note(
                "The table names several sets of axes, and all its numbers are used. For one set, "
                f"pass --columns {' or '.join(map(shlex.quote, options))}."
            )
        return chosen
    note_left_out([column for column in chosen if column not in axes], names, reason)
    return axes


def note_left_out(columns: Sequence[int], names: Sequence[str], reason: str) -> None:
    if columns:
        note(
            f"Left out {listed([label(column, names) for column in columns])}, since {reason}. "
            "To choose other coordinates, list them in --columns."
        )


def note_samples(columns: Sequence[int], names: Sequence[str], values_of: ValuesOf) -> None:
    """Point to a column of numbers that parts the rows into images, wells or the like."""
    for column in columns if names else ():
        if suspects.names_samples(names[column]):
            values = values_of(column)
            count = len(np.unique(values))
            if (values == np.round(values)).all() and 1 < count <= len(values) / _SMALLEST_SAMPLE:
                note(
                    f"The rows have {count:,} values in {label(column, names)}, and are read as "
                    f"one cloud. To take each on its own, pass --by {shlex.quote(names[column])}."
                )
                return


def _is_matrix(chosen: list[int], values_of: ValuesOf) -> bool:
    """Points may be called x and y too."""
    if len(chosen) != len(values_of(chosen[0])):
        return False
    return all(values_of(column)[row] == 0 for row, column in enumerate(chosen))


def _of_scan(chosen: list[int], values_of: ValuesOf) -> list[int]:
    """The first three, unless they follow a whole number such as that of an element."""
    whole = [bool((values_of(column) % 1 == 0).all()) for column in chosen[:4]]
    return chosen[1:4] if whole == [True, False, False, False] else chosen[:3]
