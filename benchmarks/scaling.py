"""How the time and memory of `persistence` grow with the points and the dimensions.

Each measurement has a process of its own, so that its peak memory is its own too. Times are by the
wall clock, after an untimed run on small data.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile

import numpy as np

from common import annulus, print_table, timed
from runs import ours, peak_megabytes


def run(job, *arguments):
    """What a job returns, in a new process."""
    command = [sys.executable, __file__, "--job", json.dumps([job.__name__, *arguments])]
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True)
    return json.loads(done.stdout.splitlines()[-1])


def warm_up():
    ours(annulus(1000), epsilon=0.4)


def tabulate(n, repeats):
    points = annulus(n)
    seconds = [timed(ours, points, epsilon=0.25)[0] for _ in range(repeats)]
    return float(np.median(seconds)), peak_megabytes()


def by_default(n, dimension):
    import subrips

    points = np.random.default_rng(1000).normal(size=(n, dimension))
    seconds, result = timed(subrips.persistence, points, progress=False)
    return seconds, peak_megabytes(), result.epsilon


def compute_and_save(n, path):
    import subrips

    seconds, result = timed(subrips.persistence, annulus(n), epsilon=0.4, progress=False)
    rows = [["compute H0 and H1", seconds, peak_megabytes(), f"{len(result.filtration)} scales"]]
    seconds, _ = timed(result.save, path)
    return [*rows, ["save", seconds, peak_megabytes(), _size(path)]]


def load_and_show(path):
    import matplotlib

    import subrips

    matplotlib.use("Agg")
    seconds, result = timed(subrips.load, path)
    rows = [["load, in a new process", seconds, peak_megabytes(), ""]]
    seconds, found = timed(result.findings)
    rows.append(["findings", seconds, peak_megabytes(), f"counts {found.answer.counts}"])
    seconds, _ = timed(lambda: result.plot().savefig(f"{path}.png"))
    rows.append(["plot", seconds, peak_megabytes(), _size(f"{path}.png")])
    seconds, _ = timed(result.to_html, f"{path}.html")
    return [*rows, ["explorer", seconds, peak_megabytes(), _size(f"{path}.html")]]


def _size(path):
    return f"{os.path.getsize(path) / 1e6:,.1f} MB file"


def _cell(found):
    return f"{found[0]:.3g} s, {found[1]:,.0f} MB"


def sizes(is_quick):
    print("The annulus at ε 0.25, with the certified table of H0 and H1:\n")
    counts = {1000: 3, 10_000: 1} if is_quick else {2000: 5, 10_000: 3, 100_000: 1}
    rows = ([f"{n:,}", _cell(run(tabulate, n, repeats))] for n, repeats in counts.items())
    print_table(["Points", "Time and peak"], rows)


def dimensions(is_quick):
    def row(n, dimension):
        found = run(by_default, n, dimension)
        return [f"{n:,}", dimension, _cell(found), f"{found[2]:g}"]

    print("Gaussian points with default options:\n")
    cases = [(15_000, d) for d in (3, 6, 9, 20, 50, 300)] + [(100_000, 9), (100_000, 50)]
    cases = [(2000, 9)] if is_quick else cases
    print_table(["Points", "Dimensions", "Time and peak", "ε"], (row(*case) for case in cases))


def million(is_quick):
    n = 20_000 if is_quick else 1_000_000
    print(f"{n:,} points of the annulus at ε 0.4:\n")
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "annulus.subrips")
        rows = run(compute_and_save, n, path) + run(load_and_show, path)
    print_table(
        ["Step", "Time", "Peak so far", "Result"],
        ([step, f"{seconds:.3g} s", f"{peak:,.0f} MB", note] for step, seconds, peak, note in rows),
    )


def main():
    sections = {section.__name__: section for section in (sizes, dimensions, million)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("section", nargs="?", choices=list(sections), help="by default, all")
    parser.add_argument("--quick", action="store_true", help="small cases only")
    parser.add_argument("--job", help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.job:
        job, *arguments = json.loads(given.job)
        warm_up()
        print(json.dumps(globals()[job](*arguments)))
        return
    run(warm_up)  # Compiling would count towards the first peak.
    for name in [given.section] if given.section else sections:
        sections[name](given.quick)


if __name__ == "__main__":
    main()
