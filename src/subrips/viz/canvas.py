"""The points that a page draws, as plain data of a bounded size."""

import base64
from typing import Any

import numpy as np

from ..findings.record import Answer
from ..wording import counted
from . import views
from .scene import best_view, scene_of, strokes

_POINTS = 20_000


class Canvas:
    """The `rows` that are drawn, in units of the scene's box about its centre."""

    def __init__(self, answer: Answer) -> None:
        scene = self.scene = scene_of(answer.layout, answer.metric)
        self.rows = views.drawn_rows(answer, scene, _POINTS)
        self._centre, self._size = (scene.low + scene.high) / 2, scene.high - scene.low
        self._view = None
        if scene.kind == "space":
            centres = views.centres_of(answer, scene)
            self._view = best_view(scene, views.loops_of(answer), centres).tolist()

    def coordinates(self, points: np.ndarray) -> Any:
        return ((points - self._centre) / self._size).clip(-1e4, 1e4).round(4).tolist()

    def describe(self) -> dict[str, Any]:
        scene = self.scene
        return {
            "kind": scene.kind,
            "axes": scene.axes,
            "note": scene.note,
            "stretch": scene.stretch,
            "centre": self._centre.tolist(),
            "size": self._size.tolist(),
            "view": self._view,
            "points": self.coordinates(scene.points[self.rows]),
        }

    def cuts(self) -> list[str]:
        """What the page does not draw, as clauses."""
        total, inside, cuts = len(self.scene.points), int(self.scene.inside.sum()), []
        if len(self.rows) < inside:
            cuts.append(f"draws a random {len(self.rows):,} of the {total:,} points")
        if inside < total:
            cuts.append(f"leaves {counted(total - inside, 'far point')} out of the picture")
        return cuts

    def shape(self, points: np.ndarray, degree: int, smooth: bool = False) -> dict[str, Any]:
        """A loop as lines. A set of points as a list or as bits, whichever is shorter."""
        found: dict[str, Any] = {"count": len(points)}
        if degree == 1:
            found["strokes"] = list(map(self.coordinates, strokes(self.scene, points, smooth)))
            return found
        members = np.zeros(len(self.scene.points), bool)
        members[points] = True
        members = members[self.rows]
        if 36 * members.sum() < len(members):
            found["members"] = np.flatnonzero(members).tolist()
        else:
            found["bits"] = _text(np.packbits(members))
        return found

    def angles(self, tones: np.ndarray) -> str:
        """A byte for each point: its tone plus 1, so that 0 is grey."""
        return _text((tones[self.rows] + 1).astype(np.uint8))


def _text(data: np.ndarray) -> str:
    return base64.b64encode(data.tobytes()).decode()


def thinned(cuts: list[str]) -> str:
    if not cuts:
        return ""
    listed = " and ".join(filter(None, [", ".join(cuts[:-1]), cuts[-1]]))
    return f"To stay small, this page {listed}. That changes none of its numbers."
