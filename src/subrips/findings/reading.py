"""From a ladder of certified radii to what is reported, in terms of sites."""

from itertools import product
from typing import NamedTuple

import numpy as np

from ..algebra.carriers import cells_of
from ..kernel import bitsets
from . import clusters, loops, outliers, stretches
from .basins import spread_labels
from .clusters import Clustering
from .ladder import Ladder
from .loops import ClearLoops, Loop, home
from .record import Story
from .rung import Rung
from .standing import verdict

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
    loops: list[Loop]
    stories: tuple[Story, ...]


def _clusters_at(ladder: Ladder, rung: Rung) -> Clustering:
    found = clusters.at(ladder, rung)
    return found.merged(stretches.along_curves(ladder, found)) if len(found.bars) > 1 else found


def _clusters(clear: ClearLoops, max_degree: int) -> Clustering | None:
    """The most clusters that stand clear at any rung, where they do so best. None for one."""
    ladder = clear.ladder
    verdicts = {rung: verdict(ladder, rung, 0) for rung in ladder.certified(0)}
    best, merit = None, (1, np.inf)
    for rung in sorted(verdicts, key=lambda rung: verdicts[rung], reverse=True):
        count = verdicts[rung].count
        if (count + 1, rung.bars[0].strength[min(count, merit[0] - 1)]) > merit:
            found = _clusters_at(ladder, rung)
            if max_degree and len(found.bars) > 1:
                found = found.merged(stretches.along_loops(clear, found))
            own = len(found.bars), float(rung.bars[0].strength[found.bars[-1]])
            if own > merit:
                best, merit = found, own
    return best


def worth_a_closer_look(ladder: Ladder, max_degree: int) -> list[float]:
    """For each degree, the radius at which most stands clear, and that where most nearly does."""
    found = set()
    for degree, leniency in product(range(max_degree + 1), (0.0, _NEARLY)):
        merits = {r.radius: _merit(ladder, r, degree, leniency) for r in ladder.certified(degree)}
        if merits and max(merits.values())[0]:
            found.add(max(merits, key=lambda radius: merits[radius]))
    return sorted(found, reverse=True)


def _merit(ladder: Ladder, rung: Rung, degree: int, leniency: float) -> tuple[int, float]:
    count = verdict(ladder, rung, degree, leniency * (1 + (degree > 1))).count
    bars = rung.bars[degree]
    weakest = count - (degree > 0)
    return count, (bars.worth if degree == 1 else bars.strength)[weakest] if count else 0.0


def read(ladder: Ladder, max_degree: int) -> Outcome:
    """The ladder must have a rung that is certified in degree 0."""
    clear = ClearLoops(ladder)
    found = _clusters(clear, max_degree)
    labels = _completed(ladder, found) if found else np.zeros(len(ladder.weights), np.int64)
    rings = clear.best(labels) if max_degree else []
    if not found:
        found = clusters.single(ladder, rings[0].rung if rings else _telling(ladder, 0))
        labels = found.labels
    degrees = [Chosen(found.rung, found.bars, [])]
    if max_degree:
        walks = [_walk(ladder, loop, labels) for loop in rings]
        rung = rings[0].rung if rings else _telling(ladder, 1)
        degrees.append(Chosen(rung, np.array([loop.place for loop in rings], np.int64), walks))
    degrees += [_voids(ladder, degree) for degree in range(2, max_degree + 1)]
    cores = [found.rung.sites(peak) for peak in found.peaks[:, None]]
    cores = [core[labels[core] == k] if k in labels[core] else core for k, core in enumerate(cores)]
    limits = outliers.limits(ladder, labels, cores + [s for d in degrees[1:] for s in d.sites])
    kept = np.where(ladder.sparsity <= limits[labels], labels, -1)
    for sites in degrees[1].sites if max_degree else ():
        kept[sites] = labels[sites]
    stories = () if ladder.asked else _stories(clear, degrees)
    return Outcome(degrees, kept, rings, stories)


def _completed(ladder: Ladder, found: Clustering) -> np.ndarray:
    """Labels also for the sites that only a greater radius joins to a cluster."""
    labels = found.labels
    for rung in ladder.rungs:
        if rung.radius > found.rung.radius and (labels < 0).any():
            labels = spread_labels(rung, labels)
    return labels


def _walk(ladder: Ladder, loop: Loop, labels: np.ndarray) -> np.ndarray:
    own = home(labels[loops.walk(loop, ladder.sparsity)])
    return loops.walk(loop, ladder.sparsity + 1e6 * (labels != own))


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


def _stories(clear: ClearLoops, degrees: list[Chosen]) -> tuple[Story, ...]:
    """For each degree, the clearest rung that tells of something else than what is reported."""
    ladder, found = clear.ladder, []
    for degree, chosen in enumerate(degrees):
        rungs = ladder.certified(degree)
        verdicts = [verdict(ladder, rung, degree) for rung in rungs]
        counts = np.array([own.count for own in verdicts], np.int64)
        if degree == 0:
            is_other = _plateaus(counts) & (counts > 0) & (2 * counts + 2 <= len(chosen.bars))
        else:
            is_other = _other_hills(counts, rungs.index(chosen.rung) if len(chosen.bars) else -1)
        others = [k for k in np.flatnonzero(is_other) if verdicts[k].clearance >= _STORY]
        if others:
            k = max(others, key=lambda k: verdicts[k].clearance)
            count = counts[k] if degree else len(_clusters_at(ladder, rungs[k]).bars)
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
