"""`find` and `verify` on threads, executors and a Dask cluster, and when they are cut short."""

import _thread
import itertools
import multiprocessing
import os
import re
import signal
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import cases
import subrips
from subrips import cli
from subrips.errors import Interrupted
from subrips.findings.certify import cuts
from subrips.findings.decide import parts
from subrips.kernel.budget import Budget, OutOfMemory
from subrips.metric import ground
from subrips.metric.prepare import check
from subrips.metric.sites import sites_of
from subrips.run import progress, remote


def _points(columns):
    """Two rings and four blobs, far apart, in the first two columns."""
    rng = np.random.default_rng(0)
    shapes = [cases.ring(rng, 200, 0.05) for _ in range(2)]
    shapes += [rng.normal(0, 0.3, (120, 2)) for _ in range(4)]
    plane = np.vstack([own + 7 * np.array(divmod(k, 2)) for k, own in enumerate(shapes)])
    return np.hstack([plane, rng.normal(0, 0.03, (len(plane), columns - 2))])


PLANE, TABLE = _points(2), _points(5)
TRUTH = np.repeat(np.arange(6), [200, 200, 120, 120, 120, 120])
CALLS = {
    "plane": lambda **options: subrips.find(PLANE, **options),
    "matrix": lambda **options: subrips.find(cdist(PLANE, PLANE), metric="precomputed", **options),
    "auto": lambda **options: subrips.find(TABLE, metric="auto", **options),
    "verify": lambda **options: subrips.verify(TABLE, TRUTH, **options),
}
SPAWN = multiprocessing.get_context("spawn")


def everything(found):
    if isinstance(found, subrips.Verification):
        return str(found), found.labels.tolist()
    degrees = range(len(found.counts))
    findings = [own for degree in degrees for own in (*found[degree], *found.candidates(degree))]
    proofs = [(f.radius, f.high, f.low, repr(f.p_value), f.points.tolist()) for f in findings]
    angles = [(own.rows.tolist(), own.values.tolist()) for own in found.answer.angles]
    return str(found), proofs, found.labels.tolist(), found.membership.tolist(), angles


@pytest.fixture(scope="module")
def expected():
    assert CALLS["plane"]().counts == (6, 2)
    return {name: everything(call(n_jobs=1)) for name, call in CALLS.items()}


@pytest.mark.parametrize("name", CALLS)
def test_threads_and_an_executor_change_nothing(expected, name):
    assert everything(CALLS[name](n_jobs=3)) == expected[name]
    with ThreadPoolExecutor(2) as executor:
        assert everything(CALLS[name](executor=executor)) == expected[name]


@pytest.mark.parametrize("name", ["plane", "matrix"])
def test_each_part_is_sent_only_its_own_rows(name):
    sent = []

    class Watching(ThreadPoolExecutor):
        def submit(self, function, call, *others):
            sent.append((call.content[1][0], len(call.__reduce__()[1][0])))
            return super().submit(function, call, *others)

    with Watching(2) as executor:
        CALLS[name](executor=executor)
    sizes = [len(members.weights) for members, _ in sent]
    assert sizes[0] == len(PLANE) and sorted(sizes)[:6] == [120] * 4 + [200] * 2
    for size, (members, length) in zip(sizes, sent):
        assert members.table.shape == (2 if name == "plane" else size, size)
        assert length < members.table.nbytes + 32 * size + 2000


@pytest.mark.slow
def test_a_pool_of_processes(expected):
    with ProcessPoolExecutor(2, SPAWN) as executor:
        for name, call in CALLS.items():
            assert everything(call(executor=executor)) == expected[name]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["plane", "verify"])
def test_a_pool_that_breaks(expected, name):
    class Dying(ProcessPoolExecutor):
        tasks = itertools.count()

        def submit(self, *arguments):
            return super().submit(*((os._exit, 1) if next(self.tasks) == 4 else arguments))

    with Dying(1, SPAWN) as executor, pytest.raises(subrips.LimitError, match="died") as caught:
        CALLS[name](executor=executor)
    partial = caught.value.partial
    assert partial is None if name == "verify" else partial.counts == (6, 0)


