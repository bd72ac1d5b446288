"""Large data with many small features: does every row count, and how does the cost grow?

Its sections are blobs, many and gate.
"""

import numpy as np
from scipy.spatial import Voronoi
from sklearn.metrics import adjusted_rand_score

import shapes
import subrips
from common import PUBLIC_DATA, annulus, arguments, print_table, run_sections, timed


def rings(count, seed=shapes.FIRST_UNSEEN_SEED):
    """Rings of 150 points on a grid, with 10% outliers."""
    rng, side = np.random.default_rng(seed), int(np.ceil(count**0.5))
    centres = 4.0 * np.column_stack(np.divmod(np.arange(count), side))
    points = np.repeat(centres, 150, axis=0) + shapes.ring(rng, 150 * count, noise=0.06)
    return np.vstack([points, rng.uniform(-2, centres.max(axis=0) + 2, (len(points) // 9, 2))])


def foam(count, seed=shapes.FIRST_UNSEEN_SEED):
    """The walls of so many Voronoi cells of a shaken grid, with 300 points for each cell."""
    rng, side = np.random.default_rng(seed), round(count**0.5)
    grid = np.indices((side + 4, -(-count // side) + 4)).reshape(2, -1).T - 2
    is_cell = (
        (grid >= 0).all(axis=1) & (grid[:, 0] < side) & (grid[:, 1] * side + grid[:, 0] < count)
    )
    cells = Voronoi(grid + rng.uniform(-0.3, 0.3, grid.shape))
    walls = cells.vertices[np.array(cells.ridge_vertices)[is_cell[cells.ridge_points].any(axis=1)]]
    lengths = np.linalg.norm(walls[:, 0] - walls[:, 1], axis=1)
    chosen = walls[rng.choice(len(walls), 300 * count, p=lengths / lengths.sum())]
    along = rng.uniform(size=(len(chosen), 1))
    return along * chosen[:, 0] + (1 - along) * chosen[:, 1] + rng.normal(0, 0.02, (len(along), 2))


def _as_a_cluster(found, is_rare):
    """The size of the cluster with most of some rows, how many of them it has, and its margin."""
    label = np.bincount(found.labels[is_rare] + 1)[1:].argmax()
    own = found[0][label]
    return len(own.points), int(is_rare[own.points].sum()), own.margin


def blobs(quick):
    rows = []
    for name in ("a3", "square") + ("birch1", "birch2") * (not quick):
        if (path := PUBLIC_DATA / "plain" / f"{name}.data.gz").exists():
            truth = np.loadtxt(str(path).replace(".data.", ".labels0."))
            seconds, found = timed(subrips.find, np.loadtxt(path))
            score = adjusted_rand_score(truth, found.labels)
            rows.append([f"`{name}`", found.counts, f"{score:.2f}", f"{seconds:.1f} s"])
    print_table(["Set", "Found", "Adjusted Rand index", "Time"], rows)


def many(quick):
    rows = []
    for draw, count in ((rings, 2000), (foam, 1000)):
        count //= 10 if quick else 1
        tenth, _ = timed(subrips.find, draw(count // 10))
        seconds, found = timed(subrips.find, draw(count))
        times = f"{seconds:.1f} s", f"{seconds / tenth:.1f}"
        rows.append([f"{draw.__name__}, {count:,}", f"{found.n_points:,}", found.counts, *times])
    print_table(["Data", "Points", "Found", "Time", "Over that of a tenth"], rows)


def gate(quick):
    if not (path := PUBLIC_DATA / "real" / "cytof.npz").exists():
        return
    points, gates = (np.load(path)[name][:: 1 + 4 * quick] for name in "Xy")
    kept = np.setdiff1d(np.arange(len(gates)), np.flatnonzero(gates == 0)[100:])
    rows = [
        [metric, *_as_a_cluster(subrips.find(points[kept], metric=metric), gates[kept] == 0)]
        for metric in ("euclidean", "auto")
    ]
    print_table(
        ["`cytof`, gate 0 thinned to 100", "Its cluster's size", "Of the gate", "Margin"], rows
    )


def main(quick: bool, sections=()):
    subrips.find(annulus(1000))  # Compiles the kernels, or loads them.
    run_sections((blobs, many, gate), quick, sections)


if __name__ == "__main__":
    main(*arguments(__doc__))
