"""The way in for an answer: from data to what stands clear in it."""

from typing import Any

from ..checks import is_number, whole_number
from ..errors import InputError
from ..metric.prepare import MAX_MAGNITUDE, Metric
from ..run.given import cloud_of
from ..run.options import MAX_DEGREE, checked_resources
from ..run.search import Question, Search
from .findings import Findings


def find(
    data: Any,
    *,
    metric: Metric = "euclidean",
    max_degree: int = 1,
    radius: float | None = None,
    max_memory: float | str | None = None,
    n_jobs: int | None = -1,
    progress: bool | str = "auto",
) -> Findings:
    """Find the clusters, loops and voids that stand clear of noise, each with a proven margin.

    Large data is grouped into cells, and the margins still hold for all its points. Where it has
    too many dimensions for that, they hold for a seeded sample, and the answer says so.

    Args:
        data: One point a row, or a square or condensed matrix with `metric="precomputed"`. Also
            a data frame, or what `subrips.read` returns.
        metric: "precomputed", a SciPy or scikit-learn name, a function of two points,
            "geographic" (latitude and longitude in degrees, distances in km), or for noisy data
            of many dimensions "diffusion" or "resistance".
        max_degree: The highest degree: 0 for clusters, 1 for loops, 2 for voids.
        radius: Read all degrees at this radius, which is half a diameter. By default each degree
            has the radius at which the most features stand clear.
        max_memory: Bytes, or text such as "4GB". By default 60% of what the process can take.
        n_jobs: The number of threads, or -1 for all cores. The result does not depend on it.
        progress: Whether to show a bar on standard error. "auto" shows it on a terminal.

    Raises:
        InputError: The data or an option cannot be used.
        LimitError: Memory ran out. Its `partial` has the findings of the radii so far, or is None.
    """
    max_degree = whole_number(max_degree, "max_degree", 0, MAX_DEGREE)
    if radius is not None and not (is_number(radius) and 0 <= radius <= MAX_MAGNITUDE):
        raise InputError(f"radius must be from 0 to {MAX_MAGNITUDE:g}, or None; got {radius!r}.")
    resources = checked_resources(max_memory, jobs=n_jobs, progress=progress)
    budget = resources.budget()
    question = Question(max_degree, None if radius is None else float(radius))
    search = Search(cloud_of(data, metric, budget), question, resources, budget)
    with resources.compiling("find", max_degree):
        return Findings(search.run(Findings))
