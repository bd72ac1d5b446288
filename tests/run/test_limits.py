"""Memory, steps, Ctrl-C, and the automatic choice of epsilon."""

import _thread
import os
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor

import joblib
import numpy as np
import pytest

import cases
import subrips
from subrips.kernel import budget, machine
from subrips.run import job, options, pilot

CLOUD = np.random.default_rng(0).normal(size=(400, 4))


def check_partial(partial, epsilon):
    """It must be the very result that its radius would have given."""
    assert partial.is_partial
    assert "PARTIAL" in str(partial)
    assert partial.max_radius > 0
    direct = subrips.persistence(CLOUD, epsilon=epsilon, max_radius=partial.max_radius)
    grid = np.arange(1, 9)[:, None], np.linspace(0, partial.max_radius, 40)
    for ours, theirs in zip(partial, direct):
        assert (ours.certified_betti(*grid) == theirs.certified_betti(*grid)).all()
        assert ours.barcode(2).tolist() == theirs.barcode(2).tolist()
    assert partial[0].certified_betti(*grid).any()


@pytest.mark.parametrize(("name", "value"), [("max_memory", "12MB"), ("max_steps", 3e6)])
def test_a_limit_leaves_a_valid_partial_result(name, value):
    with pytest.raises(subrips.LimitError, match=f"Reached radius .*epsilon.*{name}") as caught:
        subrips.persistence(CLOUD, epsilon=0.1, **{name: value})
    check_partial(caught.value.partial, 0.1)
    assert f"{caught.value.partial.max_radius:.4g}" in str(caught.value)


def test_approximate_leaves_a_partial_filtration():
    with pytest.raises(subrips.LimitError) as caught:
        subrips.approximate(CLOUD, epsilon=0.1, max_steps=3e6)
    filtration = caught.value.partial
    assert subrips.persistence(filtration).max_radius == filtration[-1].inner


def test_with_no_room_at_all_there_is_no_partial_result():
    with pytest.raises(subrips.LimitError, match="Nothing was finished") as caught:
        subrips.persistence(CLOUD, epsilon=0.5, max_memory=1000)
    assert caught.value.partial is None


def test_ctrl_c_leaves_a_valid_partial_result():
    class Interrupting(ThreadPoolExecutor):
        tasks = 0

        def submit(self, *arguments):
            self.tasks += 1
            if self.tasks == 40:
                _thread.interrupt_main()
            assert self.tasks < 80, "Ctrl-C has not arrived"
            return super().submit(*arguments)

    with Interrupting(1) as executor, pytest.raises(KeyboardInterrupt) as caught:
        subrips.persistence(CLOUD, epsilon=0.1, executor=executor)
    check_partial(caught.value.partial, 0.1)


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on address space works on Linux")
@pytest.mark.slow
def test_a_hopeless_input_ends_in_a_limit_under_a_cap_on_address_space():
    subrips.persistence(CLOUD[:30], epsilon=0.1)  # Compiled, so that the child loads the kernels.
    script = """
        import resource
        resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9, 4 * 10**9))
        import numpy as np, psutil, subrips
        from subrips.kernel.machine import memory_limit, thread_limit
        assert memory_limit(None) < 2.4e9
        assert thread_limit(64) <= 5
        points = np.random.default_rng(0).normal(size=(3000, 20))
        subrips.persistence(points[:20], epsilon=0.1)
        before = psutil.Process().memory_info().rss
        try:
            subrips.persistence(points, epsilon=0.1, max_memory="100MB", n_jobs=2)
        except subrips.LimitError as error:
            peak = [row for row in open("/proc/self/status") if "VmHWM" in row][0].split()[1]
            print(int(peak) * 1024 - before, error.partial[0].certified_betti(1, 0.5))
    """
    command = [sys.executable, "-c", textwrap.dedent(script)]
    growth, clusters = subprocess.check_output(command, text=True).split()
    assert int(growth) < 170e6  # The allocator keeps some tens of MB.
    assert int(clusters) == 3000


def test_stated_limits_are_refused_at_once():
    with pytest.raises(subrips.LimitError, match="Ordering these points needs 40"):
        subrips.persistence(np.ones((10_000, 100)), max_memory="20MB")
    with pytest.raises(subrips.LimitError, match="5,000,000"):
        subrips.persistence(np.broadcast_to(0.0, (5_000_001, 2)))
    with pytest.raises(subrips.LimitError, match="40,000"):
        subrips.persistence(np.broadcast_to(0.0, (40_001, 40_001)), metric="precomputed")
    with pytest.raises(subrips.LimitError, match="needs 1,200 MB"):
        subrips.persistence(np.ones((10_000, 2)), metric="cosine", max_memory="1GB")


def test_an_array_too_long_for_its_index_is_refused(monkeypatch):
    monkeypatch.setattr(budget, "MAX_INDEX", 50_000)
    with pytest.raises(subrips.LimitError, match="32-bit"):
        subrips.persistence(CLOUD, epsilon=0.1)


