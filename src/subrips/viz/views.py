"""The ways to colour the points of an answer, which its figure and its page both draw."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..findings import words
from ..findings.record import Answer
from ..wording import counted, listed, noun
from . import palette, style
from .scene import Scene, sampled

GREY = -1
_MOST_TAGS = 60
_OVERLAP = 0.35  # A loop that has more of its rows coloured already gets a view of its own.
_LEAST_DRAWN = 200  # Of each finding's points, however many others there are.


class View(NamedTuple):
    """One picture of the data.

    Attributes:
        shown: The positions of the findings that it shows, among those of its degree.
        tones: For each row, its place in `colours`, or `GREY`.
        has_angles: Whether the colours stand for angles, and not for findings.
    """

    degree: int
    title: str
    shown: tuple[int, ...]
    tones: np.ndarray
    colours: tuple[str, ...]
    has_angles: bool = False


def views_of(answer: Answer, degree: int, most: int = 2) -> list[View]:
    """One view, or up to `most` if loops share their points as on a torus."""
    findings = answer.readings[degree].findings
    shown, colours = tuple(range(len(findings))), finding_colours(answer, degree)
    title = counted(len(shown), noun(degree)) if shown else f"No {noun(degree)} stands clear"
    if degree == 0:
        if outliers := int(np.count_nonzero(answer.labels < 0)):
            title += f", {counted(outliers, 'outlier')} in grey"
        return [View(0, title, shown, answer.labels, colours)]
    if degree == 1 and _has_angles(answer):
        return _angle_views(answer, most)
    tones = np.full(len(answer.labels), GREY)
    if degree > 1 and shown:
        title += f": the points that carry {'them' if len(shown) > 1 else 'it'}"
        for index in reversed(shown):
            tones[findings[index].points] = index
    return [View(degree, title, shown, tones, colours)]


def finding_colours(answer: Answer, degree: int) -> tuple[str, ...]:
    """Those of the bars. A loop is drawn in ink where the colours are taken by angles."""
    count = answer.counts[degree]
    return (style.INK,) * count if degree == 1 and _has_angles(answer) else palette.distinct(count)


def _has_angles(answer: Answer) -> bool:
    return any(not angles.failure for angles in answer.angles)


def angle_tones(angles: np.ndarray) -> np.ndarray:
    """The place of each angle in `palette.ANGLE_COLOURS`, or `GREY` for NaN."""
    steps = len(palette.ANGLE_COLOURS)
    places = np.floor(angles * (steps / (2 * math.pi))).clip(0, steps - 1)
    return np.where(np.isnan(angles), GREY, places).astype(np.int8)


def _angle_views(answer: Answer, most: int) -> list[View]:
    layers = np.full((most, len(answer.labels)), GREY, np.int8)
    loops: list[list[int]] = [[] for _ in layers]
    coloured: list[list[int]] = [[] for _ in layers]
    for loop, angles in enumerate(answer.angles):
        tones = angle_tones(angles.values)
        taken = (layers[:, tones != GREY] != GREY).sum(axis=1)
        free = taken <= _OVERLAP * np.count_nonzero(tones != GREY)
        layer = int(free.argmax() if free.any() else taken.argmin())
        loops[layer].append(loop)
        if free.any() and not angles.failure:
            coloured[layer].append(loop)
            layers[layer] = np.where(layers[layer] == GREY, tones, layers[layer])
    return [
        View(1, _angle_title(answer, shown, its), tuple(shown), tones, palette.ANGLE_COLOURS, True)
        for shown, its, tones in zip(loops, coloured, layers)
        if shown
    ]


def _angle_title(answer: Answer, shown: Sequence[int], coloured: Sequence[int]) -> str:
    loops = counted(len(shown), "loop")
    if len(shown) < answer.counts[1]:
        loops = f"{loops} of {answer.counts[1]:,}" if shown[1:] else words.name(answer, 1, shown[0])
    if len(coloured) == len(shown):
        return f"{loops}, with the angle round {'each' if shown[1:] else 'it'}"
    numbers = listed([str(words.number(1, loop)) for loop in coloured], 3)
    return f"{loops}, with the angle round {numbers}" if coloured else loops


def loops_of(answer: Answer) -> list[np.ndarray]:
    return [loop.points for reading in answer.readings[1:2] for loop in reading.findings]


def centres_of(answer: Answer, scene: Scene) -> list[np.ndarray]:
    """Those of the first clusters."""
    step = max(1, len(answer.labels) // 20_000)
    labels, points = answer.labels[::step], scene.points[::step]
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


def tags(answer: Answer, view: View, scene: Scene) -> list[tuple[str, int]]:
    """The number of each finding in a view, and a row of it on which to write that."""
    if not 1 < answer.counts[view.degree] <= _MOST_TAGS:
        return []
    found = []
    for index in view.shown:
        rows = answer.readings[view.degree].findings[index].points
        if len(rows := rows[:: max(1, len(rows) // 2000)]):
            points = (scene.points[rows] - scene.low) / (scene.high - scene.low).max()
            if view.degree == 1:  # On its rim, where it hides no hole.
                best = points[:, 1].argmax()
            else:
                best = np.abs(points - np.median(points, axis=0)).sum(axis=1).argmin()
            found.append((str(words.number(view.degree, index)), int(rows[best])))
    return found
