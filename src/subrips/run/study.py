"""One call of `find_each`: where each sample is searched, and what becomes of one that fails."""

import gc
import pickle
import re
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable
from contextlib import closing
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, Interrupted, LimitError
from ..findings.record import Answer
from ..formats.samples import NOT_REACHED, Sample, Samples, name_of
from ..kernel import machine
from ..kernel.budget import Budget
from ..wording import counted, listed, quoted
from .helpers import Helpers
from .options import Resources
from .progress import Stages
from .samples import Piece, Plan
from .task import Task, WorkerLost
from .workers import Workers

Find = Callable[..., Any]  # `find`, with the options that all samples share.

# What a process costs before it is of use. The clock decides only where a sample is searched.
_START_SECONDS, _PROCESS_BYTES = 2.0, 500e6


class Outcome(NamedTuple):
    """What came of one sample."""

    answer: Answer | None
    failure: str = ""
    is_limit: bool = False
    warned: tuple[str, ...] = ()


def search(find: Find, piece: Piece, limits: dict[str, Any], _: Budget | None = None) -> Outcome:
    """Here or in another process. It raises nothing but Ctrl-C."""
    if threading.current_thread() is not threading.main_thread():
        return _search(find, piece, limits)  # Only one thread may gather warnings.
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        outcome = _search(find, piece, limits)
    return outcome._replace(warned=tuple(dict.fromkeys(str(own.message) for own in caught)))


def _search(find: Find, piece: Piece, limits: dict[str, Any]) -> Outcome:
    try:
        return Outcome(find(piece.data, weights=piece.weights, progress=False, **limits).answer)
    except (LimitError, MemoryError) as error:
        return Outcome(None, str(error) or "Out of memory. Use fewer points.", True)
    except InputError as error:
        return Outcome(None, str(error))
    except Exception as error:  # Such as one from the caller's own metric.
        return Outcome(None, f"{type(error).__name__}: {error}")


def _warm_up(find: Find) -> None:
    """In a new process: load the kernels."""
    angle = np.arange(100) * 2 * np.pi / 100
    ring = Piece("", np.column_stack([np.cos(angle), np.sin(angle)]))
    search(find, ring, {"n_jobs": 1, "metric": "euclidean", "period": None})
    gc.freeze()  # Numba has made many objects, which no collection need search again.


