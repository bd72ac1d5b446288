"""How large a nerve is, found out before any of it is stored."""

import math
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from ..kernel.budget import Budget
from .simplices import Listing, fewest_simplices, list_simplices
from .vertices import Vertices

# A nerve that is known not to fit is still counted for this many steps, to report its true size.
_PATIENCE = 5e8


class Census(NamedTuple):
    """The number of generators, as Python integers, by scale and dimension."""

    counts: np.ndarray
    is_exact: bool  # Otherwise they are lower bounds.

    @property
    def total(self) -> int:
        return int(self.counts.sum())

    @property
    def nbytes(self) -> np.ndarray:
        """What the generators of each scale take."""
        return self.counts @ _bytes_per_simplex(self.counts.shape[1])


def _bytes_per_simplex(dimensions: int) -> np.ndarray:
    return (4 * np.arange(1, dimensions + 1) + 16).astype(object)


def census(
    vertices: Vertices, max_dimension: int, budget: Budget, room: float = math.inf
) -> Census:
    """Count exactly, unless the generators turn out to need more than `room` bytes."""
    scales = range(len(vertices.first) - 1)
    bounds = [fewest_simplices(vertices, index, max_dimension, budget) for index in scales]
    counts, prices = np.array(bounds, object), _bytes_per_simplex(max_dimension + 1)
    needed, steps = counts.sum(axis=0) @ prices, 0
    for index in scales:
        counter = Listing.counter(max_dimension)
        for run in list_simplices(vertices, index, 0.0, counter, budget):
            if needed > room and steps > _PATIENCE:
                return Census(counts, False)
            more = np.maximum(counter.found.astype(object) - counts[index], 0)
            counts[index] += more
            needed += more @ prices
            steps += run
    return Census(counts, True)


def in_words(count: int) -> str:
    """A count in full, or beyond 15 digits its first two, so never more than it is."""
    if count < 10**15:
        return f"{count:,}"
    digits = Decimal(count).as_tuple().digits
    return f"{digits[0]}.{digits[1]}e{len(digits) - 1}"
