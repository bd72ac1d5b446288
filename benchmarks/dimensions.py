"""Data in many dimensions: the spectral metrics, real data, and the angles.

    python dimensions.py circle angles      # these parts, each a few minutes; by default all
    python dimensions.py cost               # time and memory, on a machine that does nothing else
    python dimensions.py --quick            # one seed, small sets, and no public data

Every call of `find` has no option but `metric` and `max_degree`.
"""

import argparse
import itertools
import json
import subprocess
import sys
import warnings

import numpy as np

import runs
import shapes
import subrips
from common import PUBLIC_DATA, print_table, timed
from subrips.kernel.budget import Budget
from subrips.metric.cloud import SPECTRAL
from subrips.metric.spectral import coordinates

# Each generator gives the points, and the true angles of the first so many, one column a loop.


def circle(seed, noise=0.25, outliers=0.0, n=1000):
    """The unit circle in 50 dimensions, with outliers that are uniform in its bounding box."""
    rng = np.random.default_rng(seed)
    truth = rng.uniform(0, 2 * np.pi, (n, 1))
    points = shapes.embedded(rng, np.hstack([np.cos(truth), np.sin(truth)]), 50, noise)
    size = round(n * outliers / (1 - outliers)), 50
    return np.vstack([points, rng.uniform(points.min(axis=0), points.max(axis=0), size)]), truth


def ring(seed, outliers=0.4, lopsided=0.0):
    rng = np.random.default_rng(seed)
    truth = rng.vonmises(0, lopsided, (1000, 1))
    points = np.hstack([np.cos(truth), np.sin(truth)]) + rng.normal(0, 0.1, (1000, 2))
    return shapes.with_outliers(rng, points, outliers), truth


def torus(seed, outliers=0.0):
    rng = np.random.default_rng(seed)
    x, y, z = (surface := shapes.torus(rng, 2500, noise=0)).T
    truth = np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y) - 2)])
    return shapes.with_outliers(rng, surface + rng.normal(0, 0.04, surface.shape), outliers), truth


def pallium():
    import h5py

    with h5py.File(PUBLIC_DATA / "pallium_scVI_IPC.h5") as file:
        return file["scVI"][:].astype(float), file["CellCycle"][:], file["Cycling"][:]


def patches(name="n50000Dct"):
    from scipy.io import loadmat

    return loadmat(PUBLIC_DATA / f"{name}.mat")[name]


def cyclo_octane():
    return np.loadtxt(PUBLIC_DATA / "pointsCycloOctane.csv", delimiter=",")


def find(points, metric="euclidean", max_degree=1):
    return subrips.find(points, metric=metric, max_degree=max_degree, progress=False)


def correlation(angle, truth):
    """The size of Fisher and Lee's circular correlation, over the rows that have an angle."""
    kept = ~np.isnan(angle)
    if kept.sum() < 3:
        return 0.0
    a, b = np.exp(1j * angle[kept]), np.exp(1j * truth[kept])
    together = abs((a / b).mean()) ** 2 - abs((a * b).mean()) ** 2
    return abs(together) / np.sqrt((1 - abs((a**2).mean()) ** 2) * (1 - abs((b**2).mean()) ** 2))


def agreement(angles, truth):
    """The worst correlation of the angles with the true ones, in the basis that suits them best."""
    size = truth.shape[1]
    if len(angles) < size:
        return 0.0
    bases = np.array(list(itertools.product(range(-2, 3), repeat=size**2))).reshape(-1, size, size)
    return max(
        min(correlation(angle[: len(truth)], truth @ mix) for angle, mix in zip(angles, basis))
        for basis in bases[np.abs(np.linalg.det(bases)).round() == 1]
    )


def angles_of(found):
    return [angles.values for angles in found.answer.angles]


