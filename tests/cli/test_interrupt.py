"""Ctrl-C ends the command with one line, also while its libraries load."""

import signal
import subprocess
import sys
from pathlib import Path

import pytest

RING = Path(__file__).parents[2] / "examples" / "ring.csv"
SCRIPT = """
import runpy, signal, sys, time, weakref

def plainly():
    signal.raise_signal(signal.SIGINT)

def disguised():
    try:
        plainly()
    except KeyboardInterrupt:
        raise ImportError("initialization failed") from None

def in_a_finalizer():
    weakref.finalize(set(), plainly)
    for _ in range(1000):
        time.sleep(0.01)

def hook(event, arguments):
    if event in ("import", "open") and str(arguments[0]).endswith(moment) and pending:
        globals()[pending.pop()]()

moment, pending = sys.argv.pop(1), [sys.argv.pop(1)]
sys.addaudithook(hook)
runpy.run_module("subrips", run_name="__main__")
"""


def interrupted(moment, manner, handler):
    """Ctrl-C comes when a module or a file of this name is first asked for."""
    return subprocess.run(
        [sys.executable, "-c", SCRIPT, moment, manner, "find", RING, "--max-degree", "0"],
        capture_output=True,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, handler),
    )


pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it sets the child's signals")


@pytest.mark.parametrize(
    ("moment", "manner"),
    [
        ("numpy", "plainly"),
        ("numba", "disguised"),
        ("ring.csv", "disguised"),
        ("ring.csv", "in_a_finalizer"),
    ],
)
@pytest.mark.sweep(quick=2)
def test_ctrl_c_prints_no_traceback(moment, manner):
    done = interrupted(moment, manner, signal.SIG_DFL)
    assert (done.returncode, done.stderr) == (130, "subrips: Interrupted.\n")


@pytest.mark.slow
def test_a_job_in_the_background_ignores_it():
    assert interrupted("numpy", "plainly", signal.SIG_IGN).returncode == 0
