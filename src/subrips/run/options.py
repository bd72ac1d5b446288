"""Checking options, before any work is done."""

import math
import re
from contextlib import AbstractContextManager
from dataclasses import dataclass
from importlib import import_module
from typing import Any, cast

from ..checks import is_number, one_of
from ..errors import InputError
from ..filtration.contract import Construction
from ..kernel import machine, sharing
from ..kernel.budget import Budget

MAX_EPSILON = 1e6
MAX_DEGREE = 30
CONSTRUCTIONS = ("greedy", "packing")

_UNITS = {"": 0, "k": 1, "m": 2, "g": 3, "t": 4}


@dataclass(frozen=True)
class Resources:
    """What a computation may use. `checked_resources` makes one.

    Attributes:
        max_memory: Bytes, or None for a share of what is free.
        max_steps: For one task, or None for the default.
    """

    max_memory: float | None
    max_steps: float | None
    threads: int
    executor: Any
    progress: bool | str

    def budget(self) -> Budget:
        """A new budget with the memory that is allowed now, and no limit on steps yet."""
        return Budget(machine.memory_limit(self.max_memory))

    def compiling(self, job: str, max_degree: int = 0) -> AbstractContextManager[None]:
        """While this lasts, a first run compiles on as many cores as there may be threads."""
        is_alone = self.threads == 1 or self.executor is not None
        cores = 1 if is_alone else min(self.threads, machine.cores())
        return sharing.assisted(["subrips.api.rehearsal", job, str(min(max_degree, 1))], cores)


@dataclass(frozen=True)
class Options:
    """Which approximation to build, and with what. `checked_options` makes one.

    Attributes:
        epsilon: The tolerance, or None for "auto".
        max_radius: The last radius, or inf for none.
    """

    epsilon: float | None
    max_radius: float
    construction: str
    resources: Resources

    @property
    def builder(self) -> Construction:
        """The package of the construction, whose kernels load only when it is asked for."""
        return cast(Construction, import_module(f"..filtration.{self.construction}", __package__))


def checked_resources(
    memory: Any = None,
    steps: Any = None,
    jobs: Any = -1,
    pool: Any = None,
    progress: Any = "auto",
) -> Resources:
    """From the caller's `max_memory`, `max_steps`, `n_jobs`, `executor` and `progress`."""
    return Resources(
        max_memory(memory),
        max_steps(steps),
        machine.thread_limit(n_jobs(jobs)),
        executor(pool),
        one_of(progress, "progress", ("auto", True, False)),
    )


def checked_options(
    tolerance: Any, radius: Any, construction: Any, resources: Resources
) -> Options:
    """From the caller's `epsilon`, `max_radius` and `construction`."""
    return Options(
        epsilon(tolerance),
        max_radius(radius),
        one_of(construction, "construction", CONSTRUCTIONS),
        resources,
    )


def epsilon(value: Any) -> float | None:
    """The tolerance, or None for "auto"."""
    if isinstance(value, str) and value == "auto":
        return None
    if not (is_number(value) and 0 <= value <= MAX_EPSILON):
        raise InputError(
            f"epsilon must be 'auto' or a number from 0 (exact) to {MAX_EPSILON:g}, and cannot "
            f"be negative; got {value!r}. 0.25 is a good start."
        )
    return float(value)


def false_alarm_rate(value: Any) -> float:
    if not (is_number(value) and 0 < value < 1):
        raise InputError(f"alpha must be a number between 0 and 1, such as 0.01; got {value!r}.")
    return float(value)


def max_radius(value: Any) -> float:
    """The radius, or inf for none."""
    if value is not None and not (is_number(value) and value >= 0):
        raise InputError(f"max_radius must be a number from 0 up, or None; got {value!r}.")
    try:
        return math.inf if value is None else float(value)
    except OverflowError:  # A Python integer can be larger than any float.
        return math.inf


def max_memory(value: Any) -> float | None:
    """Bytes, from a number or from text such as "4GB" or "512 MiB"."""
    size = value
    if isinstance(value, str):
        found = re.fullmatch(
            r"(\d+\.?\d*(?:e\d{1,2})?|\.\d+) *(?:([kmgt])(i?))?b?", value.strip().lower()
        )
        if found:
            size = float(found[1]) * (1024 if found[3] else 1000) ** _UNITS[found[2] or ""]
    if value is not None and not (is_number(size) and size > 0):
        raise InputError(
            f"max_memory must be a positive number of bytes, or text such as '4GB'; got {value!r}."
        )
    return size


def max_steps(value: Any) -> float | None:
    if value is not None and not (is_number(value) and value > 0):
        raise InputError(f"max_steps must be a positive number, or None; got {value!r}.")
    return value


def n_jobs(value: Any) -> int:
    """The number of threads. As in joblib, -1 is every core and -2 all but one."""
    if value is None:
        return 1
    if not (is_number(value) and value % 1 == 0 and value != 0):
        raise InputError(f"n_jobs must be a number of threads, or -1 for all cores; got {value!r}.")
    return int(value) if value > 0 else max(1, machine.cores() + 1 + int(value))


def executor(value: Any) -> Any:
    if value is not None and not callable(getattr(value, "submit", None)):
        raise InputError(
            f"executor must be a concurrent.futures.Executor or a Dask client, not {value!r}. "
            "For the address of a scheduler, pass dask.distributed.Client(address)."
        )
    return value
