"""Forests as arrays, in which each node names its parent and a root names itself."""

import numpy as np


def roots(parent: np.ndarray) -> np.ndarray:
    """The root of each node."""
    while ((further := parent[parent]) != parent).any():
        parent = further
    return parent
