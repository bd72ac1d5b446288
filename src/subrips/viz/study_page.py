"""The page of a study: the sheet of small pictures, and the summary of the one that is chosen."""

import math
from typing import Any

import numpy as np

from ..findings.report import words
from ..formats import atomic, studytable
from ..formats.samples import Sample, Samples
from . import pages, style, thumbnails

_ALL_POINTS, _LEAST_POINTS, _MOST_POINTS = 300_000, 200, 5000  # In the page, and in a picture.
_STEPS = 999  # Along the side of a picture.


def to_html(samples: Samples, source: str, path: atomic.Destination | None) -> pages.Page:
    """Build the page, and write it to `path` if there is one."""
    return pages.build("study", (), lambda: _page(samples, source), path)


def _page(samples: Samples, source: str) -> dict[str, Any]:
    most = min(max(_ALL_POINTS // len(samples.every), _LEAST_POINTS), _MOST_POINTS)
    lines = studytable.lines_of(samples)
    orders = [name for name in lines[0] if name != "error"]
    return {
        "title": style.plain(source, 300) or "Study",
        "headline": studytable.headline(samples),
        "remarks": [*studytable.failures(samples), *studytable.remarks(samples)],
        "key": f"{thumbnails.KEY} A picture has about {most:,} points at most.",
        "colours": thumbnails.colours_of(samples),
        "ink": style.INK,
        "steps": _STEPS,
        "orders": orders,
        "samples": [
            _sample(sample, most)
            | {"values": [line[name] if math.isfinite(line[name]) else None for name in orders]}
            for sample, line in zip(samples.every, lines)
        ],
    }


def _sample(sample: Sample, most: int) -> dict[str, Any]:
    said = {"name": style.plain(sample.name, 300), "caption": thumbnails.caption(sample)}
    if not sample.answer:
        return {**said, "words": [sample.failure], "points": [], "labels": [], "loops": []}
    own = thumbnails.thumbnail(sample.answer, most)
    return {
        **said,
        "words": words.describe(sample.answer).splitlines(),
        "points": _whole(own.points),
        "labels": own.labels.tolist(),
        "loops": [_whole(line) for line in own.loops],
    }


def _whole(points: np.ndarray) -> list[int]:
    return list((points * _STEPS).round().astype(int).ravel().tolist())
