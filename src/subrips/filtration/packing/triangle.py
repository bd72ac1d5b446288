"""How nearly the triangle inequality holds. The packing construction's guarantee rests on it."""

import math
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ...errors import InputError, LimitError
from ...kernel.budget import STEPS_PER_CALL
from ...kernel.compiled import at, kernel
from ...metric.distances import MATRIX
from ...metric.space import Space

# The excess of a triangle's long side over the other two that counts as rounding, as a share of
# that side plus a typical distance. It admits single precision, and text with six digits.
TOLERANCE = 1e-5

MAX_CHECKED_POINTS = 10_000

_ARITHMETIC = 2.0**-48  # Covers the few roundings in computing a threshold.
_ROWS_AT_ONCE = 16


class Slack(NamedTuple):
    """A bound on how far a distance can exceed the length of a path of up to three hops."""

    relative: float
    absolute: float

    def at(self, length: float) -> float:
        """The bound for paths up to this length."""
        return (self.relative + _ARITHMETIC) * length + self.absolute + 16 * math.ulp(0.0)


_measured: WeakKeyDictionary[Space, Slack] = WeakKeyDictionary()


def triangle_slack(space: Space) -> Slack:
    """The slack of the distances as they are computed. That of a matrix is measured, once.

    Raises:
        InputError: A matrix breaks the triangle inequality by more than rounding.
        LimitError: A matrix has too many triangles to check.
    """
    if space.unit.sphere:
        # The arcsine halves the digits near the antipode, and vectors are a little off the sphere.
        return Slack(1e-6, 1e-13 * space.unit.sphere)
    if space.geometry.kind != MATRIX:
        # The square of a raw gap below 2^-511 loses digits.
        return Slack(space.geometry.rounding, space.distance(2.0**-500))
    if space not in _measured:
        _measured[space] = _measure(space)
    return _measured[space]


def _measure(space: Space) -> Slack:
    matrix, n = space.geometry.table, len(space)
    if n > MAX_CHECKED_POINTS:
        raise LimitError(
            f'construction="packing" checks every triangle of a distance matrix, and {n:,} points '
            f'are over its limit of {MAX_CHECKED_POINTS:,}. Subsample or use construction="greedy".'
        )
    sample = matrix[:: max(1, n // 16)]
    sample = sample[(sample > 0) & (sample < np.inf)]
    typical = float(np.quantile(sample, 0.5, method="lower")) if len(sample) else 0.0
    worst = 0.0
    for first in range(0, n, _ROWS_AT_ONCE):
        direct = matrix[first : first + _ROWS_AT_ONCE, first:]
        detour = direct.copy()
        stride = max(1, STEPS_PER_CALL // direct.size)
        for low in range(0, n, stride):
            _shorten(matrix, first, low, min(low + stride, n), detour)
        a, c = np.nonzero(detour < direct)
        if len(a):
            excess = 1 - (detour[a, c] + typical) / (direct[a, c] + typical)
            k = int(excess.argmax())
            if excess[k] > TOLERANCE:
                raise InputError(_refusal(space, first + a[k], first + c[k]))
            worst = max(worst, float(excess[k]) + _ARITHMETIC)
    # Three hops use the inequality twice. The third share covers the terms of second order.
    return Slack(3 * worst, 3 * worst * typical)


@kernel
def _shorten(matrix: np.ndarray, first: int, low: int, high: int, detour: np.ndarray) -> None:
    """Lower `detour[a, c]` to the paths from `first + a` to `first + c` by way of `low:high`."""
    for b in range(low, high):
        for a in range(len(detour)):
            leg = matrix[b, first + a]
            for c in range(detour.shape[1]):
                length = leg + matrix[at(b), at(first + c)]
                detour[a, c] = length if length < detour[a, c] else detour[a, c]


def _refusal(space: Space, a: int, c: int) -> str:
    matrix = space.geometry.table
    b = int((matrix[a] + matrix[c]).argmin())
    i, j, k = space.rows[space.slot[[a, b, c]]]
    return (
        f"The distances break the triangle inequality: d({i}, {k}) = {matrix[a, c]:.9g} is more "
        f"than d({i}, {j}) + d({j}, {k}) = {matrix[a, b]:.9g} + {matrix[b, c]:.9g}. "
        'construction="packing" relies on it. Use construction="greedy", which does not.'
    )
