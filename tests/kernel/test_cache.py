"""An upgrade takes effect at once, and importing us changes nobody else's compiled code."""

import os
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import subrips

# A kernel, its callee, and a named tuple that only the callee's file imports.
FILES = {
    "caller.py": """
        from .callee import scaled
        from .kernel.compiled import kernel

        @kernel
        def answer(pair):
            return scaled(pair)
    """,
    "callee.py": """
        from .kernel.compiled import helper
        from .pair import Pair

        @helper
        def scaled(pair):
            return 2 * pair[0]
    """,
    "pair.py": """
        from typing import NamedTuple

        class Pair(NamedTuple):
            first: int
    """,
}
SCRIPT = """
    from subrips import caller, pair
    [made] = [kind(21) for name, kind in vars(pair).items() if name in ("Pair", "Couple")]
    print(caller.answer(made), sum(caller.answer.stats.cache_hits.values()))
"""
# Permissions would not stop a test that runs as root.
READ_ONLY = """
    import errno, os, sys

    def refuse(event, arguments):
        writes = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
        if writes or event in ("os.mkdir", "os.remove", "os.rename"):
            if str(arguments[0]).startswith(os.environ["READ_ONLY"]):
                raise OSError(errno.EROFS, "Read-only file system")

    sys.addaudithook(refuse)
"""


def python(script, **variables):
    environment = {k: v for k, v in os.environ.items() if not k.startswith("NUMBA_")}
    command = [sys.executable, "-c", textwrap.dedent(script)]
    return subprocess.check_output(command, env=environment | variables, text=True).split()


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def installed(folder):
    """The wheel is pure, so to install it is to copy its files."""
    package = folder / "site-packages" / "subrips"
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(subrips.__file__).parent, package, ignore=ignored)
    for name, text in FILES.items():
        (package / name).write_text(textwrap.dedent(text))
    return package


@pytest.mark.parametrize("cache", ["beside the package", "NUMBA_CACHE_DIR"])
@pytest.mark.slow
def test_an_upgrade_runs_the_new_callee_and_removes_the_stale_files(tmp_path, cache):
    package = installed(tmp_path)
    variables = {"PYTHONPATH": str(package.parent)}
    if cache == "NUMBA_CACHE_DIR":
        variables[cache] = str(tmp_path / "cache")

    def run():
        """The answer, whether it came from the cache, and the files that are there afterwards."""
        answer, hits = map(int, python(SCRIPT, **variables))
        return answer, bool(hits), set(tmp_path.rglob("*.nb[ic]"))

    answer, is_cached, first = run()
    assert (answer, is_cached, len(first)) == (42, False, 2)
    assert run() == (42, True, first)

    edit(package / "callee.py", "2 *", "10 *")
    answer, is_cached, second = run()
    assert (answer, is_cached, len(second - first), second & first) == (210, False, 2, set())

    edit(package / "pair.py", "Pair", "Couple")
    edit(package / "callee.py", "Pair", "Couple")
    assert run()[:2] == (210, False)


@pytest.mark.parametrize(
    ("filled", "writable"),
    [
        pytest.param("beside the package", "nothing", marks=pytest.mark.slow),
        ("beside the package", "NUMBA_CACHE_DIR"),
        pytest.param("beside the package", "the user's cache", marks=pytest.mark.slow),
        pytest.param("NUMBA_CACHE_DIR", "nothing", marks=pytest.mark.slow),
    ],
)
def test_a_filled_cache_is_used_though_it_is_read_only(tmp_path, filled, writable):
    image, scratch = tmp_path / "image", tmp_path / "scratch"
    package, home = installed(image), str(scratch if writable == "the user's cache" else image)
    variables = {"PYTHONPATH": str(package.parent), "HOME": home, "XDG_CACHE_HOME": home}
    if filled == "NUMBA_CACHE_DIR":
        variables[filled] = str(image / "cache")
    assert python(SCRIPT, **variables) == ["42", "0"]
    os.utime(package / "caller.py", (1e9, 1e9))  # An image rounds or resets the times of files.

    if writable == "NUMBA_CACHE_DIR":
        variables[writable] = str(scratch)
    variables["READ_ONLY"] = str(image)
    script = READ_ONLY + SCRIPT + "    print(caller.answer((0.5,)))"  # A type that is not there.
    assert python(script, **variables) == ["42", "1", "1.0"]
    assert len(list(scratch.rglob("*.nbc"))) == (writable != "nothing")


@pytest.mark.slow
def test_other_peoples_functions_compile_as_before():
    script = """
        import numba
        from numba.core import event

        def listeners():
            return sum(map(len, event._registered.values()))

        before = listeners()
        from subrips import find, persistence

        names = {}
        exec("def double(x): return 2 * x", names)
        names["double"].__module__ = None
        print(numba.njit(names["double"])(21), listeners() - before)
    """
    assert python(script) == ["42", "0"]
