"""All that is decided about one part. It needs only that part's members, so it can run anywhere."""

from functools import partial
from operator import call
from typing import NamedTuple

import numpy as np

from ...kernel.budget import Budget
from ...metric.graph import Each, in_turn
from ...metric.members import Members
from ..describe.outliers import sparsity_of
from .constants import LEVELS
from .loops import Loop, levels_of, loops_at, loops_of
from .modes import Forest, Sample, basins, sample_of
from .splits import Split, level_of, split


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
    has_threads, each = each is not None, each or in_turn(budget)
    sample = sample_of(members, source, each, budget)
    sparsity = sparsity_of(sample.graph)
    for_modes = [partial(level_of, sample, level) for level in sample.levels]
    for_loops = [partial(loops_at, sample, level, test.alpha) for level in levels_of(sample)]
    # Loops take longest, so they start first if they will be needed whatever the split.
    early = len(for_loops) if has_threads and test.has_loops and _is_connected(sample) else 0
    done = list(each(call, [*for_loops[:early], *for_modes]))
    sides, best_cut = split(sample, done[early:], test.alpha, test.is_forced)
    del done[early:]
    if not test.has_loops:
        return Examined(sides, sparsity, [], best_cut)
    is_serial = sample.source.max() + 1 < len(source)  # Time may then bridge any gap.
    if sides and len(sides.surprise) < 3 and not (is_serial or _touch(sample, sides)):
        return Examined(sides, sparsity, [])
    loops, best_loop = loops_of(sample, [*done, *each(call, for_loops[early:])], test.alpha)
    return Examined(sides, sparsity, loops, best_cut, best_loop)


def _is_connected(sample: Sample) -> bool:
    """Whether a few of the neighbours that `_touch` looks at join all the members."""
    size, columns = len(sample.source), sample.graph.neighbour[:, : LEVELS[2]][:, ::-6]
    ends = np.column_stack([np.arange(size).repeat(columns.shape[1]), columns.ravel()])
    return bool(basins(Forest(ends, np.empty(len(ends))), ends[0, :1], size).min() == 0)


def _touch(sample: Sample, sides: Split) -> bool:
    """Whether any member has one of another side among its neighbours."""
    columns = sample.graph.neighbour[:, : LEVELS[2]].T
    return any((sides.labels[column] != sides.labels).any() for column in columns)