def circle_rows(seeds):
    from ripser import ripser

    cases = [(0.25, 0.0), (0.25, 0.1), (0.25, 0.3), (0.3, 0.1)]
    for (noise, outliers), metric in itertools.product(cases, SPECTRAL):
        right = []
        for seed in seeds:
            points = circle(seed, noise, outliers)[0]
            diagram = ripser(coordinates(points, metric, Budget()))["dgms"][1]
            lives = np.r_[np.sort(diagram[:, 1] - diagram[:, 0])[::-1], 0]
            by_gap = (lives[:-1] - lives[1:]).argmax() + 1
            right.append([find(points, metric).counts[1], by_gap, significant(diagram)])
        yield [noise, f"{outliers:.0%}", metric, *(np.array(right) == 1).sum(axis=0)]


def significant(diagram):
    """How many bars pass the universal test of Bobrowski and Skraba, at 5% with Bonferroni."""
    logs = np.log(np.log(diagram[:, 1] / diagram[:, 0]))
    return int((np.exp(-np.exp(logs - logs.mean() - np.euler_gamma)) < 0.05 / len(logs)).sum())


def real_rows():
    def row(name, found, check=""):
        bars = [f"{f.high}–{f.low}" for findings in list(found)[1:] for f in findings]
        read = found.n_points if found.rows is None else len(found.rows)
        return [name, found.metric, found.counts, f"{read:,}", ", ".join(bars[:6]), check]

    cells, score, cycling = pallium()
    for metric in ("euclidean", *SPECTRAL):
        found = find(cells, metric)
        yield row("Pallium", found, ordering(found, score, cycling) if found[1] else "")
    for name, file in ("Patches", "n50000Dct"), ("Patches, filtered", "nk15c30Dct"):
        points = patches(file)
        edge = np.arctan2(points[:, 1], points[:, 0])  # The first two columns are the gradients.
        for metric in ("euclidean", "diffusion"):
            found = find(points, metric)
            best = max((correlation(angle, edge) for angle in angles_of(found)), default=None)
            yield row(name, found, f"{best:.2f} with the gradient's direction" if best else "")
    yield row("Cyclo-octane", find(cyclo_octane(), max_degree=2))


def ordering(found, score, cycling):
    """How well three harmonics of the first angle predict the authors' score of cycle activity."""
    placed = cycling & ~np.isnan(angle := found.angles())
    waves = np.exp(1j * angle[placed, None] * np.arange(4)).view(float)
    fitted = waves @ np.linalg.lstsq(waves, score[placed], rcond=None)[0]
    return (
        f"{placed.sum() / cycling.sum():.0%} of the cycling cells have one; it explains "
        f"{fitted.var() / score[placed].var():.0%} of the variance of their score"
    )


def dreimac_angles(points, loops):
    """The longest bars of 300 landmarks, in the wider range where the standard one is empty."""
    from dreimac import ToroidalCoords

    coordinates = ToroidalCoords(points, n_landmarks=300)
    for standard_range in (True, False):
        try:
            with warnings.catch_warnings(action="ignore"):
                chosen = list(range(loops))
                return list(coordinates.get_coordinates(0.5, chosen, standard_range=standard_range))
        except Exception as error:  # It raises nothing narrower.
            if not any(cause in str(error) for cause in ("too short", "not covered", "overlap")):
                raise
    return []


def angle_rows(seeds):
    cases = {
        "Ring": lambda seed: ring(seed, 0.0),
        "Ring, 40% outliers": ring,
        "Ring, 7 times as dense on one side, 20% outliers": lambda seed: ring(seed, 0.2, 1.0),
        "Torus": torus,
        "Torus, 20% outliers": lambda seed: torus(seed, 0.2),
    }
    for name, draw in cases.items():
        ours, theirs, placed = [], [], []
        for points, truth in map(draw, seeds):
            angles = angles_of(find(points))
            ours.append(agreement(angles, truth))
            placed += [1 - np.isnan(angle[: len(truth)]).mean() for angle in angles]
            theirs.append(agreement(dreimac_angles(points, truth.shape[1]), truth))
        scores = [f"{np.median(each):.3f} ({min(each):.3f})" for each in (ours, theirs)]
        yield [name, *scores, f"{min(placed, default=0):.1%}"]


