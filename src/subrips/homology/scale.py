"""The homology of one scale, at every density and in every degree asked for."""

from typing import NamedTuple

import numpy as np

from ..kernel import bitsets
from ..kernel.bitsets import Sets
from ..kernel.budget import Budget
from ..kernel.columns import zero_columns
from . import cycles
from .bars import Bars, Classes, by_density, reduce
from .cycles import Chains, Cycles
from .skeleton import Skeleton, skeleton


class Degree(NamedTuple):
    """`bars` and `cycles` go into the result. The other two serve only to glue scales."""

    bars: Bars
    cycles: Cycles
    chains: Chains
    classes: Classes


class Homology(NamedTuple):
    cells: Skeleton
    degrees: tuple[Degree, ...]


def homology(
    facets: Sets, max_degree: int, budget: Budget, weights: np.ndarray | None = None
) -> Homology:
    """With `weights`, member `p` of a set stands for `weights[p]` points, which is at least 1."""
    n_facets = bitsets.count(facets)
    cells = skeleton(facets, max_degree + 1, budget, weights)
    ordered = by_density(cells, max_degree + 1, budget)
    number = budget.full(len(cells.facet), 0, np.int32)
    kills = np.zeros(n_facets, np.bool_)
    degrees: list[Degree] = []
    for degree in range(max_degree + 1):
        killers, generators = ordered[degree][kills], ordered[degree][~kills]
        number[killers] = len(generators)
        bars, classes, creators, kills = reduce(
            cells, generators, ordered[degree + 1], number, budget
        )
        if degree == 0:
            found = cycles.components(creators, classes, n_facets), Chains(killers, zero_columns(0))
        elif degree == 1:
            found = cycles.loops(cells, creators, killers, n_facets, budget)
        else:
            found = cycles.voids(cells, degree, creators, killers, degrees[-1].classes, budget)
        degrees.append(Degree(bars, *found, classes))
    return Homology(cells, tuple(degrees))
