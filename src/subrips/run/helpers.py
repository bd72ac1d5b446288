"""Processes that take work from a queue while this one does so too.

A search of small data holds the GIL for much of its time, so threads would only take turns. These
processes are loky's, which do not import the caller's script, so it needs no `__main__` guard.
"""

import signal
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import resource_tracker
from typing import Any

from ..kernel.waiting import result_of

_GLANCE_SECONDS = 0.1
_IDLE_SECONDS = 30  # So that no process outlives for long a caller that was killed.
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)

Call = Callable[[], Any]


class Helpers:
    """Each process takes items only once it has run `warm_up`, so nobody waits for one to start.

    `call_for(item)` is run in a process, and `deliver(item, result)` on a thread of this one. An
    item whose process dies, or that cannot be sent, is not delivered.
    """

    def __init__(
        self,
        queue: deque[int],
        call_for: Callable[[int], Call],
        deliver: Callable[[int, Any], None],
    ) -> None:
        self._queue, self._call_for, self._deliver = queue, call_for, deliver
        self._pools: list[Any] = []
        self._threads: list[threading.Thread] = []
        self._lock = threading.Condition()
        self._under_way, self._is_closed = 0, False

    def start(self, count: int, warm_up: Call) -> None:
        from joblib.externals.loky import ProcessPoolExecutor

        with suppress(OSError, NotImplementedError):  # A system may have no semaphores to share.
            for _ in range(count):
                deaf = {"initializer": signal.signal, "initargs": (signal.SIGINT, signal.SIG_IGN)}
                pool = ProcessPoolExecutor(1, timeout=_IDLE_SECONDS, env=_ONE_THREAD, **deaf)
                self._pools.append(pool)
                self._on_a_thread(self._begin, pool, warm_up)

    def _on_a_thread(self, function: Callable[..., None], *arguments: Any) -> None:
        def quietly() -> None:
            with suppress(Exception):  # The caller does what is left, and meets any real fault.
                function(*arguments)

        with self._lock:
            if not self._is_closed:
                self._threads.append(threading.Thread(target=quietly, name="subrips", daemon=True))
                self._threads[-1].start()

    def _begin(self, pool: Any, warm_up: Call) -> None:
        if hasattr(signal, "pthread_sigmask"):  # The process inherits it, so is deaf as it loads.
            resource_tracker.ensure_running()  # Its start would lift the mask.
            signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        result_of(self._submit(pool, warm_up))
        # A second item waits at the process, since this one's threads are slow to get the GIL.
        self._on_a_thread(self._feed, pool, 2 * len(self._pools))
        self._feed(pool, 0)

    def _submit(self, pool: Any, call: Call) -> Any:
        with self._lock:
            if self._is_closed:
                raise RuntimeError("The helpers are dismissed.")
            return pool.submit(call)

    def _feed(self, pool: Any, leave: int) -> None:
        while True:
            with self._lock:
                if self._is_closed or len(self._queue) <= leave:
                    return
                item = self._queue.popleft()
                self._under_way += 1
            try:
                self._deliver(item, result_of(self._submit(pool, self._call_for(item))))
            finally:
                with self._lock:
                    self._under_way -= 1
                    self._lock.notify_all()

    def wait(self, meanwhile: Call) -> None:
        """Return once no item is under way."""
        with self._lock:
            while self._under_way:
                self._lock.wait(_GLANCE_SECONDS)
                meanwhile()

    def close(self) -> None:
        """End the processes at once."""
        with self._lock:
            self._is_closed = True
        while self._pools:
            self._pools.pop().shutdown(kill_workers=True)
        while self._threads:
            self._threads.pop().join(10 * _GLANCE_SECONDS)
