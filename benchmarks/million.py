"""`find` from 2,000 points to a million, beside other tools, and the wait of a first run.

Each measurement has a process of its own, and is by the wall clock.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

from common import print_table, timed
from runs import COLUMNS, measure

ROOT = Path(__file__).resolve().parents[1]
SHAPES = {"ring": "Ring", "links": "Two linked rings", "torus": "Torus"}
PATIENCE = 60  # Seconds for GUDHI and for HDBSCAN.
_IMPORTS = "import subrips.cli.arguments, subrips.cli.commands, scipy.linalg, scipy.sparse.csgraph"
_IMPORTS += "; import numba; numba.njit(lambda: 0)()"


def cell(found):
    return f"{found.seconds:.3g} s, {found.megabytes:,.0f} MB" if found else "did not end"


@cache
def ripser(data):
    return measure("ripser", data).seconds


def points(is_quick):
    n, few, patience = (5000, 500, 10) if is_quick else (1_000_000, 5000, PATIENCE)

    def row(shape, title):
        tenth, found = (measure("find", f"{shape} {size}") for size in (n // 10, n))
        peers = (measure(tool, f"{shape} {n}", timeout=patience) for tool in ("alpha", "hdbscan"))
        growth, base = f"{found.seconds / tenth.seconds:.2g}×", f"{ripser(f'{shape} {few}'):.3g} s"
        return [title, found.note, cell(found), growth, base, *map(cell, peers)]

    print(f"{n:,} points, 20% of them outliers. GUDHI and HDBSCAN have {patience} s.\n")
    header = ["Shape", "Answer", "`find`", f"Against {n // 10:,}", f"Ripser, {few:,}"]
    print_table([*header, "GUDHI alpha", "HDBSCAN"], (row(*pair) for pair in SHAPES.items()))


def columns(is_quick):
    n, few = (10_000, 500) if is_quick else (1_000_000, 5000)

    def row(shape, title):
        found = measure("find", f"{shape} {n}")
        beyond = found.megabytes - 8e-6 * n * COLUMNS
        base = ripser(f"ring {few}")
        return [title, found.note, f"{found.seconds:.3g} s", f"{beyond:,.0f} MB", f"{base:.3g} s"]

    print(f"{n:,} rows of {COLUMNS} columns, 20% of them outliers.\n")
    print_table(
        ["Shape", "Answer", "`find`", "Peak beyond the data", f"Ripser, {few:,} of the ring"],
        (row(*pair) for pair in {"wide-clusters": "Five clusters", "wide-ring": "Ring"}.items()),
    )


def small(is_quick):
    few, many, repeats = (500, 2000, 1) if is_quick else (2000, 20_000, 3)

    def row(shape, title):
        found = measure("find", f"{shape} {few}", repeats=repeats)
        base = measure("ripser", f"{shape} {few}", repeats=repeats).seconds
        large = measure("find", f"{shape} {many}")
        return [title, f"{found.seconds:.3g} s", f"{base:.3g} s", cell(large), large.note]

    print_table(
        ["Shape", f"`find`, {few:,}", f"Ripser, {few:,}", f"`find`, {many:,}", "Its answer"],
        (row(*pair) for pair in {"ring": "Ring", "mixture": "4 Gaussians in 10-D"}.items()),
    )


def first(is_quick):
    """The package is copied, so that it has Python's bytecode and no kernels."""
    commands, repeats = (["find"], 1) if is_quick else (["find", "find --jobs 1", "compute"], 2)
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "src")
        shutil.copytree(ROOT / "src", source, ignore=shutil.ignore_patterns("__pycache__"))
        # This leaves bytecode, as installing does.
        _command(source, ["-c", _IMPORTS], folder, tempfile.mkdtemp(dir=folder))
        times = [
            np.min([_first_and_later(source, command, folder) for _ in range(repeats)], axis=0)
            for command in commands
        ]
    print("The command on `examples/ring.csv`, with an empty cache and then again:\n")
    print_table(
        ["Command", "First run", "Later runs"],
        (
            [f"`{command}`", f"{cold:.3g} s", f"{warm:.3g} s"]
            for command, (cold, warm) in zip(commands, times)
        ),
    )


def _first_and_later(source, command, folder):
    line = ["-m", "subrips", *command.split(), ROOT / "examples" / "ring.csv"]
    kernels = tempfile.mkdtemp(dir=folder)
    return [timed(_command, source, line, folder, kernels)[0] for _ in range(2)]


def _command(source, arguments, folder, kernels):
    variables = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    variables |= {"PYTHONPATH": str(source), "PYTHONPYCACHEPREFIX": str(Path(folder, "bytecode"))}
    variables["NUMBA_CACHE_DIR"] = kernels
    subprocess.run([sys.executable, *arguments], env=variables, capture_output=True, check=True)


SECTIONS = {section.__name__: section for section in (points, columns, small, first)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; by default all")
    parser.add_argument("--quick", action="store_true", help="small cases only")
    given = parser.parse_args()
    if unknown := set(given.sections) - set(SECTIONS):
        parser.error(f"there is no section {unknown.pop()!r}")
    if given.sections != ["first"]:
        measure("find", "mixture 4000")  # Compiles the kernels that only large data needs.
    for name in given.sections or SECTIONS:
        SECTIONS[name](given.quick)
