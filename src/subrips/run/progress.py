"""A progress bar on standard error."""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any


@contextmanager
def _bar(progress: bool | str, pause: float = 0.1) -> Iterator[Any]:
    if not (progress is True or (progress == "auto" and sys.stderr and sys.stderr.isatty())):
        yield None
        return
    from tqdm import tqdm

    layout = "subrips {percentage:3.0f}%|{bar}| {elapsed}{postfix}"
    stays = progress is True
    with tqdm(total=100, bar_format=layout, leave=stays, miniters=0, mininterval=pause) as bar:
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


class Stages(ExitStack):
    """A bar for a few stages, each of which is shown. A context manager."""

    def __init__(self, progress: bool | str) -> None:
        super().__init__()
        self._progress, self._bar = progress, None
        self._share, self._text = 0.0, ""

    def __enter__(self) -> "Stages":
        self._bar = self.enter_context(_bar(self._progress))
        self.push(lambda error, *_: None if error else self._finish())
        return self

    def _finish(self) -> None:
        if self._bar is not None:
            self._bar.n = 100
            self._bar.set_postfix_str("")

    def report(self, share: float, text: str) -> None:
        """The share that is done, and what is going on. The bar never goes back."""
        self._share = max(self._share, share)
        _show(self._bar, self._share, text)
        if self._bar is not None and text != self._text:
            self._bar.refresh()
        self._text = text
