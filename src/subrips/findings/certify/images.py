"""The bars that an inner complex keeps in an outer one."""

import numpy as np

from ...algebra.image import DensityBars, image_bars
from ...algebra.tower import stack
from ...homology.bars import Bars
from ...homology.glue import glue
from ...homology.scale import Degree, Homology
from ...kernel.budget import Budget
from ...kernel.columns import Columns


def images(
    inner: Homology, parents: np.ndarray, outer: Homology, floor: int, budget: Budget
) -> list[DensityBars]:
    """For each degree that both have.

    Each simplex of the outer complex may lack up to `floor` points, which it left out as
    background. So its densities count for that much more, and it says nothing of those below.
    """
    if floor:
        inner = inner._replace(degrees=tuple(_born_above(floor, own) for own in inner.degrees))
    found = []
    for source, target, image in zip(
        inner.degrees, outer.degrees, glue(inner, parents, outer, budget)
    ):
        birth, death, relation = target.bars
        raised = Bars(birth + floor, np.where(death, death + floor, 0), relation)
        bars = image_bars(stack([source.bars, raised], [image]), 0, 1)
        found.append(bars._replace(low=np.maximum(bars.low, floor + 1)))
    found[0].low[0] = 1  # Some cluster is there at every density.
    return found


def _born_above(floor: int, degree: Degree) -> Degree:
    """Bars are listed oldest first, and their cycles use only cells as old as they are."""
    bars, cycles, chains, _ = degree
    count = int(np.count_nonzero(bars.birth > floor))
    return degree._replace(
        bars=Bars(bars.birth[:count], bars.death[:count], _first(count, bars.relation)),
        cycles=cycles._replace(simplices=cycles.simplices[:count]),
        chains=chains._replace(sums=_first(count, chains.sums)),
    )


def _first(count: int, columns: Columns) -> Columns:
    start = columns.start[: count + 1]
    return Columns(start, columns.entry[: start[-1]])
