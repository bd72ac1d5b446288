"""A few coordinates for each point, to draw the data with. No guarantee depends on them."""

from dataclasses import dataclass

import numpy as np

_LANDMARKS = 48
_BLOCK = 2**17


@dataclass(frozen=True)
class Layout:
    """Where to draw the points: one row for each of the caller's, in one to three columns.

    `method` is "coordinates" (the data itself), "geographic" (longitude, then latitude, in
    degrees), "principal components", "multidimensional scaling", or the name of a projection that
    shows a finding. `axes` names the columns.
    """

    points: np.ndarray
    axes: tuple[str, ...]
    method: str


def of_points(points: np.ndarray, names: tuple[str, ...]) -> Layout:
    if points.shape[1] <= 3:
        return Layout(points.copy(), names or ("x", "y", "z")[: points.shape[1]], "coordinates")
    sample = points[:: max(1, len(points) // 500)] - points[0]
    unit = np.abs(sample).max() or 1.0
    sample /= unit
    centre = sample.mean(axis=0)
    directions = np.linalg.svd(sample - centre, full_matrices=False)[2][:3]
    drawn = projected(points, points[0] + centre * unit, directions.T)
    return _projection(drawn, "component", "principal components")


def projected(points: np.ndarray, origin: np.ndarray, directions: np.ndarray) -> np.ndarray:
    """`(points - origin) @ directions`, without a copy of the points."""
    drawn = np.empty((len(points), directions.shape[1]))
    rows = max(1, _BLOCK // points.shape[1])
    for low in range(0, len(points), rows):
        drawn[low : low + rows] = (points[low : low + rows] - origin) @ directions
    return drawn


def of_places(latitude: np.ndarray, longitude: np.ndarray) -> Layout:
    return Layout(np.column_stack([longitude, latitude]), ("longitude", "latitude"), "geographic")


def of_matrix(matrix: np.ndarray, largest: float) -> Layout:
    """Classical scaling of well-spread landmarks, with the other points placed among them."""
    unit = largest or 1.0
    landmarks, rows = [0], []
    nearest = np.full(len(matrix), np.inf)
    for _ in range(min(_LANDMARKS, len(matrix))):
        rows.append(np.minimum(matrix[landmarks[-1]] / unit, 1.5) ** 2)  # 1.5 stands for inf.
        nearest = np.minimum(nearest, rows[-1])
        landmarks.append(int(nearest.argmax()))
    squares = np.array(rows)
    among = squares[:, landmarks[:-1]]
    means = among.mean(axis=1)
    values, vectors = np.linalg.eigh((means[:, None] + means - means.mean() - among) / 2)
    values, vectors = values[::-1][:3], vectors[:, ::-1][:, :3]
    weights = np.where(values > 1e-9, 1 / np.sqrt(np.maximum(values, 1e-9)), 0)
    with np.errstate(over="ignore"):  # Such a matrix is refused anyway.
        points = (means - squares.T) @ (vectors * weights) * (unit / 2)
    return _projection(points, "axis", "multidimensional scaling")


def _projection(points: np.ndarray, noun: str, method: str) -> Layout:
    return Layout(points, tuple(f"{noun} {k + 1}" for k in range(points.shape[1])), method)
