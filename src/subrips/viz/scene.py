"""Where the points and the loops through them are drawn: the frame, the view, the date line."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..metric.cloud import SPECTRAL
from ..metric.layout import Layout
from .layouts import GIVEN
from .style import plain

_LONGEST_NAME = 28
_ARC_DEGREES = 3.0
_MOST_FACED = 50  # Loops that have a say in the view.
_LEAST_SMOOTHED = 8  # A loop with fewer corners is drawn through each of them.


class Scene(NamedTuple):
    """The points in two or three columns, and the box that is shown of them.

    Attributes:
        kind: "line" (the second column only spreads the points out), "plane", "globe" or "space".
        note: How the picture was made from the data, if it is not the data itself.
        stretch: How much longer a unit of the second column is drawn than one of the first.
        nearness: In a projection, how near each point is to the eye, from 0 to 1.
        labels: Each point's cluster or -1, if there are several. None is left out of the box.
    """

    points: np.ndarray
    axes: tuple[str, ...]
    kind: str
    note: str
    low: np.ndarray
    high: np.ndarray
    stretch: float = 1.0
    nearness: np.ndarray | None = None
    labels: np.ndarray | None = None

    @property
    def placed(self) -> np.ndarray:
        """Which points have coordinates."""
        return _placed(self.points)

    @property
    def inside(self) -> np.ndarray:
        """Which points lie in the box."""
        return np.asarray(((self.points >= self.low) & (self.points <= self.high)).all(axis=1))


def _placed(points: np.ndarray) -> np.ndarray:
    return np.asarray(~np.isnan(points).any(axis=1))


def scene_of(layout: Layout, metric: str = "", labels: np.ndarray | None = None) -> Scene:
    points, names = layout.points, tuple(plain(name, _LONGEST_NAME) for name in layout.axes)
    note = "" if layout.method in ("coordinates", "geographic", GIVEN) else f"by {layout.method}"
    if metric in SPECTRAL and layout.method != GIVEN:
        note = f"{metric} coordinates {note}".strip()
    if layout.method == "geographic":
        return _globe(points, names)
    if points.shape[1] == 1:
        spread = np.random.default_rng(0).uniform(size=len(points))
        low, high = _box(points, labels)
        return Scene(
            np.column_stack([points, spread]),
            (names[0], ""),
            "line",
            note or "spread out vertically at random",
            np.append(low, -0.3),
            np.append(high, 1.3),
        )
    kind = "plane" if points.shape[1] == 2 else "space"
    return Scene(points, names, kind, note, *_box(points, labels), labels=labels)


def _box(points: np.ndarray, labels: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
    """Around all points but those so far out that they would shrink the others to a dot.

    A cluster that would lose half of its points keeps them all.
    """
    placed = _placed(points)
    low, high = np.quantile(points[placed], [0.05, 0.95], axis=0)
    reach = 2 * (high - low).max() or math.inf
    is_near = ((points >= low - reach) & (points <= high + reach)).all(axis=1)
    if labels is not None:
        is_lost = 2 * np.bincount(labels + 1, is_near) <= np.bincount(labels + 1, placed)
        is_near |= is_lost[labels + 1] & (labels >= 0) & placed
    near = points[is_near]
    low, high = near.min(axis=0), near.max(axis=0)
    margin = max(0.05 * (high - low).max(), 1e-12 * np.abs(near).max()) if (high > low).any() else 0
    margin = margin or 0.5 * np.abs(near).max() or 1.0
    return low - margin, high + margin


def _globe(points: np.ndarray, names: tuple[str, ...]) -> Scene:
    """Cut the world open in the widest gap between the longitudes."""
    taken = np.unique(points[_placed(points), 0] % 360)
    gaps = np.diff(taken, append=taken[0] + 360)
    seam = taken[gaps.argmax()] + gaps.max() / 2
    points = np.column_stack([(points[:, 0] - seam) % 360 + seam, points[:, 1]])
    turns = 360 * round((seam + 180) / 360)
    points[:, 0] -= turns
    low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
    margin = 0.05 * (high - low).max() or 1.0
    low = np.maximum(low - margin, [seam - turns, -90])
    high = np.minimum(high + margin, [seam - turns + 360, 90])
    stretch = 1 / max(math.cos(math.radians((low[1] + high[1]) / 2)), 0.2)
    return Scene(points, names, "globe", "", low, high, stretch)


def sampled(scene: Scene, most: int) -> np.ndarray:
    """The rows in the box, rising: all, or a random `most` of them."""
    rows = np.flatnonzero(scene.inside)
    if len(rows) <= most:
        return rows
    return np.sort(np.random.default_rng(0).choice(rows, most, replace=False))


def strokes(scene: Scene, loop: np.ndarray, smooth: bool = False) -> list[np.ndarray]:
    """The lines that draw a closed walk. On the globe, one for each copy that the box meets."""
    if not len(loop := loop[_placed(scene.points[loop])]):
        return []
    path = corners = scene.points[np.append(loop, loop[:1])]
    if scene.kind == "globe":
        path = np.vstack([*map(_arc, corners, corners[1:]), corners[-1]])
        path[:, 0] = np.unwrap(path[:, 0], period=360)
    if smooth and len(loop) >= _LEAST_SMOOTHED:
        path = _smoothed(path)
    if scene.kind != "globe":
        return [path]
    first = math.ceil((scene.low[0] - path[:, 0].max()) / 360)
    last = math.floor((scene.high[0] - path[:, 0].min()) / 360)
    return [path + [360 * turn, 0] for turn in range(first, last + 1)]


def _smoothed(path: np.ndarray) -> np.ndarray:
    """Without the zigzags of a walk from row to row: waves under three long steps are damped."""
    moves = np.diff(path, axis=0)
    if not moves.any():
        return path
    steps = np.linalg.norm(moves / np.abs(moves).max(), axis=1)
    along = np.append(0, np.cumsum(steps)) / steps.sum()
    waves = np.clip(steps.sum() / (3 * steps.max()), 3, 30)
    places = np.linspace(0, 1, 16 * math.ceil(waves) + 1)
    even = np.column_stack([np.interp(places, along, column) for column in path.T])
    drift = path[0] + np.outer(places, path[-1] - path[0])  # Round a pole, it ends a turn further.
    spectrum = np.fft.rfft((even - drift)[:-1], axis=0)
    spectrum /= 1 + (np.arange(len(spectrum))[:, None] / waves) ** 4
    return drift + np.fft.irfft(spectrum, axis=0)[np.arange(len(places)) % (len(places) - 1)]


def _arc(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """The shortest way over the globe, without its end."""
    east, north = np.radians([start, end]).T
    ends = np.column_stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    )
    steps = math.ceil(math.degrees(math.acos(np.clip(ends[0] @ ends[1], -1, 1))) / _ARC_DEGREES)
    x, y, z = np.linspace(ends[0], ends[1], max(steps, 1), endpoint=False)[1:].T
    between = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).T
    return np.vstack([start, between])


def best_view(
    scene: Scene, loops: Sequence[np.ndarray], centres: Sequence[np.ndarray] = ()
) -> np.ndarray:
    """The two directions in which the points spread, the loops open and the centres part most.

    A solid shape in its own coordinates is seen at a slant, which shows its depth. Otherwise they
    are two of the axes themselves, unless a slant is clearly better.
    """
    size = (scene.high - scene.low).max()
    sample = (scene.points[scene.inside] - scene.low)[:: max(1, len(scene.points) // 2000)] / size
    spread = np.cov(sample.T, bias=True)
    straight = [np.eye(3)[list(pair)] for pair in itertools.combinations(range(3), 2)]
    angles = itertools.product(np.radians(range(0, 360, 15)), np.radians(range(20, 60, 10)))
    views = straight + [_slanted(turn, tilt) for turn, tilt in angles]
    scores = np.array([np.linalg.det(view @ spread @ view.T) for view in views]).clip(0) ** 0.25
    normals = np.array([np.cross(*view) for view in views])
    loops = loops[:_MOST_FACED]
    for loop in loops:
        corners = (scene.points[loop[_placed(scene.points[loop])]] - scene.low) / size
        area = np.abs(normals @ np.cross(corners, np.roll(corners, 1, axis=0)).sum(axis=0))
        scores *= (0.02 + area / (area.max() or 1)) ** (1 / len(loops))
    if len(centres) > 1:
        gaps = np.array([a - b for a, b in itertools.combinations(centres, 2)]) / size
        seen = np.linalg.norm(gaps @ np.transpose(views, (0, 2, 1)), axis=2)
        scores *= 0.1 + (seen / (np.linalg.norm(gaps, axis=1) + 1e-12)).min(axis=1)
    scores += 1e-12 * np.array([np.trace(view @ spread @ view.T) for view in views])
    least, _, most = np.linalg.eigvalsh(spread)
    is_solid = least > 1e-3 * most and not scene.note
    scores[: len(straight)] *= 0 if is_solid else 1.25
    return views[int(scores.argmax())]


def _slanted(turn: float, tilt: float) -> np.ndarray:
    right = [math.cos(turn), math.sin(turn), 0]
    up = [-math.sin(turn) * math.sin(tilt), math.cos(turn) * math.sin(tilt), math.cos(tilt)]
    return np.array([right, up])


def flattened(
    scene: Scene, loops: Sequence[np.ndarray], centres: Sequence[np.ndarray] = ()
) -> Scene:
    """A scene in two columns: a projection, if it has three."""
    if scene.kind != "space":
        return scene
    view = best_view(scene, loops, centres)
    points = scene.points @ view.T
    if np.count_nonzero(view) == 2:
        axes = tuple(scene.axes[k] for k in view.argmax(axis=1))
        note = scene.note or f"seen along {scene.axes[int(view.sum(axis=0).argmin())]}"
    else:
        axes, note = ("", ""), f"{scene.note or 'in three dimensions'}, seen at a slant"
    depth = (scene.points - scene.low) @ np.cross(*view)
    far, near = np.nanquantile(depth, [0.02, 0.98])
    nearness = np.clip((depth - far) / (near - far), 0, 1) if near > far else None
    return Scene(points, axes, "plane", note, *_box(points, scene.labels), nearness=nearness)
