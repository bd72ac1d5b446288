"""The data and the clocks that all benchmarks share."""

import argparse
import time
from itertools import chain
from pathlib import Path

import numpy as np

PUBLIC_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def annulus(n, seed=0):
    """80% of the points on the unit circle with Gaussian noise 0.1, 20% uniform in [-1.5, 1.5]²."""
    rng = np.random.default_rng(seed)
    on_circle = round(0.8 * n)
    angle = rng.uniform(0, 2 * np.pi, on_circle)
    ring = np.column_stack([np.cos(angle), np.sin(angle)]) + rng.normal(0, 0.1, (on_circle, 2))
    return np.vstack([ring, rng.uniform(-1.5, 1.5, (n - on_circle, 2))])


def cube(n, seed=0):
    return np.random.default_rng(seed).uniform(size=(n, 3))


def gaussian(n, seed=0):
    return np.random.default_rng(seed).normal(size=(n, 6))


def timed(function, *arguments, **options):
    """The seconds that a call takes by the wall clock, and what it returns."""
    start = time.perf_counter()
    value = function(*arguments, **options)
    return time.perf_counter() - start, value


def print_table(header, rows):
    """As Markdown, ready for the docs."""
    for row in chain([header, ["---"] * len(header)], rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()


def arguments(description):
    """Whether the run is quick, and the sections that the command line names."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("sections", nargs="*", help="by default all of them")
    parser.add_argument("--quick", action="store_true", help="a few runs, to check that it works")
    given = parser.parse_args()
    return given.quick, given.sections


def run_sections(sections, quick, names=()):
    known = {section.__name__: section for section in sections}
    if unknown := set(names) - set(known):
        raise SystemExit(f"No section {', '.join(unknown)}. There are {', '.join(known)}.")
    for name in names or known:
        known[name](quick)
