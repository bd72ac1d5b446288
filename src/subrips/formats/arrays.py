"""Taking the arrays of a saved file, each checked before anything relies on it."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from ..kernel.budget import MAX_INDEX
from ..metric.layout import Layout
from .container import Damaged, field


def require(holds: Any, what: str) -> None:
    if not holds:
        raise Damaged(f"its {what} are inconsistent")


class Arrays:
    """Hands out each array once, checked, in the type that kernels are compiled for.

    A *split* of an array is the bounds of its parts: part `k` is `split[k]:split[k + 1]`.
    """

    def __init__(self, arrays: dict[str, np.ndarray]) -> None:
        self._arrays = arrays

    def _take(self, name: str, length: int | None, kinds: str) -> np.ndarray:
        if name not in self._arrays:
            raise Damaged(f"it lacks the array {name!r}")
        array = self._arrays.pop(name)
        if array.dtype.kind not in kinds or length not in (None, len(array)):
            raise Damaged(f"the array {name!r} has the wrong type or length")
        return array

    def floats(self, name: str, length: int | None) -> np.ndarray:
        return self._take(name, length, "f").astype(np.float64, copy=False)

    def integers(
        self, name: str, length: int, low: int, high: int, dtype: DTypeLike = np.int32
    ) -> np.ndarray:
        array = self._take(name, length, "iu")
        if len(array) and not low <= int(array.min()) <= int(array.max()) <= high:
            raise Damaged(f"the array {name!r} has a value out of range")
        return array.astype(dtype, copy=False)

    def split(self, name: str, n_parts: int, least: int = 0) -> np.ndarray:
        """From an array of the parts' lengths."""
        return split_of(self.integers(name, n_parts, least, MAX_INDEX, np.int64))

    def indices(self, name: str, split: np.ndarray, limits: np.ndarray, low: int = 0) -> np.ndarray:
        """An array whose part `k` has values below `limits[k]`."""
        array = self.integers(name, split[-1], low, MAX_INDEX)
        filled = np.flatnonzero(np.diff(split))
        if len(array) and (np.maximum.reduceat(array, split[filled]) >= limits[filled]).any():
            raise Damaged(f"the array {name!r} has a value out of range")
        return array


def split_of(lengths: np.ndarray) -> np.ndarray:
    split = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=split[1:])
    return split


def parts(array: np.ndarray, split: np.ndarray) -> list[np.ndarray]:
    return [array[low:high] for low, high in pairwise(split.tolist())]


def joined(arrays: Sequence[np.ndarray], dtype: DTypeLike) -> np.ndarray:
    """End to end. There may be none."""
    return np.concatenate([np.empty(0, dtype), *arrays]).astype(dtype, copy=False)


def texts(record: Any, key: str) -> tuple[str, ...]:
    found = tuple(field(record, key, list))
    require(all(isinstance(text, str) for text in found), key.replace("_", " "))
    return found


def layout_of(record: dict[str, Any], arrays: Arrays, n_points: int) -> Layout:
    axes = tuple(field(record, "axes", list))
    require(1 <= len(axes) <= 3 and all(isinstance(axis, str) for axis in axes), "axes")
    points = arrays.floats("layout", n_points * len(axes)).reshape(n_points, len(axes))
    return Layout(points, axes, field(record, "method", str))
