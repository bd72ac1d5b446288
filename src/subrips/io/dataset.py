"""What a reader returns."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Dataset:
    """The contents of a file, ready for `persistence(dataset.data, metric=dataset.metric)`.

    Attributes
    ----------
    data
        One point a row, or a full square matrix of distances.
    metric
        "precomputed" for a matrix, else "euclidean".
    columns
        The names of the coordinates. Empty for a matrix, and for a file that has no names.
    description
        One line that says how the file was read.
    notices
        What was left out, and each guess with the option that overrides it.
    """

    data: Floats
    metric: str
    columns: tuple[str, ...] = ()
    description: str = ""
    notices: tuple[str, ...] = ()


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(items: Sequence[str], most: int = 8) -> str:
    shown = ", ".join(items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def quoted(text: str) -> str:
    """Text from a file, made short and safe enough for a one-line message."""
    return repr(text if len(text) <= 40 else text[:37] + "...")
