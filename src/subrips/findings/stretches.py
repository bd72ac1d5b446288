"""Which clusters are only denser stretches of one curve or one loop."""

import numpy as np

from .basins import basins, facets_at, saddles
from .clusters import Clustering
from .ladder import Ladder
from .loops import ClearLoops, Loop
from .rung import Rung
from .standing import verdict

_CURVE = 1.25  # A dimension below this is a curve's.
_LEAST_CURVE = 90  # Fewer points cannot show that.
_RIDGE = 0.08  # A path with less than this share of the peaks' density does not unite them.

# How strong a loop must be to unite clusters, as a share of their strength: in general, if they
# touch and the loop is their whole shape, and if besides it is beyond doubt.
_IF_APART, _IF_WHOLE, _IF_SURE = 1.5, 0.7, 0.3
_WHOLE = 0.65  # The share of the shape's points that the loop must carry.
_TOUCH = 0.7  # Other clusters belong to the shape if they join it at this share of its valleys.
_SURE, _SHALLOW = 5.0, 0.22  # Such a strength, or valleys this high beside peaks, leave no doubt.
_VISIT = 0.1  # A loop visits a cluster with this share of the steps that it takes in any other.


def along_curves(ladder: Ladder, found: Clustering) -> np.ndarray:
    """The pairs that lie on one curve.

    Both must be curves, unless one is too small to show it. So must the path between them: its
    density is a fair share of theirs, and halving the radius about halves it. Across a gap or a
    thin background it would fall far more.
    """
    sizes = np.bincount(found.labels + 1, ladder.weights)[1:]
    is_small = sizes < _LEAST_CURVE
    is_curve = [
        not small and _is_curve(ladder, found.labels == k) for k, small in enumerate(is_small)
    ]
    curves = np.flatnonzero(is_small | is_curve)
    if len(curves) < 2 or not any(is_curve) or ladder.axes == 1:
        return np.empty((0, 2), np.int64)
    cores = np.array([_core(ladder, found, k) for k in curves.tolist()])
    levels = {rung: _levels(rung, cores) for rung in ladder.rungs}
    sizes, is_small = np.where(is_small, np.inf, sizes)[curves], is_small[curves]
    length = np.minimum.outer(sizes, sizes)  # A facet with most of a curve would hide it.
    is_ridge = np.zeros((len(curves), len(curves)), np.bool_)
    for rung, here in levels.items():
        finer = ladder.near(rung.radius / 2)
        if 0 < 1.5 * finer.radius < rung.radius:
            peak = np.minimum.outer(here.diagonal(), here.diagonal())
            is_valley = (here >= np.maximum(_RIDGE * peak, 8)) & (here <= 0.7 * peak)
            expected = here * (finer.radius / rung.radius) ** 1.75
            is_ridge |= is_valley & (2 * peak <= length) & (_at_best(levels[finer]) >= expected)
    return curves[np.argwhere(is_ridge & ~np.outer(is_small, is_small))]


def _at_best(counts: np.ndarray) -> np.ndarray:
    """The least of many counts falls short by about its noise. Nothing stays nothing."""
    return counts + np.sqrt(counts)


def _is_curve(ladder: Ladder, sites: np.ndarray) -> bool:
    tops = ladder.weights[sites].sum() / np.array([3, 6, 12])
    radii = [ladder.radius_at(sites, top) for top in tops if top >= 15]
    return any(ladder.dimension(sites, radius / 2.5, radius) < _CURVE for radius in radii)


def _core(ladder: Ladder, found: Clustering, label: int) -> int:
    sites = found.rung.sites(found.peaks[[label]])
    return sites[ladder.sparsity[sites].argmin()]


def _levels(rung: Rung, cores: np.ndarray) -> np.ndarray:
    """The densities at which the basins of some sites touch, with their own on the diagonal."""
    facets, table = facets_at(rung, cores), np.zeros((len(cores), len(cores)), np.int64)
    peaks, first = np.unique(facets, return_index=True)
    peaks, first = peaks[peaks >= 0], first[peaks >= 0]
    if len(peaks):
        own = saddles(rung, basins(rung, peaks), len(peaks)) + np.diag(rung.sizes[peaks])
        table[np.ix_(first, first)] = own
    return table


def along_loops(clear: ClearLoops, found: Clustering) -> np.ndarray:
    """The pairs that lie on a loop which bridges no gap, and which is strong enough beside them.

    Otherwise they stand, and the loop is another story.
    """
    ladder, pairs = clear.ladder, []
    # At a radius that has blurred them together, any circle of clusters looks like a ring.
    counts = {rung.radius: verdict(ladder, rung, 0).count for rung in ladder.certified(0)}
    lasting = [radius for radius, count in counts.items() if 2 * count + 1 >= len(found.bars)]
    reach = max(lasting) * (2 if found.rung.bars[0].strength[1] < _SURE else 1)
    for rung in ladder.certified(1):
        for loop, sites in clear.at(rung) if rung.radius <= reach else ():
            steps = np.bincount(found.labels[sites] + 1)[1:]
            visited = np.flatnonzero(steps >= _VISIT * steps.max(initial=1))
            if len(visited) > 1 and (ladder.asked or _unites(ladder, loop, found, visited)):
                pairs += [(visited[0], other) for other in visited[1:]]
    return np.array(pairs, np.int64).reshape(-1, 2)


def _unites(ladder: Ladder, loop: Loop, found: Clustering, visited: np.ndarray) -> bool:
    high, low, strengths, *_ = (array[found.bars[visited[1:]]] for array in found.rung.bars[0])
    if np.median((np.sqrt(low) + 1) ** 2 / high) < _RIDGE:  # Even allowing for noise.
        return False
    ratio = loop.strength / np.median(strengths)
    if ratio >= _IF_APART or np.median(low) == 1:
        return bool(ratio >= _IF_APART)
    is_sure = loop.strength >= _SURE or np.median(low / high) >= _SHALLOW
    if ratio < (_IF_SURE if is_sure else _IF_WHOLE):
        return False
    mass = ladder.weights * found.rung.crowding.astype(np.float64)  # Stray points count for little.
    shape = np.isin(found.labels, _joined(found, visited, _TOUCH * np.median(low)))
    own = loop.rung.sites(loop.facets)
    # In many dimensions, a cycle of cliques holds less of the points around it.
    needed = _WHOLE * np.interp(ladder.power, [2, 3.5], [1, 0.4])
    return bool(mass[own[shape[own]]].sum() >= needed * mass[shape].sum())


def _joined(found: Clustering, visited: np.ndarray, density: float) -> np.ndarray:
    """The clusters that are connected to some of these at a density."""
    from scipy.sparse.csgraph import connected_components

    touch = saddles(found.rung, basins(found.rung, found.peaks), len(found.bars)) >= density
    piece = connected_components(touch, directed=False)[1]
    return np.flatnonzero(np.isin(piece, piece[visited]))
