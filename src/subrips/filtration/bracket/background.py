"""An outer complex that leaves out a sparse background, and pays for it in density.

Let no clique hold more than `b` points of the background. Dropping them then takes each clique of
`j` points to one of at least `j - b` among the rest, so a cover of the rest bounds the Rips complex
if `b` is added to its densities. That cover is far smaller and tighter than one of all the points,
whose sets reach from the background in a hole to the dense walls round it.
"""

import numpy as np

from ...kernel import bitsets
from ...kernel.budget import Budget
from ...metric.members import Members
from ..absorb import absorb
from ..contract import Cover
from . import outer
from .graph import Joins, join
from .outer import Tightness

_SHARE = 0.2  # Crowding is judged within this share of the diameter.
_CONTRAST = 3.0  # A background is at least so many times less crowded than the rest.


def sparse_members(members: Members, diameter: float, budget: Budget) -> np.ndarray | None:
    """Which members are in the less crowded of two classes, if two are well apart (Otsu's rule)."""
    centres = members._replace(spread=np.zeros_like(members.spread))
    near = join(centres, _SHARE * diameter, budget).surely
    crowding = np.log(outer.degrees(near, members.weights))
    rising = np.sort(crowding)
    below, total = np.arange(1, len(rising)), np.cumsum(rising)
    gap = (total[-1] - total[:-1]) / below[::-1] - total[:-1] / below
    if not len(gap) or gap[cut := (gap**2 * below * below[::-1]).argmax()] < np.log(_CONTRAST):
        return None
    return crowding <= rising[cut]


def clique_bound(joins: Joins, weights: np.ndarray, tightness: Tightness, budget: Budget) -> int:
    """No clique weighs more. Some weights may be zero, but not all."""
    sets = outer.cover(joins.possibly, weights, tightness, budget)
    return int(bitsets.sizes(sets, weights).max())


def around_the_rest(
    joins: Joins, cliques: Cover, is_kept: np.ndarray, tightness: Tightness, budget: Budget
) -> tuple[Cover, np.ndarray]:
    """Like `around`, among some members. A facet that has none of them gets the parent 0."""
    sets = outer.cover(joins.possibly, cliques.weights * is_kept, tightness, budget)
    facets, found = absorb(None, bitsets.restricted(cliques.facets, is_kept), sets, budget)
    parents = np.zeros(bitsets.count(cliques.facets), np.int32)
    parents[bitsets.sizes(cliques.facets, is_kept.astype(np.int32)) > 0] = found
    return Cover(facets, cliques.weights), parents
