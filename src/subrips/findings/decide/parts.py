"""All that is decided about one part. It needs only that part's members, so it can run anywhere."""

from typing import NamedTuple

import numpy as np

from ...kernel.budget import Budget
from ...metric.graph import Each, in_turn
from ...metric.members import Members
from ..describe.outliers import sparsity_of
from .constants import LEVELS
from .loops import Loop, loops_of
from .modes import Sample, sample_of
from .splits import Split, split


class Test(NamedTuple):
    alpha: float
    has_loops: bool
    is_forced: bool = False  # Whether cuts will be taken even if they are not significant.


class Examined(NamedTuple):
    """A part either has a `split`, or is a cluster."""

    split: Split | None
    sparsity: np.ndarray
    loops: list[Loop]  # The significant ones.
    best_cut: Split | None = None  # The best of those that are not significant, as is the next.
    best_loop: Loop | None = None


def examine(
    members: Members, source: np.ndarray, test: Test, each: Each | None, budget: Budget
) -> Examined:
    """`each` may spread the work over threads."""
    each = each or in_turn(budget)
    sample = sample_of(members, source, each, budget)
    sparsity = sparsity_of(sample.graph)
    sides, best_cut = split(sample, test.alpha, test.is_forced, each)
    if not test.has_loops:
        return Examined(sides, sparsity, [], best_cut)
    is_serial = sample.source.max() + 1 < len(source)  # Time may then bridge any gap.
    if sides and len(sides.surprise) < 3 and not (is_serial or _touch(sample, sides)):
        return Examined(sides, sparsity, [])
    loops, best_loop = loops_of(sample, test.alpha, each)
    return Examined(sides, sparsity, loops, best_cut, best_loop)


def _touch(sample: Sample, sides: Split) -> bool:
    """Whether any member has one of another side among its neighbours."""
    columns = sample.graph.neighbour[:, : LEVELS[2]].T
    return any((sides.labels[column] != sides.labels).any() for column in columns)
