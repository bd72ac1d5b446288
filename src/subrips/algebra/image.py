"""The bars along density of the map from one scale to a later one."""

from typing import NamedTuple

import numpy as np

from ..kernel import echelon
from ..kernel.budget import Budget
from ..kernel.compiled import at, helper, kernel, whole
from ..kernel.echelon import NO_ROOM, Quotient, eliminate, normal_form
from .tower import Tower


class DensityBars(NamedTuple):
    """The rank from (j, source) to (k, target) counts the bars with `high >= j` and `low <= k`."""

    high: np.ndarray
    low: np.ndarray
    bar: np.ndarray  # The bar of the source scale whose cycle stands for it.


def image_bars(tower: Tower, source: int, target: int) -> DensityBars:
    """Impose the target's relations as density falls, and each source bar's image at its birth.

    Later generators have higher numbers and are eliminated first. So a relation reaches the
    source's generators only if it holds among their images, and it then ends the youngest.
    """
    first, end = tower.first[source], tower.first[source + 1]
    high = tower.birth[first:end].astype(np.int64)
    dying = np.arange(tower.first[target], tower.first[target + 1])
    dying = dying[tower.death[dying] > 0]
    mapped = np.arange(first, tower.first[target])
    # The maps between later scales name no source generator, so they can all come first.
    density = np.concatenate([tower.birth[mapped].astype(np.int64), tower.death[dying]])
    density[end - first : len(mapped)] = 2**31
    order = np.argsort(-density, kind="stable")
    events = np.column_stack([np.concatenate([mapped, dying]), density])[order]
    low = np.ones(len(high), np.int64)
    quotient, done = echelon.free(tower.first[target + 1] - first, 4 * len(events), Budget()), 0
    scratch, bounds = np.empty_like(quotient.terms), (int(first), int(tower.first[target]))
    while len(high) and (
        done := _impose(tower, events, bounds, (quotient, scratch), low, done)
    ) < len(events):
        quotient = echelon.enlarged(quotient, Budget())
    kept = np.flatnonzero(low <= high)
    return DensityBars(high[kept], low[kept], kept)


@helper
def _relation(tower: Tower, g: int, is_map: bool, shift: int, out: np.ndarray) -> int:
    columns = tower.image if is_map else tower.relation
    first, end = columns.start[at(g)], columns.start[at(g + 1)]
    out[0] = g - shift
    for k in range(end - first):
        out[k + 1] = columns.entry[at(first + k)] - shift
    return end - first + 1


@kernel
def _impose(
    tower: Tower,
    events: np.ndarray,
    bounds: tuple[int, int],
    room: tuple[Quotient, np.ndarray],
    low: np.ndarray,
    first: int,
) -> int:
    """Go through the events, rows (generator, density). Returns the first that found no room."""
    (shift, target), (quotient, scratch) = bounds, room
    for e in range(first, len(events)):
        count = _relation(tower, events[e, 0], events[e, 0] < target, shift, scratch)
        size = normal_form(quotient, scratch, whole(0), count)
        ended = eliminate(quotient, size) if size > 0 else len(low)
        if min(size, ended) == NO_ROOM:
            return e
        if ended < len(low):
            low[ended] = events[e, 1] + 1
    return len(events)
