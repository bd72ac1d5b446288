"""Loops in the Euclidean plane, proven by winding. The work is local, and needs no nerve.

Discs of diameter D in a closed chain are cliques, so they give a cycle at the density of their
least overlap. A clique whose hull holds a point c has a member within D/√3 of c. Above the number
of those, the winding round c is a cocycle. docs/method.md has the proof.
"""

from collections.abc import Sequence

import numpy as np

from ...kernel.budget import Budget
from ...kernel.compiled import kernel
from ...metric.graph import Boxes, boxes_of
from ...metric.members import ROUNDING, distances_of
from ...metric.sites import Sites
from .radii import Bar, Bars, radii_between

_DISCS, _SMOOTHED = 96, 2.0  # Along a chain, and the width of its smoothing in those.
_GRID, _CENTRES = 9, 8  # Places tried for c along each axis, and how many of them are counted.


def chain_of(corners: np.ndarray) -> np.ndarray:
    """Evenly spaced places along a smoothed closed polygon. Both are complex numbers."""
    for smoothing in (_SMOOTHED, 0):
        closed = np.append(corners, corners[0])
        along = np.r_[0, np.abs(np.diff(closed)).cumsum()]
        even = np.interp(np.arange(_DISCS) / _DISCS * along[-1], along, closed)
        damping = np.exp(-2 * (np.pi * smoothing * np.fft.fftfreq(_DISCS)) ** 2)
        corners = even[0] + np.fft.ifft(np.fft.fft(even - even[0]) * damping)
    return corners


def _is_inside(chain: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Whether a chain winds round each place an odd number of times."""
    (one, other), north = np.array([chain, np.append(chain[1:], chain[0])]), places.imag[:, None]
    place, side = np.nonzero((one.imag > north) != (other.imag > north))
    one, other = one[side] - places[place], other[side] - places[place]
    is_east = (one.real * other.imag > one.imag * other.real) == (other.imag > 0)
    return np.bincount(place[is_east], minlength=len(places)) % 2 == 1


def _along(chain: np.ndarray, places: np.ndarray) -> np.ndarray:
    """A place in each overlap of two discs, at any size at which all overlaps have one."""
    pairs = zip(chain, np.roll(chain, 1))
    walk = np.array([np.maximum(abs(places - a), abs(places - b)).argmin() for a, b in pairs])
    return walk[walk != np.roll(walk, 1)]


def _area(chain: np.ndarray) -> float:
    offsets = chain - chain[0]
    return abs((offsets.conj() * np.roll(offsets, -1)).imag.sum())


class Plane:
    """Proofs that are independent of each other, at any radius that they share.

    Each loop's c lies outside the chains of all smaller ones, so the windings form a triangle.
    """

    def __init__(self, sites: Sites, walks: Sequence[np.ndarray]) -> None:
        self.sites, self.walks = sites, walks
        self.boxes = Boxes(*map(np.asfortranarray, boxes_of(sites.members)))  # Quick to compare.
        self.places = sites.members.table[0] + 1j * sites.members.table[1]
        self.chains = [chain_of(self.places[walk]) for walk in walks]
        self._rank = np.argsort(np.argsort([_area(chain) for chain in self.chains]))
        corners = np.array([(chain.real, chain.imag) for chain in self.chains]).reshape(
            -1, 2, _DISCS
        )
        self._frames = Boxes(*map(np.asfortranarray, (corners.min(axis=2), corners.max(axis=2))))

    def near(self, loop: int, reach: float) -> np.ndarray:
        """Members, among which are all those within reach of a loop's chain or inside it."""
        blocks = _meeting(self.boxes, self._frames.low[loop], self._frames.high[loop], reach)
        members = (64 * blocks[:, None] + np.arange(64)).ravel()
        return members[members < len(self.places)]

    def bars(self, loop: int, asked: float | None, budget: Budget) -> Bars:
        chain, walk, members = self.chains[loop], self.walks[loop], self.sites.members
        centres, clearance = self._centres(loop)
        if not len(centres):
            return {}
        step = distances_of(members, walk, np.roll(walk, 1)).max()
        radii = radii_between(self.sites, max(step, clearance[0] / 4), 2 * clearance[0], asked)
        diameters = np.array([self.sites.diameter(radius) for radius in radii])
        near = self.near(loop, diameters.max(initial=0))
        held = self.places[near], members.weights[near]
        high = _shared(held, chain, np.roll(chain, 1), diameters / 2 * (1 - ROUNDING), budget)
        low = 1 + _shared(held, centres, centres, diameters / 3**0.5 * (1 + ROUNDING), budget)
        is_clear = clearance[:, None] > diameters / 2 * (1 + ROUNDING)
        high, low = high.min(axis=0), np.where(is_clear, low, 2**40).min(axis=0)
        proven = np.flatnonzero(high >= low)
        if len(proven) and diameters[proven[0]] < step:
            walk = near[_along(chain, held[0])]
        return {radii[k]: Bar(int(high[k]), int(low[k]), walk) for k in proven}

    def _centres(self, loop: int) -> tuple[np.ndarray, np.ndarray]:
        """Some places for c, by falling distance from its own chain and the smaller ones."""
        low, high = self._frames.low[loop], self._frames.high[loop]
        around = _meeting(self._frames, low, high, (high - low).max())
        smaller = [self.chains[k] for k in around if self._rank[k] < self._rank[loop]]
        east, north = np.linspace(low, high, _GRID + 2)[1:-1].T
        places = (east + 1j * north[:, None]).ravel()
        places = places[_is_inside(self.chains[loop], places)]
        for chain in smaller:
            places = places[~_is_inside(chain, places)]
        walls = np.concatenate([self.chains[loop], *smaller])
        clearance = np.abs(places[:, None] - walls).min(axis=1)
        order = np.argsort(-clearance, kind="stable")[:_CENTRES]
        return places[order], clearance[order]


def _meeting(boxes: Boxes, low: np.ndarray, high: np.ndarray, reach: float) -> np.ndarray:
    return np.flatnonzero(((boxes.low - high <= reach) & (low - boxes.high <= reach)).all(axis=1))


def _shared(
    held: tuple[np.ndarray, np.ndarray],
    first: np.ndarray,
    second: np.ndarray,
    reaches: np.ndarray,
    budget: Budget,
) -> np.ndarray:
    """For each pair of centres and each rising reach, the weight within that of both."""
    out = np.zeros((len(first), len(reaches)), np.int64)
    with np.errstate(over="ignore"):
        squares = reaches**2
    for low in range(0, len(held[0]) * bool(len(reaches)), 1 << 17):
        places, weights = (array[low : low + (1 << 17)] for array in held)
        _tally(places, weights, first, second, squares, out)
        budget.spend(len(places) * len(first))
    return out.cumsum(axis=1)


@kernel
def _tally(
    places: np.ndarray,
    weights: np.ndarray,
    first: np.ndarray,
    second: np.ndarray,
    squares: np.ndarray,
    out: np.ndarray,
) -> None:
    for pair in range(len(first)):
        for x in range(len(places)):
            one, other = places[x] - first[pair], places[x] - second[pair]
            square = max(one.real**2 + one.imag**2, other.real**2 + other.imag**2)
            if square <= squares[-1]:
                k = len(squares) - 1
                while k and square <= squares[k - 1]:
                    k -= 1
                out[pair, k] += weights[x]
