"""One run of the null: the most evidence in uniform points, in the fewest dimensions that show it.

Any one thin place cuts a line, so clusters are simulated there. Broad valleys and loops are
simulated in the plane, and voids in space. In more dimensions, noise shows less.
"""

import numpy as np

from ...kernel.budget import Budget
from ...metric.cloud import Cloud
from ...metric.distances import EUCLIDEAN
from ...metric.graph import in_turn
from ...metric.sites import sites_of
from . import loops, splits
from .constants import LEVELS
from .cycles import cycles
from .modes import Sample, cores, sample_of
from .paths import Paths
from .valleys import valley

_DIMENSION = {"axis": 1, "curve": 1, "sheet": 2, "loops": 2, "voids": 3}


def evidence(kind: str, size: int, rng: np.random.Generator) -> list[float]:
    """One number for each level, or a single one for a kind that has no levels."""
    points, budget = rng.uniform(size=(size, _DIMENSION[kind])), Budget()
    if kind == "axis":
        return [valley(points[:, 0]).strength ** 2 / 2]
    sites = sites_of(Cloud(points, EUCLIDEAN, "euclidean"), None, budget)
    if kind == "voids":
        from .voids import strongest

        return [strongest(sites, budget) ** 2 / 2]
    sample = sample_of(sites.members, np.arange(size), in_turn(budget), budget)
    most = _of_loops if kind == "loops" else _of_clusters
    return [most(sample, level, budget) if level in sample.levels else 0.0 for level in LEVELS]


def _of_clusters(sample: Sample, level: int, budget: Budget) -> float:
    return float(splits.evidence(splits.modes_at(sample, level, budget)[1]).max(initial=0))


def _of_loops(sample: Sample, level: int, budget: Budget) -> float:
    found = cycles(sample, cores(sample, level), level, budget)
    paths, bars = Paths(sample.members, found), loops.longest(found)[0][:20]
    return max((loops.evidence(found, paths, bar, level)[0] for bar in bars), default=0.0)
