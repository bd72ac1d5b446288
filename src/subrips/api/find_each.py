"""The way in for a study: from many samples to the significant features of each."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from ..metric.prepare import Metric
from ..run.given import plain_errors
from ..run.options import Resources, checked_resources
from ..run.samples import Plan, plan_of
from ..run.study import Survey
from .find import find
from .study import Study


def find_each(
    data: Any,
    *,
    by: Any = None,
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
) -> Study:
    """Run `find` on each of many samples, side by side.

    A sample that cannot be searched is listed in `Study.failures`, and does not stop the others.

    Args:
        data: A dict or a list of clouds, each as for `find`. Or, with `by`, one data frame,
            AnnData, array or matrix, or what `subrips.read` returns.
        by: The name of the column that says which sample each row is in, or an array of one key
            for each row. A row with a missing key is in no sample.
        metric: As for `find`. What is fitted to the rows is fitted to each sample alone.
        max_degree: As for `find`.
        radius: As for `find`.
        alpha: The chance of any false finding in one structureless sample. For that chance in the
            whole study, divide it by the number of samples.
        n_clusters: As for `find`.
        weights: The name of a column of whole numbers. Or the numbers: with `by` one array for all
            the rows, and otherwise a dict or a list with an array for each sample.
        period: As for `find`.
        missing: As for `find`. With "error", only the samples with a NaN fail.
        serial: Whether the rows of each sample follow each other in time.
        max_memory: Bytes, or text such as "4GB", for all the samples that are under way. On an
            executor it is for each.
        n_jobs: The number of cores, or -1 for all. More processes are started if the work would
            repay them. The findings do not depend on it.
        executor: A `concurrent.futures.Executor` or a Dask client. Each task is one sample, and
            gets only its own rows.
        progress: Whether to show a bar on standard error. "auto" shows it on a terminal.

    Raises:
        InputError: An option cannot be used, or no sample can.
        LimitError: The executor broke down, or no sample fits in memory. Its `partial` is the
            study so far, or None. Ctrl-C leaves a `partial` too.
    """
    resources = checked_resources(max_memory, jobs=n_jobs, pool=executor, progress=progress)
    with plain_errors():
        plan = plan_of(data, by, weights, metric)
    options: dict[str, Any]
    options = {"metric": metric, "max_degree": max_degree, "radius": radius, "alpha": alpha}
    options |= {"n_clusters": n_clusters, "period": period, "missing": missing, "serial": serial}
    return studied(plan, options, resources)


def studied(plan: Plan, options: dict[str, Any], resources: Resources) -> Study:
    """Search the pieces of a plan, with these options of `find`."""
    return Study(Survey(plan, partial(find, **options), resources).run(Study))
