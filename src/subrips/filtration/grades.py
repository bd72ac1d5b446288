"""From the caller's grades to the scales of a filtration."""

from typing import Any

import numpy as np

from ..errors import InputError
from ..filtration.contract import Filtration


def _numbers(value: Any, name: str) -> np.ndarray:
    try:
        array = np.asarray(value)
    except ValueError:
        array = np.array(None)
    if array.dtype.kind not in "iuf":
        raise InputError(f"The {name} must be a number or an array of numbers, not {value!r}.")
    return array.astype(np.float64)


def densities(filtration: Filtration, density: Any, *, whole: bool = True) -> np.ndarray:
    """Checked densities. Whole ones above the number of points are all alike, and become n + 1."""
    array = _numbers(density, "density")
    bad = ~(np.isfinite(array) & (array >= 1))
    if whole:
        bad |= array != np.floor(array)
    if bad.any():
        raise InputError(
            f"A density is a whole number of points, from 1 up, but got {array[bad][0]:g}. "
            "A grade is written (density, radius)."
        )
    return np.minimum(array, filtration.n_points + 1).astype(np.int64) if whole else array


def radii(filtration: Filtration, radius: Any) -> np.ndarray:
    array = _numbers(radius, "radius")
    if not (array >= 0).all():
        raise InputError(f"A radius must be 0 or more, but got {array[~(array >= 0)][0]:g}.")
    if (array > filtration.horizon).any():
        raise InputError(
            f"Radius {array.max():g} is beyond max_radius={filtration.horizon:g}, where this "
            "result ends. Ask below that, or compute again with a larger max_radius."
        )
    return array


def single(array: np.ndarray, name: str) -> Any:
    if array.ndim:
        raise InputError(f"Give a single {name} here, not an array of shape {array.shape}.")
    return array.item()


def _broadcastable(*arrays: np.ndarray) -> tuple[np.ndarray, ...]:
    try:
        np.broadcast(*arrays)
    except ValueError:
        raise InputError(
            f"Densities and radii of shapes {[array.shape for array in arrays]} do not broadcast. "
            "For a table, pass densities[:, None] and radii[None, :]."
        ) from None
    return arrays


def segment(
    filtration: Filtration, start: Any, end: Any, *, whole: bool = True
) -> tuple[np.ndarray, ...]:
    """The density and radius of `start`, then of `end`, which must not come before it."""
    try:
        (j, r), (k, s) = start, end
    except (TypeError, ValueError):
        raise InputError(f"A grade is a pair (density, radius); got {start!r}, {end!r}.") from None
    j, r, k, s = _broadcastable(
        densities(filtration, j, whole=whole),
        radii(filtration, r),
        densities(filtration, k, whole=whole),
        radii(filtration, s),
    )
    if (j < k).any() or (r > s).any():
        raise InputError(
            f"The grade {start!r} does not come before {end!r}. From start to end the density "
            "must not rise and the radius must not fall."
        )
    return j, r, k, s


def scale_at(filtration: Filtration, radius: Any) -> np.ndarray:
    """The scale that stands for the approximation at this radius."""
    return np.searchsorted(filtration.radii, radius, side="right") - 1


def scales_around(filtration: Filtration, low: Any, high: Any) -> tuple[np.ndarray, np.ndarray]:
    """The last scale inside the Rips complex at `low`, and the first to hold that at `high`."""
    inside = np.searchsorted(filtration.outers, low, side="right") - 1
    return inside, np.maximum(np.searchsorted(filtration.inners, high, side="left"), inside)
