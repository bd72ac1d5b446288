"""Each job on a few points, from which the assistants of a first run learn what to compile."""

import sys

import numpy as np

from ..kernel.sharing import assist
from .find import find
from .pipeline import approximate, persistence


def rehearse(job: str, max_degree: int) -> None:
    angle = np.arange(14) * 2 * np.pi / 14
    ring = np.column_stack([np.cos(angle), np.sin(angle)])
    if job == "find":
        find(ring, max_degree=max_degree, radius=0.45, n_jobs=1)
    elif job == "persistence":
        persistence(ring, epsilon=0.25, max_degree=max_degree, n_jobs=1)
    else:
        approximate(ring, epsilon=0.25, n_jobs=1)


if __name__ == "__main__":
    assist(lambda: rehearse(sys.argv[1], int(sys.argv[2])), sys.argv[3])
