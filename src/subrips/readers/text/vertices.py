"""Coordinates in fixed places on each line, as formats with a header of their own have them."""

from array import array
from collections.abc import Iterable

import numpy as np

from ...errors import InputError
from ...wording import counted, quoted
from ..dataset import Floats
from .rows import parse


def read_vertices(
    lines: Iterable[tuple[int, str]], places: range, cure: str = "Correct it."
) -> Floats:
    """One row a line. `cure` is for a line that is too short."""
    values = array("d")
    for number, line in lines:
        cells = line.split()
        if len(cells) < places.stop:
            found = counted(max(0, len(cells) - places.start), "coordinate")
            raise InputError(f"line {number} has {found}, not {len(places)}. {cure}")
        for column in places:
            try:
                value: float | None = float(cells[column].replace("_", "?"))
            except ValueError:
                # In 1,234 the comma may be a decimal mark.
                value = None if "," in cells[column] else parse(cells[column], ".")
            if value is None or value - value != 0:
                raise InputError(
                    f"line {number}, column {column + 1}: {quoted(cells[column])} is not a finite "
                    "number. Correct it."
                )
            values.append(value)
    return np.array(values).reshape(-1, len(places))
