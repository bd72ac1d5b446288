"""Loops in any metric, proven by brackets at a few radii. A bar goes to the loop it follows."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...kernel.budget import Budget
from ...metric.graph import Each
from ...metric.ground import Ground, ground_of
from ...metric.members import Members
from ...metric.sites import Sites, completed
from ...metric.tours import extent, matched
from .bracket import ASKED, CLOSE, SCAN, Effort, certify
from .radii import Bar, Bars, radii_between
from .rung import Rung
from .walks import facets_round, walk

_TRIED = (0.2, 0.5, 0.8)  # Of the way from a loop's birth to its death.
_CHORD = 0.87  # A circle is filled at this share of its diameter.
_BEYOND = 1.25  # So that the last radius that is tried has all the edges of a graph.


class Sought(NamedTuple):
    """A loop that the test has seen, in raw distances."""

    walk: np.ndarray
    birth: float
    death: float


class Search(NamedTuple):
    """The sites that a proof may use, and its radius if one was asked for."""

    allowed: np.ndarray  # Rising.
    cost: np.ndarray  # For every site. A walk prefers those with less.
    asked: float | None
    is_thorough: bool  # Only then is more than one radius tried.
    is_useful: Callable[[float], bool]  # Whether a proof at a radius could serve the caller.


class Way(NamedTuple):
    """Where a loop is in one rung."""

    rung: Rung
    facets: np.ndarray


class Proofs(NamedTuple):
    ground: Ground
    bars: list[Bars]  # For each loop.
    rings: list[dict[float, Way]]
    unread: list[float]  # Radii at which the steps ran out.


def _diameters(sites: Sites, guide: Members, loop: Sought, shares: Sequence[float]) -> list[float]:
    """Where outliers fill a hole, it is proven best at more than the distance that fills it.

    A neighbour graph never fills it, and gains nothing beyond its longest edge.
    """
    size = extent(guide, loop.walk)
    end = min(min(max(loop.death, size / 2), _CHORD * size) / sites.stretch, sites.horizon)
    if guide is not sites.members:
        edges = sites.members.table[np.ix_(sites.members.place[loop.walk], sites.members.place)]
        end = min(end, _BEYOND * edges[edges < np.inf].max())
    return [loop.birth + share * max(end - loop.birth, 0) for share in shares]


def prove(
    sites: Sites,
    loops: Sequence[Sought],
    search: Search,
    each: Each,
    budget: Budget,
) -> Proofs:
    """`each` may spread the radii over threads."""
    allowed, cost, asked, is_thorough, is_useful = search
    shares = _TRIED if is_thorough else _TRIED[1:2]
    guide = completed(sites.members, budget)  # Walks are compared by its distances.
    diameters = [_diameters(sites, guide, loop, shares) for loop in loops]
    wanted = [[r for d in own for r in radii_between(sites, d, d, asked)] for own in diameters]
    wanted = [list(filter(is_useful, own)) for own in wanted]
    radii = sorted({radius for own in wanted for radius in own})
    middle = sites.diameter(radii[len(radii) // 2]) if radii else np.inf
    ground = ground_of(sites.part(allowed) if len(allowed) < len(cost) else sites, budget, middle)
    ground = replace(ground, chosen=allowed[ground.chosen])
    found = Proofs(ground, [{} for _ in loops], [{} for _ in loops], [])

    def read(todo: Sequence[tuple[float, Effort]]) -> None:
        rungs = each(lambda own, budget: certify(ground, own[0], 1, own[1], budget), todo)
        for (radius, _), rung in zip(todo, rungs):
            if rung and len(rung.bars) > 1:
                _assign(guide, rung, loops, cost, found)
            else:
                found.unread.append(radius)

    read([(radius, SCAN) for radius in radii if asked is None])
    best = {
        max(bars, key=lambda radius: bars[radius].length) if bars else own[len(own) // 2]
        for bars, own in zip(found.bars, wanted)
        if own
    }
    if is_thorough or asked is not None:
        read(
            [(r, CLOSE if asked is None and r not in found.unread else ASKED) for r in sorted(best)]
        )
    return found._replace(unread=[r for r in found.unread if not any(r in b for b in found.bars)])


def _assign(
    guide: Members, rung: Rung, loops: Sequence[Sought], cost: np.ndarray, to: Proofs
) -> None:
    """Take this rung's bars for its radius, unless those that are there are longer in all."""
    chosen, bars, radius = to.ground.chosen, rung.bars[1], rung.radius
    places = range(min(len(bars.high), len(loops) + 2))
    rings = [Way(rung, facets_round(rung, place)) for place in places]
    member = rung.member[to.ground.member]
    walks = [chosen[walk(rung, ring.facets, member, cost[chosen])] for ring in rings]
    twin = np.full(len(loops), -1)
    for count in sorted({min(len(loops), len(walks)), len(walks)}):  # The strongest choose first.
        waiting, free = np.flatnonzero(twin < 0), np.setdiff1d(range(count), twin)
        own = matched(guide, [loops[k].walk for k in waiting.tolist()], [walks[k] for k in free])
        twin[waiting] = np.append(free, -1)[own]
    new = {
        k: Bar(int(bars.high[t]), int(bars.low[t]), walks[t])
        for k, t in enumerate(twin.tolist())
        if t >= 0
    }
    old = [own[radius].length for own in to.bars if radius in own]
    if (len(new), sum(bar.length for bar in new.values())) > (len(old), sum(old)):
        for k in range(len(loops)):
            to.bars[k].pop(radius, None)
            if k in new:
                to.bars[k][radius], to.rings[k][radius] = new[k], rings[twin[k]]
