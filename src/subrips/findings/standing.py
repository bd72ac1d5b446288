"""Which bars stand clear of noise. The rule chooses what to report, and proves nothing."""

from typing import NamedTuple

import numpy as np

from .ladder import Ladder
from .rung import Rung


class Rule(NamedTuple):
    """The first k bars stand clear if the k-th is `sure`, or `gap` above the next and `least`."""

    least: float
    gap: float
    sure: float


class Verdict(NamedTuple):
    count: int  # Not counting the eldest cluster, which any data has.
    clearance: float  # By how much the last of them passes.


def rule(ladder: Ladder, degree: int) -> Rule:
    size = np.log(ladder.n_points)
    if degree == 0:
        return Rule(2.3, 1.0, 1.6 + 0.3 * size / min(ladder.power, 2.0) ** 0.5)
    if degree == 1:
        return Rule(2.2, 1.0, 1.4 + 0.2 * size)
    return Rule(1.5, 0.8, 1.0 + 0.2 * size)


def verdict(ladder: Ladder, rung: Rung, degree: int, leniency: float = 0.0) -> Verdict:
    least, gap, sure = rule(ladder, degree)
    strengths = rung.bars[degree].strength[degree == 0 :]
    after = np.append(strengths[1:], 0.0)
    by_gap = np.minimum(strengths - least, strengths - after - gap)
    clearance = np.maximum(by_gap, strengths - sure) + leniency
    passing = np.flatnonzero(clearance >= 0)
    if not len(passing):
        return Verdict(0, float(clearance.max(initial=-np.inf)))
    return Verdict(int(passing[-1]) + 1, float(clearance[passing[-1]]))
