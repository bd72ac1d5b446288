"""Other tools' answers to "how many clusters and loops?", each with one rule for all data.

Their diagrams are slow and never change, so they are kept in `build/peers`.
"""

from pathlib import Path

import numpy as np
from joblib import Memory
from ripser import ripser
from scipy.spatial.distance import pdist, squareform
from sklearn.cluster import HDBSCAN

MOST_POINTS = 2000  # Ripser gets a random sample of larger data.
NEIGHBOURS = 25
_kept = Memory(Path(__file__).resolve().parents[1] / "build" / "peers", verbose=0).cache


def distances(points):
    rows = np.random.default_rng(0).permutation(len(points))[:MOST_POINTS]
    return squareform(pdist(points[rows]))


def _diagrams(matrix):
    """In degrees 0 and 1. The eldest cluster ends where one point is joined to all."""
    end = matrix.max(axis=1).min()
    return [np.minimum(bars, end) for bars in ripser(matrix, distance_matrix=True)["dgms"]]


@_kept
def rips(points):
    return _diagrams(distances(points))


@_kept
def dtm_rips(points):
    """The filtration of GUDHI's `DTMRipsComplex`, reduced by Ripser, which is far quicker."""
    from gudhi.point_cloud.dtm import DistanceToMeasure

    matrix = distances(points)
    weight = DistanceToMeasure(NEIGHBOURS, metric="precomputed").fit_transform(matrix)
    both = np.add.outer(weight, weight)
    return _diagrams(np.maximum(matrix + both, 2 * np.maximum.outer(weight, weight)))


@_kept
def degree_rips(points):
    """A point enters once `NEIGHBOURS` points, itself included, are within the diameter."""
    matrix = distances(points)
    entry = np.sort(matrix, axis=1)[:, NEIGHBOURS - 1]
    return _diagrams(np.maximum(matrix, np.maximum.outer(entry, entry)))


def largest_gap(diagrams):
    """The number of bars above the largest gap in length, in each degree."""
    counts = []
    for bars in diagrams:
        lengths = np.append(np.sort(bars[:, 1] - bars[:, 0])[::-1], 0)
        counts.append(int(np.diff(lengths).argmin()) + 1 if len(bars) else 0)
    return tuple(counts)


def universal_test(bars, level=0.05):
    """The loops that pass the test of Bobrowski and Skraba (2023), with Bonferroni's correction.

    For noise, log log (death / birth) has a left-skewed Gumbel law, up to a shift.
    """
    bars = bars[(bars[:, 0] > 0) & (bars[:, 1] > bars[:, 0])]
    if not len(bars):
        return 0
    values = np.log(np.log(bars[:, 1] / bars[:, 0]))
    chance = np.exp(-np.exp(values - values.mean() - np.euler_gamma))
    return int(np.sum(chance < level / len(bars)))


@_kept
def hdbscan(points, size=NEIGHBOURS, may_be_single=True):
    model = HDBSCAN(min_cluster_size=size, allow_single_cluster=may_be_single, copy=True)
    return model.fit_predict(points)


def clusters(labels):
    """Finding none is taken as one cluster."""
    return max(1, int(labels.max()) + 1)


def _reduced(points):
    from sklearn.decomposition import PCA

    is_wide = min(points.shape) > 50
    return PCA(50, random_state=0).fit_transform(points) if is_wide else points


def leiden(points):
    """Modularity, on the graph of 15 neighbours in at most 50 principal components."""
    import igraph
    import leidenalg
    from sklearn.neighbors import kneighbors_graph

    edges = np.column_stack(kneighbors_graph(_reduced(points), 15).nonzero())
    graph = igraph.Graph(len(points), edges.tolist()).simplify()
    found = leidenalg.find_partition(graph, leidenalg.RBConfigurationVertexPartition, seed=0)
    return np.array(found.membership)


def umap_hdbscan(points, seed=0):
    """UMAP to 5 columns, then clusters of 1% of the rows, or 15. With no seed it uses all cores."""
    from umap import UMAP

    layout = UMAP(n_components=5, min_dist=0.0, random_state=seed).fit_transform(points)
    return HDBSCAN(min_cluster_size=max(15, len(points) // 100), copy=True).fit_predict(layout)


def fast_hdbscan(points):
    from fast_hdbscan import HDBSCAN as Fast

    return Fast(min_cluster_size=15).fit_predict(np.ascontiguousarray(_reduced(points)))


PEERS = {
    "Universal test and HDBSCAN": lambda x: (clusters(hdbscan(x)), universal_test(rips(x)[1])),
    "Ripser, largest gap": lambda x: largest_gap(rips(x)),
    "DTM-Rips, largest gap": lambda x: largest_gap(dtm_rips(x)),
}
