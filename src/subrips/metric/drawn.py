"""Which layout suits checked data."""

import numpy as np

from . import layout
from .cloud import SPECTRAL, Cloud
from .distances import MATRIX
from .layout import Layout


def layout_of(cloud: Cloud) -> Layout:
    if cloud.kind == MATRIX and not cloud.measure:
        return by_scaling(cloud.values)
    if cloud.sphere:
        return layout.of_places(*np.degrees(cloud.values).T)
    names = cloud.names
    if cloud.metric in SPECTRAL:
        names = tuple(f"{cloud.metric} {k + 1}" for k in range(cloud.values.shape[1]))
    return layout.of_points(cloud.values, names)


def by_scaling(matrix: np.ndarray) -> Layout:
    some = matrix[:: max(1, len(matrix) // 128)]
    return layout.of_matrix(matrix, float(some[some < np.inf].max()))
