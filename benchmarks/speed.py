"""The speed and memory of `persistence`, as ratios to other tools in the same run."""

import argparse
import sys
from functools import cache
from importlib.util import find_spec

from common import PUBLIC_DATA, print_table
from runs import measure

PEER_SECONDS = 120
SECTIONS = ("ratios", "losses", "public", "growth")
PUBLIC_FILES = {
    "celegans_distmat.txt": {},
    "circle_300pts_nofunction.csv": {},
    "clusterable_data.npy": {},
    "dragon_2000.txt": {},
    "earthquakes-23k.csv": {"columns": "Latitude,Longitude", "metric": "geographic"},
    "pointsCycloOctane.csv": {},
    "tore3D_1307.off": {},
}


@cache
def ours(data, epsilon, **options):
    n = int(data.split()[1])
    repeats = 21 if n <= 500 else 5 if n <= 10_000 else 1
    return measure("ours", data, epsilon=epsilon, repeats=repeats, **options)


@cache
def ripser(n):
    return measure("ripser", f"annulus {n}", repeats=3 if n <= 2000 else 1)


def row(case, found, against, seconds):
    times = f"{against}: {seconds:.3g} s", f"{found.seconds / seconds:.3g}"
    return [case, f"{found.seconds:.3g} s", f"{found.megabytes:,.0f} MB", *times]


def ratio_rows(quick):
    degree_rips = measure("degree_rips_by_ripser", "annulus 500").seconds
    found = ours("annulus 500", 0.25)
    yield row("500 points, ε 0.25", found, "degree-Rips by 40 Ripser runs", degree_rips)
    base = "Ripser, 2,000", ripser(2000).seconds
    yield row("2,000 points, ε 0.25", ours("annulus 2000", 0.25), *base)
    coarse = ours("annulus 10000", 0.4)
    yield row("10,000 points, ε 0.4", coarse, "Ripser, 1,500", ripser(1500).seconds)
    if quick:
        return
    fine = ours("annulus 10000", 0.25)
    yield row("10,000 points, ε 0.25", fine, "Ripser, 4,000", ripser(4000).seconds)
    yield row("100,000 points, ε 0.4", ours("annulus 100000", 0.4), "ours, 10,000", coarse.seconds)
    yield row("Solid cube, 1,000 points, ε 0.25", ours("cube 1000", 0.25), *base)
    found = ours("matrix 5000", 0.25, metric="precomputed")
    peer = "from coordinates", ours("annulus 5000", 0.25).seconds
    yield row("5,000 points as a matrix, ε 0.25", found, *peer)
    peer = "one worker", ours("annulus 10000", 0.25, n_jobs=1).seconds
    yield row("Two workers, 10,000 points", ours("annulus 10000", 0.25, n_jobs=2), *peer)
    found = ours("annulus 10000", 0.25, max_degree=0)
    yield row("`max_degree=0`, 10,000 points", found, "with H1", fine.seconds)


def public_rows():
    """Public files with default options, and degree 2 on the sphere."""
    for name, options in PUBLIC_FILES.items():
        found = measure("ours", name, **options)
        yield row(f"`{name}`, ε {found.note}", found, "Ripser, 2,000", ripser(2000).seconds)
    name, options = "sphere_3_192.lower_distance_matrix", {"max_degree": 2, "max_radius": 0.55}
    found = measure("ours", name, epsilon=0.15, **options)
    peer = "Ripser H2, same radius", measure("ripser", name, **options).seconds
    yield row("The sphere's H2 to radius 0.55, ε 0.15", found, *peer)


def hard_rows():
    """Where we lose: small epsilon, and data that fills many dimensions."""
    for data, epsilon in [
        ("annulus 500", 0.1),
        ("annulus 500", 0.05),
        ("annulus 2000", 0.1),
        ("cube 1000", 0.25),
        ("gaussian 1000", 0.25),
        ("gaussian 1000", 0.5),
    ]:
        found = measure("ours", data, epsilon=epsilon, max_steps=1e15, timeout=60)
        case = data.replace("gaussian", "Gaussian in 6 dimensions,") + f", ε {epsilon}"
        taken = f"{found.seconds:.3g} s" if found else "over 60 s"
        yield [case[0].upper() + case[1:], taken, f"{measure('ripser', data).seconds:.3g} s"]


def growth(quick):
    """Seconds against n for each tool, as far as it gets within `PEER_SECONDS`."""
    sizes = [125, 250, 500] + ([] if quick else [1000, 2000, 4000, 10_000, 30_000, 100_000])
    curves = {
        f"subrips, ε {epsilon}": {n: ours(f"annulus {n}", epsilon).seconds for n in sizes}
        for epsilon in (0.25, 0.4)
    }
    curves["Ripser"] = {n: ripser(n).seconds for n in sizes if n <= 4000}
    peers = {"degree-Rips": "multipers_degree_rips", "core-Delaunay": "multipers_core_delaunay"}
    for name, tool in peers.items() if find_spec("multipers") else ():
        curve = curves[f"multipers {name}"] = {}
        for n in sizes[:2] if quick else sizes:
            try:
                found = measure(tool, f"annulus {n}", timeout=PEER_SECONDS)
            except RuntimeError as error:  # Its interface differs from release to release.
                print(error, file=sys.stderr)
                break
            if found:
                curve[n] = found.seconds
            if not found or found.seconds > PEER_SECONDS / 3:
                break
    return sizes, curves


def draw(curves, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7.5, 4.2), layout="constrained")
    ax = figure.add_subplot(xscale="log", yscale="log", xlabel="points", ylabel="seconds")
    colours = "#0072B2", "#56B4E9", "#000000", "#D55E00", "#E69F00"
    for (name, curve), colour, marker in zip(curves.items(), colours, "os^Dv"):
        ax.plot(list(curve), list(curve.values()), marker=marker, color=colour, label=name)
    ax.grid(alpha=0.25)
    ax.set_title("H1 of the annulus", loc="left")
    figure.legend(loc="outside right upper", frameon=False)
    figure.savefig(path, dpi=110)


def main(sections, quick, image):
    header = ["Case", "Time", "Peak", "Against", "Ratio"]
    sections = sections or (["ratios", "growth"] if quick else SECTIONS)
    if "ratios" in sections:
        print_table(header, ratio_rows(quick))
    if "losses" in sections:
        print_table(["Points", "`persistence`", "Ripser"], hard_rows())
    if "public" in sections and PUBLIC_DATA.is_dir():
        print_table(header, public_rows())
    if "growth" in sections:
        sizes, curves = growth(quick)
        rows = [[k, *(f"{c[n]:.3g}" if n in c else "" for n in sizes)] for k, c in curves.items()]
        print_table(["Seconds", *(f"{n:,}" for n in sizes)], rows)
        if image:
            draw(curves, image)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; by default all")
    parser.add_argument("--quick", action="store_true", help="small cases only")
    parser.add_argument("--image", help="draw time against the number of points to this file")
    given = parser.parse_args()
    if unknown := set(given.sections) - set(SECTIONS):
        parser.error(f"there is no section {unknown.pop()!r}")
    main(**vars(given))
