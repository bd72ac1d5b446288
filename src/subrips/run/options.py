"""Checking options, before any work is done."""

import math
import numbers
import os
import re
import sys
from typing import Any

from ..errors import InputError

MAX_EPSILON = 1e6
MAX_DEGREE = 30

_UNITS = {"": 0, "k": 1, "m": 2, "g": 3, "t": 4}


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def whole_number(value: Any, name: str, low: int, high: float = math.inf) -> int:
    if not (_is_number(value) and low <= value <= high and value % 1 == 0):
        span = f"from {low} up" if high == math.inf else f"from {low} to {high}"
        raise InputError(f"{name} must be a whole number {span}, not {value!r}.")
    return int(value)


def epsilon(value: Any) -> float | None:
    """The tolerance, or None for "auto"."""
    if isinstance(value, str) and value == "auto":
        return None
    if not (_is_number(value) and 0 <= value <= MAX_EPSILON):
        raise InputError(
            f"epsilon must be 'auto' or a number from 0 (exact) to {MAX_EPSILON:g}, and cannot "
            f"be negative; got {value!r}. 0.25 is a good start."
        )
    return float(value)


def max_radius(value: Any) -> float:
    """The radius, or inf for none."""
    if value is not None and not (_is_number(value) and value >= 0):
        raise InputError(f"max_radius must be a number from 0 up, or None; got {value!r}.")
    return math.inf if value is None or value > sys.float_info.max else float(value)


def max_memory(value: Any) -> float | None:
    """Bytes, from a number or from text such as "4GB" or "512 MiB"."""
    size = value
    if isinstance(value, str):
        found = re.fullmatch(
            r"(\d+\.?\d*(?:e\d{1,2})?|\.\d+) *(?:([kmgt])(i?))?b?", value.strip().lower()
        )
        if found:
            size = float(found[1]) * (1024 if found[3] else 1000) ** _UNITS[found[2] or ""]
    if value is not None and not (_is_number(size) and size > 0):
        raise InputError(
            f"max_memory must be a positive number of bytes, or text such as '4GB'; got {value!r}."
        )
    return size


def max_steps(value: Any) -> float | None:
    if value is not None and not (_is_number(value) and value > 0):
        raise InputError(f"max_steps must be a positive number, or None; got {value!r}.")
    return value


def n_jobs(value: Any) -> int:
    """The number of threads. As in joblib, -1 is every core and -2 all but one."""
    if value is None:
        return 1
    if not (_is_number(value) and value % 1 == 0 and value != 0):
        raise InputError(f"n_jobs must be a number of threads, or -1 for all cores; got {value!r}.")
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return int(value) if value > 0 else max(1, (cores or 1) + 1 + int(value))


def executor(value: Any) -> Any:
    if value is not None and not callable(getattr(value, "submit", None)):
        raise InputError(
            f"executor must be a concurrent.futures.Executor or a Dask client, not {value!r}. "
            "For the address of a scheduler, pass dask.distributed.Client(address)."
        )
    return value


def one_of(value: Any, name: str, choices: tuple[Any, ...]) -> Any:
    if not isinstance(value, str | bool) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}.")
    return value
