"""No wait is without a time limit, since Ctrl-C could not end it on Windows."""

import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor

import pytest

from subrips.formats import container
from subrips.kernel.budget import Budget
from subrips.run.workers import Workers

AT_WORK = threading.Event()


@pytest.fixture
def endless_waits(monkeypatch):
    """The waits with no time limit, for a future or a thread, while `task` is at work."""
    waits = []

    def watch(owner, name):
        wait = getattr(owner, name)

        def watched(self, timeout=None):
            is_done = self.done() if owner is Future else not AT_WORK.is_set()
            if timeout is None and not is_done:
                waits.append(name)
            return wait(self, timeout)

        monkeypatch.setattr(owner, name, watched)

    for owner, name in [(Future, "result"), (Future, "exception"), (threading.Thread, "join")]:
        watch(owner, name)
    return waits


def task(value, budget=None):
    AT_WORK.set()
    time.sleep(0.25)
    AT_WORK.clear()
    if isinstance(value, Exception):
        raise value
    return value


@pytest.mark.parametrize("is_remote", [False, True])
def test_waiting_for_a_task(endless_waits, is_remote):
    with ThreadPoolExecutor(1) as pool, Workers(2, pool if is_remote else None, None) as workers:
        assert workers.anywhere(Budget(), task, 7).result() == 7
        with pytest.raises(TimeoutError, match="its own"):
            workers.anywhere(Budget(), task, TimeoutError("its own")).result()
    assert endless_waits == []


def test_waiting_until_no_thread_is_at_work(endless_waits):
    with Workers(2, None, None) as workers:
        workers.here(Budget(), lambda budget: task(7))
        AT_WORK.wait(60)
        workers.drain()
        assert not AT_WORK.is_set()
    assert endless_waits == []


def test_waiting_for_the_pieces_of_a_file(endless_waits):
    assert container._each(task, [1, 2], 10**12) == [1, 2]
    assert endless_waits == []
