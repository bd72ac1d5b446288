"""How often `find` and `verify` report something in structureless data.

The null is simulated on uniform points, with seeds below 1,000. These runs have other seeds.
"""

import numpy as np
from joblib import Parallel, delayed

import shapes
import subrips
from common import arguments, print_table, run_sections

ALPHAS = 0.01, 0.05


def _false_counts(points, **options):
    """At each alpha, whether each degree has a false finding.

    What is silent at the larger alpha is silent at the smaller.
    """
    wrong = np.zeros((len(ALPHAS), options.get("max_degree", 1) + 1), bool)
    for row, alpha in reversed([*enumerate(ALPHAS)]):
        counts = subrips.find(points, alpha=alpha, n_jobs=1, progress=False, **options).counts
        wrong[row] = [counts[0] > 1, *(count > 0 for count in counts[1:])]
        if not wrong[row].any():
            break
    return wrong


def _on_family(family, seed, **options):
    return _false_counts(shapes.structureless(family, seed), **options)


def _seeds(runs):
    return range(shapes.FIRST_UNSEEN_SEED, shapes.FIRST_UNSEEN_SEED + runs)


def _tally(title, trial, names, runs, **options):
    tasks = (delayed(trial)(name, seed, **options) for name in names for seed in _seeds(runs))
    wrong = np.reshape(Parallel(-1)(tasks), (len(names), runs, len(ALPHAS), -1))
    rows = [[name, *own.any(axis=2).sum(axis=0)] for name, own in zip(names, wrong)]
    rates = [f"**{rate:.1%}**" for rate in wrong.any(axis=3).mean(axis=(0, 1))]
    by_degree = [", ".join(map(str, own)) for own in wrong.sum(axis=(0, 1))]
    rows += [[f"**All {len(names) * runs:,} runs**", *rates], ["By degree", *by_degree]]
    print_table([f"{title}: false of {runs}", *(f"alpha {alpha}" for alpha in ALPHAS)], rows)


def euclidean(quick):
    _tally("Euclidean", _on_family, list(shapes.STRUCTURELESS), 2 if quick else 60)


def auto(quick):
    _tally("auto", _on_family, list(shapes.STRUCTURELESS), 2 if quick else 60, metric="auto")


def _in_space(family, seed):
    rng = np.random.default_rng(seed)
    points = shapes.STRUCTURELESS[family](rng, (100, 300, 1000)[seed % 3], 3)
    return _false_counts(points, max_degree=2)


def voids(quick):
    _tally("With voids, in 3 columns", _in_space, list(shapes.STRUCTURELESS), 1 if quick else 6)


def _one_hump(column):
    from diptest import diptest

    return diptest(column)[1] > 0.01


def _on_table(case, seed):
    import tables

    (name, kind), rng = case.split(", "), np.random.default_rng(seed)
    points = tables.public(name)[0]
    if kind == "Gaussian":
        centred = (points - points.mean(axis=0)) / np.sqrt(len(points))
        points = rng.normal(size=(len(points),) * 2) @ centred
    else:
        points = rng.permuted(points[:, [_one_hump(column) for column in points.T]], axis=0)
    return _false_counts(points, metric="auto")


def real(quick):
    """The labelled tables as a Gaussian, and with their columns of one hump shuffled."""
    import tables

    names = tables.DEVELOPED[: 2 if quick else None]
    cases = [f"{name}, Gaussian" for name in names] + [
        f"{name}, shuffled" for name in names if any(map(_one_hump, tables.public(name)[0].T))
    ]
    _tally("auto on tables", _on_table, cases, 1 if quick else 6)


def _cut_up(family, seed):
    """Whether `verify` leaves one group of the labels of k-means, and of Leiden."""
    from sklearn.cluster import KMeans

    import peers

    rng = np.random.default_rng([seed, list(shapes.STRUCTURELESS).index(family)])
    points = shapes.STRUCTURELESS[family](
        rng, rng.choice([100, 300, 1000, 3000]), rng.choice([2, 5, 20, 50])
    )
    cuts = KMeans(rng.integers(2, 9), random_state=0).fit_predict(points), peers.leiden(points)
    return [len(subrips.verify(points, own, n_jobs=1, progress=False).groups) == 1 for own in cuts]


def verify(quick):
    names, runs = list(shapes.STRUCTURELESS), 1 if quick else 10
    right = Parallel(-1)(delayed(_cut_up)(name, seed) for name in names for seed in _seeds(runs))
    right = np.reshape(right, (len(names), runs, 2))
    rows = [[name, *own.sum(axis=0)] for name, own in zip(names, right)]
    rows.append(["**All**", *(f"**{share:.1%}**" for share in right.mean(axis=(0, 1)))])
    print_table([f"`verify`: one group, of {runs}", "k-means", "Leiden"], rows)


if __name__ == "__main__":
    run_sections((euclidean, auto, voids, real, verify), *arguments(__doc__))
