"""Two complexes A ⊆ R(r) ⊆ B around the Rips complex of one radius, with no bound on their gap."""

import numpy as np

from ...kernel import bitsets
from ...kernel.budget import Budget
from ..absorb import absorb
from ..contract import Cover
from . import inner, outer
from .graph import Joins, join
from .outer import Tightness

__all__ = ["Joins", "Tightness", "around", "inside", "join"]


def inside(joins: Joins, weights: np.ndarray, times: int, budget: Budget) -> Cover:
    """A: maximal cliques, with each member near the middle of so many. There may be none."""
    rows = joins.surely
    degree, extent = (outer.degrees(rows, each) for each in (weights, np.ones_like(weights)))
    # Cliques that drift to the densest place nearby are larger. Centred ones overlap better.
    drifting = inner.cliques(rows, degree, np.zeros_like(extent), times // 3, budget)
    centred = inner.cliques(rows, degree, extent, times, budget)
    found = bitsets.concatenate([drifting, centred], budget)
    if bitsets.count(found):
        found = absorb(None, bitsets.from_members([]), found, budget)[0]
    return Cover(found, weights)


def around(
    joins: Joins, cliques: Cover, tightness: Tightness, budget: Budget
) -> tuple[Cover, np.ndarray]:
    """B, and for each facet of A one of B that holds it."""
    sets = outer.cover(joins.possibly, cliques.weights, tightness, budget)
    facets, parents = absorb(None, cliques.facets, sets, budget)
    return Cover(facets, cliques.weights), parents
