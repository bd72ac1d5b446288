"""How one part falls into smaller ones: among the significant modes of the level that has most."""

from typing import NamedTuple

import numpy as np

from ...kernel.budget import Budget
from ...metric.members import Members, distances_of, nearest
from . import null
from .modes import Forest, Modes, Sample, basins, cores, forest, modes
from .thinness import thinness

_WORTH_A_LOOK = 2.0  # A mode with a lesser surprise is noise, whatever its shape.


class Split(NamedTuple):
    labels: np.ndarray  # For each member, its side, from 0.
    strength: np.ndarray  # For each side. The eldest has that of the strongest, as for the next.
    surprise: np.ndarray
    is_far: bool = False  # Whether no member has a neighbour on another side.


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


def _surprise(found: Modes, thin: np.ndarray, size: int, level: int) -> np.ndarray:
    own = evidence(found)
    surprise = null.of_a_valley(own, thin, size, level)
    # Where a source has several points, a valley has fewer observations than its level says.
    for k in np.flatnonzero((found.low[1:] < level / 1.25) & (surprise > -1)):
        low = found.low[k + 1]
        surprise[k] = min(surprise[k], null.of_a_valley(own[k], thin[k], size * low / level, low))
    return surprise


def level_of(sample: Sample, level: int, budget: Budget) -> Level:
    (tree, found), size = modes_at(sample, level, budget), len(sample.source)
    thin = np.ones(len(found.peak) - 1)
    if len(chosen := np.flatnonzero(_surprise(found, 0 * thin, size, level) > _WORTH_A_LOOK)):
        thin[chosen] = thinness(sample, level, tree, found, chosen)
    return Level(tree, found, _surprise(found, thin, size, level))


def split(
    sample: Sample, levels: list[Level], alpha: float, is_forced: bool
) -> tuple[Split | None, Split | None]:
    """The significant split, or else None and the best cut in two, if there is any.

    Noise has many tiny modes, so a cut that is forced counts for more, the more even it is.
    """
    passed = [np.flatnonzero(level.surprise >= null.needed(alpha)) for level in levels]
    if any(map(len, passed)):
        # Pieces of the graph are parted first, so that none is judged by what lies far from it.
        far = [own[level.modes.saddle[own + 1] == np.inf] for level, own in zip(levels, passed)]
        passed = far if (is_far := any(map(len, far))) else passed
        best = max(range(len(levels)), key=lambda k: (len(passed[k]), k))
        return _among(sample, levels[best], passed[best])._replace(is_far=is_far), None
    if not (levels := [level for level in levels if len(level.surprise)]):
        return None, None
    if not is_forced:
        level = max(levels, key=lambda level: level.surprise.max())
        return None, _among(sample, level, np.array([level.surprise.argmax()]))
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
    one = np.array([distances_of(members, everyone[:1], everyone).argmax()])
    from_one = distances_of(members, one, everyone)
    other = np.array([np.where(everyone == one, -1, from_one).argmax()])
    labels = (distances_of(members, other, everyone) < from_one).astype(np.int64)
    labels[one], labels[other] = 0, 1
    return _with_eldest(labels, np.zeros(1), np.full(1, -np.inf))
