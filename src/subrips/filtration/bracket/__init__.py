"""Two complexes A ⊆ R(r) ⊆ B around the Rips complex of one radius, with no bound on their gap."""

import numpy as np

from ...kernel import bitsets
from ...kernel.budget import Budget
from ..absorb import absorb
from ..contract import Bracket, Cover
from . import inner, outer
from .graph import Joins, join
from .outer import Tightness

__all__ = ["Joins", "Tightness", "around", "inside", "join"]


def inside(joins: Joins, weights: np.ndarray, times: int, budget: Budget) -> Cover:
    """A: maximal cliques, with each member near the middle of so many. There may be none."""
    found = inner.cliques(joins.surely, outer.degrees(joins.surely, weights), times, budget)
    if bitsets.count(found):
        found = absorb(None, bitsets.from_members([]), found, budget)[0]
    return Cover(found, weights)


def around(
    joins: Joins, radius: float, cliques: Cover, tightness: Tightness, budget: Budget
) -> Bracket:
    """Complete the bracket with B."""
    sets = outer.cover(joins.possibly, cliques.weights, tightness, budget)
    facets, parents = absorb(None, cliques.facets, sets, budget)
    return Bracket(radius, cliques, Cover(facets, cliques.weights), parents)
