"""The way in for an answer: from data to its significant features."""

from collections.abc import Sequence
from typing import Any

from ..checks import is_number, whole_number
from ..errors import InputError
from ..metric.prepare import MAX_MAGNITUDE, MAX_POINTS, Metric
from ..run.options import MAX_DEGREE, checked_resources, false_alarm_rate
from ..run.reading import Question
from ..run.rows import RowOptions, given_of
from ..run.search import Search
from .findings import Findings


def find(
    data: Any,
    *,
    metric: Metric = "euclidean",
    max_degree: int = 1,
    radius: float | None = None,
    alpha: float = 0.01,
    n_clusters: int | None = None,
    weights: Any = None,
    period: float | Sequence[float | None] | None = None,
    missing: str = "error",
    serial: bool = False,
    max_memory: float | str | None = None,
    n_jobs: int | None = -1,
    executor: Any = None,
    progress: bool | str = "auto",
) -> Findings:
    """Find the significant clusters, loops and voids, each with a p-value and a proven margin.

    The margins hold for all the rows. Where a proof is only about a sample, the answer says so.

    Args:
        data: One point a row, or a square, condensed or sparse matrix with `metric="precomputed"`.
            Also a data frame, an AnnData, or what `subrips.read` returns.
        metric: "auto" for a table of many columns. Or "precomputed", a SciPy or scikit-learn name,
            a function of two points, "geographic" (latitude and longitude in degrees, distances
            in km), "diffusion" or "resistance".
        max_degree: The highest degree: 0 for clusters, 1 for loops, 2 for voids.
        radius: Report what is significant and proven at this radius, which is half a diameter.
            By default each finding has its own.
        alpha: The chance of any false finding in structureless data.
        n_clusters: Take the best split into so many clusters, significant or not.
        weights: A whole number for each row, which counts as so many copies. Like any repeats,
            they add to the margins but are not independent observations. For a data frame or an
            AnnData, also the name of a column.
        period: One number, or one for each column with None for a plain one. Such a column wraps
            round.
        missing: With "skip", a row with a NaN keeps its place, with the label -1 and no angle.
        serial: Whether the rows follow each other in time, so that they are not independent.
        max_memory: Bytes, or text such as "4GB". By default 60% of what the process can take.
        n_jobs: The number of threads, or -1 for all cores. The result does not depend on it.
        executor: A `concurrent.futures.Executor` or a Dask client, on which the parts are tested.
        progress: Whether to show a bar on standard error. "auto" shows it on a terminal.

    Raises:
        InputError: The data or an option cannot be used.
        LimitError: Memory ran out. Its `partial` has the findings so far, or is None.
    """
    max_degree = whole_number(max_degree, "max_degree", 0, MAX_DEGREE)
    if radius is not None and not (is_number(radius) and 0 <= radius <= MAX_MAGNITUDE):
        raise InputError(f"radius must be from 0 to {MAX_MAGNITUDE:g}, or None; got {radius!r}.")
    if n_clusters is not None:
        n_clusters = whole_number(n_clusters, "n_clusters", 1, MAX_POINTS)
    radius = None if radius is None else float(radius)
    question = Question(max_degree, radius, false_alarm_rate(alpha), n_clusters)
    resources = checked_resources(max_memory, jobs=n_jobs, pool=executor, progress=progress)
    budget = resources.budget()
    given = given_of(data, metric, RowOptions(weights, period, missing, serial), budget)
    with resources.compiling("find", max_degree):
        return Findings(Search(given, question, resources, budget).run(Findings))