class Survey:
    """Searches every sample. The answers do not depend on where that happens."""

    def __init__(self, plan: Plan, find: Find, resources: Resources) -> None:
        self.plan, self.find, self.resources = plan, find, resources
        self.outcomes = {
            place: Outcome(None, piece.failure)
            for place, piece in enumerate(plan.pieces)
            if piece.failure
        }
        self.progress = Stages(resources.progress)

    def run(self, publish: Callable[[Samples], object]) -> Samples:
        """`publish` makes the `partial` of an error."""
        try:
            with self.progress:
                self._report()
                self._here() if self.resources.executor is None else self._elsewhere()
        except KeyboardInterrupt:
            raise Interrupted(self._partial(publish)) from None
        except WorkerLost as lost:
            message = f"The rest of the study {lost.cause}. {lost.cure}"
            raise LimitError(message, self._partial(publish)) from None
        samples = self._samples(False)
        if not samples.answers:
            raise self._refusal(samples)
        self._warn()
        return samples

    def _left(self) -> deque[int]:
        return deque(k for k in range(len(self.plan.pieces)) if k not in self.outcomes)

    def _report(self) -> None:
        done, total = len(self.outcomes), len(self.plan.pieces)
        self.progress.report(done / total, f"{done:,} of {counted(total, 'sample')}")

    def _call(self, place: int, limits: dict[str, Any]) -> Callable[[], Outcome]:
        return partial(search, self.find, self.plan.pieces[place].alone(), limits)

    def _here(self) -> None:
        """In this process, and in more as soon as the work that is left would repay them."""
        queue, threads = self._left(), self.resources.threads
        whole: dict[str, Any] = {"n_jobs": threads, "max_memory": self.resources.max_memory}
        limits, pace = whole, _Pace([piece.size for piece in self.plan.pieces], queue)

        def deliver(place: int, outcome: Outcome) -> None:
            if limits is whole or not outcome.is_limit:  # It gets another try, with all memory.
                self.outcomes[place] = outcome

        with closing(Helpers(queue, lambda k: self._call(k, limits), deliver)) as helpers:
            while (place := _taken(queue)) is not None:
                start = time.perf_counter()
                deliver(place, outcome := self._call(place, limits)())
                self._report()
                if limits is whole and threads > 1 and outcome.answer:
                    memory = machine.memory_limit(self.resources.max_memory)
                    worth = pace.helpers(place, time.perf_counter() - start)
                    room = int(memory / _PROCESS_BYTES)
                    if (count := min(worth + 1, threads, machine.cores(), room)) > 1:
                        limits = {"n_jobs": threads // count, "max_memory": memory / count}
                        helpers.start(count - 1, partial(_warm_up, self.find))
            helpers.wait(self._report)
        for place in self._left():
            self.outcomes[place] = self._call(place, whole)()
            self._report()

    def _elsewhere(self) -> None:
        limits = {"n_jobs": 1, "max_memory": self.resources.max_memory}
        queue, sent = self._left(), deque[tuple[int, Task]]()
        try:
            pickle.dumps(self.find)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise InputError(
                f"The options cannot be sent to the executor ({error}). Define the metric at the "
                "top level of a module, or leave the executor out."
            ) from None
        with Workers(1, self.resources.executor, None) as workers:
            while queue or sent:
                while queue and len(sent) < 4 * workers.capacity:
                    piece = self.plan.pieces[queue[0]].alone()
                    try:
                        task = workers.anywhere(Budget(), search, self.find, piece, limits)
                    except WorkerLost:
                        if not sent:
                            raise
                        break  # Some that were sent may have been finished.
                    sent.append((queue.popleft(), task))
                place, task = sent.popleft()
                try:
                    self.outcomes[place] = task.result()
                except WorkerLost as lost:
                    self.outcomes[place] = Outcome(None, f"It {lost.cause}. {lost.cure}", True)
                self._report()

    def _samples(self, is_partial: bool) -> Samples:
        every, end = [], 0
        for place, piece in enumerate(self.plan.pieces):
            answer, failure, *_ = self.outcomes.get(place, Outcome(None, NOT_REACHED))
            rows = piece.rows
            if rows is None:
                rows = np.arange(end, end := end + (len(answer.labels) if answer else piece.size))
            if piece.is_shared and re.search(r"\b[Rr]ows? \d", failure):
                failure += " Rows count from 0 within the sample."
            every.append(Sample(piece.key, rows, answer, failure))
        return Samples(
            tuple(every), self.plan.n_rows or end, self.plan.by, is_partial, self.plan.keyless
        )

    def _partial(self, publish: Callable[[Samples], object]) -> object:
        samples = self._samples(True)
        return publish(samples) if samples.answers else None

    def _refusal(self, samples: Samples) -> Exception:
        """One cause that struck every sample is the fault of an option, and is given as it is."""
        first = samples.every[0]
        message = first.failure
        if len({sample.failure for sample in samples.every}) > 1:
            message = f"No sample has an answer. For {quoted(first.name)}: {message}"
        return LimitError(message) if self.outcomes[0].is_limit else InputError(message)

    def _warn(self) -> None:
        """Each warning once, with the samples that gave it."""
        about: dict[str, list[str]] = {}
        for place, piece in enumerate(self.plan.pieces):
            for text in self.outcomes[place].warned:
                about.setdefault(text, []).append(quoted(name_of(piece.key)))
        for text, names in about.items():
            warnings.warn(f"In {listed(names, 3)}: {text}", stacklevel=5)


def _taken(queue: deque[int]) -> int | None:
    try:
        return queue.popleft()
    except IndexError:  # Another thread may take the last between a look and a grasp.
        return None


class _Pace:
    """Foretells the work in a queue from the samples that were timed."""

    def __init__(self, sizes: list[int], queue: deque[int]) -> None:
        self._sizes, self._queue = sizes, queue
        self._timed: list[float] = []  # Seconds a row.

    def helpers(self, place: int, seconds: float) -> int:
        """How many more processes the rest would repay. A slow sample may have been compiling."""
        self._timed.append(seconds / max(self._sizes[place], 1))
        if len(self._timed) == 1:
            return 0
        ahead = min(self._timed[-3:]) * sum(self._sizes[k] for k in self._queue)
        return min(int(ahead / (2 * _START_SECONDS)), len(self._queue) - 1)
