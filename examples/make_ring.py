"""Write ring.csv beside this file: 280 points near the unit circle, among 120 outliers."""

from pathlib import Path

import numpy as np


def ring(on_circle=280, outliers=120, seed=1):
    rng = np.random.default_rng(seed)
    angle = rng.uniform(0, 2 * np.pi, on_circle)
    loop = np.column_stack([np.cos(angle), np.sin(angle)]) + rng.normal(0, 0.07, (on_circle, 2))
    return rng.permutation(np.vstack([loop, rng.uniform(-1.6, 1.6, (outliers, 2))]))


if __name__ == "__main__":
    path = Path(__file__).with_name("ring.csv")
    np.savetxt(path, ring(), fmt="%.3f", delimiter=",", header="x,y", comments="")
