"""From a ladder of certified radii to what is reported, in terms of sites."""

from itertools import product
from typing import NamedTuple

import numpy as np

from ..algebra.carriers import cells_of
from ..kernel import bitsets
from . import clusters, loops, outliers
from .basins import spread_labels
from .clusters import Clustering
from .ladder import Ladder
from .loops import Loop
from .record import Story
from .rung import Rung
from .standing import verdict

_HOME = 0.8  # A loop lies in a cluster that has this share of its points.
_NEARLY = 0.5  # A tighter bracket may add so much strength.
_STORY = 1.0  # The clearance of a story that is worth a line.


class Chosen(NamedTuple):
    """What is reported in one degree."""

    rung: Rung
    bars: np.ndarray  # Positions among the rung's bars, strongest first.
    sites: list[np.ndarray]  # Those of each bar. Empty for clusters, which have labels.


class Outcome(NamedTuple):
    degrees: list[Chosen]
    labels: np.ndarray  # For each site.
    limits: np.ndarray  # For each cluster, the sparsity at which its outliers begin.
    loops: list[Loop]
    stories: tuple[Story, ...]


class _Loops:
    """The loops that stand clear at each rung, worked out when they are first asked for."""

    def __init__(self, ladder: Ladder) -> None:
        self.ladder = ladder
        self._known: dict[Rung, list[tuple[Loop, np.ndarray]]] = {}

    def unbridged(self, rung: Rung) -> list[tuple[Loop, np.ndarray]]:
        """Those that bridge no gap, each with its sites. At a radius asked for, all."""
        if rung not in self._known:
            ladder, count = self.ladder, verdict(self.ladder, rung, 1).count
            found = [loops.loop_at(rung, index) for index in range(count)]
            found = [one for one in found if ladder.asked or not loops.bridges_a_gap(ladder, one)]
            self._known[rung] = [(one, loops.walk(one, ladder.sparsity)) for one in found]
        return self._known[rung]

    def best(self, labels: np.ndarray | None) -> list[Loop]:
        """The most that any rung has within clusters, where the weakest of them is strongest."""
        best: list[Loop] = []
        merit = (0, np.inf)
        counts = {rung: verdict(self.ladder, rung, 1).count for rung in self.ladder.certified(1)}
        hopes = {rung: (k, rung.bars[1].strength[k - 1]) for rung, k in counts.items() if k}
        for rung in sorted(hopes, key=lambda rung: hopes[rung], reverse=True):
            if (counts[rung], rung.bars[1].strength[: max(merit[0], 1)].min()) > merit:
                found = [
                    one
                    for one, sites in self.unbridged(rung)
                    if labels is None or _home(labels[sites]) is not None
                ]
                if found and (own := (len(found), _strength(found[-1]))) > merit:
                    best, merit = found, own
        return best


def _strength(loop: Loop) -> float:
    return float(loop.rung.bars[1].strength[loop.index])


def _home(labels: np.ndarray) -> int | None:
    """The cluster in which a loop with these labels lies, if any. It is -1 if none is near."""
    counts = np.bincount(labels[labels >= 0], minlength=1)
    if not counts.any():
        return -1
    return int(counts.argmax()) if counts.max() >= _HOME * counts.sum() else None


def worth_a_closer_look(ladder: Ladder, max_degree: int) -> list[float]:
    """For each degree, the radius at which most stands clear, and that at which most nearly does."""
    found = set()
    for degree, leniency in product(range(max_degree + 1), (0.0, _NEARLY)):
        merits = {r.radius: _merit(ladder, r, degree, leniency) for r in ladder.certified(degree)}
        if merits and max(merits.values())[0]:
            found.add(max(merits, key=lambda radius: merits[radius]))
    return sorted(found, reverse=True)


def _merit(ladder: Ladder, rung: Rung, degree: int, leniency: float) -> tuple[int, float]:
    count = verdict(ladder, rung, degree, leniency * (1 + (degree > 1))).count
    return count, rung.bars[degree].strength[count - (degree > 0)] if count else 0.0


def read(ladder: Ladder, max_degree: int) -> Outcome:
    """The ladder must have a rung that is certified in degree 0."""
    clear, found = _Loops(ladder), clusters.choose(ladder)
    if found and max_degree:
        found = found.merged(_on_one_loop(clear, found))
    labels = _completed(ladder, found) if found else np.zeros(len(ladder.weights), np.int64)
    rings = clear.best(labels) if max_degree else []
    if not found or len(found.bars) == 1:
        found = clusters.single(ladder, rings[0].rung if rings else _telling(ladder, 0))
        labels = found.labels
    degrees = [Chosen(found.rung, found.bars, [])]
    if max_degree:
        walks = [_walk(ladder, loop, labels) for loop in rings]
        rung = rings[0].rung if rings else _telling(ladder, 1)
        degrees.append(Chosen(rung, np.array([loop.index for loop in rings], np.int64), walks))
    degrees += [_voids(ladder, degree) for degree in range(2, max_degree + 1)]
    cores = [found.rung.sites(peak) for peak in found.peaks[:, None]]
    cores = [core[labels[core] == k] if k in labels[core] else core for k, core in enumerate(cores)]
    limits = outliers.limits(ladder, labels, cores + [s for d in degrees[1:] for s in d.sites])
    kept = np.where(ladder.sparsity <= limits[labels], labels, -1)
    for sites in degrees[1].sites if max_degree else ():
        kept[sites] = labels[sites]
    stories = () if ladder.asked else _stories(clear, degrees)
    return Outcome(degrees, kept, limits, rings, stories)


