"""How easily noise could cut off a mode: from 1 on a curve, down to 0 for a sheet.

One thin place cuts a curve, but a valley across a sheet must be thin all along. The null of a mode
lies that far between those of the two.
"""

import numpy as np

from ...kernel.compiled import at, kernel
from ...metric.graph import Graph
from .constants import FRONT, WIDTH
from .modes import Forest, Modes, Sample, basins


def thinness(
    sample: Sample, level: int, tree: Forest, found: Modes, chosen: np.ndarray
) -> np.ndarray:
    """For some of the modes after the eldest. A mode is not thin if it or its valley is broad."""
    seeds = np.r_[0, chosen + 1]
    basin = basins(tree, found.peak[seeds], len(sample.source))
    width = _width(sample, basin)
    counts = (found.high * level / found.low)[seeds] * (1 + width)
    facing = np.maximum(_fronts(sample, basin, FRONT * (1 + width) * found.saddle[seeds]), 1)
    return ((1 - WIDTH * width) * np.minimum(counts / facing, 1))[1:]


def _width(sample: Sample, basin: np.ndarray) -> np.ndarray:
    """For each basin, the share of its dimensions beyond the first that last to the graph's end.

    A dimension is the power by which counts grow with the radius. A tube loses all but one.
    """
    most = sample.graph.distance.shape[1]
    ranks, count = np.array([max(most // 16, 1), max(most // 4, 1), most]), basin.max() + 1
    distance = sample.graph.distance[:, ranks - 1]
    is_known = (basin >= 0) & (distance[:, 0] > 0) & (distance[:, -1] < np.inf)
    own, growth = basin[is_known], np.diff(np.log(distance[is_known])).T
    near, far = (
        step * np.bincount(own, minlength=count) / np.maximum(np.bincount(own, grown, count), 1e-9)
        for step, grown in zip(np.diff(np.log(ranks - 0.5)), growth)
    )
    return np.clip((far - 1) / np.maximum(near - 1, 1), 0, 1)


def _fronts(sample: Sample, basin: np.ndarray, reaches: np.ndarray) -> np.ndarray:
    """For each basin, the most of its members that are within its reach of one other basin."""
    count, faced = len(reaches), np.full(len(basin), -1)
    _face(sample.graph, basin, reaches, faced)
    pair, members = np.unique((basin * count + faced)[faced >= 0], return_counts=True)
    most = np.zeros(count)
    np.maximum.at(most, pair // count, members)
    return most


@kernel
def _face(graph: Graph, basin: np.ndarray, reaches: np.ndarray, faced: np.ndarray) -> None:
    """For each member outside the eldest basin, the nearest other one within reach, if any."""
    for x in range(len(basin)):
        for k in range(graph.distance.shape[1] * (basin[x] > 0)):
            other = basin[at(graph.neighbour[x, k])]
            if graph.distance[x, k] > reaches[basin[x]]:
                break
            if other >= 0 and other != basin[x]:
                faced[x] = other
                break
