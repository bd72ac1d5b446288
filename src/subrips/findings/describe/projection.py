"""A plane in which what was found in many dimensions can be seen.

It is an orthogonal projection, so it can hide a gap or a hole, and cannot make one.
"""

from collections.abc import Sequence

import numpy as np

from ...metric.layout import Layout, projected
from ..record import Angles

_SAMPLE = 2000  # Rows that a direction is fitted to.
_MOST_CLUSTERS = _MOST_LOOPS = 60
_WIDEST_EXACT = 200
_ROUNDS = 100
_OPEN = 0.5  # A plane shows a loop if this share of the loop's area is seen in it.


def showing(
    points: np.ndarray,
    layout: Layout,
    labels: np.ndarray,
    angles: Sequence[Angles],
    walks: Sequence[np.ndarray],
) -> Layout:
    """A layout that shows the loops and the clusters, or `layout` if it is not a projection.

    `labels` and `angles` have an entry for each row of `points`. Each loop also has a walk: rows
    in order round it.
    """
    inliers = _some(labels >= 0)
    if layout.method != "principal components" or len(inliers) < 4:
        return layout
    origin = np.median(points[inliers], axis=0)
    unit = np.abs(points[inliers] - origin).max() or 1.0
    planes, shown = [], set()
    # The strongest loop of each cluster: a plane cannot show a torus's two.
    for loop, walk in zip(angles[:_MOST_LOOPS], walks):
        if len(walk) >= 4 and (home := np.bincount(labels[walk] + 1).argmax()) not in shown:
            shown.add(home)
            some, ellipse = _some(loop.rows >= 0), _ellipse((points[walk] - origin) / unit)
            rows = loop.rows[some]
            plane = _nearest_frame(ellipse)
            if len(rows) >= 4:  # The angle knows of all rows, but need not turn in any one plane.
                own = _loop_plane((points[rows] - origin) / unit, loop.values[some])
                plane = own if _area(ellipse, own) >= _OPEN * _area(ellipse, plane) else plane
            planes.append(plane)
    loops, clusters = len(planes), min(int(labels.max()) + 1, _MOST_CLUSTERS)
    if clusters > 1:
        groups = [_some(labels == k, _SAMPLE // 10) for k in range(clusters)]
        planes.append(_parting([(points[rows] - origin) / unit for rows in groups if len(rows)]))
    directions = _completed(planes, (points[inliers] - origin) / unit)
    if not planes:
        noun, method = "component", "principal components of the inliers"
    elif not loops:
        noun, method = "axis", "projection on the plane that parts the clusters"
    else:
        what = "loops" if loops > 1 else "strongest loop" if len(angles) > 1 else "loop"
        also = " and the clusters" if clusters > 1 else ""
        noun, method = "axis", f"projection on the plane of the {what}{also}"
    axes = tuple(f"{noun} {k + 1}" for k in range(directions.shape[1]))
    return Layout(projected(points, origin, directions), axes, method)


def _some(mask: np.ndarray, most: int = _SAMPLE) -> np.ndarray:
    rows = np.flatnonzero(mask)
    return rows if len(rows) <= most else np.random.default_rng(0).choice(rows, most, replace=False)


def _nearest_frame(directions: np.ndarray) -> np.ndarray:
    """The matrix with orthonormal columns, or rows, that is nearest to this one."""
    left, _, right = np.linalg.svd(directions, full_matrices=False)
    return left @ right


def _components(centred: np.ndarray, count: int) -> np.ndarray:
    """The first principal directions. Wide tables have theirs from a random sketch."""
    if centred.shape[1] > _WIDEST_EXACT:
        sketch = np.random.default_rng(0).normal(size=(centred.shape[1], count + 20))
        for _ in range(2):
            sketch = np.linalg.qr(centred @ sketch)[0]
            sketch = centred.T @ sketch
        return np.linalg.svd(sketch, full_matrices=False)[0][:, :count]
    return np.linalg.eigh(centred.T @ centred)[1][:, ::-1][:, :count]


def _ellipse(corners: np.ndarray) -> np.ndarray:
    """Two conjugate radii, as columns, of the ellipse that best fits a closed walk."""
    first = np.fft.fft(corners, axis=0)[1]
    return np.column_stack([first.real, first.imag])


def _area(ellipse: np.ndarray, plane: np.ndarray) -> float:
    return abs(np.linalg.det(plane.T @ ellipse))


def _loop_plane(points: np.ndarray, angle: np.ndarray) -> np.ndarray:
    """The directions that best predict the angle's cosine and sine, by ridge regression."""
    centred, target = points - points.mean(axis=0), np.column_stack([np.cos(angle), np.sin(angle)])
    plain = centred.T @ target
    # The ridge keeps to directions in which the loop is not tiny beside its own size.
    ridge = 0.3 * ((centred @ _nearest_frame(plain)) ** 2).sum(axis=0).mean() or 1.0
    if len(plain) > len(centred):  # The same solution, from the smaller system.
        gram = centred @ centred.T + ridge * np.eye(len(centred))
        return _nearest_frame(centred.T @ np.linalg.solve(gram, target - target.mean(axis=0)))
    scatter = centred.T @ centred + ridge * np.eye(len(plain))
    return _nearest_frame(np.linalg.solve(scatter, plain))


def _parting(groups: list[np.ndarray]) -> np.ndarray:
    """Up to two directions that keep the centres apart, with most heed to the nearest pairs."""
    centres = np.array([np.median(group, axis=0) for group in groups])
    centres -= centres.mean(axis=0)
    span = np.linalg.svd(centres, full_matrices=False)[2][: max(1, len(centres) - 1)].T
    first, second = np.triu_indices(len(centres), 1)
    gaps = (centres @ span)[first] - (centres @ span)[second]
    plane = np.eye(span.shape[1])[:, :2]
    for done in range(_ROUNDS if span.shape[1] > 2 else 0):
        seen = gaps @ plane
        squares = (seen**2).sum(axis=1, keepdims=True)
        push = gaps.T @ (seen / (squares + 0.02 * squares.mean() + 1e-100) ** 3)
        push -= plane @ (plane.T @ push)
        plane = _nearest_frame(plane + push / ((np.linalg.norm(push) or 1.0) * (5 + done)))
    return span @ plane


def _completed(planes: list[np.ndarray], inliers: np.ndarray) -> np.ndarray:
    """Three directions: those that show most of all the planes, then principal components."""
    shown = np.empty((inliers.shape[1], 0))
    if planes:
        shown = planes[0]
        for _ in range(10):  # Procrustes: turn each plane to face the view, and take their mean.
            turned = [plane @ _nearest_frame(plane.T @ shown) for plane in planes]
            shown = _nearest_frame(turned[0] / 2 + np.sum(turned, axis=0))
    rest = inliers - inliers.mean(axis=0)
    rest -= rest @ shown @ shown.T
    return np.linalg.qr(np.hstack([shown, _components(rest, 3 - shown.shape[1])]))[0]