def _completed(ladder: Ladder, found: Clustering) -> np.ndarray:
    """Labels also for the sites that only a greater radius joins to a cluster."""
    labels = found.labels
    for rung in ladder.rungs:
        if rung.radius > found.rung.radius and (labels < 0).any():
            labels = spread_labels(rung, labels)
    return labels


def _on_one_loop(clear: _Loops, found: Clustering) -> np.ndarray:
    """The pairs of clusters that are only denser stretches of a loop.

    The loop must be there at about their radius, with a fair share of their density, and at its
    best be stronger than they are. Otherwise they stand, and the loop is another story.
    """
    ladder, bars, pairs = clear.ladder, found.rung.bars[0], []
    for rung in ladder.certified(1):
        if not found.rung.radius / 1.4 <= rung.radius <= 1.8 * found.rung.radius:
            continue
        for loop, sites in clear.unbridged(rung):
            if _home(found.labels[sites]) is not None:
                continue
            visited = np.setdiff1d(found.labels[sites], [-1])
            own = found.bars[visited]
            is_ridge = loop.high >= clusters.RIDGE * np.median(rung.crowding[sites])
            rivals = [one for one in clear.best(None) if _visits(clear, one, found, visited)]
            best = max(map(_strength, [loop, *rivals]))
            if ladder.asked or (is_ridge and best >= np.median(bars.strength[own[1:]])):
                pairs += [(visited[0], other) for other in visited[1:]]
    return np.array(pairs, np.int64).reshape(-1, 2)


def _visits(clear: _Loops, loop: Loop, found: Clustering, visited: np.ndarray) -> bool:
    sites = next(sites for one, sites in clear.unbridged(loop.rung) if one is loop)
    return bool(np.isin(visited, found.labels[sites]).all())


def _walk(ladder: Ladder, loop: Loop, labels: np.ndarray) -> np.ndarray:
    home = _home(labels[loops.walk(loop, ladder.sparsity)])
    return loops.walk(loop, ladder.sparsity + 1e6 * (labels != home))


def _voids(ladder: Ladder, degree: int) -> Chosen:
    verdicts = {rung: verdict(ladder, rung, degree) for rung in ladder.certified(degree)}
    rung = max(verdicts, key=lambda rung: verdicts[rung], default=None)
    if rung is None or not verdicts[rung].count:
        return Chosen(_telling(ladder, degree), np.empty(0, np.int64), [])
    found = []
    for bar in rung.bars[degree].bar[: verdicts[rung].count]:
        members = bitsets.shared(rung.inner.facets, cells_of(rung.cycles[degree], bar))
        found.append(np.flatnonzero(np.isin(rung.member, members)))
    return Chosen(rung, np.arange(len(found)), found)


def _telling(ladder: Ladder, degree: int) -> Rung:
    """Where to show a degree in which nothing stands clear: where something came closest."""
    rungs = ladder.certified(degree) or ladder.certified(0)
    if degree == 0:  # The lone cluster's margin is its size, so that should be a fair one.
        return min(rungs, key=lambda rung: abs(np.log(8 * rung.sizes.max() / ladder.n_points)))
    quiet = [r for r in rungs if len(r.bars) > degree and not verdict(ladder, r, degree).count]
    return max(quiet, key=lambda r: r.bars[degree].strength.max(initial=0), default=rungs[0])


def _stories(clear: _Loops, degrees: list[Chosen]) -> tuple[Story, ...]:
    """For each degree, the clearest rung that tells of something else than what is reported."""
    ladder, found = clear.ladder, []
    for degree, chosen in enumerate(degrees):
        rungs = ladder.certified(degree)
        verdicts = [verdict(ladder, rung, degree) for rung in rungs]
        counts = np.array([count for count, _ in verdicts], np.int64)
        if degree == 0:
            is_other = _plateaus(counts) & (counts > 0) & (2 * counts + 2 <= len(chosen.bars))
        else:
            is_other = _other_hills(counts, rungs.index(chosen.rung) if len(chosen.bars) else -1)
        others = [k for k in np.flatnonzero(is_other) if verdicts[k].clearance >= _STORY]
        if others:
            k = max(others, key=lambda k: verdicts[k].clearance)
            count = counts[k] if degree else len(clusters.at(ladder, rungs[k]).bars)
            if count > (degree == 0):
                found.append(Story(degree, int(count), rungs[k].radius))
    return tuple(found)


def _plateaus(counts: np.ndarray) -> np.ndarray:
    """Which counts are the same as both their neighbours."""
    padded = np.pad(counts, 1, constant_values=-1)
    return (counts == padded[:-2]) & (counts == padded[2:])


def _other_hills(counts: np.ndarray, own: int) -> np.ndarray:
    """Which counts lie beyond a rise, seen from one of them. Others may be the same features."""
    if own < 0:
        return counts > 0
    right = np.cumsum(np.diff(counts[own:], prepend=counts[own]) > 0) > 0
    left = np.cumsum(np.diff(counts[own::-1], prepend=counts[own]) > 0) > 0
    return np.concatenate([left[:0:-1], right]) & (counts > 0)
