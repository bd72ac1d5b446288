"""How new rows are compared with fitted ones: coordinates in which neighbours are quick to find.

Only the order of near distances matters here, so a chord may stand for an arc.
"""

import pickle
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from scipy.sparse import issparse

from ...metric.cloud import SPECTRAL
from ...metric.neighbours import Table, blocks
from ...metric.suspects import place_columns

# The Minkowski exponent of each metric whose coordinates are compared under a norm.
NORMS = {
    **dict.fromkeys(["euclidean", "cosine", "correlation", "geographic", "haversine"], 2.0),
    "cityblock": 1.0,
    "chebyshev": np.inf,
}
SPHERES = ("geographic", "haversine")
_STANDARDIZED = ("seuclidean", "se", "s")
_WHITENED = ("mahalanobis", "mahal", "mah")
_SAME_AS = {
    **dict.fromkeys(["auto", "l2", "minkowski", "sqeuclidean", *SPECTRAL], "euclidean"),
    **dict.fromkeys(_STANDARDIZED + _WHITENED, "euclidean"),
    **dict.fromkeys(["manhattan", "l1"], "cityblock"),
    "infinity": "chebyshev",
}

_COMPONENTS = 64  # That stand for a table too wide to keep.
_SAMPLE = 2000  # Rows that they are fitted to.
_FARTHEST = 1e15  # In typical distances. Single precision holds the square.


