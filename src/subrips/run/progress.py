"""A progress bar on standard error."""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any


@contextmanager
def _bar(progress: bool | str) -> Iterator[Any]:
    if not (progress is True or (progress == "auto" and sys.stderr and sys.stderr.isatty())):
        yield None
        return
    from tqdm import tqdm

    layout = "subrips {percentage:3.0f}%|{bar}| {elapsed}{postfix}"
    with tqdm(total=100, bar_format=layout, leave=progress is True, miniters=0) as bar:
        yield bar


def _show(bar: Any, share: float, text: str) -> None:
    if bar is not None:
        bar.n = min(99, round(100 * share))
        bar.set_postfix_str(text, refresh=False)
        bar.update(0)


@contextmanager
def progress_bar(progress: bool | str, last_radius: float) -> Iterator[Callable[[float], None]]:
    """Yields a function to call with each radius reached. Scales are even in its logarithm."""
    first = 0.0

    def reached(radius: float) -> None:
        nonlocal first
        first = first or radius
        span = math.log(last_radius / first) if 0 < first < last_radius else 0
        _show(bar, math.log(radius / first) / span if span else 0, f"radius {radius:.3g}")

    with _bar(progress) as bar:
        yield reached


@contextmanager
def stages(progress: bool | str) -> Iterator[Callable[[float, str], None]]:
    """Yields a function to call with the share that is done, and what is going on."""
    with _bar(progress) as bar:
        if bar is not None:
            bar.mininterval = 0
        yield partial(_show, bar)
