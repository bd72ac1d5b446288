"""Waiting for other threads and processes in a way that Ctrl-C can end.

On Windows, a wait for a lock cannot be interrupted, so none of ours is long.
"""

from contextlib import suppress
from typing import Any

_GLANCE_SECONDS = 0.1


def wait_for(future: Any) -> None:
    """Return once a future of `concurrent.futures` or of Dask is done."""
    while not future.done():
        with suppress(TimeoutError):  # Not `result`, whose time limit would cut a transfer short.
            future.exception(_GLANCE_SECONDS)


def result_of(future: Any) -> Any:
    wait_for(future)
    return future.result()
