"""A small picture of each sample, which the figure and the page of a study both draw."""

from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..findings.record import Answer
from ..formats.samples import Sample, Samples
from ..wording import counted, noun
from . import palette, style, views
from .layouts import layout_from
from .scene import flattened, strokes

KEY = (
    "Colours are clusters, grey points are outliers, and lines are loops. Each picture has its own "
    "scale, and a colour means nothing across samples."
)

_MOST_LOOPS = 200
_distinct = cache(palette.distinct)


class Thumbnail(NamedTuple):
    """Within the unit square, with distances drawn true."""

    points: np.ndarray  # The outliers come first.
    labels: np.ndarray
    loops: list[np.ndarray]


def with_layouts(samples: Samples, layout: Any) -> Samples:
    """The study on the user's coordinates for all rows. A sample that has none keeps its own."""
    if layout is None:
        return samples
    whole, every = layout_from(layout, samples.n_rows), []
    for sample in samples.every:
        own = replace(whole, points=whole.points[sample.rows])
        if sample.answer and not np.isnan(own.points).any(axis=1).all():
            sample = sample._replace(answer=replace(sample.answer, layout=own))
        every.append(sample)
    return replace(samples, every=tuple(every))


def colours_of(samples: Samples) -> tuple[str, ...]:
    """One for each label, and last that of the outliers."""
    return (*_distinct(max(answer.counts[0] for answer in samples.answers)), style.OUTLIERS)


def thumbnail(answer: Answer, most: int) -> Thumbnail:
    scene, loops = views.scene_for(answer), views.loops_of(answer)[:_MOST_LOOPS]
    scene = flattened(scene, loops, views.centres_of(answer, scene))
    rows = np.random.default_rng(0).permutation(views.drawn_rows(answer, scene, most))
    rows = rows[np.argsort(answer.labels[rows] >= 0, kind="stable")]
    size, centre = scene.high - scene.low, (scene.high + scene.low) / 2
    stretch = np.array([1, scene.stretch])
    scale = [1, 0.5] / size if scene.kind == "line" else stretch / (size * stretch).max()

    def placed(points: np.ndarray) -> np.ndarray:
        return np.asarray(np.clip(0.5 + (points - centre) * scale, 0, 1))

    lines = [placed(line) for loop in loops for line in strokes(scene, loop, smooth=True)]
    return Thumbnail(placed(scene.points[rows]), answer.labels[rows], lines)


def caption(sample: Sample) -> str:
    """Such as "2 clusters, 1 loop"."""
    if not sample.answer:
        return "no answer"
    counts = enumerate(sample.answer.counts)
    return ", ".join(counted(count, noun(degree)) for degree, count in counts if count) or "nothing"