def noise_rows(seeds, fewest, most):
    seeds = [seed for seed in seeds if fewest <= shapes.SIZES[seed % 10] <= most]
    total = np.zeros(len(SPECTRAL), int)
    for family in shapes.STRUCTURELESS:
        sets = [shapes.structureless(family, seed) for seed in seeds]
        false = [sum(find(x, metric).counts != (1, 0) for x in sets) for metric in SPECTRAL]
        total += false
        yield [family, len(sets), *false]
    yield ["All", len(seeds) * len(shapes.STRUCTURELESS), *total]


SEED = shapes.FIRST_UNSEEN_SEED
TIMED = {
    "Circle, diffusion": lambda: (circle(SEED)[0], "diffusion"),
    "Circle, 10% outliers, resistance": lambda: (circle(SEED, outliers=0.1)[0], "resistance"),
    "Ring, 40% outliers": lambda: (ring(SEED)[0], "euclidean"),
    "Torus": lambda: (torus(SEED)[0], "euclidean"),
    "Circle, 100,000 rows, diffusion": lambda: (circle(SEED, n=100_000)[0], "diffusion"),
    "Pallium, diffusion": lambda: (pallium()[0], "diffusion"),
    "Patches": lambda: (patches(), "euclidean"),
    "Cyclo-octane": lambda: (cyclo_octane(), "euclidean", 2),
}


def cost_of(case):
    """In a process of its own, after a small run that loads the kernels."""
    points, *options = TIMED[case]()
    find(points[:: len(points) // 500], *options)
    seconds, found = timed(find, points, *options)
    print(json.dumps([seconds, runs.peak_megabytes(), found.counts]))


def cost_rows(quick):
    size = 1000 if quick else 5000
    peer = runs.measure("ripser", f"annulus {size}")
    yield [f"Ripser, {size:,} points", "", f"{peer.seconds:.1f}", "1", f"{peer.megabytes:,.0f}"]
    for case in list(TIMED)[: 2 if quick else None]:
        output = subprocess.check_output([sys.executable, __file__, "--case", case], text=True)
        seconds, megabytes, counts = json.loads(output.splitlines()[-1])
        share = seconds / peer.seconds
        yield [case, tuple(counts), f"{seconds:.1f}", f"{share:.2f}", f"{megabytes:,.0f}"]


PARTS = "circle", "real", "angles", "noise", "large-noise", "cost"


def main(parts, quick):
    seeds = range(SEED, SEED + (1 if quick else 10))
    if "circle" in parts:
        print(f"Seeds of {len(seeds)} with exactly one loop:\n")
        header = ["Noise", "Outliers", "Metric", "`find`", "Ripser, widest gap", "Ripser, test"]
        print_table(header, circle_rows(seeds))
    if "real" in parts and not quick:
        print_table(["Data", "Metric", "Counts", "Rows read", "Densities", "Angle"], real_rows())
    if "angles" in parts:
        print(f"Circular correlation, the median and the worst of {len(seeds)} seeds:\n")
        print_table(["Data", "`find`", "DREiMac", "Least share placed"], angle_rows(seeds))
    for part, fewest, most in ("noise", 100, 5000), ("large-noise", 20_000, 20_000):
        if part in parts and not (quick and fewest > 5000):
            print(f"Runs with a false finding, on up to {most:,} points:\n")
            print_table(["Family", "Runs", *SPECTRAL], noise_rows(seeds, fewest, most))
    if "cost" in parts:
        print_table(["Run", "Counts", "Seconds", "Of Ripser's time", "Peak MB"], cost_rows(quick))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", help=", ".join(PARTS))
    parser.add_argument("--quick", action="store_true", help="a check that it runs")
    parser.add_argument("--case", choices=TIMED, help=argparse.SUPPRESS)
    given = parser.parse_args()
    if unknown := set(given.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()!r}")
    if given.case:
        cost_of(given.case)
    else:
        main(given.parts or PARTS, given.quick)
