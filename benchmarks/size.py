"""The size of the nerve and of the bifiltration against n and epsilon, for both constructions.

Every figure is a count, so it does not depend on the machine. Nerves are counted, not stored.
The data is one seeded annulus for each n. "Most facets" is over the scales after radius 0. A dash
is a size that was too large to find, and an exponent is fitted over the entries of its column.
The packing construction stops at 400 points, because 800 go over the default `max_steps`.
"""

import argparse

import numpy as np

import subrips
from common import annulus, print_table
from subrips.kernel.budget import Budget
from subrips.nerves.census import census
from subrips.nerves.vertices import vertices_of

COUNTED_BYTES = 5e11  # The count of a nerve stops when it would take more than this to store.
CONED_SIZE = 6e6  # A larger nerve is not made into a bifiltration.

COLUMNS = [
    "Scales",
    "Most facets",
    *(f"Nerve, k = {k}" for k in (0, 1, 2)),
    *(f"Bifiltration, k = {k}" for k in (1, 2)),
]
BOUNDS = ["O(n)", "O(n)", "O(n²)", "O(n³)", "O(n⁴)", "O(n³ log n)", "O(n⁴ log n)"]


def measure(n, epsilon, construction):
    """One entry for each of `COLUMNS`, or None where it is too large to find."""
    filtration = subrips.approximate(
        annulus(n), epsilon=epsilon, construction=construction, progress=False
    )
    vertices = vertices_of(filtration, Budget())
    relations = int((vertices.parent >= 0).sum())
    counts = [census(vertices, k, Budget(), COUNTED_BYTES) for k in (0, 1, 2)]
    sizes = [counted.total + relations if counted.is_exact else None for counted in counts]
    coned = [
        subrips.nerve(filtration, max_dimension=k).to_bifiltration().size
        if sizes[k] and sizes[k] <= CONED_SIZE
        else None
        for k in (1, 2)
    ]
    return [len(filtration), max(len(scale.facets) for scale in filtration[1:]), *sizes, *coned]


def exponent(arguments, values):
    """The slope of the least-squares line through the logarithms."""
    known = np.log([pair for pair in zip(arguments, values) if pair[1]])
    return f"{np.polyfit(*known.T, 1)[0]:.2f}" if len(known) > 1 else "-"


def report(title, name, arguments, rows, last_rows=()):
    print(f"{title}\n")
    cells = [[f"{value:,}" if value else "-" for value in row] for row in rows]
    body = [[f"{argument:,}", *row] for argument, row in zip(arguments, cells)]
    fit = ["Fitted exponent", *(exponent(arguments, column) for column in zip(*rows))]
    print_table([name, *COLUMNS], [*body, fit, *last_rows])


def main(quick: bool = False):
    for construction, doublings in (("packing", 5), ("greedy", 10)):
        sizes = [25 * 2**k for k in range(3 if quick else doublings)]
        rows = [measure(n, 0.25, construction) for n in sizes]
        title = f"{construction.capitalize()}, annulus, epsilon 0.25"
        report(title, "n", sizes, rows, [["The paper's bound", *BOUNDS]])
    n, epsilons = (50, [0.25, 0.5, 1.0]) if quick else (100, [0.05, 0.1, 0.25, 0.5, 1.0, 2.0])
    for construction in ("packing", "greedy"):
        rows = [measure(n, epsilon, construction) for epsilon in epsilons]
        report(f"{construction.capitalize()}, annulus, {n} points", "epsilon", epsilons, rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="small inputs only")
    main(parser.parse_args().quick)
