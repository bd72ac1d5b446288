"""The speed of `find`, as ratios to other tools in the same run, by the wall clock.

Its sections are clusters, loops, tables and first.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

import runs
from common import arguments, print_table, run_sections, timed

ROOT = Path(__file__).resolve().parents[1]
_IMPORTS = "import subrips.cli.arguments, subrips.cli.commands, scipy.linalg, scipy.sparse.csgraph"
_IMPORTS += "; import numba; numba.njit(lambda: 0)()"
_ENOUGH = 2.0  # Seconds. A shorter run is repeated, up to five times.


def _best(tool, points, **options):
    times = []
    while len(times) < 5 and sum(times) < _ENOUGH:
        times.append(timed(tool, points, **options)[0])
    return min(times)


def _beside(peers, names, **options):
    """A table with our time, and each peer's with ours over it."""

    def row(name):
        points = runs.points_of(name)
        runs.find(points[:1000], **options)  # Compiles what this data needs.
        ours, theirs = _best(runs.find, points, **options), []
        for seconds in (_best(peer, points) for peer in peers.values()):
            theirs += [f"{seconds:.3g} s", f"{ours / seconds:.2f}"]
        return [name, f"{len(points):,}", f"{ours:.3g} s", *theirs]

    for peer in peers.values():
        peer(runs.points_of("ring 200"))
    header = ["Data", "Rows", "`find`", *(own for peer in peers for own in (peer, "Ratio"))]
    print_table(header, map(row, filter(runs.exists, names)))


def clusters(quick):
    peers = {"scikit-learn's HDBSCAN": runs.hdbscan}
    if find_spec("fast_hdbscan") and not quick:  # It compiles for long, in every process.
        peers["fast_hdbscan"] = runs.fast_hdbscan
    names = ["gvhd", "ring 10000", "ring 15000", "ring 50000", "cytof", "ring 100000"]
    print("With `max_degree=0`:\n")
    _beside(peers, ["gvhd 3000", "ring 3000"] if quick else names, max_degree=0)


def loops(quick):
    kinds = "ring", "links", "torus", "mixture", "digits"
    sizes = (500,) if quick else (500, 1000, 1500)
    _beside({"Ripser": runs.ripser}, [f"{kind} {size}" for kind in kinds for size in sizes])


def tables(quick):
    def row(name):
        points = runs.points_of(name)
        note = runs.find(points)  # Compiles what this data needs.
        size = " × ".join(f"{count:,}" for count in points.shape)
        return [f"`{name}`", size, note, f"{_best(runs.find, points):.3g} s"]

    names = ["digits 500"] if quick else ["digits", "gvhd", "cytof"]
    print_table(["Table", "Size", "Answer", "`find`"], map(row, filter(runs.exists, names)))


def first(quick):
    commands = ["find"] if quick else ["find", "find --jobs 1", "compute"]
    times = _cold_and_warm(ROOT / "src", commands)
    rows = [[f"`{c}`", *(f"{own:.3g} s" for own in pair)] for c, pair in zip(commands, times)]
    print("The command on `examples/ring.csv`, with an empty cache and then again:\n")
    print_table(["Command", "First run", "Later runs"], rows)


def _cold_and_warm(original, commands):
    """The package is copied, so that it has Python's bytecode and no kernels."""
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "src")
        shutil.copytree(original, source, ignore=shutil.ignore_patterns("__pycache__"))
        # This leaves bytecode, as installing does.
        _command(source, ["-c", _IMPORTS], folder, tempfile.mkdtemp(dir=folder))
        return [_first_and_later(source, command, folder) for command in commands]


def _first_and_later(source, command, folder):
    line = ["-m", "subrips", *command.split(), ROOT / "examples" / "ring.csv"]
    kernels = tempfile.mkdtemp(dir=folder)
    return [timed(_command, source, line, folder, kernels)[0] for _ in range(2)]


def _command(source, arguments, folder, kernels):
    variables = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    variables |= {"PYTHONPATH": str(source), "PYTHONPYCACHEPREFIX": str(Path(folder, "bytecode"))}
    variables["NUMBA_CACHE_DIR"] = kernels
    subprocess.run([sys.executable, *arguments], env=variables, capture_output=True, check=True)


if __name__ == "__main__":
    run_sections((clusters, loops, tables, first), *arguments(__doc__))
