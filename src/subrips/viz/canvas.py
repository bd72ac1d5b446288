"""The points that a page draws, as plain data of a bounded size."""

import base64
import math
from typing import Any

import numpy as np

from ..findings.record import Answer
from ..wording import counted
from . import views
from .scene import Scene, best_view, strokes

_POINTS, _POINTS_OF_MANY = 20_000, 100_000
_POINTS_EACH = 50  # Many findings raise the number of points, so that each can be seen close up.
_CORNERS, _LEAST_CORNERS = 80_000, 12  # Of the smoothed loops together, and of each.


class Canvas:
    """The `rows` that are drawn, in units of the scene's box about its centre."""

    def __init__(self, answer: Answer) -> None:
        scene = self.scene = views.scene_for(answer)
        most = min(max(_POINTS, _POINTS_EACH * max(answer.counts)), _POINTS_OF_MANY)
        self.rows = views.drawn_rows(answer, scene, most)
        self._places = np.full(len(answer.labels), -1)
        self._places[self.rows] = np.arange(len(self.rows))
        self._corners = max(_CORNERS // (sum(answer.counts[1:2]) or 1), _LEAST_CORNERS)
        self._centre, self._size = (scene.low + scene.high) / 2, scene.high - scene.low
        self._digits = _digits(answer, scene)
        self._view = None
        if scene.kind == "space":
            centres = views.centres_of(answer, scene)
            self._view = best_view(scene, views.loops_of(answer), centres).tolist()

    def coordinates(self, points: np.ndarray) -> Any:
        return ((points - self._centre) / self._size).clip(-1e4, 1e4).round(self._digits).tolist()

    def describe(self) -> dict[str, Any]:
        scene = self.scene
        lacking = int((~scene.placed).sum())
        notes = (
            scene.note,
            f"{counted(lacking, 'row')} without coordinates not shown" * (lacking > 0),
        )
        return {
            "kind": scene.kind,
            "axes": scene.axes,
            "note": "; ".join(filter(None, notes)),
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
        if inside < (placed := int(self.scene.placed.sum())):
            cuts.append(f"leaves {counted(placed - inside, 'far point')} out of the picture")
        return cuts

    def shape(self, points: np.ndarray, degree: int, smooth: bool = False) -> dict[str, Any]:
        """A loop as lines. A set of points as a list or as bits, whichever is shorter."""
        found: dict[str, Any] = {"count": len(points)}
        if degree == 1:
            lines = strokes(self.scene, points, smooth)
            found["strokes"] = [
                self.coordinates(self._coarse(it) if smooth else it) for it in lines
            ]
            return found
        members = np.unique(self._places[points])
        members = members[members >= 0]
        if 36 * len(members) < len(self.rows):
            found["members"] = members.tolist()
        else:
            found["bits"] = _text(np.packbits(np.bincount(members, minlength=len(self.rows))))
        return found

    def _coarse(self, line: np.ndarray) -> np.ndarray:
        return line[
            np.linspace(0, len(line) - 1, min(len(line), self._corners)).round().astype(int)
        ]

    def angles(self, rows: np.ndarray, tones: np.ndarray) -> dict[str, Any]:
        """A byte with the tone plus 1 for each of the `members`, or for every point. 0 is grey."""
        places = self._places[rows]
        places, tones = places[places >= 0], (tones[places >= 0] + 1).astype(np.uint8)
        if 6 * len(places) < len(self.rows):
            return {"members": places.tolist(), "tones": _text(tones)}
        every = np.zeros(len(self.rows), np.uint8)
        every[places] = tones
        return {"tones": _text(every)}


def _digits(answer: Answer, scene: Scene) -> int:
    """Enough decimals of the box for a close look at the smallest finding."""
    least = 1.0
    for finding in (finding for reading in answer.readings for finding in reading.findings):
        some = scene.points[finding.points[:: 1 + len(finding.points) // 50]]
        if len(some) and (extent := (np.ptp(some, axis=0) / (scene.high - scene.low)).max()) > 0:
            least = min(least, extent)
    return min(max(3 - math.floor(math.log10(least)), 4), 12)


def _text(data: np.ndarray) -> str:
    return base64.b64encode(data.tobytes()).decode()


def thinned(cuts: list[str]) -> str:
    if not cuts:
        return ""
    listed = " and ".join(filter(None, [", ".join(cuts[:-1]), cuts[-1]]))
    return f"To stay small, this page {listed}. That changes none of its numbers."
