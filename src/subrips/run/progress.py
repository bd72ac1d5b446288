"""A progress bar on standard error."""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(progress: bool | str, last_radius: float) -> Iterator[Callable[[float], None]]:
    """Yields a function to call with each radius reached. Scales are even in its logarithm."""
    if not (progress is True or (progress == "auto" and sys.stderr and sys.stderr.isatty())):
        yield lambda radius: None
        return
    from tqdm import tqdm

    first = 0.0

    def reached(radius: float) -> None:
        nonlocal first
        first = first or radius
        span = math.log(last_radius / first) if 0 < first < last_radius else 0
        bar.n = min(99, round(100 * math.log(radius / first) / span)) if span else 0
        bar.set_postfix_str(f"radius {radius:.3g}", refresh=False)
        bar.update(0)

    layout = "subrips {percentage:3.0f}%|{bar}| {elapsed}{postfix}"
    with tqdm(total=100, bar_format=layout, leave=progress is True, miniters=0) as bar:
        yield reached
