"""An answer as a header and named arrays, and back. docs/format.md describes them.

Format 3 is written. Format 2, which lacks the header's `format`, must open in every release too.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..findings.record import Answer, Finding, Reading, Story
from . import container, modelfile
from .anglelists import angle_arrays, angles_of, dense_angles_of
from .arrays import Arrays, joined, layout_of, parts, require, texts
from .atomic import Destination
from .container import field

KIND = "findings"
VERSION = 3  # An older release asks for an upgrade.

_MOST_DENSITY = 2**62  # With weights, a density may be above the number of rows.


def save(answer: Answer, source: str, path: Destination) -> None:
    """Write an answer, so that the file is either whole or untouched.

    Raises:
        InputError: The file cannot be written.
    """
    container.write(path, *contents(answer, source), VERSION)


def contents(answer: Answer, source: str) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """The header and the flat arrays from which `answer_of` makes the answer again."""
    every = [f for reading in answer.readings for f in (*reading.findings, *reading.candidates)]
    views = {view: place for place, view in enumerate(dict.fromkeys(f.view for f in every))}
    model, arrays = (None, {}) if answer.model is None else modelfile.contents(answer.model)
    arrays["layout"] = answer.layout.points.astype(np.float64, copy=False).ravel()
    arrays["labels"] = answer.labels
    arrays["ancestors"] = joined(answer.ancestors, np.int64)
    if answer.rows is not None:
        arrays["sample"] = answer.rows
    if answer.membership is not None:
        arrays["membership"] = answer.membership.astype(np.float64, copy=False)
    for degree, reading in enumerate(answer.readings):
        arrays[f"H{degree}/others"] = reading.others.astype(np.int64).ravel()
        arrays |= _finding_arrays(f"H{degree}", reading.findings, views)
        arrays |= _finding_arrays(f"H{degree}/candidates", reading.candidates, views)
    header = {**_header(answer, source), "views": list(views), "model": model}
    return header, arrays | angle_arrays("angles", answer.angles)


def _header(answer: Answer, source: str) -> dict[str, Any]:
    return {
        "kind": KIND,
        "format": VERSION,
        "source": str(source),
        "n_points": len(answer.labels),
        "metric": answer.metric,
        "is_partial": bool(answer.is_partial),
        "alpha": None if math.isnan(answer.alpha) else float(answer.alpha),
        "sample": None if answer.rows is None else len(answer.rows),
        "are_clusters_sampled": bool(answer.are_clusters_sampled),
        "skipped": int(answer.skipped),
        "has_membership": answer.membership is not None,
        "ancestors": len(answer.ancestors),
        "degrees": [
            {
                "radius": float(reading.radius),
                "findings": len(reading.findings),
                "candidates": len(reading.candidates),
                "others": len(reading.others),
            }
            for reading in answer.readings
        ],
        "angle_failures": [angles.failure for angles in answer.angles],
        "stories": [
            {"degree": int(degree), "count": int(count), "radius": float(radius)}
            for degree, count, radius in answer.stories
        ],
        "unread": [
            {"degree": int(k), "radius": float(low), "to": float(high) if high < math.inf else None}
            for k, low, high in answer.unread
        ],
        "notes": list(answer.notes),
        "layout": {"method": answer.layout.method, "axes": list(answer.layout.axes)},
    }


def _finding_arrays(
    name: str, found: Sequence[Finding], views: dict[str, int]
) -> dict[str, np.ndarray]:
    return {
        f"{name}/bars": np.array([(f.high, f.low) for f in found], np.int64).ravel(),
        f"{name}/strength": np.array([f.strength for f in found], np.float64),
        f"{name}/radius": np.array([f.radius for f in found], np.float64),
        f"{name}/p_value": np.array([f.p_value for f in found], np.float64),
        f"{name}/view": np.array([views[f.view] for f in found], np.int64),
        f"{name}/points/length": np.array([len(f.points) for f in found], np.int64),
        f"{name}/points/entry": joined([f.points for f in found], np.int64),
    }


def answer_of(header: dict[str, Any], arrays: Arrays) -> Answer:
    """The answer in a file's contents, with every length and index checked.

    Raises:
        Damaged: They do not agree with each other.
    """
    n_points, is_old = field(header, "n_points", int), "format" not in header
    views = () if is_old else texts(header, "views")
    read = _Readings(arrays, n_points, is_old, views).reading
    readings = tuple(read(*numbered) for numbered in enumerate(field(header, "degrees", list)))
    require(readings and n_points > 0, "degrees")
    failures = texts(header, "angle_failures")
    require(len(failures) <= sum(len(reading.findings) for reading in readings[1:2]), "angles")
    answer = Answer(
        readings,
        arrays.integers("labels", n_points, -1, len(readings[0].findings) - 1, np.int64),
        dense_angles_of(arrays, failures, n_points)
        if is_old
        else angles_of("angles", arrays, failures, n_points),
        field(header, "metric", str),
        layout_of(field(header, "layout", dict), arrays, n_points),
        rows=_sample(field(header, "sample", int, type(None)), arrays, n_points),
        stories=tuple(_story(record, len(readings)) for record in field(header, "stories", list)),
        notes=texts(header, "notes"),
        is_partial=field(header, "is_partial", bool),
    )
    return answer if is_old else _completed(answer, header, arrays)


def _completed(answer: Answer, header: dict[str, Any], arrays: Arrays) -> Answer:
    """With the parts that format 2 lacks."""
    n_points, n_clusters = len(answer.labels), answer.counts[0]
    alpha, skipped = field(header, "alpha", float, type(None)), field(header, "skipped", int)
    require(alpha is None or 0 <= alpha <= 1, "false-alarm rates")
    require(0 <= skipped <= n_points, "skipped rows")
    is_sampled = "are_clusters_sampled" in header and field(header, "are_clusters_sampled", bool)
    membership = None
    if field(header, "has_membership", bool):
        membership = arrays.floats("membership", n_points)
        require(((membership >= 0) & (membership <= 1)).all(), "memberships")
    depth = field(header, "ancestors", int)
    require(0 <= depth <= n_points, "levels")
    tree = arrays.integers("ancestors", depth * n_clusters, -1, n_clusters - 1, np.int64)
    model = field(header, "model", dict, type(None))
    if model is not None:
        model = modelfile.model_of(model, arrays, n_clusters, [a.failure for a in answer.angles])
    return replace(
        answer,
        alpha=math.nan if alpha is None else alpha,
        membership=membership,
        ancestors=tuple(tree.reshape(depth, n_clusters)),
        unread=tuple(_unread(part, len(answer.readings)) for part in field(header, "unread", list)),
        skipped=skipped,
        are_clusters_sampled=is_sampled,
        model=model,
    )


class _Readings:
    """Takes each degree's findings from the arrays."""

    def __init__(self, arrays: Arrays, n_points: int, is_old: bool, views: tuple[str, ...]) -> None:
        self._arrays, self._n_points, self._is_old, self._views = arrays, n_points, is_old, views

    def reading(self, degree: int, record: Any) -> Reading:
        name, radius = f"H{degree}", _radius(record)
        findings = self._findings(name, degree, radius, field(record, "findings", int))
        others = self._bars(f"{name}/others", field(record, "others", int))
        if self._is_old:
            require(all(math.isfinite(finding.strength) for finding in findings), "strengths")
            return Reading(radius, findings, others)
        count = field(record, "candidates", int)
        candidates = self._findings(f"{name}/candidates", degree, radius, count)
        return Reading(radius, findings, others, candidates)

    def _bars(self, name: str, count: int) -> np.ndarray:
        least, most = (1, self._n_points) if self._is_old else (0, _MOST_DENSITY)
        ends = self._arrays.integers(name, 2 * count, least, most, np.int64).reshape(-1, 2)
        require((ends[:, 0] >= ends[:, 1]).all(), "bars")
        return ends

    def _findings(self, name: str, degree: int, radius: float, count: int) -> tuple[Finding, ...]:
        arrays, last = self._arrays, self._n_points - 1
        highs, lows = self._bars(f"{name}/bars", count).T.tolist()
        strengths = arrays.floats(f"{name}/strength", count).tolist()
        split = arrays.split(f"{name}/points/length", count)
        points = parts(arrays.integers(f"{name}/points/entry", split[-1], 0, last, np.int64), split)
        radii, p_values, views = [radius] * count, [math.nan] * count, [""] * count
        if not self._is_old:
            radii = arrays.floats(f"{name}/radius", count).tolist()
            p_values = arrays.floats(f"{name}/p_value", count).tolist()
            places = arrays.integers(f"{name}/view", count, 0, len(self._views) - 1)
            views = [self._views[place] for place in places]
            require(all(own >= 0 for own in radii), "radii")
            require(not any(p < 0 or p > 1 for p in p_values), "p-values")
        fields = zip(radii, highs, lows, strengths, points, p_values, views)
        return tuple(Finding(degree, *own) for own in fields)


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


def _unread(record: Any, n_degrees: int) -> tuple[int, float, float]:
    degree, least = field(record, "degree", int), _radius(record)
    greatest = field(record, "to", float, type(None))
    greatest = math.inf if greatest is None else greatest
    require(0 <= degree < n_degrees and least <= greatest, "unread radii")
    return degree, least, greatest


def _radius(record: Any) -> float:
    radius: float = field(record, "radius", float)
    require(radius >= 0, "radii")
    return radius
