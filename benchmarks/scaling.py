"""`persistence` side by side with the release c644438, which `git archive` takes from the history.

Each measurement has a process of its own, so that its peak memory is its own too. Times are by the
wall clock, after an untimed run on small data.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from common import annulus, print_table, timed
from runs import ours, peak_megabytes

RELEASE = "c644438"
ROOT = Path(__file__).resolve().parents[1]
PATIENCE = 60  # Seconds for the release's default options.


def run(source, job, *arguments, timeout=None):
    """What a job returns with the package in `source`, or None if it runs out of time."""
    command = [sys.executable, __file__, "--job", json.dumps([job.__name__, *arguments])]
    options = {"env": {**os.environ, "PYTHONPATH": str(source)}, "text": True, "check": True}
    try:
        done = subprocess.run(command, stdout=subprocess.PIPE, timeout=timeout, **options)
    except subprocess.TimeoutExpired:
        return None
    return json.loads(done.stdout.splitlines()[-1])


def warm_up():
    import subrips

    if not Path(subrips.__file__).is_relative_to(os.environ["PYTHONPATH"]):
        raise RuntimeError(f"{subrips.__file__} was imported in place of the one to measure.")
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


def sizes(old, new, is_quick):
    print("The annulus at ε 0.25, with the certified table of H0 and H1:\n")
    counts = {1000: 3, 10_000: 1} if is_quick else {2000: 5, 10_000: 3, 100_000: 1}
    found = {n: [run(tree, tabulate, n, k) for tree in (old, new)] for n, k in counts.items()}
    print_table(
        ["Points", RELEASE, "Now", "Times as fast", "Share of the memory"],
        (
            [f"{n:,}", _cell(a), _cell(b), f"{a[0] / b[0]:.2f}", f"{b[1] / a[1]:.2f}"]
            for n, (a, b) in found.items()
        ),
    )
    before, now = (more[0] / few[0] for few, more in zip(*list(found.values())[-2:]))
    print(f"The last tenfold takes {now:.1f} times as long, and {before:.1f} at {RELEASE}.\n")


def dimensions(old, new, is_quick):
    def row(n, dimension, is_compared):
        before = ""
        if is_compared:
            found = run(old, by_default, n, dimension, timeout=PATIENCE)
            before = f"{_cell(found)}, ε {found[2]:g}" if found else f"over {PATIENCE} s"
        found = run(new, by_default, n, dimension)
        return [f"{n:,}", dimension, before, f"{_cell(found)}, ε {found[2]:g}"]

    print("Gaussian points with default options:\n")
    cases = [(15_000, d, d in (9, 50)) for d in (3, 6, 9, 20, 50, 300)]
    cases += [(100_000, 9, False), (100_000, 50, False)]
    cases = [(2000, 9, True)] if is_quick else cases
    print_table(["Points", "Dimensions", RELEASE, "Now"], (row(*case) for case in cases))


def million(old, new, is_quick):
    n, path = 20_000 if is_quick else 1_000_000, str(old.parent / "annulus.subrips")
    print(f"{n:,} points of the annulus at ε 0.4:\n")
    rows = run(new, compute_and_save, n, path) + run(new, load_and_show, path)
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
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE, "src"], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        old, new = Path(folder, "src"), ROOT / "src"
        if given.section != "million":
            run(old, warm_up)  # Compiling would count towards the first peak.
        run(new, warm_up)
        for name in [given.section] if given.section else sections:
            sections[name](old, new, given.quick)


if __name__ == "__main__":
    main()
