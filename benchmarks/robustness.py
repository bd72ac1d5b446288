"""How often Rips, degree-Rips and subrips tell a circle from a disc, as outliers are added.

Every method sees the same clouds and reduces each to the length of its longest H1 bar, at each
density that it has. Its density and threshold are learnt on four seeds and tested on the fifth,
in turn. `--figure docs/images/robustness.png` draws the results.
"""

import argparse
from itertools import pairwise

import numpy as np
from matplotlib.figure import Figure
from ripser import ripser
from scipy.spatial.distance import pdist, squareform

import subrips
from common import print_table, timed

EPSILON = 0.25
FRACTIONS = (0, 0.02, 0.04, 0.08, 0.16, 0.24)
METHODS = ("Rips", "degree-Rips", "subrips, certified", "subrips, raw")


def cloud(rng, is_circle, n, share):
    """A unit circle or disc with Gaussian noise 0.1, and a share of outliers in [-1.5, 1.5]²."""
    inliers = n - round(share * n)
    angle = rng.uniform(0, 2 * np.pi, inliers)
    length = 1 if is_circle else np.sqrt(rng.uniform(size=inliers))
    shape = np.column_stack([length * np.cos(angle), length * np.sin(angle)])
    shape += rng.normal(0, 0.1, shape.shape)
    return np.vstack([shape, rng.uniform(-1.5, 1.5, (n - inliers, 2))])


def longest(bars):
    return max((death - birth for birth, death in bars), default=0.0)


def degree_rips(matrix, density):
    """A point enters once `density` points, itself included, are within the diameter."""
    entry = np.sort(matrix, axis=1)[:, density - 1]
    delayed = np.maximum(matrix, np.maximum.outer(entry, entry))
    return longest(ripser(delayed, distance_matrix=True)["dgms"][1] / 2)


def scores(points):
    """For each method, its longest bar at each density. Rips has one density, repeated."""
    densities = [max(1, int(np.ceil(round(share * len(points), 6)))) for share in FRACTIONS]
    matrix = squareform(pdist(points))
    by_degree = [degree_rips(matrix, density) for density in densities]
    loops = subrips.persistence(points, epsilon=EPSILON, n_jobs=1, progress=False)[1]
    return [
        by_degree[:1] * len(densities),
        by_degree,
        [longest((bar.birth, bar.death) for bar in loops.features(j)) for j in densities],
        [longest(loops.barcode(j)) for j in densities],
    ]


def learn(lengths, labels):
    """The density and threshold that are right most often; of those, with the widest margin."""
    candidates = [(0.5, 0.0, 0, np.inf)]
    for density, column in enumerate(lengths.T):
        values = np.unique(column)
        for low, high in pairwise(values):
            right = np.mean((column > low) == labels)
            candidates.append((right, (high - low) / column.std(), density, (low + high) / 2))
    return max(candidates)[2:]


def accuracies(n, share, seeds, pairs):
    """For each method and seed, the share of that seed's clouds that the other seeds get right."""
    labels = np.arange(2 * pairs) % 2 == 1
    rngs = [np.random.default_rng([seed, n, round(100 * share)]) for seed in range(seeds)]
    lengths = np.array([[scores(cloud(rng, label, n, share)) for label in labels] for rng in rngs])
    table = np.empty((len(METHODS), seeds))
    for method, seed in np.ndindex(table.shape):
        training = np.delete(lengths[:, :, method], seed, axis=0).reshape(-1, len(FRACTIONS))
        density, threshold = learn(training, np.tile(labels, seeds - 1))
        table[method, seed] = np.mean((lengths[seed, :, method, density] > threshold) == labels)
    return table


def draw(results, shares, path):
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    panels = figure.subplots(1, len(results), sharey=True, squeeze=False)[0]
    looks = [("#5F6670", "s-"), ("#0072B2", "^-"), ("#D55E00", "o-"), ("#E69F00", "D--")]
    for ax, (n, table) in zip(panels, results.items()):
        for k, (name, (colour, line)) in enumerate(zip(METHODS, looks)):
            x, by_seed = 100 * np.array(shares) + 0.7 * (k - 1.5), 100 * table[:, k]
            ax.vlines(x, by_seed.min(axis=1), by_seed.max(axis=1), colour, linewidth=1, alpha=0.4)
            ax.plot(x, by_seed.mean(axis=1), line, color=colour, markersize=4.5, label=name)
        ax.axhline(50, color="#9AA1AA", linewidth=0.8, linestyle=":")
        ax.text(-1, 51, "chance", color="#5F6670", fontsize=8)
        ax.set_title(f"{n} points", loc="left", fontsize=10)
        ax.set(xlabel="outliers (%)", xticks=100 * np.array(shares))
        ax.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylabel("held-out clouds told right (%)")
    figure.legend(
        *panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=4, frameon=False
    )
    figure.savefig(path, dpi=160)


def main(quick: bool, figure=None):
    sizes, seeds, pairs = ((60,), 3, 4) if quick else ((60, 150), 5, 16)
    shares = (0, 0.3) if quick else (0, 0.1, 0.2, 0.3, 0.4, 0.5)
    results = {}
    for n in sizes:
        seconds, tables = timed(list, (accuracies(n, share, seeds, pairs) for share in shares))
        results[n] = np.array(tables)
        print(
            f"Circle against disc: {n} points, {2 * seeds * pairs} clouds a row, {seconds:.0f} s\n"
        )
        rows = [
            [f"{share:.0%}", *(f"{right:.1%}" for right in table.mean(axis=1))]
            for share, table in zip(shares, tables)
        ]
        print_table(["Outliers", *METHODS], rows)
    if figure:
        draw(results, shares, figure)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a few clouds, to check that it runs")
    parser.add_argument("--figure", help="where to draw the results")
    main(**vars(parser.parse_args()))
