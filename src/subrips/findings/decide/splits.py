"""How one part falls into smaller ones: among the significant modes of the level that has most."""

from typing import NamedTuple

import numpy as np

from ...kernel.budget import Budget
from ...metric.graph import Each
from ...metric.members import Members, distances_of, nearest
from . import null
from .constants import LEVELS
from .modes import Forest, Modes, Sample, basins, cores, forest, modes

_WORTH_A_FRONT = 2.0  # A lesser surprise is noise, and facing it shows nothing.


class Split(NamedTuple):
    labels: np.ndarray  # For each member, its side, from 0.
    strength: np.ndarray  # For each side. The eldest has that of the strongest, as for the next.
    surprise: np.ndarray


class Level(NamedTuple):
    tree: Forest
    modes: Modes
    surprise: np.ndarray  # For each mode but the eldest.


def _with_eldest(labels: np.ndarray, strength: np.ndarray, surprise: np.ndarray) -> Split:
    best = np.argsort(-surprise)[:1]
    return Split(labels, np.r_[strength[best], strength], np.r_[surprise[best], surprise])


def evidence(found: Modes) -> np.ndarray:
    """That of each mode but the eldest: about the logarithm of a likelihood ratio."""
    return np.maximum(found.strength[1:], 0) ** 2 / 2


def modes_at(sample: Sample, level: int, budget: Budget) -> tuple[Forest, Modes]:
    mass = level * sample.copies
    tree = forest(sample.graph, cores(sample, mass), budget)
    return tree, modes(sample, tree, mass, budget)


def _surprise(found: Modes, breadth: np.ndarray, size: int, level: int) -> np.ndarray:
    own = evidence(found)
    surprise = null.between(own, breadth, size, level)
    # Where a source has several points, a valley has fewer observations than its level says.
    for k in np.flatnonzero((found.low[1:] < level / 1.25) & (surprise > -1)):
        low = found.low[k + 1]
        surprise[k] = min(surprise[k], null.between(own[k], breadth[k], size * low / level, low))
    return surprise


def fronts(
    sample: Sample, level: int, tree: Forest, found: Modes, chosen: np.ndarray
) -> np.ndarray:
    """For some modes, how many times the count at the peak face one other mode across the valley."""
    seeds = np.r_[0, chosen + 1]
    basin = basins(tree, found.peak[seeds], len(sample.source))
    reach = np.append(found.saddle[seeds], 0)[basin] * REACH
    own, pairs = np.flatnonzero(basin > 0), []
    for column, distance in zip(sample.graph.neighbour.T, sample.graph.distance.T):
        own = own[distance[own] <= reach[own]]
        other = basin[column[own]]
        is_facing = (other != basin[own]) & (other >= 0)
        pairs.append(basin[own[is_facing]] * len(seeds) + other[is_facing])
        own = own[~is_facing]
    pairs, counts = np.unique(np.concatenate(pairs), return_counts=True)
    most = np.zeros(len(seeds))
    np.maximum.at(most, pairs // len(seeds), counts)
    return most[1:] / (found.high * level / found.low)[seeds[1:]]


import os

REACH = float(os.environ.get("R", 1.5))
BROAD = float(os.environ.get("B", 0.7))


def _level(sample: Sample, level: int, budget: Budget) -> Level:
    """Any one thin place cuts a curve, but a valley with a broad front must be thin all along."""
    (tree, found), size = modes_at(sample, level, budget), len(sample.source)
    breadth = np.full(len(found.peak) - 1, np.inf)
    chosen = np.flatnonzero(_surprise(found, breadth, size, level) > _WORTH_A_FRONT)
    breadth[:] = 1
    if len(chosen):
        breadth[chosen] = np.maximum(fronts(sample, level, tree, found, chosen) / BROAD, 1)
    return Level(tree, found, _surprise(found, breadth, size, level))


def split(
    sample: Sample, alpha: float, is_forced: bool, each: Each
) -> tuple[Split | None, Split | None]:
    """The significant split, or else None and the best cut in two, if there is any.

    Noise has many tiny modes, so a cut that is forced counts for more, the more even it is.
    """
    levels = list(each(lambda level, budget: _level(sample, level, budget), sample.levels))
    passed = [np.flatnonzero(level.surprise >= null.needed(alpha)) for level in levels]
    if any(map(len, passed)):
        best = int(np.argmax([len(own) for own in passed]))
        return _among(sample, levels[best], passed[best]), None
    if not (levels := [level for level in levels if len(level.surprise)]):
        return None, None
    if not is_forced:
        level = max(levels, key=lambda level: level.surprise.max())
        return None, _among(sample, level, level.surprise.argmax()[None])
    cuts = [_among(sample, own, k[None]) for own in levels for k in np.argsort(-own.surprise)[:3]]
    return None, max(
        cuts, key=lambda cut: cut.surprise[0] + 2 * np.log(np.bincount(cut.labels).min())
    )


def _among(sample: Sample, level: Level, chosen: np.ndarray) -> Split:
    seeds = level.modes.peak[np.r_[0, chosen + 1]]
    labels = basins(level.tree, seeds, len(sample.source))
    stray = np.flatnonzero(labels < 0)
    labels[stray] = nearest(sample.members, stray, seeds, Budget())
    return _with_eldest(labels, level.modes.strength[chosen + 1], level.surprise[chosen])


def halves(members: Members) -> Split:
    """A cut for which there is no evidence at all: between two members that are far apart."""
    everyone = np.arange(len(members.weights))
    one = distances_of(members, everyone[:1], everyone).argmax()
    from_one = distances_of(members, one, everyone)
    other = np.where(everyone == one, -1, from_one).argmax()
    labels = (distances_of(members, other, everyone) < from_one).astype(np.int64)
    labels[[one, other]] = 0, 1
    return _with_eldest(labels, np.zeros(1), np.full(1, -np.inf))
