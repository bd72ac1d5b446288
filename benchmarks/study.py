"""Studies, signals in time and angles that wrap.

speed    `find_each` against a loop over `find`. It wants a machine that does nothing else.
noise    How often the delays of a signal with no cycle give a loop or clusters.
signals  The delays of cycles, made up and recorded.
alanine  Dihedral angles, cut at several places.
"""

import argparse
import logging
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

import subrips
from common import PUBLIC_DATA, annulus, print_table, timed
from subrips.kernel.machine import cores


def speed(given):
    clouds = [annulus(500, seed) for seed in range(20 if given.quick else 200)]
    subrips.find(clouds[0])

    def rows():
        for _ in range(1 if given.quick else 3):
            loop, alone = timed(lambda: [subrips.find(cloud, n_jobs=1) for cloud in clouds])
            each, study = timed(subrips.find_each, clouds)
            equal = sum(str(own) == str(study[k]) for k, own in enumerate(alone))
            yield (
                len(clouds),
                cores(),
                f"{loop:.1f} s",
                f"{each:.1f} s",
                f"{each / loop:.2f}",
                equal,
            )

    print_table(["Samples", "Cores", "Loop", "`find_each`", "Ratio", "Equal answers"], rows())


def autoregressive(factor, length, rng):
    return lfilter([1], [1, -factor], rng.normal(size=length + 1000))[1000:]


NOISES = {"White": 0, "AR(1), 0.5": 0.5, "AR(1), 0.9": 0.9, "AR(1), 0.99": 0.99, "Random walk": 1}


def noise(given):
    runs, alphas = given.runs or (10 if given.quick else 200), (0.01, 0.05)

    def alarms(clouds, alpha):
        table = subrips.find_each(clouds, alpha=alpha, n_jobs=given.jobs).to_frame()
        has_clusters, has_loop = table["clusters"] > 1, table["loops"] > 0
        return f"{(has_clusters | has_loop).mean():.1%} ({has_clusters.sum()}, {has_loop.sum()})"

    def rows():
        for name, factor in NOISES.items():
            for length in (300, 2000):
                rng = np.random.default_rng([length, round(100 * factor)])
                clouds = [subrips.delays(autoregressive(factor, length, rng)) for _ in range(runs)]
                periodic = sum("its period" in cloud.description for cloud in clouds)
                yield name, length, runs, periodic, *(alarms(clouds, alpha) for alpha in alphas)

    rates = [f"False at {alpha:g} (clusters, loops)" for alpha in alphas]
    print_table(["Signal", "Length", "Runs", "Given a period", *rates], rows())


def agreement(angles, phases):
    """1 if the two differ only in their zero and direction, and near 0 if they are unrelated."""
    known = ~np.isnan(angles)
    return max(abs(np.exp(1j * (angles[known] + s * phases[known])).mean()) for s in (1, -1))


def cycles(folder):
    """Each signal with its name, and its phase if that is known."""
    rng = np.random.default_rng(0)
    for period, length, spread in (
        (12, 300, 0.2),
        (50.3, 500, 0.2),
        (50.3, 2000, 0.7),
        (200, 2000, 0.2),
    ):
        phase = 2 * np.pi * np.arange(length) / period
        name = f"Sine of period {period:g}, noise {spread:g}"
        yield name, np.sin(phase) + rng.normal(0, spread, length), phase
    phase = 2 * np.pi * np.arange(1500) / 37.7
    yield "Sawtooth, noise 0.05", phase / (2 * np.pi) % 1 + rng.normal(0, 0.05, 1500), phase
    phase = np.cumsum(rng.normal(0.2, 0.08, 1500))
    yield "Drifting phase, noise 0.2", np.sin(phase) + rng.normal(0, 0.2, 1500), phase
    if not (folder / "co2.csv").exists():
        print(f"{folder} has no co2.csv, so the recordings are left out.\n")
        return
    yield "Sunspots", subrips.read(folder / "sunspots.csv", columns=[2]).data[:, 0], None
    co2 = subrips.read(folder / "co2.csv", columns="co2", missing="skip").data[:, 0]
    weeks, known = np.arange(len(co2)), ~np.isnan(co2)
    for degree, name in ((1, "line"), (2, "parabola"), (3, "cubic")):
        trend = np.polynomial.Polynomial.fit(weeks[known], co2[known], degree)
        yield f"CO₂ less a {name}", co2 - trend(weeks), 2 * np.pi * weeks * 7 / 365.25


def signals(given):
    def rows():
        for name, series, phase in cycles(given.data):
            cloud = subrips.delays(series)
            found = subrips.find(cloud, missing="skip", n_jobs=given.jobs)
            count, dimension = cloud.data.shape
            window = dimension, (len(series) - count) // (dimension - 1)
            best = [*found[1], *found.candidates(1)][:1]
            p_value, share, fit = f"{best[0].p_value:.2g}" if best else "", "", ""
            if found[1]:
                angles = found.angles(0)
                share = f"{(~np.isnan(angles)).sum() / (count - found.answer.skipped):.0%}"
                fit = "" if phase is None else f"{agreement(angles, phase[:count]):.2f}"
            yield name, len(series), *window, *found.counts, p_value, share, fit

    header = ["Signal", "Length", "Dimension", "Lag", "Clusters", "Loops", "p of the best loop"]
    print_table([*header, "Times with a phase", "Agreement with the true one"], rows())


def alanine(given):
    from sklearn.metrics import adjusted_rand_score

    if not (path := given.data / "alanine.npz").exists():
        print(f"There is no {path}.\n")
        return
    with np.load(path) as arrays:
        angles = arrays["X"].astype(float)

    def rows():
        for period in (360, None):
            first = None
            for cut in ((180, 180), (0, 0), (-70, 150), (-120, -40), (77.7, 33.3)):
                found = subrips.find((angles - cut) % 360, period=period, n_jobs=given.jobs)
                first = found.labels if first is None else first
                same = f"{adjusted_rand_score(first, found.labels):.3f}"
                margins = ", ".join(str(own.margin) for each in found for own in each)
                yield period, cut, *found.counts, (found.labels < 0).sum(), same, margins

    header = ["Period", "Cut at", "Clusters", "Loops", "Outliers", "Rand index with the first"]
    print_table([*header, "Margins"], rows())


PARTS = {part.__name__: part for part in (speed, noise, signals, alanine)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
    parser.add_argument("--quick", action="store_true", help="few runs")
    parser.add_argument("--runs", type=int, help="of each kind of noise")
    parser.add_argument("--jobs", type=int, default=-1, help="cores, for all parts but speed")
    parser.add_argument("--data", type=Path, default=PUBLIC_DATA / "real", help="the recordings")
    given = parser.parse_args()
    if unknown := set(given.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()!r}")
    logging.getLogger("subrips").setLevel(logging.ERROR)  # Many a random walk has a trend.
    for name in given.parts or PARTS:
        print(f"### {name}\n", flush=True)
        PARTS[name](given)
