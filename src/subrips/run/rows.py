"""The caller's rows as `find` takes them: with weights, periods, gaps and an order in time."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from operator import is_
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import issparse

from ..checks import is_number, one_of
from ..errors import InputError
from ..filtration.contract import Filtration
from ..findings.decide.constants import PASSES
from ..findings.describe.model import Model, model_of
from ..findings.record import Angles, Answer, Finding
from ..kernel.budget import MAX_INDEX, Budget
from ..metric import serial
from ..metric.cloud import Cloud
from ..metric.distances import MATRIX
from ..metric.matrices import side_of
from ..metric.prepare import Metric, check, real_array
from ..metric.sites import MAX_MEASURED, Sites
from ..readers.dataset import Dataset, as_dataset, is_anndata, unpack
from ..readers.frames import as_name, is_frame
from ..wording import counted
from .given import plain_errors

_NORMS = "euclidean", "cityblock", "chebyshev"


class RowOptions(NamedTuple):
    """As the caller gave them."""

    weights: Any = None
    period: Any = None
    missing: Any = "error"
    serial: Any = False


@dataclass(frozen=True, eq=False)
class Given:
    """The rows that take part.

    Attributes:
        values: Those rows as they came, before any metric was applied.
        kept: Their numbers among all `n_rows`, rising.
        weights: Theirs, if any were given.
        memory: So many rows in a run count as one observation.
    """

    cloud: Cloud
    values: Any
    metric: Metric
    names: tuple[str, ...]
    kept: np.ndarray
    n_rows: int
    weights: np.ndarray | None
    memory: int | None
    projection: np.ndarray | None = None

    @property
    def name(self) -> str:
        return "auto" if self.metric == "auto" else self.cloud.metric

    @property
    def notes(self) -> list[str]:
        said = []
        if self.weights is not None:
            said.append(
                "A row counts as its weight in the margins, but is one observation in the test."
            )
        if self.memory:
            run = counted(self.memory, "row")
            said.append(
                f"The rows follow each other in time: each run of {run} is one observation."
            )
        return said

    def sources(self, sites: Sites) -> np.ndarray:
        """For each site, the observation that it belongs to."""
        source = np.arange(len(sites.members.weights))
        if self.memory:
            rows = np.flatnonzero(sites.site >= 0)[::-1]
            runs = self.kept[rows] // self.memory
            visits = np.bincount(np.unique(runs * len(source) + sites.site[rows]) % len(source))
            if visits.min() < PASSES:  # Or else the series repeats, and each site is seen anew.
                source[sites.site[rows]] = runs
        return source

    def model(self, answer: Answer) -> Model | None:
        """From an answer about all the rows."""
        if self.cloud.metric == "precomputed" and len(self.kept) < self.n_rows:
            return None
        angles = [own._replace(rows=self.kept.searchsorted(own.rows)) for own in answer.angles]
        return model_of(
            self.values,
            answer.labels[self.kept],
            angles,
            self.metric,
            period=self.cloud.period,
            projection=self.projection,
            names=self.names,
        )


def given_of(data: Any, metric: Metric, options: RowOptions, budget: Budget) -> Given:
    if isinstance(data, Filtration):
        raise InputError(
            "find needs the data itself. For a filtration, call persistence(filtration).findings()."
        )
    may_skip = one_of(options.missing, "missing", ("error", "skip")) == "skip"
    is_serial = bool(options.serial) if isinstance(options.serial, np.bool_) else options.serial
    is_serial = one_of(is_serial, "serial", (True, False))
    metric = metric.lower() if isinstance(metric, str) else metric
    with plain_errors():
        has_names = isinstance(data, Dataset) or is_frame(data) or is_anndata(data)
        if has_names and isinstance(column := as_name(options.weights, data), str):
            data = as_dataset(data, [column], "euclidean" if metric == "auto" else metric)
            options = options._replace(weights=data.kept[column])
        elif is_anndata(data) or (may_skip and is_frame(data)):
            data = as_dataset(data, (), "euclidean" if metric == "auto" else metric)
        period = options.period
        if isinstance(data, Dataset):
            period, is_serial = data.period if period is None else period, is_serial or data.serial
        is_auto = metric == "auto"
        values, own, names = unpack(data, "euclidean" if is_auto else metric)
        metric = "auto" if is_auto and own == "euclidean" else own
        if may_skip or options.weights is not None:
            names = names or tuple(map(str, getattr(values, "columns", ())))
            values, kept, n_rows, weights = _taking_part(values, own, options)
            with _counting_among(len(kept) < n_rows):
                cloud = check(values, own, budget, names, MAX_MEASURED)
        else:
            cloud, weights = check(values, own, budget, names, MAX_MEASURED), None
            n_rows, kept = len(cloud.values), np.arange(len(cloud.values))
        cloud = _wrapped(_reweighted(cloud, weights), period)
        memory = serial.memory(cloud, budget) if is_serial else None
    names = names or tuple(map(str, getattr(values, "columns", ())))
    values = (
        cloud.values if own == "precomputed" else values if issparse(values) else np.asarray(values)
    )
    return Given(cloud, values, metric, names, kept, n_rows, weights, memory)


@contextmanager
def _counting_among(are_some_left_out: bool) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if are_some_left_out and re.search(r"\b([Rr]ows? |Entry \[)\d", str(error)):
            raise InputError(f"{error} The rows that were left out are not counted.") from None
        raise


def _with_gaps(values: Any) -> np.ndarray:
    """With NaN for what is masked or None."""
    if np.ma.isMaskedArray(values):
        return as_dataset(values).data
    with suppress(ValueError):  # Rows of different lengths, which `real_array` words.
        if (cells := np.asarray(values)).dtype.kind == "O" and cells.ndim == 2:
            values = np.where(np.vectorize(is_, otypes=[bool])(cells, None), np.nan, cells)
    return real_array(values)


def _taking_part(
    values: Any, metric: Metric, options: RowOptions
) -> tuple[Any, np.ndarray, int, np.ndarray | None]:
    """The rows with no gap and a positive weight, their numbers, the count of all, the weights."""
    values = values.tocsr() if issparse(values) else _with_gaps(values)
    is_matrix = metric == "precomputed"
    count = side_of(values.shape) if is_matrix else values.shape[0]
    if is_matrix and values.ndim == 1:
        from scipy.spatial.distance import squareform

        values = squareform(values, checks=False)
    has_gap = np.zeros(count, np.bool_)
    if options.missing == "skip" and values.ndim == 2:
        if issparse(values):
            has_gap[values.tocoo().row[np.isnan(values.data)]] = True
        elif values.dtype.kind == "f":
            has_gap = np.isnan(values).sum(axis=1) > (count // 2 if is_matrix else 0)
    weights = None if options.weights is None else _weights(options.weights, count, options.missing)
    has_gap |= False if weights is None else np.isnan(weights)
    kept = np.flatnonzero(~has_gap & (True if weights is None else weights > 0))
    if not len(kept):
        raise InputError(
            "No row is left: each has a missing value or a weight of zero. Leave out the columns "
            "that are mostly empty."
        )
    if len(kept) < count:
        values = values[kept][:, kept] if is_matrix else values[kept]
    return values, kept, count, None if weights is None else weights[kept]


def _weights(given: Any, count: int, missing: str) -> np.ndarray:
    try:
        weights = np.array(given, np.float64)
    except (TypeError, ValueError):
        raise InputError("weights must be numbers, one for each row.") from None
    if weights.shape != (count,):
        raise InputError(
            f"weights must have one number for each of the {count:,} rows, but has the shape "
            f"{weights.shape}."
        )
    is_whole = (weights >= 0) & (weights < np.inf) & (weights == np.floor(weights))
    if (bad := ~is_whole & ~(np.isnan(weights) & (missing == "skip"))).any():
        raise InputError(
            f"weights must be whole numbers from 0 up, but row {bad.argmax()} has "
            f"{weights[bad.argmax()]:g}. A row counts as so many copies: scale and round them."
        )
    if np.nansum(weights) > MAX_INDEX // 2:
        raise InputError(f"The weights add up to over {MAX_INDEX // 2:,}. Scale and round them.")
    return weights


def _reweighted(cloud: Cloud, weights: np.ndarray | None) -> Cloud:
    """A metric that is fitted to the rows must count each as often as its weight says."""
    if weights is not None and cloud.metric.startswith("mah"):
        raise InputError("metric='mahalanobis' takes no weights. Whiten the columns yourself.")
    if weights is None or cloud.metric != "seuclidean":
        return cloud
    offsets = cloud.values - np.average(cloud.values, 0, weights)
    spread = np.sqrt(weights @ offsets**2 / max(weights.sum() - 1, 1))
    return cloud._replace(values=offsets / np.where(spread > 0, spread, 1))


def _wrapped(cloud: Cloud, period: Any) -> Cloud:
    """With each periodic column in [0, period)."""
    if period is None:
        return cloud
    if (
        cloud.kind == MATRIX
        or cloud.sphere
        or cloud.metric in ("seuclidean", "diffusion", "resistance")
    ):
        raise InputError(
            f"period needs one of the metrics {', '.join(_NORMS)}, not {cloud.metric}."
        )
    width = cloud.values.shape[1]
    periods = (
        list(period) if np.iterable(period) and not isinstance(period, str) else [period] * width
    )
    if len(periods) != width:
        raise InputError(
            f"period must be one number, or one for each column with None for a plain one. It has "
            f"{len(periods)} for {counted(width, 'column')}."
        )
    if not all(own is None or (is_number(own) and 0 < own < 1e280) for own in periods):
        raise InputError(f"A period must be a positive number or None; got {period!r}.")
    lengths = np.array([own or 0 for own in periods], np.float64)
    values, wraps = cloud.values.copy(), lengths > 0
    values[:, wraps] = values[:, wraps] % lengths[wraps] % lengths[wraps]
    return cloud._replace(values=values, period=tuple(lengths.tolist()) if wraps.any() else ())


def widened(answer: Answer, given: Given) -> Answer:
    """An answer about the rows that took part, as one about all of them."""
    kept = given.kept
    if len(kept) == given.n_rows:
        return answer

    def spread(values: np.ndarray, filler: float) -> np.ndarray:
        out = np.full((given.n_rows, *values.shape[1:]), filler, values.dtype)
        out[kept] = values
        return out

    def moved(found: tuple[Finding, ...]) -> tuple[Finding, ...]:
        return tuple(replace(own, points=kept[own.points]) for own in found)

    assert answer.membership is not None
    return replace(
        answer,
        readings=tuple(
            own._replace(findings=moved(own.findings), candidates=moved(own.candidates))
            for own in answer.readings
        ),
        labels=spread(answer.labels, -1),
        angles=tuple(Angles(kept[own.rows], *own[1:]) for own in answer.angles),
        layout=replace(answer.layout, points=spread(answer.layout.points, np.nan)),
        rows=None if answer.rows is None else kept[answer.rows],
        membership=spread(answer.membership, 0),
        skipped=given.n_rows - len(kept),
    )
