"""An answer as a header and named arrays, and back. docs/answers.md describes them.

The names and meanings here are those of format 2, which every later release must open.
"""

import math
from typing import Any

import numpy as np

from ..findings.record import Angles, Answer, Finding, Reading, Story
from . import container
from .arrays import Arrays, layout_of, parts, require
from .atomic import Destination
from .container import field

KIND = "findings"
_VERSION = 2  # The first that has them. An older release asks for an upgrade.


def save(answer: Answer, source: str, path: Destination) -> None:
    """Write an answer, so that the file is either whole or untouched.

    Raises:
        InputError: The file cannot be written.
    """
    header = {
        "kind": KIND,
        "source": str(source),
        "n_points": len(answer.labels),
        "metric": answer.metric,
        "is_partial": bool(answer.is_partial),
        "sample": None if answer.rows is None else len(answer.rows),
        "degrees": [
            {"radius": float(radius), "findings": len(findings), "others": len(others)}
            for radius, findings, others in answer.readings
        ],
        "angle_failures": [angles.failure for angles in answer.angles],
        "stories": [
            {"degree": int(degree), "count": int(count), "radius": float(radius)}
            for degree, count, radius in answer.stories
        ],
        "notes": list(answer.notes),
        "layout": {"method": answer.layout.method, "axes": list(answer.layout.axes)},
    }
    arrays = {"layout": answer.layout.points.astype(np.float64).ravel(), "labels": answer.labels}
    if answer.rows is not None:
        arrays["sample"] = answer.rows
    for degree, reading in enumerate(answer.readings):
        arrays.update((f"H{degree}/{name}", a) for name, a in _reading_arrays(reading).items())
    arrays.update((f"angles/{loop}", angles.values) for loop, angles in enumerate(answer.angles))
    container.write(path, header, arrays, _VERSION)


def _reading_arrays(reading: Reading) -> dict[str, np.ndarray]:
    found = reading.findings
    return {
        "bars": np.array([(f.high, f.low) for f in found], np.int64).ravel(),
        "strength": np.array([f.strength for f in found], np.float64),
        "points/length": np.array([len(f.points) for f in found], np.int64),
        "points/entry": np.concatenate([np.empty(0, np.int64), *(f.points for f in found)]),
        "others": reading.others.astype(np.int64).ravel(),
    }


def answer_of(header: dict[str, Any], arrays: Arrays) -> Answer:
    """The answer in a file's contents, with every length and index checked.

    Raises:
        Damaged: They do not agree with each other.
    """
    n_points = field(header, "n_points", int)
    readings = tuple(
        _reading(degree, record, arrays, n_points)
        for degree, record in enumerate(field(header, "degrees", list))
    )
    require(readings and n_points > 0, "degrees")
    failures = _texts(header, "angle_failures")
    require(len(failures) <= sum(len(reading.findings) for reading in readings[1:2]), "angles")
    return Answer(
        readings,
        arrays.integers("labels", n_points, -1, len(readings[0].findings) - 1, np.int64),
        tuple(Angles(_angles(arrays, k, n_points), why) for k, why in enumerate(failures)),
        field(header, "metric", str),
        layout_of(field(header, "layout", dict), arrays, n_points),
        rows=_sample(field(header, "sample", int, type(None)), arrays, n_points),
        stories=tuple(_story(record, len(readings)) for record in field(header, "stories", list)),
        notes=_texts(header, "notes"),
        is_partial=field(header, "is_partial", bool),
    )


def _reading(degree: int, record: Any, arrays: Arrays, n_points: int) -> Reading:
    def bars(name: str, count: int) -> np.ndarray:
        ends = arrays.integers(f"H{degree}/{name}", 2 * count, 1, n_points, np.int64).reshape(-1, 2)
        require((ends[:, 0] >= ends[:, 1]).all(), f"bars of degree {degree}")
        return ends

    radius, count = _radius(record), field(record, "findings", int)
    ends, strengths = bars("bars", count), arrays.floats(f"H{degree}/strength", count)
    require(np.isfinite(strengths).all(), "strengths")
    split = arrays.split(f"H{degree}/points/length", count)
    rows = arrays.integers(f"H{degree}/points/entry", split[-1], 0, n_points - 1, np.int64)
    findings = tuple(
        Finding(degree, radius, high, low, strength, points)
        for (high, low), strength, points in zip(
            ends.tolist(), strengths.tolist(), parts(rows, split)
        )
    )
    return Reading(radius, findings, bars("others", field(record, "others", int)))


def _angles(arrays: Arrays, loop: int, n_points: int) -> np.ndarray:
    values = arrays.floats(f"angles/{loop}", n_points)
    require(not ((values < 0) | (values > 2 * math.pi)).any(), "angles")
    return values


def _sample(size: int | None, arrays: Arrays, n_points: int) -> np.ndarray | None:
    if size is None:
        return None
    rows = arrays.integers("sample", size, 0, n_points - 1, np.int64)
    require((np.diff(rows) > 0).all(), "sampled rows")
    return rows


def _story(record: Any, n_degrees: int) -> Story:
    story = Story(field(record, "degree", int), field(record, "count", int), _radius(record))
    require(0 <= story.degree < n_degrees and story.count >= 0, "stories")
    return story


def _radius(record: Any) -> float:
    radius: float = field(record, "radius", float)
    require(radius >= 0, "radii")
    return radius


def _texts(header: dict[str, Any], key: str) -> tuple[str, ...]:
    texts = tuple(field(header, key, list))
    require(all(isinstance(text, str) for text in texts), key.replace("_", " "))
    return texts
