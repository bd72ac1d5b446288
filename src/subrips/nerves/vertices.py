"""G^0 and H: the facets of all scales, each listed once, and the one that each is absorbed by."""

from typing import NamedTuple

import numpy as np

from ..filtration.contract import Filtration
from ..kernel import bitsets
from ..kernel.bitsets import Sets
from ..kernel.budget import Budget


class Vertices(NamedTuple):
    """Vertices are numbered by the scale of their birth, and then by their position there."""

    sets: Sets
    first: np.ndarray  # Scale `i` brings the vertices `first[i]:first[i + 1]`.
    parent: np.ndarray  # σ' for each σ, or -1 if it is not dominated.
    end: np.ndarray  # The first scale at which it is no facet, or the number of scales.

    def at_scale(self, index: int, budget: Budget) -> tuple[np.ndarray, Sets, int]:
        """The facets of a scale: their numbers, rising, their sets, and how many are not new."""
        numbers = np.flatnonzero(self.end[: self.first[index + 1]] > index)
        old = len(numbers) - int(self.first[index + 1] - self.first[index])
        return numbers, bitsets.take(self.sets, numbers, budget), old


def vertices_of(filtration: Filtration, budget: Budget) -> Vertices:
    """Those of the scales up to `max_radius`. Later scales serve only to certify."""
    scales = [scale for scale in filtration if scale.radius <= filtration.horizon]
    parts, first, absorbed = [], [0], []
    numbers, sizes, parents = np.empty((3, 0), np.int64)
    for scale in scales:
        old_numbers, old_sizes = numbers, sizes
        sizes = bitsets.sizes(scale.facets.sets)
        stays = sizes[parents] == old_sizes  # A parent of the same size is the same set.
        numbers = np.full(len(sizes), -1)
        numbers[parents[stays]] = old_numbers[stays]
        new = np.flatnonzero(numbers < 0)
        numbers[new] = first[-1] + np.arange(len(new))
        first.append(first[-1] + len(new))
        parts.append(bitsets.take(scale.facets.sets, new, budget))
        absorbed.append((old_numbers[~stays], numbers[parents[~stays]]))
        parents = scale.parents
    parent, end = (budget.full(first[-1], value, np.int32) for value in (-1, len(scales)))
    for index, (small, large) in enumerate(absorbed):
        parent[small], end[small] = large, index
    return Vertices(bitsets.concatenate(parts, budget), np.array(first), parent, end)
