"""`find` on a million rows, or fewer of many columns. Each has a process of its own.

Its sections are ring, noise, shapes, columns and peers.
"""

from importlib.util import find_spec

from common import arguments, print_table, run_sections
from runs import COLUMNS, measure

PATIENCE = 60  # Seconds for each other tool.


def _size(quick):
    return 20_000 if quick else 1_000_000


def _table(titles, n):
    def row(kind, title):
        found = measure("find", f"{kind} {n}")
        if not found:
            return [title, "ran out of memory"]
        return [title, found.note, f"{found.seconds:.3g} s", f"{found.megabytes:,.0f} MB"]

    header = [f"{n:,} rows", "Answer", "Time", "Peak"]
    print_table(header, (row(*pair) for pair in titles.items()))


def ring(quick):
    _table({"annulus": "A ring with 20% outliers"}, _size(quick))


def noise(quick):
    titles = {"uniform": "Uniform in 2 columns", "normal": "Gaussian in 10 columns"}
    _table(titles | {"rare": "The same, with 100 rows apart"}, _size(quick))


def shapes(quick):
    titles = {"links": "Two linked rings", "torus": "A torus"}
    _table({kind: f"{title} with 20% outliers" for kind, title in titles.items()}, _size(quick))


def columns(quick):
    n = 5_000 if quick else 60_000
    print(f"{COLUMNS} columns and 20% outliers. The data itself takes {8e-6 * n * COLUMNS:g} MB.\n")
    _table({"wide-clusters": "Five clusters", "wide-ring": "A ring"}, n)


def peers(quick):
    tools = {"alpha": "GUDHI's alpha complex", "hdbscan": "scikit-learn's HDBSCAN"}
    if find_spec("fast_hdbscan") and not quick:
        tools["fast_hdbscan"] = "fast_hdbscan"

    def row(tool, title):
        compiling = PATIENCE * (tool == "fast_hdbscan")
        found = measure(tool, f"annulus {_size(quick)}", timeout=PATIENCE + compiling)
        cells = found and [f"{found.seconds:.3g} s", f"{found.megabytes:,.0f} MB"]
        return [title, *(cells or [f"over {PATIENCE} s", ""])]

    print_table(["On that ring", "Time", "Peak"], (row(*pair) for pair in tools.items()))


if __name__ == "__main__":
    quick, sections = arguments(__doc__)
    measure("find", "links 1000")  # Compiles.
    measure("find", "annulus 30000")
    run_sections((ring, noise, shapes, columns, peers), quick, sections)
