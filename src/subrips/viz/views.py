"""The ways to colour the points of an answer, which its figure and its page both draw."""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ..findings.record import Answer
from ..findings.report import words
from ..wording import counted, noun
from . import palette, style
from .scene import Scene, sampled, scene_of

GREY = -1
_OVERLAP = 0.85  # Two loops that share more of the rows of either get a view each.
_MOST_APART = 40  # More loops than this share one view, however they overlap.
_SLICE = 0.25  # The share of a void's points in a slice through it.
_LEAST_DRAWN = 200  # Of each finding's points, however many others there are.


class View(NamedTuple):
    """One picture of the data.

    Attributes:
        shown: The positions of the findings that it shows, among those of its degree.
        tones: For each row, its place in `colours`, or `GREY`.
        has_angles: Whether the colours stand for angles, and not for findings.
        names: What to write by each finding, if not its number.
    """

    degree: int
    title: str
    shown: tuple[int, ...]
    tones: np.ndarray
    colours: tuple[str, ...]
    has_angles: bool = False
    names: tuple[str, ...] = ()


def scene_for(answer: Answer) -> Scene:
    return scene_of(answer.layout, answer.metric, answer.labels if answer.counts[0] > 1 else None)


def views_of(answer: Answer, degree: int, most: int = 2) -> list[View]:
    """One view, or up to `most` if loops share their points as on a torus."""
    findings = answer.readings[degree].findings
    shown, colours = tuple(range(len(findings))), finding_colours(answer, degree)
    title = counted(len(shown), noun(degree)) if shown else f"No significant {noun(degree)}"
    if degree == 0:
        if outliers := int(np.count_nonzero(answer.labels < 0)) - answer.skipped:
            title += f", {counted(outliers, 'outlier')} in grey"
        return [View(0, title, shown, answer.labels, colours)]
    if degree == 1 and _has_angles(answer):
        return _angle_views(answer, most if len(shown) <= _MOST_APART else 1)
    tones = np.full(len(answer.labels), GREY)
    if degree > 1 and shown:
        title += f": the points that carry {'them' if len(shown) > 1 else 'it'}"
        for index in reversed(shown):
            tones[findings[index].points] = index
        rows = np.flatnonzero(tones != GREY)
        tones[rows[~_in_clusters_of(answer, rows, rows)]] = GREY
    return [View(degree, title, shown, tones, colours)]


def rows_by_tone(tones: np.ndarray, count: int) -> list[np.ndarray]:
    """The places of each value from 0 to below `count`, rising."""
    order = np.argsort(tones, kind="stable")
    return np.split(order, np.searchsorted(tones[order], np.arange(count)))[1:]


def sliced(view: View, depth: np.ndarray) -> View:
    """A view of voids with only a slice through each in colour, so that the hollow shows."""
    tones = np.full_like(view.tones, GREY)
    carriers = np.where(np.isnan(depth), GREY, view.tones)
    for index, rows in enumerate(rows_by_tone(carriers, len(view.colours))):
        off_middle = np.abs(depth[rows] - np.median(depth[rows] if len(rows) else 0))
        tones[rows[np.argsort(off_middle)[: max(int(_SLICE * len(rows)), 50)]]] = index
    title = f"{counted(len(view.shown), 'void')}: a slice through "
    return view._replace(title=title + ("each" if view.shown[1:] else "it"), tones=tones)


def finding_colours(answer: Answer, degree: int) -> tuple[str, ...]:
    """Those of the bars. A loop is drawn in ink where the colours are taken by angles."""
    count = answer.counts[degree]
    return (style.INK,) * count if degree == 1 and _has_angles(answer) else palette.distinct(count)


def _has_angles(answer: Answer) -> bool:
    return any(not angles.failure for angles in answer.angles)


