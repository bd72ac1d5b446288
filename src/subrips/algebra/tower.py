"""The stored form of a two-parameter module."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..errors import LimitError
from ..homology.bars import Bars
from ..kernel.budget import MAX_INDEX
from ..kernel.columns import Columns, zero_columns


class Tower(NamedTuple):
    """For each scale a one-parameter module over falling density, and a map to the next scale.

    Generators are numbered through all scales. Those of scale `s` are `first[s]:first[s + 1]`, by
    falling birth. At density `j`, those with `death < j <= birth` are a basis. Together the
    following relations present the module:

    - where `death[g] > 0`: `g` equals the sum of `relation[g]`, at (`death[g]`, its own scale).
      These generators belong to the same scale and have lower numbers than `g`;
    - below the last scale: `g` equals the sum of `image[g]`, at (`birth[g]`, the next scale).
      These belong to the next scale, and are born at `birth[g]` or above.
    """

    first: np.ndarray  # int64, one more than there are scales
    birth: np.ndarray  # int32 densities
    death: np.ndarray  # int32 densities below `birth`; 0 for never
    relation: Columns
    image: Columns


class Stack:
    """Numbers the bars of scale after scale through, in arrays that grow in place.

    A large module is thus never in memory twice. A scale counts only once it is whole.
    """

    def __init__(self) -> None:
        self._birth, self._death = np.empty(0, np.int32), np.empty(0, np.int32)
        self._relation, self._image = zero_columns(0), zero_columns(0)
        self._first = [0]

    def put(self, scale: int, bars: Bars, images: Columns) -> None:
        """Enter a scale, with the images there of the one before. It replaces any from there on."""
        del self._first[scale + 1 :]
        low, high = self._first[scale], self._first[scale] + len(bars.birth)
        if high > MAX_INDEX:
            raise LimitError(f"The module has over {MAX_INDEX:,} generators. Raise epsilon.")
        _write(self._birth, low, bars.birth, 0)
        _write(self._death, low, bars.death, 0)
        _append(self._relation, low, bars.relation, low)
        _append(self._image, self._first[max(scale - 1, 0)], images, low)
        self._first.append(high)

    def tower(self, n_scales: int) -> Tower:
        """That of the first scales. It takes over the arrays, so nothing can be put afterwards."""
        first = np.array(self._first[: n_scales + 1])
        _append(self._relation, first[-1], zero_columns(0), 0)
        _append(self._image, first[-2], zero_columns(first[-1] - first[-2]), 0)
        birth, death = self._birth[: first[-1]], self._death[: first[-1]]
        return Tower(first, birth, death, self._relation, self._image)


def _write(array: np.ndarray, first: int, values: np.ndarray, shift: int) -> None:
    """Make the shifted values the end of the array, from `first` on."""
    array.resize(first + len(values), refcheck=False)
    np.add(values, int(shift), out=array[first:])


def _append(columns: Columns, first: int, more: Columns, first_row: int) -> None:
    used = columns.start[first]
    _write(columns.start, first, more.start, used)
    _write(columns.entry, used, more.entry, first_row)


def stack(bars: Sequence[Bars], images: Sequence[Columns]) -> Tower:
    """The tower of a few scales. `images` has one entry fewer."""
    whole = Stack()
    for scale, (own, incoming) in enumerate(zip(bars, [zero_columns(0), *images])):
        whole.put(scale, own, incoming)
    return whole.tower(len(bars))
