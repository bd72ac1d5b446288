"""The significant loops of one part, each once."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...kernel.budget import Budget
from ...kernel.compiled import at, kernel
from ...metric.graph import Graph
from ...metric.members import Members, apart, distances_of
from ...metric.tours import matched
from . import null
from .constants import CELL_REACH, LEVELS, LOOP_POINTS, LOOP_ROOM, LOOP_STEPS, PASSES
from .cycles import Cycles, cycles, shortening
from .modes import Sample, cores
from .paths import Paths

_DETOUR = 1.25  # Of a step: the way from one of its ends to the other stays so near both.
_COUNTED = 16  # Members of a walk round which others are counted.
_ALWAYS_WALKED = 6  # The longest bars. Others are walked only if they could be significant.

# Beyond three axes a landmark has up to three times the edges. To save memory, more members than
# this are seen only at the coarsest level that their graph has.
_VAST = 400_000


class Loop(NamedTuple):
    walk: np.ndarray  # Members, in order round the hole.
    birth: float  # The raw diameter at which the walk is closed...
    death: float  # ...and about that at which its hole is filled.
    surprise: float
    has_gap: bool
    is_even: bool  # Whether its hole is deeper than any valley along it.

    @property
    def strength(self) -> float:
        """About the standard errors that its p-value amounts to."""
        return math.sqrt(2 * np.logaddexp(0, self.surprise))


def levels_of(sample: Sample) -> list[int]:
    size, levels = len(sample.source), sample.levels
    if size > _VAST and sample.members.axes > 3:
        return [sample.graph.distance.shape[1]]
    return [level for level in levels if size <= LOOP_ROOM * level or level >= LEVELS[2]]


def _most_steps(level: int) -> float:
    return max(LOOP_POINTS / level, LOOP_STEPS)


def evidence(birth: float, death: float, steps: int, level: int) -> float:
    """The logarithm of the ratio of a bar's ends, times the steps of its walk."""
    return math.log(death / birth) * min(steps, _most_steps(level))


def longest(found: Cycles) -> tuple[np.ndarray, np.ndarray]:
    """The bars by falling ratio, and its logarithm. Those that never end have none."""
    with np.errstate(divide="ignore"):
        ratio = np.log(found.death) - np.log(found.skeleton.value[found.born])
    order = np.argsort(-ratio, kind="stable")
    order = order[np.isfinite(ratio[order])]
    return order, ratio[order]


