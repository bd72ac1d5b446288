"""How many outliers, placed to do harm, it takes to change each method's count.

`--figure docs/images/robustness.png` draws the results.
"""

import argparse
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed
from matplotlib.figure import Figure

import peers
import subrips
from common import print_table
from shapes import FIRST_UNSEEN_SEED, ring

POINTS = 400
ADDED = (0, 3, 6, 12, 25, 50, 100, 200, 400, 800)


class Attack(NamedTuple):
    degree: int
    count: int
    clean: Callable
    outliers: Callable


def two_clusters(rng):
    return rng.normal(0, 0.25, (POINTS, 2)) + np.repeat([[-1.5, 0], [1.5, 0]], POINTS // 2, axis=0)


def bridge(k):
    return np.column_stack([np.linspace(-1.1, 1.1, k + 2)[1:-1], np.zeros(k)])


def filling(k):
    """Evenly over the hole, as the seeds of a sunflower."""
    turn = np.arange(k)
    places = 0.85 * np.sqrt((turn + 0.5) / max(k, 1)) * np.exp(2.39996j * turn)
    return np.column_stack([places.real, places.imag])


def planted(k):
    angle = np.linspace(0, 2 * np.pi, k, endpoint=False)
    return np.column_stack([3 + np.cos(angle), np.sin(angle)])


ATTACKS = {
    "A bridge between two clusters": Attack(0, 2, two_clusters, bridge),
    "A ring's hole filled": Attack(1, 1, lambda rng: ring(rng, POINTS), filling),
    "A second ring planted": Attack(1, 1, lambda rng: ring(rng, POINTS), planted),
}
METHODS = {
    "subrips": lambda x: subrips.find(x, n_jobs=1, progress=False).counts,
    "Rips, largest gap": lambda x: peers.largest_gap(peers.rips(x)),
    "Rips, universal test": lambda x: (None, peers.universal_test(peers.rips(x)[1])),
    "DTM-Rips": lambda x: peers.largest_gap(peers.dtm_rips(x)),
    "Degree-Rips": lambda x: peers.largest_gap(peers.degree_rips(x)),
    "HDBSCAN": lambda x: (peers.clusters(peers.hdbscan(x)), None),
}


def trial(name, k, seed):
    """For each method, whether it has the count of the clean data. NaN if it has no such count."""
    attack = ATTACKS[name]
    points = np.vstack([attack.clean(np.random.default_rng(seed)), attack.outliers(k)])
    counts = [method(points)[attack.degree] for method in METHODS.values()]
    return [np.nan if count is None else count == attack.count for count in counts]


def margins(attack, seeds):
    found = [subrips.find(attack.clean(np.random.default_rng(s)), progress=False) for s in seeds]
    return [own[attack.degree][-1].margin for own in found]


def draw(results, added, path):
    figure = Figure(figsize=(10, 5.2), layout="constrained")
    tops, bottoms = figure.subplots(2, len(ATTACKS), height_ratios=(1, 1.25))
    for top, bottom, (name, table) in zip(tops, bottoms, results.items()):
        attack, asked = ATTACKS[name], ~np.isnan(table[0])
        top.scatter(*attack.clean(np.random.default_rng(0)).T, 5, "#5F6670", linewidths=0)
        top.scatter(*attack.outliers(50).T, 9, "#D55E00", linewidths=0)
        top.set(title=name, aspect="equal", ylim=(-1.3, 1.3))
        top.set_axis_off()
        shown = bottom.imshow(100 * table.T[asked], "Blues", vmin=0, vmax=100, aspect="auto")
        bottom.set_xticks(range(len(added)), added, fontsize=8, rotation=90)
        bottom.set_yticks(range(asked.sum()), np.array(list(METHODS))[asked], fontsize=8)
        bottom.set_xlabel(f"points added to {POINTS}")
    figure.colorbar(shown, ax=bottoms, label="runs with the clean count (%)")
    figure.savefig(path, dpi=140)


def main(quick: bool, figure=None):
    added, runs = (ADDED[:7:3], 1) if quick else (ADDED, 5)
    seeds, results = range(FIRST_UNSEEN_SEED, FIRST_UNSEEN_SEED + runs), {}
    for name, attack in ATTACKS.items():
        right = Parallel(-1)(delayed(trial)(name, k, seed) for k in added for seed in seeds)
        results[name] = table = np.reshape(right, (len(added), runs, -1)).mean(axis=1)
        proven = margins(attack, seeds)
        print(f"{name}: on the clean data, the margin is {min(proven)} to {max(proven)}.\n")
        rows = [
            [method, *np.round(runs * own).astype(int)]
            for method, own in zip(METHODS, table.T)
            if not np.isnan(own[0])
        ]
        print_table([f"Right of {runs}; points added", *added], rows)
    if figure:
        draw(results, added, figure)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a few runs, to check that it works")
    parser.add_argument("--figure", help="where to draw the results")
    main(**vars(parser.parse_args()))
