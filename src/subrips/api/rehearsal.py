"""Each job on a few points, from which the assistants of a first run learn what to compile."""

import sys

import numpy as np

from ..kernel.sharing import assist
from .find import find
from .pipeline import approximate, persistence


def rehearse(job: str, max_degree: int) -> None:
    count = 24 if job == "find" else 14
    angle = np.arange(count) * 2 * np.pi / count
    ring = np.column_stack([np.cos(angle), np.sin(angle)])
    if job == "find":
        find(np.vstack([ring, ring + 1.5]), max_degree=max_degree, n_clusters=2, n_jobs=1)
    elif job == "persistence":
        persistence(ring, epsilon=0.25, max_degree=max_degree, n_jobs=1)
    else:
        approximate(ring, epsilon=0.25, n_jobs=1)


if __name__ == "__main__":
    assist(lambda: rehearse(sys.argv[1], int(sys.argv[2])), sys.argv[3])
