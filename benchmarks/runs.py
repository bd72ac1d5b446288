"""One measurement in a process of its own, so that its peak memory is its own too.

`measure` starts this file as a script. Each tool first runs once on a small input, untimed.
"""

import json
import resource
import subprocess
import sys
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

import shapes
from common import PUBLIC_DATA, annulus, cube, gaussian, timed

COLUMNS = 50


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    note: str


def measure(tool, data, *, repeats=1, timeout=None, **options):
    """The median time of some runs, or None if they do not end within `timeout` seconds.

    `data` is a name for `points_of`, "matrix N" (of the annulus), or a public file.
    """
    command = [sys.executable, __file__, json.dumps([tool, data, repeats, options])]
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=timeout)
    except subprocess.TimeoutExpired:
        return None
    if done.returncode == -9:  # The system ran out of memory.
        return None
    if done.returncode:
        raise RuntimeError(f"{tool} on {data} failed:\n{done.stderr}")
    return Measured(*json.loads(done.stdout.splitlines()[-1]))


def ours(data, **options):
    """Every degree, and its certified table over all densities and scales."""
    import subrips

    result = subrips.persistence(data, progress=False, **options)
    radii = result.filtration.outers
    radii = radii[radii <= result.filtration.horizon]
    for module in result:
        module.certified_betti(np.arange(1, result.n_points + 1)[:, None], radii)
    return f"{result.epsilon:g}"


def find(data, **options):
    import subrips

    found = subrips.find(data, progress=False, **options)
    findings = [one for degree in range(len(found.counts)) for one in found[degree]]
    if len(findings) == 1:
        return str(found.counts)
    proven = "all" if found.rows is None else f"{len(found.rows):,}"
    smallest = min(len(one.points) for one in found[0])
    note = f"{found.counts}, least margin {min(one.margin for one in findings):,} for {proven} rows"
    return note + f", smallest cluster {smallest:,}" * (found.counts[0] > 1)


def alpha(points):
    """Its bars in all degrees. They have no density, so outliers end them early."""
    import gudhi

    gudhi.AlphaComplex(points=points, precision="fast").create_simplex_tree().compute_persistence()


def hdbscan(points):
    from sklearn.cluster import HDBSCAN

    HDBSCAN(min_cluster_size=25, allow_single_cluster=True, n_jobs=-1, copy=False).fit(points)


def fast_hdbscan(points):
    from fast_hdbscan import HDBSCAN

    HDBSCAN(min_cluster_size=25, allow_single_cluster=True).fit(np.ascontiguousarray(points))


def ripser(data, metric="euclidean", max_degree=1, max_radius=np.inf):
    from ripser import ripser

    is_matrix = metric == "precomputed"
    ripser(data, maxdim=max_degree, thresh=2 * max_radius, distance_matrix=is_matrix)


