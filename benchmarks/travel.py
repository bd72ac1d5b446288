"""What it costs to minimise, save and load a result, as a share of the time of computing it.

python benchmarks/travel.py [--quick]
"""

import argparse
import tempfile
from pathlib import Path

import subrips
from common import annulus, print_table, timed

EPSILON = 0.25


def measure(n_points, folder):
    """The seconds of each step in one run, and the sizes of what it made."""
    path, seconds = folder / "annulus.subrips", {}
    points = annulus(n_points)
    seconds["compute"], result = timed(subrips.persistence, points, epsilon=EPSILON, progress=False)
    seconds["minimise"], presentation = timed(result[1].presentation)
    seconds["save"], _ = timed(result.save, path)
    seconds["load"], loaded = timed(subrips.load, path)
    seconds["export"], _ = timed(result[1].export, folder / "annulus.scc")
    if loaded[1].barcode(10).tolist() != result[1].barcode(10).tolist():
        raise SystemExit("The loaded result differs from the one that was saved.")
    return seconds, presentation, path.stat().st_size


def main(quick: bool) -> None:
    n_points = 1_000 if quick else 10_000
    with tempfile.TemporaryDirectory() as folder:
        measure(1000, Path(folder))  # Compiles the kernels, or loads them.
        seconds, presentation, size = measure(n_points, Path(folder))

    def row(step, taken):
        return step, f"{taken:.3f}", f"{taken / seconds['compute']:.3f}"

    print(f"The annulus of {n_points:,} points at epsilon {EPSILON}, by the wall clock.")
    print(
        f"H1 has {len(presentation.generators):,} generators, {len(presentation.relations):,} "
        f"relations and {len(presentation.syzygies):,} syzygies."
    )
    print(f"The saved file has {size / 1e6:.1f} MB.\n")
    print_table(
        ["Step", "Seconds", "Ratio to computing"],
        [
            row("compute H0 and H1", seconds["compute"]),
            row("minimise H1", seconds["minimise"]),
            row("save", seconds["save"]),
            row("load", seconds["load"]),
            row("save and load", seconds["save"] + seconds["load"]),
            row("export H1, once minimised", seconds["export"]),
        ],
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--quick", action="store_true", help="use 1,000 points, not 10,000")
    main(parser.parse_args().quick)