@dataclass(frozen=True, eq=False)
class Comparison:
    """A map from rows to coordinates, and the metric on those.

    Attributes:
        metric: A key of `NORMS`, another name of SciPy's, "callable" or "precomputed".
        width: The number of columns of a row.
        period: For each column its period or 0, if any wraps round.
        places: On a sphere, the columns of the latitude and the longitude.
        origin: Under a norm, this is taken from the unrolled rows...
        scale: ...which are then divided by this, column by column...
        projection: ...and multiplied by this matrix, if there is one.
        function: The caller's own metric. No file holds it.
    """

    metric: str
    width: int
    period: tuple[float, ...] = ()
    places: tuple[int, ...] = ()
    origin: np.ndarray | None = None
    scale: np.ndarray | None = None
    projection: np.ndarray | None = None
    function: Callable[..., float] | None = None

    def __getstate__(self) -> dict[str, Any]:
        """Findings pickle even where their metric, such as a lambda, does not."""
        state = {field.name: getattr(self, field.name) for field in fields(self)}
        try:
            pickle.dumps(self.function)
        except (pickle.PicklingError, AttributeError, TypeError):
            state["function"] = None
        return state

    @property
    def unrolled_width(self) -> int:
        return 3 if self.places else self.width + int(np.count_nonzero(self.period))

    @property
    def dimension(self) -> int:
        """The number of coordinates."""
        return self.unrolled_width if self.projection is None else self.projection.shape[1]

    def coordinates(self, rows: Table) -> np.ndarray:
        """A new float64 array."""
        placed = np.empty((rows.shape[0], self.dimension))
        with np.errstate(over="ignore"):
            for run in blocks(len(placed), max(self.dimension, rows.size // (len(placed) or 1))):
                placed[run] = self._placed(self.unrolled(rows[run]))
        return placed

    def _placed(self, rows: Table) -> np.ndarray:
        if self.origin is None or self.scale is None:
            return _dense(rows)
        if issparse(rows) and self.projection is not None:
            weighted = self.projection / self.scale[:, None]
            return (rows @ weighted - self.origin @ weighted).clip(-_FARTHEST, _FARTHEST)
        placed = ((_dense(rows) - self.origin) / self.scale).clip(-_FARTHEST, _FARTHEST)
        return placed if self.projection is None else placed @ self.projection

    def unrolled(self, rows: Table) -> Table:
        """The rows as points of a flat space: a place on its sphere, an angle on its circle."""
        if self.places:
            places = _dense(rows)[:, self.places]
            north, east = (np.radians(places) if self.metric == "geographic" else places).T
            ring = np.cos(north)
            return np.column_stack([ring * np.cos(east), ring * np.sin(east), np.sin(north)])
        if self.metric in ("cosine", "correlation"):
            return _directions(_dense(rows), is_centred=self.metric == "correlation")
        if not self.period:
            return rows
        flat, wraps = np.array(_dense(rows)), np.flatnonzero(self.period)
        radius = np.array(self.period)[wraps] / (2 * np.pi)
        angle = flat[:, wraps] / radius
        flat[:, wraps] = radius * np.cos(angle)
        return np.hstack([flat, radius * np.sin(angle)])


def plain_comparison(
    metric: Any, width: int, period: tuple[float, ...], names: tuple[str, ...]
) -> Comparison:
    """That of a caller's metric, with nothing yet learnt from the rows."""
    if callable(metric):
        return Comparison("callable", width, function=metric)
    name = _SAME_AS.get(metric.lower(), metric.lower())
    if name in SPHERES:
        return Comparison(name, width, places=tuple(place_columns(names) or (0, 1)))
    wraps = name in ("euclidean", "cityblock", "chebyshev") and any(period)
    return Comparison(name, width, tuple(map(float, period)) if wraps else ())


def fitted(plain: Comparison, metric: Any, rows: Table, projection: Any) -> Comparison:
    """With the origin and the scale of some typical rows, and the caller's projection if any."""
    if plain.metric not in NORMS:
        return plain
    name, flat = metric.lower(), plain.unrolled(rows)
    if issparse(flat) and name not in _STANDARDIZED + _WHITENED:
        origin, unit = np.zeros(flat.shape[1]), _typical(flat.data)
    else:
        origin = np.median(_dense(flat[:: 1 + flat.shape[0] // 100]), axis=0)
        flat = _dense(flat) - origin
        unit = _typical(np.abs(flat).max(axis=1))
    scale = np.full(len(origin), unit)
    if name in _STANDARDIZED + _WHITENED:
        extent = np.abs(flat).max(axis=0)
        spread = extent * (flat / np.where(extent > 0, extent, 1)).std(axis=0)
        # Both coordinates of a circle have one scale, wherever it was cut.
        wraps = np.flatnonzero(plain.period)
        if len(wraps):
            spread[wraps] = spread[plain.width :] = np.hypot(spread[wraps], spread[plain.width :])
        scale = np.where(spread > 0, spread, np.inf)  # A constant column adds nothing.
    if name in _WHITENED:
        variances, axes = np.linalg.eigh(np.atleast_2d(np.cov((flat / scale).T, bias=True)))
        projection = axes / np.sqrt(np.maximum(variances, 1e-12))
    elif projection is not None and not plain.period:
        projection = np.array(projection, np.float64)
        projection /= np.abs(projection).max() or 1.0
    else:
        projection = None
    return replace(plain, origin=origin, scale=scale, projection=projection)


def narrowed(comparison: Comparison, rows: Table) -> Comparison:
    """With a projection on the rows' first principal components, from a random sketch."""
    rows = rows[:: -(-rows.shape[0] // _SAMPLE)]
    if issparse(rows) and comparison.metric == "euclidean" and not comparison.period:
        table = rows.multiply(1 / np.asarray(comparison.scale)).tocsr()
    else:
        table = comparison.coordinates(rows)
    mean = np.asarray(table.mean(axis=0)).ravel()
    sketch = np.random.default_rng(0).normal(size=(len(mean), _COMPONENTS))
    for _ in range(2):
        scores = np.linalg.qr(table @ sketch - mean @ sketch)[0]
        sketch = table.T @ scores - np.outer(mean, scores.sum(axis=0))
    return replace(comparison, projection=np.linalg.qr(sketch)[0])


def can_narrow(comparison: Comparison) -> bool:
    is_whole = comparison.projection is None and comparison.dimension > 4 * _COMPONENTS
    return is_whole and NORMS.get(comparison.metric) == 2


def _dense(rows: Table) -> np.ndarray:
    return np.asarray(rows.toarray() if issparse(rows) else rows, np.float64)


def _typical(values: np.ndarray) -> float:
    sizes = np.abs(values[values != 0])
    return float(np.median(sizes)) if len(sizes) else 1.0


def _directions(rows: np.ndarray, is_centred: bool) -> np.ndarray:
    rows = rows - rows.mean(axis=1, keepdims=True) if is_centred else rows
    extent = np.abs(rows).max(axis=1, keepdims=True)
    rows = rows / np.where(extent > 0, extent, 1)
    return rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1)