def loops_at(sample: Sample, level: int, alpha: float, budget: Budget) -> list[Loop]:
    size, core = len(sample.source), cores(sample, level * sample.copies)
    found, needed = cycles(sample, core, level, budget), null.needed(alpha)
    paths, (order, ratio), loops = Paths(sample.members, found), longest(found), list[Loop]()
    shorter = shortening(level)

    def tested(landmarks: np.ndarray, death: float) -> Loop:
        walk = found.landmarks[landmarks]
        budget.spend(64 * len(walk))
        step, sparsest = (
            distances_of(sample.members, walk, np.roll(walk, 1)).max(),
            core[walk].max(),
        )
        birth = max(sparsest, step / shorter)
        own = max(evidence(birth, death, len(walk), level), 0)
        if shorter == 1 and not sample.members.is_planar:
            few, many = _by_counts(sample, walk, birth, death)
            own = max(own, evidence(few, many, len(walk), level))
        surprise = null.surprise("loops", own, size, level)
        if sample.source.max() + 1 < size:
            seen = min(_passes(sample, walk, level), level)
            surprise = min(surprise, null.surprise("loops", own, size * seen / level, seen))
            surprise = surprise if seen >= PASSES else -np.inf
        has_gap = surprise >= needed and _has_gap(sample, walk, alpha)
        is_even = math.sqrt(death) * math.sqrt(np.sort(core[walk])[len(walk) // 10]) >= sparsest
        ends = max(sparsest, step), death * shorter
        return Loop(walk, *ends, surprise, has_gap, bool(is_even))

    hope = null.surprise("loops", ratio * _most_steps(level), size, level)
    for bar, most in zip(order, hope[: max(_ALWAYS_WALKED, np.count_nonzero(hope >= needed))]):
        if most < needed and any(loop.surprise > most for loop in loops):
            break
        loop = tested(paths.closing(int(found.born[bar])), found.death[bar])
        for walk in _round_the_hole(sample, found, paths, bar) if loop.surprise >= needed else ():
            if (tight := tested(walk, found.death[bar])).surprise >= needed and not tight.has_gap:
                loop = loop._replace(walk=tight.walk, has_gap=False, is_even=tight.is_even)
                break
        loops.append(loop)
    return sorted(loops, key=lambda loop: -loop.surprise)


def _by_counts(sample: Sample, walk: np.ndarray, birth: float, death: float) -> np.ndarray:
    """A bar's ends as the radii that would hold as many members in the plane, where it has fewest.

    Noise in many dimensions adds to every distance, so a bar may be long only along density.
    """
    everyone = np.arange(len(sample.source))
    table = distances_of(sample.members, walk[:: len(walk) // _COUNTED + 1, None], everyone)
    return np.sqrt([(table <= end).sum(axis=1).min() for end in (birth, death)])


def _passes(sample: Sample, walk: np.ndarray, level: int) -> float:
    """How many sources there are among the neighbours of the walk, where it has few."""
    sources = sample.source[np.column_stack([walk, sample.graph.neighbour[walk, :level]])]
    pairs = (sources[:, :, None] == sources[:, None]).sum(axis=(1, 2))
    return float(np.quantile((level + 1) ** 2 / pairs, 0.25))


def _round_the_hole(sample: Sample, found: Cycles, paths: Paths, bar: int) -> Iterator[np.ndarray]:
    """In the plane, short walks round the place at which the bar is filled, by ever earlier edges.

    The cycle at which it is born may also go round the holes beside it, whose walls come later.
    """
    skeleton, corners = found.skeleton, found.landmarks[found.filling[bar]]
    birth = skeleton.value[found.born[bar]]
    for power in (0.3, 0.15, 0.05) if sample.members.is_planar else ():
        present = skeleton.value.searchsorted(birth * (found.death[bar] / birth) ** power, "right")
        if len(walk := paths.round(sample.members.table[:, corners].mean(axis=1), int(present))):
            yield walk


def _has_gap(sample: Sample, walk: np.ndarray, alpha: float) -> bool:
    """Whether a step crosses a gap that no flat curve would have, as between the arms of a spiral.

    The graph of k neighbours on a flat curve is broken after a given point with a chance of less
    than (4/9)^k.
    """
    size = len(sample.source)
    count = min(math.ceil(math.log(alpha / size) / math.log(4 / 9)), sample.graph.distance.shape[1])
    room = np.empty(size, np.int64), np.zeros(size, np.bool_)
    return not _is_walkable(sample.members, sample.graph, count, walk, room)


@kernel
def _is_walkable(
    members: Members,
    graph: Graph,
    count: int,
    walk: np.ndarray,
    room: tuple[np.ndarray, np.ndarray],
) -> bool:
    """Whether one end of each step leads to the other, through neighbours that stay near both."""
    queue, is_seen = room
    for step in range(len(walk)):
        start, end, is_reached = walk[step - 1], walk[step], False
        reach = _DETOUR * apart(members, start, end)
        for _ in range(2):
            queue[0], is_seen[start], seen, done = start, True, 1, 0
            while done < seen and not is_reached:
                for k in range(count):
                    y = graph.neighbour[at(queue[done]), k]
                    if is_seen[at(y)]:
                        continue
                    if max(apart(members, start, y), apart(members, y, end)) <= reach:
                        queue[seen], is_seen[at(y)], seen = y, True, seen + 1
                done, is_reached = done + 1, is_seen[end]
            for x in queue[:seen]:
                is_seen[at(x)] = False
            start, end = end, start
        if not is_reached:
            return False
    return True


def loops_of(
    sample: Sample, levels: list[list[Loop]], alpha: float
) -> tuple[list[Loop], Loop | None]:
    """The significant ones, and the best of the others if there are none."""
    passed = [[one for one in own if one.surprise >= null.needed(alpha)] for own in levels[::-1]]
    found: list[Loop] = []

    def merit(own: list[Loop]) -> tuple[int, bool]:
        """A walk whose steps are nearly as long as its hole is wide is hard to prove."""
        has_room = all(loop.death >= CELL_REACH * loop.birth for loop in own)
        return sum(not loop.has_gap for loop in own), has_room

    for own in sorted(passed, key=merit, reverse=True):
        twin = matched(sample.members, [loop.walk for loop in own], [loop.walk for loop in found])
        for loop, k in zip(own, twin):
            if k < 0:
                found.append(loop)
            elif loop.surprise > found[k].surprise and not loop.has_gap:
                found[k] = found[k]._replace(surprise=loop.surprise)
    others = [own[0] for own in levels if own and not found]
    return found, max(others, key=lambda loop: loop.surprise, default=None)