@pytest.mark.parametrize("name", CALLS)
def test_the_bar_only_rises(name, capsys):
    CALLS[name](progress=True)
    printed = capsys.readouterr()
    shares = [int(share) for share in re.findall(r"(\d+)%", printed.err)]
    assert shares == sorted(shares) and len(set(shares)) > 3 and shares[-1] == 100
    CALLS[name](progress=False)
    assert not printed.out and not capsys.readouterr().err


def stopped_at_each_report(call, error, monkeypatch):
    """The errors of runs that are stopped ever later."""
    for last in (k * (k + 3) // 2 for k in itertools.count()):

        def report(*_, reports=itertools.count(), last=last):  # noqa: B008
            if next(reports) == last:
                raise error

        monkeypatch.setattr(progress.Stages, "report", report)
        try:
            call()
        except (Interrupted, subrips.LimitError) as caught:
            yield caught
        else:
            return


@pytest.mark.parametrize("error", [KeyboardInterrupt, OutOfMemory, MemoryError])
@pytest.mark.parametrize("name", ["plane", "matrix", "auto"])
@pytest.mark.sweep(quick=2)
def test_a_stop_at_any_stage_leaves_a_partial_answer(name, error, monkeypatch, tmp_path):
    whole = CALLS[name]()
    errors = list(stopped_at_each_report(CALLS[name], error, monkeypatch))
    kind = Interrupted if error is KeyboardInterrupt else subrips.LimitError
    assert all(isinstance(own, kind) for own in errors) and errors[0].partial is None
    partials = [own.partial for own in errors if own.partial is not None]
    assert len(partials) > 3 and partials[-1].counts[0] == whole.counts[0]
    proofs = {(f.radius, f.high, f.low) for degree in (0, 1) for f in whole[degree]}
    for partial in partials:
        assert partial.is_partial and len(partial.labels) == len(PLANE)
        proven = [f for degree in (0, 1) for f in partial[degree] if f.margin]
        assert {(f.radius, f.high, f.low) for f in proven} <= proofs
        partial.save(tmp_path / "partial.subrips")
        assert str(subrips.load(tmp_path / "partial.subrips")) == str(partial)


@pytest.mark.parametrize("error", [KeyboardInterrupt, OutOfMemory])
def test_a_stop_at_any_stage_of_verify(error, monkeypatch):
    errors = list(stopped_at_each_report(CALLS["verify"], error, monkeypatch))
    kind = Interrupted if error is KeyboardInterrupt else subrips.LimitError
    assert len(errors) > 3 and all(type(own) is kind and own.partial is None for own in errors)


def test_ctrl_c_ends_the_threads(monkeypatch):
    sample_of, has_ended = parts.sample_of, threading.Event()

    def endless(members, source, each, budget):
        if len(source) == 200 and threading.current_thread().name.endswith("_0"):
            _thread.interrupt_main()
            try:
                while not has_ended.wait(0.01):
                    budget.spend(0)
            finally:
                has_ended.set()
        return sample_of(members, source, each, budget)

    monkeypatch.setattr(parts, "sample_of", endless)
    with pytest.raises(Interrupted) as caught:
        CALLS["plane"](n_jobs=1)
    assert caught.value.partial.counts == (6, 0) and has_ended.wait(30)


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.sweep(quick=2)
def test_any_max_memory_gives_the_answer_or_says_so(expected, name):
    outcomes = []
    for size in (1e4, 1e5, 1e6, 3e6, 1e7, 1e8):
        try:
            outcomes.append(everything(CALLS[name](max_memory=size)) == expected[name])
        except subrips.LimitError as error:
            assert "max_memory" in str(error)
            assert error.partial is None or error.partial.is_partial
            outcomes.append(None)
    assert outcomes[0] is None and outcomes[-1] and False not in outcomes


def test_parts_that_crowd_each_other_out_are_tried_alone(expected, monkeypatch):
    sample_of, calls = parts.sample_of, itertools.count()

    def crowded(*arguments):
        if next(calls) == 3:
            raise OutOfMemory
        return sample_of(*arguments)

    monkeypatch.setattr(parts, "sample_of", crowded)
    assert everything(CALLS["plane"](n_jobs=2)) == expected["plane"]


def test_cuts_with_too_many_pairs_are_proven_in_a_sample(monkeypatch, tmp_path):
    search = cuts.Cuts.crossing

    def dear(self, own, *others):
        if len(self.side) < len(TABLE):
            return search(self, own, *others)
        return self.too_dear.add(self.side[own[0]])

    monkeypatch.setattr(cuts.Cuts, "crossing", dear)
    monkeypatch.setattr(ground, "_SAMPLE", 800)
    found = subrips.find(TABLE)
    assert found.counts == (6, 2) and min(f.margin for f in (*found[0], *found[1])) > 0
    assert np.bincount(TRUTH[found.rows]).tolist() == [160, 160, 120, 120, 120, 120]
    assert all(f.high <= np.isin(TRUTH[found.rows], TRUTH[f.points]).sum() for f in found[0])
    assert all(np.isin(loop.points, found.rows).all() for loop in found[1])
    assert "margins and densities are those of a sample of 800" in " ".join(str(found).split())
    found.save(tmp_path / "found.subrips")
    assert str(subrips.load(tmp_path / "found.subrips")) == str(found)


def test_a_search_for_edges_gives_up(monkeypatch):
    sites = sites_of(check(TABLE, "euclidean", Budget()), None, Budget())
    side = np.arange(len(TABLE)) % 2
    monkeypatch.setattr(cuts, "_MOST_STEPS", 0)
    monkeypatch.setattr(cuts, "_MOST_EDGES", 1000)
    search = cuts.Cuts(sites, side)
    assert search.bound(np.flatnonzero(side), 0.5, Budget()) is None and search.too_dear == {1}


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
def test_a_cluster(client, expected):
    for name, call in CALLS.items():
        assert everything(call(executor=client)) == expected[name]
    assert min(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 0


@pytest.mark.slow
def test_max_memory_holds_on_a_cluster(client):
    with pytest.raises(subrips.LimitError, match="max_memory"):
        CALLS["plane"](executor=client, max_memory=3e5)


@pytest.mark.slow
@pytest.mark.parametrize("command", [["find"], ["verify", "--labels", "kind"]])
def test_the_command_line_on_a_cluster(client, command, tmp_path, capsys):
    path = tmp_path / "points.csv"
    np.savetxt(path, np.c_[PLANE, TRUTH], "%g", ",", header="x,y,kind", comments="")
    command = [command[0], str(path), *command[1:], "--columns", "x,y", "--json"]
    assert cli.main(command) == 0
    local, before = capsys.readouterr().out, _executed(client)
    assert cli.main([*command, "--scheduler", client.scheduler.address]) == 0
    assert capsys.readouterr().out == local and _executed(client) > before


def _executed(client):
    return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


@pytest.mark.slow
def test_ctrl_c_calls_off_the_parts_on_a_cluster(client, monkeypatch):
    futures, submit, result_of = [], client.submit, remote.result_of

    def keeping(*arguments, **options):
        futures.append(submit(*arguments, **options))
        return futures[-1]

    def interrupted(future):
        if len(futures) > 3:
            raise KeyboardInterrupt
        return result_of(future)

    monkeypatch.setattr(client, "submit", keeping)
    monkeypatch.setattr(remote, "result_of", interrupted)
    with pytest.raises(Interrupted) as caught:
        CALLS["plane"](executor=client)
    assert caught.value.partial.counts == (6, 0)
    assert all(future.cancelled() for future in futures[1:])


@pytest.mark.skipif(sys.platform == "win32", reason="it needs SIGKILL")
@pytest.mark.slow
@pytest.mark.parametrize("fatal", [1, 4])
def test_a_worker_is_killed_midway(client, expected, fatal, monkeypatch):
    client.wait_for_workers(2)
    victim, submit, tasks = min(client.run(os.getpid).values()), client.submit, []

    def killing(*arguments, **options):
        tasks.append(submit(*arguments, **options))
        if len(tasks) == fatal:
            os.kill(victim, signal.SIGKILL)
        return tasks[-1]

    monkeypatch.setattr(client, "submit", killing)
    assert everything(CALLS["plane"](executor=client)) == expected["plane"]
    assert victim not in client.run(os.getpid).values()
