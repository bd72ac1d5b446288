"""Each site's angle round a proven loop."""

import numpy as np

from ...kernel.budget import Budget
from ...metric.members import Members, nearest
from ..certify.nerves import Proofs
from ..certify.plane import Plane
from ..record import Angles
from .angles import Ring, circular_coordinates

_NEAR = 6.0  # A site is near a chain within so many times the median distance from it.
_BLUR = 0.04  # Of a chain's length: the places whose angles are averaged lie within about this.
_STRIDE = 3  # Of the places that are averaged. They still lie closer than the blur.
_RUN = 1024  # The pulls on so many sites stay in the cache.
_WORK = 2e9  # Coordinates compared to place the sites outside a sample.


def in_the_plane(
    plane: Plane, loop: int, diameter: float, labels: np.ndarray, budget: Budget
) -> Angles:
    """The angle is proportional to arc length along the loop's chain.

    Only the sites of the loop's own cluster get one.
    """
    chain, walk = plane.chains[loop], plane.walks[loop]
    length = np.abs(chain - np.roll(chain, 1)).sum()
    near = plane.near(loop, diameter)
    near = near[np.isin(labels[near], np.unique(labels[walk])) & (labels[near] >= 0)]
    around = 2 * np.pi * np.arange(0, len(chain), _STRIDE) / len(chain)
    turns = np.array([np.sin(around), np.cos(around)], np.float32)
    spots = ((chain - chain[0]) / length).astype(np.complex64)
    off, values = np.empty((2, len(near)))
    for low in range(0, len(near), _RUN):
        part = slice(low, low + _RUN)
        own = ((plane.places[near[part]] - chain[0]) / length).astype(np.complex64)
        squares = (spots.real[:, None] - own.real) ** 2 + (spots.imag[:, None] - own.imag) ** 2
        least = squares.min(axis=0)
        pulls = np.exp(np.maximum((least - squares[::_STRIDE]) / np.float32(2 * _BLUR**2), -30))
        off[part] = np.sqrt(least, dtype=float) * length
        values[part] = np.arctan2(*(turns @ pulls).astype(float))
        budget.spend(squares.size)
    usual = np.median(off[off <= diameter / 2]) if (off <= diameter / 2).any() else 0.0
    kept = off <= min(diameter, max(_NEAR * usual, diameter / 4))
    return Angles(near[kept], values[kept] % (2 * np.pi) % (2 * np.pi))


def in_a_nerve(members: Members, proofs: Proofs, budget: Budget) -> list[Angles]:
    """For each loop, from the radius that has most of them with the widest margins."""
    ground, count = proofs.ground, len(members.weights)
    member = np.full(count, -1)
    member[ground.chosen] = ground.member
    if len(others := np.flatnonzero(member < 0)):
        stride = int(len(ground.chosen) * len(others) * members.axes / _WORK) + 1
        among = ground.chosen[::stride]
        member[others] = member[among[nearest(members, others, among, budget)]]
    found = [Angles.of_all(np.empty(0))] * len(proofs.bars)
    waiting = [k for k, bars in enumerate(proofs.bars) if bars]
    while waiting:  # Loops have independent angles only if they are found together.
        lengths: dict[float, list[int]] = {}
        for k in waiting:
            for radius, bar in proofs.bars[k].items():
                lengths.setdefault(radius, []).append(bar.length)
        radius = max(lengths, key=lambda radius: (len(lengths[radius]), min(lengths[radius])))
        there = [k for k in waiting if radius in proofs.bars[k]]
        rung = proofs.rings[there[0]][radius].rung
        rings = [Ring(*proofs.bars[k][radius][:2], proofs.rings[k][radius].facets) for k in there]
        for k, own in zip(there, circular_coordinates(rung.inner, rings, budget)):
            values = own.for_all(len(rung.inner.weights))[rung.member[member]]
            found[k] = Angles.of_all(values, own.failure)
        waiting = [k for k in waiting if k not in there]
    return found
