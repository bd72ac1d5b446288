"""From what the caller passed to what a run starts with."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from ..errors import InputError, Interrupted, LimitError
from ..filtration.contract import Filtration
from ..kernel.budget import Budget
from ..metric.prepare import Metric, prepare
from ..metric.space import Space
from ..readers.dataset import unpack
from .options import Options


def space_of(data: Any, metric: Metric, budget: Budget) -> Space:
    """The checked metric space of an array, a data frame, a matrix or what `read` returns."""
    if isinstance(metric, str) and metric.lower() == "auto":
        raise InputError(
            "Only find and verify take metric='auto'. For many columns, try metric='diffusion'."
        )
    with plain_errors():
        values, metric, names = unpack(data, metric)
        return prepare(values, metric, budget, names)


@contextmanager
def plain_errors() -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        raise Interrupted from None
    except MemoryError:
        raise LimitError("The data alone does not fit in memory. Subsample it.") from None


def adopted(filtration: Filtration, options: Options) -> Options:
    """The options under which a filtration that exists already is used."""
    if options.epsilon not in (None, filtration.epsilon):
        raise InputError(
            f"This filtration was built with epsilon={filtration.epsilon:g}. Leave epsilon "
            "out, or pass the data itself."
        )
    if filtration.horizon < options.max_radius < math.inf:
        raise InputError(
            f"This filtration ends at max_radius={filtration.horizon:g}. Ask for no more, or "
            "pass the data itself."
        )
    return replace(
        options,
        epsilon=filtration.epsilon,
        construction=filtration.construction,
        max_radius=min(options.max_radius, filtration.horizon),
    )
