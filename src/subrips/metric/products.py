"""Close pairs in many dimensions, where no tree helps, at the speed of a matrix product.

Half a squared distance is |x|²/2 + |y|²/2 - x·y. The products are taken in single precision, with
the norms lowered by more than all rounding errors. So they can exclude a pair, but decide nothing.
"""

from collections.abc import Callable, Iterator

import numpy as np

from ..kernel.budget import Budget

_ROWS, _COLUMNS = 4, 16  # The leaves in one product.


def close_leaves(
    table: np.ndarray, bound: Callable[[], float], budget: Budget
) -> Iterator[np.ndarray]:
    """Arrays of pairs of leaves, among them all that have a squared distance below `bound`.

    The bound may fall as the pairs are read.
    """
    axes, count = len(table), -(-table.shape[1] // 64)
    steps_a_pair = 64 * (axes + 16)
    budget.expect(count**2 / 2 * steps_a_pair)
    points, unit = _lifted(table, count, budget)
    swapped = [*range(axes), axes + 1, axes]
    for top in range(0, count, _ROWS):
        rows = points[64 * top : 64 * (top + _ROWS), swapped]
        for left in range(top, count, _COLUMNS):
            product = rows @ points[64 * left : 64 * (left + _COLUMNS)].T
            budget.spend(product.size // 4096 * steps_a_pair)
            least = -bound() / unit**2 / 2 - 1e-30  # Smaller products may underflow.
            if float(product.max()) >= least:
                best = product.reshape(len(rows) // 64, 64, -1).max(axis=1)
                best = best.reshape(len(best), -1, 64).max(axis=2).astype(np.float64)
                yield np.ascontiguousarray(np.argwhere(best >= least) + np.array([top, left]))


def _lifted(table: np.ndarray, count: int, budget: Budget) -> tuple[np.ndarray, float]:
    """The rows (x, -|x|²/2, 1) in a unit near the data's extent, padded with the last."""
    (axes, n), unit = table.shape, float(np.ptp(table, axis=1).max())
    points = budget.full(64 * count * (axes + 2), 1, np.float32).reshape(-1, axes + 2)
    squares = np.zeros(n)
    for axis, values in enumerate(table):
        points[:n, axis] = centred = (values - np.median(values)) / unit
        squares += centred**2
    points[:n, axes] = -squares / 2 * (1 - (axes + 8) * 2.0**-22)
    points[n:] = points[n - 1]
    return points, unit
