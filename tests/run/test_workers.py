"""Threads, executors and a real Dask cluster give the very same result."""

import _thread
import itertools
import multiprocessing
import os
import signal
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import cases
import subrips
from subrips import cli
from subrips.homology import scale

POINTS = np.vstack(
    [
        cases.ring(np.random.default_rng(0), 400, 0.1),
        np.random.default_rng(1).uniform(-1.5, 1.5, (100, 2)),
    ]
)


def everything(result):
    scales = [
        (s.radius, s.inner, s.outer, s.parents.tolist(), [a.tolist() for a in s.facets.sets])
        for s in result.filtration
    ]
    grid = np.arange(1, 60)[:, None], np.minimum(result.filtration.radii, result.filtration.horizon)
    tables = [(m.betti(*grid).tolist(), m.certified_betti(*grid).tolist()) for m in result]
    return scales, tables, [[f.points.tolist() for f in module.features()] for module in result]


@pytest.fixture(scope="module")
def expected():
    return everything(subrips.persistence(POINTS, epsilon=0.25, n_jobs=1))


@pytest.mark.parametrize("n_jobs", [2, 7, -1])
def test_any_number_of_threads(expected, n_jobs):
    assert everything(subrips.persistence(POINTS, epsilon=0.25, n_jobs=n_jobs)) == expected


@pytest.mark.slow
def test_executors(expected):
    spawn = multiprocessing.get_context("spawn")
    for executor in (ThreadPoolExecutor(2), ProcessPoolExecutor(2, spawn)):
        with executor:
            result = subrips.persistence(POINTS, epsilon=0.25, executor=executor)
        assert everything(result) == expected


@pytest.mark.parametrize("epsilon", [0.25, "auto"])
@pytest.mark.slow
def test_a_killed_process_leaves_a_partial_result(expected, epsilon, monkeypatch):
    monkeypatch.setattr("subrips.run.pilot.Pilot.is_affordable", lambda *_: True)

    class Dying(ProcessPoolExecutor):
        tasks = 0

        def submit(self, *arguments):
            self.tasks += 1
            return super().submit(*((os._exit, 1) if self.tasks == 40 else arguments))

    with (
        Dying(1, multiprocessing.get_context("spawn")) as executor,
        pytest.raises(subrips.LimitError, match=r"Reached radius .* process died") as caught,
    ):
        subrips.persistence(POINTS, epsilon=epsilon, executor=executor)
    partial = caught.value.partial
    direct = subrips.persistence(POINTS, epsilon=partial.epsilon, max_radius=partial.max_radius)
    assert partial.is_partial and len(partial.filtration) > 10
    assert everything(partial) == everything(direct)


def test_degree_zero_builds_no_triangles(monkeypatch):
    dimensions, build = [], scale.skeleton

    def spy(*arguments):
        cells = build(*arguments)
        dimensions.append(cells.dimension.max())
        return cells

    monkeypatch.setattr(scale, "skeleton", spy)
    result = subrips.persistence(POINTS, epsilon=0.25, max_degree=0)
    assert max(dimensions) == 1
    with pytest.raises(subrips.InputError, match="max_degree"):
        result[1]


@pytest.fixture(scope="module")
def client(expected):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=2, processes=True, **options) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.mark.slow
def test_a_cluster_gets_the_data_once(client, expected, monkeypatch):
    broadcasts, scatter = [], client.scatter

    def counting(data, **options):
        broadcasts.append(options["broadcast"])
        return scatter(data, **options)

    monkeypatch.setattr(client, "scatter", counting)
    assert everything(subrips.persistence(POINTS, epsilon=0.25, executor=client)) == expected
    assert sum(broadcasts) == 1
    executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert min(executed.values()) > 0
    assert sum(executed.values()) >= 2 * len(expected[0])


@pytest.mark.slow
def test_a_limit_on_a_cluster_leaves_a_partial_result(client):
    with pytest.raises(subrips.LimitError, match="max_steps") as caught:
        subrips.persistence(POINTS, epsilon=0.25, executor=client, max_steps=3e5)
    assert caught.value.partial.max_radius > 0


@pytest.mark.slow
def test_the_command_line_on_a_cluster(client, tmp_path, capsys):
    np.save(tmp_path / "points.npy", POINTS)
    command = ["compute", str(tmp_path / "points.npy"), "--epsilon", "0.5", "--json"]
    assert cli.main(command) == 0
    local = capsys.readouterr().out
    assert cli.main([*command, "--scheduler", client.scheduler.address]) == 0
    assert capsys.readouterr().out == local


def n_running(client):
    return sum(client.run(lambda dask_worker: len(dask_worker.active_threads)).values())


@pytest.mark.slow
def test_ctrl_c_stops_the_tasks_on_a_cluster(client, monkeypatch):
    """One scale of this data takes minutes."""
    points, submit, futures = np.random.default_rng(0).normal(size=(3000, 20)), client.submit, []

    def interrupt_a_long_task():
        before = None
        while before != len(futures) or not n_running(client):
            before = len(futures)
            time.sleep(3)
        _thread.interrupt_main()

    def keeping(*arguments, **options):
        futures.append(submit(*arguments, **options))
        return futures[-1]

    monkeypatch.setattr(client, "submit", keeping)
    threading.Thread(target=interrupt_a_long_task, daemon=True).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        subrips.approximate(points, epsilon=0.1, executor=client, max_steps=1e13)
    assert caught.value.partial is not None
    deadline = time.monotonic() + 20
    while n_running(client) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert not n_running(client)


@pytest.mark.slow
def test_an_adaptive_cluster_with_no_workers_yet(expected, caplog):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=0, processes=True, **options) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        cluster.adapt(minimum=0, maximum=1, interval="100ms")
        assert everything(subrips.persistence(POINTS, epsilon=0.25, executor=client)) == expected
        deadline = time.monotonic() + 20
        while client.nthreads() and time.monotonic() < deadline:
            time.sleep(0.1)
        assert not client.nthreads(), "something still holds a worker"
    assert "no workers yet" in caplog.text


@pytest.mark.skipif(sys.platform == "win32", reason="it needs SIGKILL")
@pytest.mark.slow
def test_a_worker_is_killed_midway(client, expected, monkeypatch):
    victim, submit, tasks = min(client.run(os.getpid).values()), client.submit, []

    def killing(*arguments, **options):
        tasks.append(submit(*arguments, **options))
        if len(tasks) == 50:
            os.kill(victim, signal.SIGKILL)
        return tasks[-1]

    monkeypatch.setattr(client, "submit", killing)
    assert everything(subrips.persistence(POINTS, epsilon=0.25, executor=client)) == expected
    assert len(tasks) > 50
    assert victim not in client.run(os.getpid).values()


@pytest.mark.slow
def test_a_task_that_dask_gives_up_on_leaves_a_partial_result(client, monkeypatch):
    client.run_on_scheduler(lambda dask_scheduler: setattr(dask_scheduler, "allowed_failures", 0))
    submit, tasks = client.submit, itertools.count()

    def killing(*arguments, **options):
        return submit(*((os._exit, 1) if next(tasks) == 40 else arguments), **options)

    monkeypatch.setattr(client, "submit", killing)
    with pytest.raises(subrips.LimitError, match="process died") as caught:
        subrips.persistence(POINTS, epsilon=0.25, executor=client)
    assert caught.value.partial.max_radius > 0
