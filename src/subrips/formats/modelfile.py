"""The model that labels new rows as part of a header and named arrays, and back."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..findings.describe.comparison import NORMS, SPHERES, Comparison
from ..findings.describe.model import Model
from .anglelists import angle_arrays, angles_of
from .arrays import Arrays, require, texts
from .container import field


def contents(model: Model) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    comparison = model.comparison
    record = {
        "metric": comparison.metric,
        "width": int(comparison.width),
        "names": list(model.names),
        "period": list(comparison.period),
        "places": [int(column) for column in comparison.places],
        "projected": None if comparison.projection is None else comparison.dimension,
        "references": len(model.labels),
    }
    floats = {
        "origin": comparison.origin,
        "scale": comparison.scale,
        "projection": comparison.projection,
        "references": model.references,
        "reach": model.reach,
        "loop_reach": model.loop_reach,
    }
    arrays = {
        f"model/{name}": array.astype(np.float64, copy=False).ravel()
        for name, array in floats.items()
        if array is not None
    }
    return record, {
        **arrays,
        "model/labels": model.labels,
        **angle_arrays("model/angles", model.angles),
    }


def model_of(record: Any, arrays: Arrays, n_clusters: int, failures: Sequence[str]) -> Model:
    """The model of an answer with so many clusters, and a loop for each of the `failures`.

    Raises:
        Damaged: The header and the arrays do not agree.
    """
    comparison, names = _comparison(record, arrays), texts(record, "names")
    count, is_matrix = field(record, "references", int), comparison.metric == "precomputed"
    require(count == comparison.width if is_matrix else count > 0, "reference rows")
    require(len(names) in (0, comparison.width), "column names")
    dimension = 0 if is_matrix else comparison.dimension
    references = arrays.floats("model/references", count * dimension).reshape(count, dimension)
    require(comparison.metric not in NORMS or np.isfinite(references).all(), "reference rows")
    labels = arrays.integers("model/labels", count, -1, n_clusters - 1, np.int64)
    reach = arrays.floats("model/reach", None)
    loop_reach = arrays.floats("model/loop_reach", len(failures))
    require(labels.max() < len(reach) and (reach >= 0).all() and (loop_reach >= 0).all(), "reaches")
    angles = angles_of("model/angles", arrays, failures, count)
    return Model(comparison, names, references, labels, reach, angles, loop_reach)


def _comparison(record: Any, arrays: Arrays) -> Comparison:
    metric, width = field(record, "metric", str), field(record, "width", int)
    period, places = tuple(field(record, "period", list)), tuple(field(record, "places", list))
    require(width > 0 and len(period) in (0, width), "columns")
    require(all(type(turn) is float and 0 <= turn < math.inf for turn in period), "periods")
    require(all(type(column) is int and 0 <= column < width for column in places), "places")
    require(len(places) == 2 * (metric in SPHERES), "places")
    require(not period or metric in ("euclidean", "cityblock", "chebyshev"), "periods")
    plain = Comparison(metric, width, period, places)
    if metric not in NORMS:
        return plain
    flat, projection = plain.unrolled_width, None
    origin, scale = arrays.floats("model/origin", flat), arrays.floats("model/scale", flat)
    require(np.isfinite(origin).all() and (scale > 0).all(), "scales")
    if (few := field(record, "projected", int, type(None))) is not None:
        projection = arrays.floats("model/projection", flat * few).reshape(flat, few)
        require(few > 0 and np.isfinite(projection).all(), "projected columns")
    return replace(plain, origin=origin, scale=scale, projection=projection)
