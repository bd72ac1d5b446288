"""What a computation may spend: memory, steps, and the caller's patience.

The stages allocate through a `Budget` and report their steps to it between short runs of a
kernel. It stops them by raising, so they need to know nothing else about limits or Ctrl-C.
"""

import math
import threading
import weakref
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from .machine import return_freed

# A step is about one machine word or one distance looked at. A kernel that can run for long
# returns to Python after this many, which is a small fraction of a second.
STEPS_PER_CALL = 50_000_000

# Indices into the arrays of one scale are 32 bits wide.
MAX_INDEX = 2**31 - 1

# Counting a smaller array costs more than filling it. Whoever keeps many must claim them.
UNCOUNTED_BYTES = 65536
_LARGE_BYTES = 50e6  # The allocator takes such an array from the system, whatever it has spare.


class Exhausted(Exception):
    """A budget has run out."""


class OutOfMemory(Exhausted):
    """An array would have gone over the memory allowed."""


class OutOfSteps(Exhausted):
    """One task took more steps than allowed."""


class OutOfIndices(Exhausted):
    """One scale has more items than a 32-bit index can number."""


class Cancelled(Exception):
    """Nobody waits for this task any longer."""


class Memory:
    """The bytes in use, shared by the threads of one process."""

    def __init__(self, limit: float) -> None:
        self.limit = limit
        self.used = 0
        self._lock = threading.RLock()  # The garbage collector may release while we claim.

    def claim(self, size: int) -> None:
        with self._lock:
            if self.used + size > self.limit:
                raise OutOfMemory
            self.used += size

    def release(self, size: int) -> None:
        with self._lock:
            self.used -= size


class Budget:
    """The allowance of one task. Its memory and its stop signal are shared with its siblings."""

    def __init__(self, max_memory: float = math.inf, max_steps: float = math.inf) -> None:
        self.memory = Memory(max_memory)
        self.max_steps = max_steps
        self.steps = 0
        self.stop = threading.Event()

    def __reduce__(self) -> tuple[Any, ...]:
        return Budget, (self.memory.limit, self.max_steps)  # Another process has its own memory.

    def for_task(self) -> "Budget":
        """A sibling that has taken no steps yet."""
        sibling = object.__new__(Budget)
        sibling.__dict__.update(self.__dict__, steps=0)
        return sibling

    def restarted(self) -> "Budget":
        """The same allowance, for the tasks that follow a stop."""
        successor = self.for_task()
        successor.stop = threading.Event()
        return successor

    def spend(self, steps: int) -> None:
        """Count steps, and raise if the task must end."""
        self.steps += int(steps)
        if self.stop.is_set():
            raise Cancelled
        if self.steps > self.max_steps:
            raise OutOfSteps

    def expect(self, steps: float) -> None:
        """Raise now if so many more steps would be too many."""
        if self.steps + steps > self.max_steps:
            raise OutOfSteps

    def hold(self, owner: object, size: int) -> None:
        """Count `size` bytes for as long as `owner` lives."""
        if size > UNCOUNTED_BYTES:
            self.memory.claim(size)
            weakref.finalize(owner, self.memory.release, size).atexit = False

    def empty(self, length: int, dtype: DTypeLike) -> np.ndarray:
        """An uninitialised array, counted for as long as it or a view of it lives."""
        if length <= UNCOUNTED_BYTES // 8:
            return np.empty(length, dtype)
        size = int(length) * np.dtype(dtype).itemsize
        if length > MAX_INDEX:
            raise OutOfMemory if size > self.memory.limit else OutOfIndices
        if self.memory.used + size > self.memory.limit:
            raise OutOfMemory
        if size > _LARGE_BYTES:
            return_freed()
        array = np.empty(length, dtype)
        self.hold(array, size)
        return array

    def full(self, length: int, value: float, dtype: DTypeLike) -> np.ndarray:
        array = self.empty(length, dtype)
        array.fill(value)
        return array

    def resized(self, array: np.ndarray, length: int) -> np.ndarray:
        """A copy that is cut, or padded with uninitialised entries, to `length`."""
        copy = self.empty(length, array.dtype)
        copy[: len(array)] = array[:length]
        return copy

    def with_room(self, array: np.ndarray, needed: int) -> np.ndarray:
        """`array` if it has `needed` entries, or else a copy that is generously longer."""
        if needed <= len(array):
            return array
        return self.resized(array, max(needed, min(len(array) * 8 // 5, MAX_INDEX)))