def _in_clusters_of(answer: Answer, own: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Which rows are in the clusters that `own` meet. Outliers count if those are largely such."""
    labels = answer.labels[own]
    is_stray = labels < 0
    met = labels if 3 * is_stray.sum() > len(own) else labels[~is_stray]
    return np.isin(answer.labels[rows], met)


def angle_tones(answer: Answer, loop: int) -> tuple[np.ndarray, np.ndarray]:
    """The rows on a loop, and the place of each one's angle in `palette.ANGLE_COLOURS`."""
    steps, (rows, angles, _) = len(palette.ANGLE_COLOURS), answer.angles[loop]
    is_on = _in_clusters_of(answer, answer.readings[1].findings[loop].points, rows)
    places = np.floor(angles[is_on] * (steps / (2 * math.pi))).clip(0, steps - 1)
    return rows[is_on], places.astype(np.int8)


class _Layer:
    """Loops in one view. A row near several has the angle round the nearest."""

    def __init__(self, answer: Answer) -> None:
        self.answer = answer
        self.loops: list[int] = []
        self.sizes = np.zeros(len(answer.angles), int)  # Of each loop's coloured rows.
        self.tones = np.full(len(answer.labels), GREY, np.int8)
        self.owners = np.full(len(answer.labels), -1)

    def has_room(self, rows: np.ndarray) -> bool:
        owners = self.owners[rows]
        rivals, shared = np.unique(owners[owners >= 0], return_counts=True)
        return bool((shared <= _OVERLAP * np.minimum(self.sizes[rivals], len(rows))).all())

    def colour(self, loop: int, rows: np.ndarray, tones: np.ndarray) -> None:
        owners = self.owners[rows]
        wins, self.sizes[loop] = owners < 0, len(rows)
        for rival in np.unique(owners[~wins]):
            both = rows[owners == rival]
            wins[owners == rival] = self._distances(both, loop) < self._distances(both, rival)
        self.tones[rows[wins]], self.owners[rows[wins]] = tones[wins], loop

    def _distances(self, rows: np.ndarray, loop: int) -> np.ndarray:
        points, walk = self.answer.layout.points, self.answer.readings[1].findings[loop].points
        corners = points[walk][~np.isnan(points[walk]).any(axis=1)]
        unit = np.abs(corners).max(initial=0) or 1
        return KDTree(corners / unit).query(np.nan_to_num(points[rows]) / unit)[0]

    def view(self) -> View:
        shown, total, coloured = self.loops, len(self.sizes), np.flatnonzero(self.sizes).tolist()
        title = counted(len(shown), "loop")
        if len(shown) < total:
            title = f"{title} of {total:,}" if shown[1:] else words.name(self.answer, 1, shown[0])
        if coloured == shown and len(shown) in (1, total):
            title += f", with the angle round {'each' if shown[1:] else 'it'}"
        elif len(coloured) == 1:
            title += f"; angle round loop {words.number(1, coloured[0])}"
        elif coloured:
            title += ", with angles"
        return View(1, title, tuple(shown), self.tones, palette.ANGLE_COLOURS, True)


def _angle_views(answer: Answer, most: int) -> list[View]:
    layers = [_Layer(answer) for _ in range(most)]
    for loop in range(len(answer.angles)):
        rows, tones = angle_tones(answer, loop)
        free = [layer for layer in layers if layer.has_room(rows)]
        (free or layers)[0].loops.append(loop)
        if free:
            free[0].colour(loop, rows, tones)
    return [layer.view() for layer in layers if layer.loops]


def loops_of(answer: Answer) -> list[np.ndarray]:
    return [loop.points for reading in answer.readings[1:2] for loop in reading.findings]


def centres_of(answer: Answer, scene: Scene) -> list[np.ndarray]:
    """Those of the first clusters."""
    step = max(1, len(answer.labels) // 20_000)
    labels, points = np.where(scene.placed, answer.labels, -1)[::step], scene.points[::step]
    return [np.median(points[labels == k], axis=0) for k in np.unique(labels[labels >= 0])[:50]]


def drawn_rows(answer: Answer, scene: Scene, most: int) -> np.ndarray:
    """The rows in the scene's box: all, or a random `most` and enough of each small finding."""
    rows, inside = sampled(scene, most), scene.inside
    if len(rows) == inside.sum():
        return rows
    findings = [finding.points for reading in answer.readings for finding in reading.findings]
    least = min(_LEAST_DRAWN, most // (4 * len(findings) or 1))
    small = [points for points in findings if len(points) * most < least * len(inside)]
    rng = np.random.default_rng(0)
    rows = np.unique(np.concatenate([rows, *(rng.permutation(points)[:least] for points in small)]))
    return rows[inside[rows]]
