"""A first run shares its compiling with other processes, and never depends on them."""

import os
import pickle
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest

import subrips
from subrips.kernel import machine, sharing
from subrips.run.options import checked_resources

KERNELS = """
    from .kernel.compiled import kernel

    @kernel
    def first(x):
        return x + 1

    @kernel
    def second(x):
        return 2 * x + x * x
"""
ASSISTANT = """
    import os, sys
    from . import kernels
    from .kernel import sharing

    def die_with_a_kernel_taken(board, name, signatures):
        os._exit(1)

    if sys.argv[1] == "dies":
        sharing._Board.compile = die_with_a_kernel_taken
    sharing.assist(lambda: kernels.second(kernels.first(1)), sys.argv[2])
"""
SCRIPT = """
    import sys
    from subrips import kernels
    from subrips.kernel import sharing

    with sharing.assisted(["subrips.assistant", sys.argv[1]], 2):
        value = kernels.first(2)
        [process] = sharing.current._processes
        process.wait()
        print(kernels.second(value), sum(kernels.second.stats.cache_hits.values()))
"""


def python(script, *arguments, **variables):
    environment = {k: v for k, v in os.environ.items() if not k.startswith("NUMBA_")} | variables
    command = [sys.executable, "-c", textwrap.dedent(script), *arguments]
    return subprocess.check_output(command, env=environment)


@pytest.mark.parametrize(("fate", "hits"), [("lives", b"1"), ("dies", b"0")])
@pytest.mark.sweep(quick=1)
def test_what_an_assistant_compiles_is_loaded_and_the_rest_is_compiled(tmp_path, fate, hits):
    package, scratch = tmp_path / "subrips", tmp_path / "scratch"
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(subrips.__file__).parent, package, ignore=ignored)
    (package / "__init__.py").write_text("")
    (package / "kernels.py").write_text(textwrap.dedent(KERNELS))
    (package / "assistant.py").write_text(textwrap.dedent(ASSISTANT))
    scratch.mkdir()
    said = python(SCRIPT, fate, PYTHONPATH=str(tmp_path), TMPDIR=str(scratch))
    assert said.split() == [b"15", hits]
    assert not list(scratch.iterdir())


@pytest.mark.parametrize(
    ("job", "kernel"),
    [
        pytest.param("find", "findings.decide.cycles._reduce", marks=pytest.mark.slow),
        ("persistence", "homology.glue._push"),
    ],
)
def test_a_rehearsal_names_kernels_with_the_types_that_the_job_gives_them(job, kernel):
    script = """
        import pickle, sys
        from subrips.api.rehearsal import rehearse
        from subrips.kernel.sharing import rehearsed
        sys.stdout.buffer.write(pickle.dumps(rehearsed(lambda: rehearse(sys.argv[1], 1))))
    """
    program = pickle.loads(python(script, job))
    getattr(subrips, job)(subrips.read(Path(__file__).parents[2] / "examples" / "ring.csv"))
    assert f"subrips.{kernel}" in program
    for name, signatures in program.items():
        module, _, own = name.rpartition(".")
        assert set(signatures) <= set(getattr(sys.modules[module], own).signatures), name


@pytest.mark.parametrize(
    ("options", "changes", "count"),
    [
        ({"jobs": 3}, {}, 2),
        ({"jobs": 1}, {}, 0),
        ({"jobs": 3}, {"frozen": True}, 0),
        ({"jobs": 3}, {"executable": "/opt/editor/bin/editor"}, 0),
        ({"jobs": 3}, {"executable": None}, 0),
    ],
)
def test_assistants_keep_to_n_jobs_and_need_a_python(options, changes, count, monkeypatch):
    monkeypatch.setattr(machine, "cores", lambda: 8)
    for name, value in changes.items():
        monkeypatch.setattr(sys, name, value, raising=False)
    with checked_resources(None, **options).compiling("find"):
        assert sharing.current.count == count
    assert sharing.current is None


def test_a_python_that_cannot_start_holds_nothing_up(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    with sharing.assisted(["subrips.api.rehearsal"], 2):
        sharing.current.wait_for_turn("subrips.kernel.bitsets._take")
        assert not sharing.current._processes


def test_a_warm_run_starts_no_process(monkeypatch):
    points = np.random.default_rng(0).normal(size=(50, 2))
    subrips.find(points)
    monkeypatch.setattr(sharing.Assistants, "_start", lambda self: pytest.fail("it started one"))
    subrips.find(points, n_jobs=2)