@pytest.mark.parametrize(
    ("text", "size"), [("4GB", 4e9), ("512 MiB", 2**29), ("1.5g", 1.5e9), ("2e6", 2e6), (77, 77)]
)
def test_sizes_as_text(text, size):
    assert options.max_memory(text) == size


@pytest.mark.parametrize(
    ("line", "folder", "limit", "usage"),
    [
        ("0::/jobs/one", "jobs", "memory.max", "memory.current"),
        ("4:memory:/jobs/one", "memory/jobs", "memory.limit_in_bytes", "memory.usage_in_bytes"),
    ],
)
def test_the_limit_of_a_container_is_found(tmp_path, line, folder, limit, usage):
    group = tmp_path / "sys/fs/cgroup" / folder
    (group / "one").mkdir(parents=True)
    (tmp_path / "proc/self").mkdir(parents=True)
    (tmp_path / "proc/self/cgroup").write_text(line + "\n")
    (group / "one" / limit).write_text("max\n")
    (group / limit).write_text("1000\n")
    (group / usage).write_text("400\n")
    (group / "memory.stat").write_text("anon 300\ninactive_file 100\n")
    assert machine.container_room(tmp_path) == 700


def test_the_file_cache_of_the_groups_below_is_not_counted_as_used(tmp_path):
    group = tmp_path / "sys/fs/cgroup/memory"
    group.mkdir(parents=True)
    (tmp_path / "proc/self").mkdir(parents=True)
    (tmp_path / "proc/self/cgroup").write_text("4:memory:/docker/one\n")
    (group / "memory.limit_in_bytes").write_text("1000\n")
    (group / "memory.usage_in_bytes").write_text("990\n")
    stat = "inactive_file 5\nactive_file 1\ntotal_inactive_file 700\ntotal_active_file 90\n"
    (group / "memory.stat").write_text(stat)
    assert machine.container_room(tmp_path) == 800


def test_all_cores_are_those_of_the_containers_quota(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(64)), raising=False)
    monkeypatch.setattr(joblib, "cpu_count", lambda: 3)
    assert [options.n_jobs(jobs) for jobs in (-1, -2, -9, 5)] == [3, 2, 1, 5]


@pytest.mark.slow
def test_auto_takes_a_fine_epsilon_for_easy_data_and_a_coarse_one_for_hard():
    easy = subrips.persistence(cases.ring(np.random.default_rng(0), 100))
    assert easy.epsilon == 0.1
    assert "epsilon 0.1 (chosen automatically)" in str(easy)
    hard = np.random.default_rng(0).normal(size=(500, 20))
    chosen = {subrips.approximate(hard, n_jobs=jobs).epsilon for jobs in (1, 3)}
    assert len(chosen) == 1
    assert chosen.pop() >= 0.4


def test_auto_goes_on_to_the_next_rung_if_the_pilot_misjudged(monkeypatch):
    monkeypatch.setattr(pilot.Pilot, "is_affordable", lambda *_: True)
    result = subrips.persistence(CLOUD, max_steps=3e6)
    assert result.epsilon > 0.1
    assert not result.is_partial
    direct = subrips.persistence(CLOUD, epsilon=result.epsilon)
    assert result[0].barcode(2).tolist() == direct[0].barcode(2).tolist() != []


def test_auto_goes_beyond_one_where_that_is_not_affordable(monkeypatch):
    monkeypatch.setattr(pilot, "affordable_steps", lambda _: 2e7)
    points = np.random.default_rng(0).normal(size=(1500, 9))
    chosen = {subrips.persistence(points, n_jobs=jobs).epsilon for jobs in (1, 3)}
    assert chosen in ({2}, {4})


@pytest.mark.parametrize("metric", ["euclidean", "sqeuclidean"])
def test_a_rung_that_is_far_too_costly_fails_on_part_of_the_points(metric, monkeypatch):
    sizes, trial = [], pilot._trial

    def counting(space, *rest):
        sizes.append(len(space))
        return trial(space, *rest)

    monkeypatch.setattr(pilot, "_trial", counting)
    monkeypatch.setattr(pilot, "affordable_steps", lambda _: 2e8)
    monkeypatch.setattr(job, "LADDER", (0.1, 100))
    points = np.random.default_rng(0).normal(size=(1000, 6))
    assert subrips.persistence(points, metric=metric).epsilon == 100
    assert set(sizes) == {334}


def test_planning_counts_against_max_steps():
    points = np.random.default_rng(0).normal(size=(4000, 60))
    assert len(subrips.approximate(points, epsilon=2, max_steps=1e9)) == 2
    with pytest.raises(subrips.LimitError, match=r"Nothing was finished.*max_steps.*find needs"):
        subrips.approximate(points, epsilon=2, max_steps=2e7)
