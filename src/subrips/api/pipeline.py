"""The two ways in: from data to the approximation A(X), and on to its homology."""

import warnings
from typing import Any

from ..algebra.modules import Modules
from ..checks import whole_number
from ..filtration.contract import Filtration
from ..metric.prepare import Metric
from ..readers.dataset import Dataset
from ..run.job import Job
from ..run.ledger import HomologyLedger, Ledger
from ..run.options import MAX_DEGREE, checked_options, checked_resources
from .result import Persistence, public


def persistence(
    data: Any,
    *,
    epsilon: float | str = "auto",
    metric: Metric = "euclidean",
    max_degree: int = 1,
    max_radius: float | None = None,
    construction: str = "greedy",
    max_memory: float | str | None = None,
    max_steps: float | None = None,
    n_jobs: int | None = -1,
    executor: Any = None,
    progress: bool | str = "auto",
) -> Persistence:
    """Compute the homology of the subdivision-Rips bifiltration, at every density and radius.

    Args:
        data: An array or a data frame with one point a row, or a square or condensed matrix with
            `metric="precomputed"`. Also what `subrips.read` or `subrips.approximate` returns.
        epsilon: The result is (1+ε)-interleaved with the exact one, and 0 is exact. "auto" takes
            the least of 0.1, 0.25, 0.4, 0.5, 1, 2 and 4 that the data can afford.
        metric: "precomputed", a SciPy or scikit-learn name, a function of two points,
            "geographic" (latitude and longitude in degrees, distances in km), or for noisy data of
            many dimensions "diffusion" or "resistance".
        max_degree: The highest degree: 0 for clusters, 1 for loops, 2 for voids.
        max_radius: Every answer holds up to this radius, which is half a diameter. A question
            beyond it is an error.
        construction: "greedy", or the paper's "packing".
        max_memory: Bytes, or text such as "4GB". By default 60% of what the process can take.
        max_steps: The steps that one stage of one scale may take. By default minutes' worth.
        n_jobs: The number of threads, or -1 for all cores. The result does not depend on it.
        executor: A `concurrent.futures.Executor` or a Dask client that runs the scales.
        progress: Whether to show a bar on standard error. "auto" shows it on a terminal.

    Raises:
        InputError: The data or an option cannot be used.
        LimitError: A limit was met. Its `partial` is the result up to a smaller radius, or None.
    """
    max_degree = whole_number(max_degree, "max_degree", 0, MAX_DEGREE)
    resources = checked_resources(max_memory, max_steps, n_jobs, executor, progress)
    options = checked_options(epsilon, max_radius, construction, resources)
    _warn_of_period(data)
    job = Job(data, metric, options, lambda: HomologyLedger(max_degree))

    def assemble() -> Persistence:
        filtration = job.filtration()
        modules = job.ledger.modules(filtration)
        return public(Modules(filtration, modules, job.is_automatic, job.is_partial))

    with resources.compiling("persistence", max_degree):
        return job.run(assemble)


def approximate(
    data: Any,
    *,
    epsilon: float | str = "auto",
    metric: Metric = "euclidean",
    max_radius: float | None = None,
    construction: str = "greedy",
    max_memory: float | str | None = None,
    max_steps: float | None = None,
    n_jobs: int | None = -1,
    executor: Any = None,
    progress: bool | str = "auto",
) -> Filtration:
    """Build A(X): a filtration with few facets that is (1+ε)-interleaved with Rips.

    The arguments and errors are those of `persistence`.
    """
    resources = checked_resources(max_memory, max_steps, n_jobs, executor, progress)
    options = checked_options(epsilon, max_radius, construction, resources)
    _warn_of_period(data)
    job = Job(data, metric, options, Ledger)
    with resources.compiling("approximate"):
        return job.run(job.filtration)


def _warn_of_period(data: Any) -> None:
    if isinstance(data, Dataset) and data.period:
        warnings.warn(
            "The coordinates wrap round, but only find follows a period: here, distances are "
            "measured straight across. For the periodic ones, pass them as a matrix with "
            "metric='precomputed'.",
            stacklevel=3,
        )
