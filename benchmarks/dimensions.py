"""Data in many dimensions: loops under noise, the spectral metrics, angles, and the gallery.

Every call of `find` has no option but `metric`.
"""

import itertools
import warnings

import numpy as np

import shapes
import subrips
from common import PUBLIC_DATA, arguments, print_table, run_sections
from subrips.kernel.budget import Budget
from subrips.metric.cloud import SPECTRAL
from subrips.metric.spectral import coordinates

METRICS = "euclidean", "auto", *SPECTRAL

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


def find(points, metric="euclidean"):
    return subrips.find(points, metric=metric, progress=False)


def seeds(quick):
    return range(shapes.FIRST_UNSEEN_SEED, shapes.FIRST_UNSEEN_SEED + (1 if quick else 10))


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
    return [angles.for_all(found.n_points) for angles in found.answer.angles]


def significant(diagram):
    """How many bars pass the universal test of Bobrowski and Skraba, at 5% with Bonferroni."""
    logs = np.log(np.log(diagram[:, 1] / diagram[:, 0]))
    return int((np.exp(-np.exp(logs - logs.mean() - np.euler_gamma)) < 0.05 / len(logs)).sum())


def circles(quick):
    from ripser import ripser

    def right(points):
        diagram = ripser(coordinates(points, "diffusion", Budget()))["dgms"][1]
        lives = np.r_[np.sort(diagram[:, 1] - diagram[:, 0])[::-1], 0]
        by_gap = (lives[:-1] - lives[1:]).argmax() + 1
        ours = [find(points, metric).counts[1] for metric in METRICS]
        return np.array([*ours, by_gap, significant(diagram)]) == 1

    rows = (
        [noise, f"{share:.0%}", *sum(right(circle(seed, noise, share)[0]) for seed in seeds(quick))]
        for noise, share in [(0.1, 0.0), (0.25, 0.0), (0.25, 0.3), (0.3, 0.1)]
    )
    print(f"Seeds of {len(seeds(quick))} with exactly one loop:\n")
    print_table(["Noise", "Outliers", *METRICS, "Ripser, widest gap", "Ripser, test"], rows)


def noise(quick):
    """The spectral metrics. `alarms.py` has the others."""
    chosen = [seed for seed in seeds(quick) if shapes.SIZES[seed % 10] <= 5000]
    total, rows = np.zeros(len(SPECTRAL), int), []
    for family in shapes.STRUCTURELESS:
        sets = [shapes.structureless(family, seed) for seed in chosen]
        false = [sum(find(x, metric).counts != (1, 0) for x in sets) for metric in SPECTRAL]
        total += false
        rows.append([family, len(sets), *false])
    print("Runs with a false finding:\n")
    print_table(["Family", "Runs", *SPECTRAL], [*rows, ["All", len(chosen) * len(rows), *total]])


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


def angles(quick):
    print(f"Circular correlation, the median and the worst of {len(seeds(quick))} seeds:\n")
    print_table(["Data", "`find`", "DREiMac", "Least share placed"], angle_rows(seeds(quick)))


def ordering(found, score, cycling):
    """How well three harmonics of the first angle predict the authors' score of cycle activity."""
    placed = cycling & ~np.isnan(angle := found.angles())
    waves = np.exp(1j * angle[placed, None] * np.arange(4)).view(float)
    fitted = waves @ np.linalg.lstsq(waves, score[placed], rcond=None)[0]
    return (
        f"{placed.sum() / cycling.sum():.0%} of the cycling cells have one; it explains "
        f"{fitted.var() / score[placed].var():.0%} of the variance of their score"
    )


def gallery(quick):
    """The angles of the gallery's loops, against what their files know."""
    if quick or not PUBLIC_DATA.is_dir():
        return
    import h5py
    from scipy.io import loadmat

    with h5py.File(PUBLIC_DATA / "pallium_scVI_IPC.h5") as file:
        cells, score, cycling = (file[key][:] for key in ("scVI", "CellCycle", "Cycling"))
    found = find(cells, "diffusion")
    rows = [["Pallium", found.counts, ordering(found, score, cycling) if found[1] else ""]]
    found = find(points := loadmat(PUBLIC_DATA / "n50000Dct.mat")["n50000Dct"])
    edge = np.arctan2(points[:, 1], points[:, 0])  # The first two columns are the gradients.
    best = max((correlation(angle, edge) for angle in angles_of(found)), default=0)
    rows.append(["Patches", found.counts, f"{best:.2f} with the gradient's direction"])
    print_table(["Data", "Counts", "Angle"], rows)


if __name__ == "__main__":
    run_sections((circles, noise, angles, gallery), *arguments(__doc__))
