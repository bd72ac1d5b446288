"""The sparse angles of many loops as three arrays, and back."""

import math
from collections.abc import Sequence

import numpy as np

from ..findings.record import Angles
from .arrays import Arrays, joined, parts, require


def angle_arrays(name: str, loops: Sequence[Angles]) -> dict[str, np.ndarray]:
    return {
        f"{name}/length": np.array([len(loop.rows) for loop in loops], np.int64),
        f"{name}/row": joined([loop.rows for loop in loops], np.int64),
        f"{name}/value": joined([loop.values for loop in loops], np.float64),
    }


def angles_of(
    name: str, arrays: Arrays, failures: Sequence[str], n_rows: int
) -> tuple[Angles, ...]:
    """One for each of the `failures`."""
    split = arrays.split(f"{name}/length", len(failures))
    rows = parts(arrays.integers(f"{name}/row", split[-1], 0, n_rows - 1, np.int64), split)
    values = arrays.floats(f"{name}/value", split[-1])
    require(((values >= 0) & (values <= 2 * math.pi)).all(), "angles")
    require(all((np.diff(own) > 0).all() for own in rows), "angles")
    return tuple(map(Angles, rows, parts(values, split), failures))


def dense_angles_of(arrays: Arrays, failures: Sequence[str], n_rows: int) -> tuple[Angles, ...]:
    """From format 2, which has an angle or NaN for every row and loop."""
    loops = []
    for loop, failure in enumerate(failures):
        values = arrays.floats(f"angles/{loop}", n_rows)
        require(not ((values < 0) | (values > 2 * math.pi)).any(), "angles")
        loops.append(Angles.of_all(values, failure))
    return tuple(loops)
