"""Where to write each finding's number, so that it cannot be taken for another's."""

import numpy as np
from scipy.spatial import KDTree

from ..findings.record import Answer
from ..findings.report import words
from .scene import Scene, strokes
from .views import View

_MOST_TAGS, _TAGS_OF_MANY = 40, 10  # Of more findings, only the first few get a number.
_APART = 0.025  # Two numbers that are nearer, as a share of the picture, would cover each other.
_MOST_SHAPES = 100  # Among more findings, a number would hide several.
_MOST_ROWS = 300  # Of each finding, among which the place is chosen.
_NEIGHBOURS = 15
_CLEARANCE = 0.08  # From other loops, as a share of the picture. More is no better.


def tags(answer: Answer, view: View, scene: Scene) -> list[tuple[str, np.ndarray]]:
    """The number of each finding in a view, and the point of the scene at which to write it."""
    if len(view.shown) > _MOST_SHAPES or (answer.counts[view.degree] < 2 and not view.names):
        return []
    unit = (scene.high - scene.low).max()
    shapes = {k: (_shape(answer, view, scene, k) - scene.low) / unit for k in view.shown}
    shapes = {k: points for k, points in shapes.items() if len(points)}
    found: dict[int, np.ndarray] = {}
    for index, own in list(shapes.items())[: _TAGS_OF_MANY if len(shapes) > _MOST_TAGS else None]:
        others = np.vstack([own[:0], *(points for k, points in shapes.items() if k != index)])
        best = _on_rim(own, others) if view.degree == 1 else _in_core(own, others)
        at = own[best]
        if np.ptp(own, axis=0).max() < 2 * _APART and len(shapes) <= _TAGS_OF_MANY:
            at = np.append([at[0], own[:, 1].max() + _APART], at[2:])  # It would hide it.
        if all((np.abs(at - taken) > _room(view, index, k)).any() for k, taken in found.items()):
            found[index] = at
    return [(_text(view, k), scene.low + unit * at) for k, at in found.items()]


def _text(view: View, index: int) -> str:
    return view.names[index] if view.names else str(words.number(view.degree, index))


def _room(view: View, one: int, other: int) -> tuple[float, ...]:
    """How far apart two texts must be, across or else upwards."""
    letters = len(_text(view, one) + _text(view, other))
    return (_APART * letters / 2.7, 1.6 * _APART) if view.names else (_APART,)


def _shape(answer: Answer, view: View, scene: Scene, index: int) -> np.ndarray:
    """Some of what is drawn of a finding."""
    if view.degree == 1:
        lines = strokes(scene, answer.readings[1].findings[index].points, smooth=True)
        points = np.vstack([scene.points[:0], *lines])
    else:
        points = scene.points[view.tones == index]
    points = points[((points >= scene.low) & (points <= scene.high)).all(axis=1)]
    return points[:: -(-len(points) // _MOST_ROWS) or 1]


def _on_rim(own: np.ndarray, others: np.ndarray) -> int:
    """The top of a loop's line, where no other loop is near."""
    clearance = np.minimum(KDTree(others).query(own)[0], _CLEARANCE)
    return int(np.lexsort([own[:, 1], clearance])[-1])


def _in_core(own: np.ndarray, others: np.ndarray) -> int:
    """The most central of the dense points that have the fewest strangers round them."""
    count = min(_NEIGHBOURS, len(own))
    reach, near = KDTree(np.vstack([own, others])).query(own, list(range(1, count + 1)))
    is_sparse = reach[:, -1] > np.median(reach[:, -1])
    off_centre = np.abs(own - np.median(own, axis=0)).sum(axis=1)
    return int(np.lexsort([off_centre, is_sparse, (near >= len(own)).sum(axis=1)])[0])
