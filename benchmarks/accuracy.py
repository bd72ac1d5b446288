"""How often `find` has exactly the right counts, beside other tools, and how good its labels are.

All generated data has seeds on which no constant was fitted.
"""

import argparse

import numpy as np
from joblib import Parallel, delayed
from sklearn.metrics import adjusted_rand_score

import peers
import shapes
import subrips
from common import PUBLIC_DATA, print_table

COLUMNS = ["`find`", *peers.PEERS, "HDBSCAN, clusters only"]
HDBSCAN_SIZES = (5, 10, 15, 25, 50)


def verdicts(points, counts):
    """Whether each column is right. Only `find` is asked for the voids."""
    found = subrips.find(points, max_degree=len(counts) - 1, n_jobs=1, progress=False)
    others = [peer(points) == counts[:2] for peer in peers.PEERS.values()]
    return [found.counts == counts, *others, peers.clusters(peers.hdbscan(points)) == counts[0]]


def on_shape(name, seed):
    shape = (shapes.SHAPES | shapes.HARD_SHAPES)[name]
    return verdicts(shape.draw(np.random.default_rng(seed)), shape.counts)


def tally(title, trial, names, runs):
    seeds = range(shapes.FIRST_UNSEEN_SEED, shapes.FIRST_UNSEEN_SEED + runs)
    right = Parallel(-1)(delayed(trial)(name, seed) for name in names for seed in seeds)
    right = np.reshape(right, (len(names), runs, -1))
    rows = [[name, *own.sum(axis=0)] for name, own in zip(names, right)]
    total = ["**All**", *(f"**{share:.0%}**" for share in right.mean(axis=(0, 1)))]
    print_table([f"{title}: right of {runs}", *COLUMNS], [*rows, total])


def easy(quick):
    tally("Shapes", on_shape, list(shapes.SHAPES)[:: 1 + 4 * quick], 1 if quick else 3)


def hard(quick):
    tally("Hard shapes", on_shape, list(shapes.HARD_SHAPES)[:: 1 + 4 * quick], 1 if quick else 3)


def rand_indices(path):
    points, truth = np.loadtxt(path), np.loadtxt(str(path).replace(".data.", ".labels0."))
    found = subrips.find(points, n_jobs=1, progress=False)
    labels = [found.labels, *(peers.hdbscan(points, size, False) for size in HDBSCAN_SIZES)]
    return [
        len(set(truth) - {0}),
        found.counts[0],
        *(adjusted_rand_score(truth, y) for y in labels),
    ]


def labelled(quick):
    paths = sorted(PUBLIC_DATA.glob("clustering/*.data.gz"))[:: 1 + 9 * quick]
    if not paths:
        return print("The labelled sets are not here.\n")
    table = np.array(Parallel(-1)(delayed(rand_indices)(path) for path in paths))
    best = int(table[:, 3:].mean(axis=0).argmax())
    counts, scores = table[:, :2].astype(int), table[:, [2, 3, 3 + best]]
    rows = [
        [path.name.removesuffix(".data.gz"), *own, *(f"{score:.2f}" for score in three)]
        for path, own, three in zip(paths, counts, scores)
    ]
    mean = ["**Mean**", "", "", *(f"**{score:.3f}**" for score in scores.mean(axis=0))]
    header = ["Set", "Classes", "Found", "`find`", "HDBSCAN", f"HDBSCAN, {HDBSCAN_SIZES[best]}"]
    print_table(header, [*rows, mean])


def public(quick):
    known = {
        "circle_300pts_nofunction.csv": (1, 1),
        "tore3D_1307.off": (1, 2),
        "clusterable_data.npy": (6, 0),
    }
    rows = []
    for name, counts in known.items():
        if (PUBLIC_DATA / name).exists():
            points = np.asarray(subrips.read(PUBLIC_DATA / name).data)
            others = (peer(points) for peer in peers.PEERS.values())
            rows.append([f"`{name}`", counts, subrips.find(points, progress=False).counts, *others])
    print_table(["File", "Known", *COLUMNS[:-1]], rows)


SECTIONS = {section.__name__: section for section in (easy, hard, labelled, public)}


def main(quick: bool, sections=()):
    for name in sections or SECTIONS:
        SECTIONS[name](quick)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}")
    parser.add_argument("--quick", action="store_true", help="a few runs, to check that it works")
    main(**vars(parser.parse_args()))