def degree_rips_by_ripser(points):
    from ripser import ripser

    matrix = cdist(points, points)
    nearest = np.sort(matrix, axis=1)
    for k in np.linspace(1, len(points) // 2, 40).astype(int):
        core = nearest[:, k - 1]
        ripser(np.maximum(matrix, np.maximum.outer(core, core)), maxdim=1, distance_matrix=True)


def multipers_degree_rips(points):
    """Its Hilbert function on a grid of 40 radii and 40 densities."""
    import gudhi
    from multipers.function_rips import function_rips_surface, get_degree_rips

    graph = gudhi.RipsComplex(points=points).create_simplex_tree(max_dimension=1)
    degrees = [k - 1 for k in _densities(points)]
    function_rips_surface(get_degree_rips(graph, degrees, "regular", 40)[0], [1], False)


def multipers_core_delaunay(points):
    """The same for the core-Delaunay bifiltration."""
    import multipers
    from multipers.filtrations import CoreDelaunay

    slicer = multipers.Slicer(CoreDelaunay(points=points, ks=_densities(points)))
    multipers.signed_measure(
        slicer, degree=1, invariant="hilbert", grid_strategy="regular", resolution=40
    )


def _densities(points):
    return np.unique(np.linspace(1, len(points) // 2, 40).astype(int)).tolist()


def _among_outliers(draw):
    def make(n):
        rng = np.random.default_rng(shapes.FIRST_UNSEEN_SEED)
        return shapes.with_outliers(rng, draw(rng, n * 4 // 5), 0.2)

    return make


def _wide(draw, noise):
    """A shape and 20% outliers in `COLUMNS` columns, with no copy that would raise the peak."""

    def make(n):
        rng = np.random.default_rng(shapes.FIRST_UNSEEN_SEED)
        shape = draw(rng, n * 4 // 5)
        basis = np.linalg.qr(rng.normal(size=(COLUMNS, shape.shape[1])))[0].T
        points = rng.normal(0, noise, (n, COLUMNS))
        inliers, outliers = points[: len(shape)], points[len(shape) :]
        for part, own in zip(np.array_split(inliers, 50), np.array_split(shape, 50)):
            part += own @ basis
        outliers[:] = rng.uniform(inliers.min(axis=0), inliers.max(axis=0), outliers.shape)
        return points

    return make


def _noise(n, columns):
    rng = np.random.default_rng(shapes.FIRST_UNSEEN_SEED)
    return rng.uniform(size=(n, 2)) if columns == 2 else rng.normal(size=(n, columns))


def _rare(n):
    """The last 100 rows are 12 standard deviations from a Gaussian in 10 columns."""
    points = _noise(n, 10)
    points[-100:] += 12 / 10**0.5
    return points


_GENERATED = {
    "uniform": lambda n: _noise(n, 2),
    "normal": lambda n: _noise(n, 10),
    "rare": _rare,
    "annulus": annulus,
    "cube": cube,
    "gaussian": gaussian,
    "ring": _among_outliers(lambda rng, n: shapes.ring(rng, n, noise=0.1)),
    "links": _among_outliers(shapes.linked_rings),
    "torus": _among_outliers(shapes.torus),
    "mixture": lambda n: shapes.blobs(
        np.random.default_rng(shapes.FIRST_UNSEEN_SEED), [n // 4] * 4, 10, 10
    ),
    "wide-clusters": _wide(lambda rng, n: 10 * np.eye(5)[np.arange(n) % 5], 1.0),
    "wide-ring": _wide(lambda rng, n: shapes.ring(rng, n, noise=0), 0.04),
}


def points_of(name):
    """Generated points, as "ring 500", or a public table, as "digits" or its first "digits 500"."""
    kind, _, size = name.partition(" ")
    if make := _GENERATED.get(kind):
        return make(int(size))
    with np.load(PUBLIC_DATA / "real" / f"{kind}.npz") as file:
        return file["X"][: int(size) if size else None].astype(float)


def exists(name):
    kind = name.partition(" ")[0]
    return kind in _GENERATED or (PUBLIC_DATA / "real" / f"{kind}.npz").exists()


def _inputs(name, options):
    """A small input that needs the same kernels, and the real one."""
    kind, _, size = name.partition(" ")
    if kind == "matrix":
        return [cdist(points, points) for points in (annulus(60), annulus(int(size)))]
    if exists(name):
        return points_of(f"{kind} 200"), points_of(name)
    import subrips

    dataset = subrips.read(PUBLIC_DATA / name, columns=options.pop("columns", None))
    is_matrix = options.setdefault("metric", dataset.metric) == "precomputed"
    return dataset.data[:60, :60] if is_matrix else dataset.data[:60], dataset.data


def peak_megabytes():
    try:  # getrusage would count the peak of the process that started this one.
        with open("/proc/self/status") as status:
            return next(int(row.split()[1]) for row in status if "VmHWM" in row) * 1024 / 1e6
    except OSError:
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6  # In bytes on macOS.


if __name__ == "__main__":
    tool, name, repeats, options = json.loads(sys.argv[1])
    small, data = _inputs(name, options)
    globals()[tool](small, **options)
    times, notes = zip(*(timed(globals()[tool], data, **options) for _ in range(repeats)))
    print(json.dumps([float(np.median(times)), peak_megabytes(), notes[0] or ""]))
