"""Simulate the null of each kind of evidence, and write the table that ships. `make calibrate`.

Its seeds are below 1,000, and the benchmarks report on the others.
"""

import argparse
import json

import numpy as np
from joblib import Parallel, delayed

from subrips.findings.decide import null, simulate
from subrips.findings.decide.constants import LEVELS

# The runs at each size.
PLAN = {
    "sheet": {16: 800, 32: 800, 64: 800, 128: 800, 256: 600, 512: 400, 1024: 300}
    | {4096: 150, 16384: 60, 65536: 20},
    "curve": {16: 1500, 32: 1500, 64: 1500, 128: 1500, 256: 1000, 512: 800, 1024: 600}
    | {4096: 200, 16384: 60, 65536: 20},
    "loops": {16: 800, 32: 800, 64: 800, 128: 600, 256: 400, 512: 300, 1024: 200}
    | {4096: 100, 16384: 40, 65536: 15},
    "voids": {32: 150, 128: 100, 512: 40, 2048: 15},
    "needle": {16: 500, 32: 500, 64: 500, 128: 500, 256: 400, 1024: 200, 4096: 40},
    "bulk": {16: 500, 32: 500, 64: 500, 128: 500, 256: 400, 1024: 200, 4096: 40},
}
LEAST_SCALE = 0.3  # Where noise shows next to nothing, its tail cannot be measured.


def fitted(sizes, runs):
    """From each size's evidence, with a row for each run and a column for each level."""
    start = np.array([np.quantile(own, 1 - null.TAIL, axis=0) for own in runs])
    excess = np.array([np.maximum(own - at, 0).sum(axis=0) for own, at in zip(runs, start)])
    counts = np.array([null.TAIL * len(own) for own in runs])
    # A size with few runs borrows from the sizes before it.
    for k in np.flatnonzero(counts < 40)[1:] if counts[0] < 40 else np.flatnonzero(counts < 40):
        share = min(1, (40 - counts[k]) / counts[k - 1])
        excess[k], counts[k] = excess[k] + share * excess[k - 1], counts[k] + share * counts[k - 1]
    scale = np.maximum(excess / counts[:, None], LEAST_SCALE)
    start = np.maximum.accumulate(start)  # Larger data holds smaller data.
    levels = LEVELS if start.shape[1] > 1 else (1,)
    table = {"sizes": sizes, "levels": levels, "searches": 1.0}
    table |= {"start": start.T.round(2).tolist(), "scale": scale.T.round(2).tolist()}
    best = []
    for size, own in zip(sizes, runs):
        zero, unit = np.transpose([null.line_of(table, size, level) for level in levels])
        best += [((own - zero) / unit).max(axis=1)] * (size >= 128)
    rate = np.mean(np.concatenate(best) >= null.needed(0.02))
    return table | {"searches": round(max(1.0, rate / 0.02), 2)}


def batch(kind, size, seed, count):
    rng = np.random.default_rng([seed, size])
    return [simulate.evidence(kind, size, rng) for _ in range(count)]


def main(kinds):
    tables = json.loads(null.TABLE.read_text()) if null.TABLE.exists() else {}
    for kind in kinds or PLAN:
        runs = [
            np.vstack(
                Parallel(-1)(delayed(batch)(kind, size, seed, count // 5) for seed in range(5))
            )
            for size, count in PLAN[kind].items()
        ]
        tables[kind] = fitted(list(PLAN[kind]), runs)
        print(kind, tables[kind], flush=True)
        lines = [f'"{name}": {json.dumps(table)}' for name, table in sorted(tables.items())]
        null.TABLE.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", help=f"any of {', '.join(PLAN)}")
    main(parser.parse_args().kinds)
