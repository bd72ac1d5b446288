"""Checks of a single argument, which any layer may need."""

import math
import numbers
from typing import Any

from .errors import InputError


def is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def whole_number(value: Any, name: str, low: int, high: float = math.inf) -> int:
    if not (is_number(value) and low <= value <= high and value % 1 == 0):
        span = f"from {low} up" if high == math.inf else f"from {low} to {high}"
        raise InputError(f"{name} must be a whole number {span}, not {value!r}.")
    return int(value)


def one_of(value: Any, name: str, choices: tuple[Any, ...]) -> Any:
    if not isinstance(value, str | bool) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}.")
    return value
