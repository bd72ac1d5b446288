"""How often `find` sees two blobs or a ring, against their separation and their size.

`--figure docs/images/power.png` draws the curves. At separation 0 they show false alarms.
"""

import argparse
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from diptest import diptest
from joblib import Parallel, delayed
from matplotlib.figure import Figure

import peers
import subrips
from common import print_table
from shapes import FIRST_UNSEEN_SEED, ring

ALPHA = 0.01


def two_blobs(rng, size, apart, dimension=2):
    points = rng.normal(size=(2 * size, dimension))
    points[size:, 0] += apart
    return points


def _dip(points):
    """Along the first principal component."""
    centred = points - points.mean(axis=0)
    return diptest(centred @ np.linalg.svd(centred, full_matrices=False)[2][0])[1] < ALPHA


def _counts(points, **options):
    return subrips.find(points, alpha=ALPHA, n_jobs=1, progress=False, **options).counts


SPLITS = {
    "find": lambda x: _counts(x, max_degree=0)[0] == 2,
    'find, metric="auto"': lambda x: _counts(x, max_degree=0, metric="auto")[0] == 2,
    "Dip test": _dip,
    "HDBSCAN": lambda x: peers.clusters(peers.hdbscan.func(x, 10)) == 2,
}
LOOPS = {
    "find": lambda x: _counts(x)[1] == 1,
    "Ripser, universal test": lambda x: peers.universal_test(peers.rips.func(x)[1], ALPHA) == 1,
}


class Curve(NamedTuple):
    axis: str
    values: tuple
    draw: Callable
    methods: dict


_APART, _SIZES = (0, 3, 4, 5, 5.8, 7, 9), (15, 30, 60, 120, 250, 500, 1000)
CURVES = {
    "Two blobs of 30 points": Curve(
        "separation (σ)", _APART, lambda rng, x: two_blobs(rng, 30, x), SPLITS
    ),
    "Two blobs of 200 points": Curve(
        "separation (σ)", _APART, lambda rng, x: two_blobs(rng, 200, x), SPLITS
    ),
    "Two blobs of 200 points, 20 columns": Curve(
        "separation (σ)", _APART, lambda rng, x: two_blobs(rng, 200, x, 20), SPLITS
    ),
    "Two blobs, 4 σ apart": Curve(
        "points in each", _SIZES, lambda rng, x: two_blobs(rng, x, 4), SPLITS
    ),
    "A ring with noise 0.05": Curve(
        "points", (15, 20, 30, 45, 60, 120), lambda rng, x: ring(rng, x, noise=0.05), LOOPS
    ),
    "A ring with noise 0.25": Curve(
        "points", _SIZES[1:-1], lambda rng, x: ring(rng, x, noise=0.25), LOOPS
    ),
}


def shares(name, value, runs):
    curve, seeds = CURVES[name], range(FIRST_UNSEEN_SEED, FIRST_UNSEEN_SEED + runs)
    clouds = [curve.draw(np.random.default_rng(seed), value) for seed in seeds]
    return [np.mean([method(points) for points in clouds]) for method in curve.methods.values()]


def draw(results, path):
    figure, lines = Figure(figsize=(10, 6), layout="constrained"), {}
    colours = dict(zip(SPLITS | LOOPS, ("#0072B2", "#56B4E9", "#D55E00", "#009E73", "#CC79A7")))
    for axes, (name, table) in zip(figure.subplots(2, 3, sharey=True).flat, results.items()):
        curve = CURVES[name]
        for method, own in reversed([*zip(curve.methods, table.T)]):
            style = {"color": colours[method], "marker": "o", "markersize": 3}
            lines[method] = axes.plot(curve.values, 100 * own, **style)[0]
        if curve.values[0]:
            axes.set_xscale("log")
            axes.set_xticks(curve.values, curve.values)
            axes.minorticks_off()
        axes.set_xlabel(curve.axis)
        axes.set_title(name, fontsize=10)
        axes.spines[["top", "right"]].set_visible(False)
    figure.supylabel("runs in which it is found (%)", fontsize=10)
    figure.legend([lines[own] for own in colours], colours, loc="outside lower center", ncols=5)
    figure.savefig(path, dpi=120)


def main(quick, figure=None):
    runs, results = 3 if quick else 50, {}
    for name, curve in CURVES.items():
        table = np.array(Parallel(-1)(delayed(shares)(name, x, runs) for x in curve.values))
        rows = [[own, *(f"{x:.0%}" for x in row)] for own, row in zip(curve.methods, table.T)]
        print_table([f"{name}; {curve.axis}", *curve.values], rows)
        results[name] = table
    if figure:
        draw(results, figure)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a few runs, to check that it works")
    parser.add_argument("--figure", help="where to draw the curves")
    main(**vars(parser.parse_args()))
