"""Where the samples of a study run, and what is left when that goes wrong."""

import os
import subprocess
import sys
import threading
from collections import deque
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from contextlib import closing
from functools import partial

import numpy as np
import psutil
import pytest

from studies import blobs, frame, ring
from subrips import InputError, LimitError, find, find_each
from subrips.api.study import Study
from subrips.run import study
from subrips.run.helpers import Helpers
from subrips.run.options import checked_resources
from subrips.run.samples import plan_of

CLOUDS = [ring(), blobs(), ring(1), blobs(1)]


def surveyed(search, **resources):
    plan = plan_of(CLOUDS, None, None, "euclidean")
    return Study(study.Survey(plan, search, checked_resources(**resources)).run(Study))


def test_a_few_small_samples_start_no_process(monkeypatch):
    monkeypatch.setattr(Helpers, "start", lambda *_: pytest.fail("it started one"))
    monkeypatch.setattr(study.time, "perf_counter", partial(next, iter(np.arange(0, 1e4, 0.001))))
    assert len(find_each(CLOUDS, n_jobs=2)) == 4


def test_helpers_work_in_other_processes_and_end_with_the_queue():
    done, finished = {}, threading.Event()

    def deliver(item, result):
        done[item] = result
        if len(done) == 5:
            finished.set()

    with closing(Helpers(deque(range(5)), lambda k: lambda: (k, os.getpid()), deliver)) as helpers:
        helpers.start(1, int)
        assert finished.wait(120)
    (pid,) = {pid for _, pid in done.values()}
    assert {item: own for item, (own, _) in done.items()} == {k: k for k in range(5)}
    assert pid != os.getpid() and not psutil.pid_exists(pid)


SCRIPT = """
import os, sys, time
import numpy as np
import subrips
from subrips.kernel import machine
from subrips.run import study
from subrips.run.options import checked_resources
from subrips.run.samples import plan_of

print("started")
machine.cores, study._START_SECONDS, home, manner = lambda: 2, 1e-9, os.getpid(), sys.argv[1]
clouds = [np.random.default_rng(k).normal(size=(40 + k, 2)) for k in range(8)]

def search(data, **options):
    if os.getpid() != home and len(data) < 100:
        open("helped", "w").close()
        if manner == "dies":
            os._exit(1)
        if manner == "is short of memory":
            raise subrips.LimitError("Over.")
    while os.getpid() == home and len(data) > 41 and not os.path.exists("helped"):
        time.sleep(0.05)
    return subrips.find(data, **options)

plan = plan_of(clouds, None, None, "euclidean")
samples = study.Survey(plan, search, checked_resources(jobs=2)).run(id)
for sample, cloud in zip(samples.every, clouds):
    print(str(subrips.Findings(sample.answer)) == str(subrips.find(cloud)))
"""


@pytest.mark.parametrize("manner", ["works", "dies", "is short of memory"])
@pytest.mark.slow
def test_a_script_with_no_guard_gets_every_answer_whatever_a_helper_does(manner, tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, "script.py", manner]
    said = subprocess.check_output(command, text=True, cwd=tmp_path, timeout=250)
    assert said.split() == ["started"] + ["True"] * 8


def test_ctrl_c_leaves_the_samples_that_were_finished():
    def search(data, **options):
        if data is CLOUDS[2]:
            raise KeyboardInterrupt
        return find(data, **options)

    with pytest.raises(KeyboardInterrupt) as caught:
        surveyed(search, jobs=1)
    left = caught.value.partial
    assert (left.is_partial, list(left), list(left.failures)) == (True, [0, 1], [2, 3])
    assert str(left).startswith("PARTIAL") and "Not reached: '2', '3'." in str(left)


def test_a_study_in_which_nothing_fits_is_a_limit():
    def search(*_, **__):
        raise LimitError("Over.")

    with pytest.raises(LimitError, match=r"^Over"):
        surveyed(search, jobs=1)


def test_one_bar_counts_the_samples(capsys):
    find_each(CLOUDS, progress=True, n_jobs=1)
    shown = capsys.readouterr().err
    assert "4 of 4 samples" in shown and "neighbours" not in shown


def test_a_task_on_the_executor_gets_only_its_own_rows():
    sent = []

    class Watching(ThreadPoolExecutor):
        def submit(self, function, call, *rest):
            sent.append(call.content[1][1].data)
            return super().submit(function, call, *rest)

    with Watching(2) as pool:
        there = find_each(frame(), by="sample", executor=pool)
    assert [(own.data.shape, own.data.base, own.kept) for own in sent] == [((80, 2), None, {})] * 2
    assert there.to_frame().equals(find_each(frame(), by="sample").to_frame())


def test_a_broken_executor_leaves_what_it_finished():
    class Breaking:
        taken = 0

        def submit(self, function, *arguments):
            self.taken += 1
            if self.taken > 2:
                raise BrokenExecutor
            future = Future()
            if self.taken == 1:
                future.set_result(function(*arguments))
            else:
                future.set_exception(BrokenExecutor())
            return future

    with pytest.raises(LimitError, match="worker process died") as caught:
        find_each(CLOUDS, executor=Breaking())
    assert list(caught.value.partial) == [0]
    assert "died" in caught.value.partial.failures[1]


def test_a_metric_that_cannot_travel_is_refused():
    with ThreadPoolExecutor(1) as pool, pytest.raises(InputError, match="top level"):
        find_each(CLOUDS, metric=lambda a, b: 1.0, executor=pool)


@pytest.mark.slow
def test_dask_gives_the_local_answers():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 1, "threads_per_worker": 2, "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        there = find_each([*CLOUDS, [[np.nan]]], executor=client)
    assert there.to_frame().equals(find_each([*CLOUDS, [[np.nan]]]).to_frame())
