"""The significant voids of one part. Their evidence is the strength of a proven bar itself."""

from typing import NamedTuple

import numpy as np

from ...algebra.carriers import cells_of
from ...kernel import bitsets
from ...kernel.budget import Budget
from ...metric.graph import Each, in_turn
from ...metric.ground import Ground, ground_of, radii, with_steps
from ...metric.sites import Sites
from ..certify.bracket import ASKED, CLOSE, DEEP, SCAN, Effort, certify
from ..certify.radii import Bar
from ..certify.rung import Rung
from . import null

_LADDER = SCAN._replace(hopeless=1.5)
_PROMISING = 0.6  # A rung with this promise is worth the deepest bracket.


class Void(NamedTuple):
    degree: int
    radius: float
    bar: Bar
    strength: float
    surprise: float


class Voids(NamedTuple):
    voids: list[Void]
    unread: list[tuple[int, float]]  # The degrees and radii at which the steps ran out.
    chosen: np.ndarray  # The sites that the proofs are about.


def _rungs(
    sites: Sites, degree: int, asked: float | None, each: Each, budget: Budget
) -> tuple[Ground, dict[float, Rung | None]]:
    """Every radius of the ladder, with a closer look at the best."""
    ground = ground_of(sites, budget, np.inf if asked is None else sites.diameter(asked))
    ladder = radii(ground, budget) if asked is None else [asked]
    ladder = [radius for radius in ladder if sites.diameter(radius) <= sites.horizon]
    ground, rungs = with_steps(ground, ladder, budget), dict[float, Rung | None]()

    def read(todo: list[float], effort: Effort) -> None:
        found = each(lambda radius, budget: certify(ground, radius, degree, effort, budget), todo)
        for radius, rung in zip(todo, found):
            rungs[radius] = rung.or_else(rungs.get(radius)) if rung else None

    read(ladder, _LADDER if asked is None else ASKED)
    known = [rung for rung in rungs.values() if rung and asked is None]
    best = sorted(known, key=lambda rung: -_strengths(rung, degree).max(initial=0))[:2]
    read([rung.radius for rung in best if _strengths(rung, degree).size], CLOSE)
    deepest = sorted(known, key=lambda rung: -rung.promise)[:1]
    read([rung.radius for rung in deepest if rung.promise >= _PROMISING], DEEP)
    return ground, rungs


def _strengths(rung: Rung | None, degree: int) -> np.ndarray:
    return rung.bars[degree].strength if rung and len(rung.bars) > degree else np.empty(0)


def strongest(sites: Sites, budget: Budget) -> float:
    rungs = _rungs(sites, 2, None, in_turn(budget), budget)[1]
    return max(_strengths(rung, 2).max(initial=0) for rung in rungs.values())


def voids_of(
    sites: Sites, max_degree: int, alpha: float, asked: float | None, each: Each, budget: Budget
) -> Voids:
    """In each degree from 2, those of the radius that has most, or else the best bar."""
    ground, rungs = _rungs(sites, max_degree, asked, each, budget)
    found, unread = [], []
    for degree in range(2, max_degree + 1):
        unread += [(degree, r) for r, rung in rungs.items() if rung and len(rung.bars) <= degree]
        surprises = {
            rung: null.surprise("voids", own**2 / 2, len(ground.chosen))
            for rung in rungs.values()
            if rung and (own := _strengths(rung, degree)).size
        }
        counts = {rung: int(np.sum(own >= null.needed(alpha))) for rung, own in surprises.items()}
        merits = {rung: (k, surprises[rung][max(k - 1, 0)]) for rung, k in counts.items()}
        if not merits:
            continue
        rung = max(merits, key=lambda rung: merits[rung])
        high, low, strength, _, bar = rung.bars[degree]
        for k in range(max(counts[rung], 1)):
            held = bitsets.shared(rung.inner.facets, cells_of(rung.cycles[degree], bar[k]))
            members = ground.chosen[np.isin(rung.member[ground.member], held)]
            proven = Bar(int(high[k]), int(low[k]), members)
            found.append(Void(degree, rung.radius, proven, strength[k], surprises[rung][k]))
    return Voids(found, unread, ground.chosen)
