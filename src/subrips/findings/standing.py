"""Which bars stand clear of noise. The rule chooses what to report, and proves nothing.

A bar's *clearance* is its strength, plus some of its gap to the next, less what noise reaches.
The first k bars stand clear if the k-th has a clearance of 0 or more.
"""

from dataclasses import dataclass

import numpy as np

from .ladder import Ladder
from .rung import Rung

_WIDEST_GAP = 2.0
_AROUND = 3.7  # A peak's surroundings reach to so many times its radius.
_ON_A_CURVE = 2.3  # What noise gains where any one thin place cuts the data in two.
_IN_MANY_DIMENSIONS = 0.4  # What it loses with the third dimension, and again with the fourth.


@dataclass(frozen=True, order=True)
class Verdict:
    count: int  # Not counting the eldest cluster, which any data has.
    clearance: float  # That of the last of them, or -inf.


def verdict(ladder: Ladder, rung: Rung, degree: int, leniency: float = 0.0) -> Verdict:
    high, low, strengths, _, bar = (array[degree == 0 :] for array in rung.bars[degree])
    gaps = _gaps(ladder, rung, degree)
    if degree:
        own = strengths + gaps * (1 - low / high) / 2 - _noise(ladder, degree) + leniency
        last = np.flatnonzero(own >= 0)[-1:]
        return Verdict(int(last[0]) + 1, float(own[last[0]])) if len(last) else _NOTHING
    # Noise has more chances where the data has room for many such peaks, and few are taken.
    room = np.maximum(ladder.n_points / high / np.arange(2, len(high) + 2), 1)
    plain = strengths - (3.2 + 0.27 * np.log(room)) + leniency
    for k in np.flatnonzero(plain + gaps + 2 * _IN_MANY_DIMENSIONS >= 0)[::-1]:
        peak = rung.sites(rung.cycles[0].simplices[bar[k]])
        dimension = ladder.dimension(peak, rung.radius, _AROUND * rung.radius)
        curve = np.exp(-0.5 * ((dimension - 0.95) / 0.25) ** 2)
        clearance = plain[k] + (1 - curve) * gaps[k] - curve * _ON_A_CURVE
        clearance += _IN_MANY_DIMENSIONS * np.clip(dimension - 2, 0, 2)
        if clearance >= 0:
            return Verdict(int(k) + 1, float(clearance))
    return _NOTHING


_NOTHING = Verdict(0, -np.inf)


def _noise(ladder: Ladder, degree: int) -> float:
    """For loops and voids. It is stronger in more data, and in fewer dimensions."""
    size = np.log(ladder.n_points)
    if degree == 1:
        return 1.6 + size * float(np.interp(ladder.power, [1.6, 3.0], [0.22, 0.14]))
    return 1.0 + 0.17 * size


def _gaps(ladder: Ladder, rung: Rung, degree: int) -> np.ndarray:
    """From each strength to the next, as a mean over this rung and its two neighbours."""
    place, first = ladder.rungs.index(rung), int(degree == 0)
    near = [r for r in ladder.rungs[max(place - 1, 0) : place + 2] if len(r.bars) > degree]
    table = np.zeros((len(near), len(rung.bars[degree].strength[first:]) + 1))
    for row, other in zip(table, near):
        own = other.bars[degree].strength[first:][: len(row)]
        row[: len(own)] = own
    return np.minimum(-np.diff(table).mean(axis=0), _WIDEST_GAP)
