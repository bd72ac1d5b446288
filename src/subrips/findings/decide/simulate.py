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
from .groups import Groups
from .modes import Sample, cores, sample_of
from .paths import Paths
from .proposals import patches_of

_DIMENSION = {"curve": 1, "sheet": 2, "loops": 2, "voids": 3}


def evidence(kind: str, size: int, rng: np.random.Generator) -> list[float]:
    """One number for each level, or a single one for a kind that has no levels."""
    if kind in ("needle", "bulk"):
        return [_of_axes(kind, size, rng)]
    points, budget = rng.uniform(size=(size, _DIMENSION[kind])), Budget()
    if kind == "curve":  # A little width lets a valley have more points, and be as easily cut.
        points = np.hstack([points, rng.normal(0, rng.uniform(0, 3) / size, (size, 1))])
    sites = sites_of(Cloud(points, EUCLIDEAN, "euclidean"), None, budget)
    if kind == "voids":
        from .voids import strongest

        return [strongest(sites, budget) ** 2 / 2]
    sample = sample_of(sites.members, np.arange(size), in_turn(budget), budget)
    most = _of_loops if kind == "loops" else _of_clusters
    return [most(sample, level, budget) if level in sample.levels else 0.0 for level in LEVELS]


def _of_axes(kind: str, size: int, rng: np.random.Generator) -> float:
    """The most evidence that all cuts have at once, at any time while the patches merge.

    A needle is a box with one long side, and a bulk one with several.
    """
    width, budget = int(rng.choice([4, 6, 10, 20])), Budget()
    sides = rng.uniform(0.5, 1, width)
    sides[0] = np.exp(rng.uniform(np.log(4), np.log(100))) if kind == "needle" else 1
    points = rng.uniform(size=(size, width)) * sides
    sites = sites_of(Cloud(points, EUCLIDEAN, "euclidean"), None, budget)
    patches = patches_of(sites.members, in_turn(budget), budget)
    points[sites.site] = points.copy()
    groups, most = Groups(points, patches.graph, patches.patch, None, lambda dip: dip.evidence), 0.0
    groups.is_sparse = True  # The worse case.
    groups.start(groups.group, budget)
    while groups.cuts:
        most = max(most, min(cut.surprise for cut in groups.cuts.values()))
        groups.merge(most + 1e-9, len(np.unique(groups.group)) - 1, budget)
    return most


def _of_clusters(sample: Sample, level: int, budget: Budget) -> float:
    found = splits.modes_at(sample, level, budget)[1]
    return float(splits.evidence(found).max(initial=0))


def _of_loops(sample: Sample, level: int, budget: Budget) -> float:
    found = cycles(sample, cores(sample, level), level, budget)
    paths, bars = Paths(sample.members, found), loops.longest(found)[0][:20]
    edges = found.born[bars].tolist()
    ends = zip(found.skeleton.value[edges], found.death[bars], map(paths.closing, edges))
    return max((loops.evidence(a, b, len(walk), level) for a, b, walk in ends), default=0.0)
