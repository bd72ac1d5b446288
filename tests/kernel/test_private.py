"""A release of Numba may move any private part that we use. That costs time and one warning.

To hide a part from subrips but not from Numba, a copy of subrips calls it by another name.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import subrips

PACKAGE = Path(subrips.__file__).parent
USERS = ("cache.py", "compiled.py", "inlined.py", "sharing.py")
IMPORT = re.compile(r"from (numba\.core[\w.]*) import (.*)")
ATTRIBUTES = {
    "cache.py": "_cache _impl_class _locator_classes cache_path ensure_cache_path get_cache_path "
    "get_filename_base get_source_stamp",
    "compiled.py": "_nrt no_cfunc_wrapper options",
    "inlined.py": "CompileResult Flags _finalized _values add_linking_libs call_internal codegen "
    "compile_extra fndesc forceinline no_compile typing_context",
    "sharing.py": "CACHE_DIR _compile_for_args typeof_pyval",
}
QUICK = {"FunctionCache"}
KERNELS = """
from .kernel.bitsets import bit, lowest_bit
from .kernel.compiled import helper, kernel

@helper
def doubled(x):
    return 2 * lowest_bit(bit(x))

@kernel
def first(x):
    return doubled(x)

@kernel
def second(x):
    return doubled(x) + 2
"""
SCRIPT = """
from subrips import kernels
from subrips.kernel import sharing
sharing.Assistants([], 1)
print(kernels.second(kernels.first(10)))
"""


def parts():
    for file in USERS:
        imports = IMPORT.findall((PACKAGE / "kernel" / file).read_text())
        names = {name for _, names in imports for name in names.split(", ")}
        for name in sorted(names) + ATTRIBUTES[file].split():
            yield pytest.param(file, name, marks=[] if name in QUICK else [pytest.mark.slow])


def copy_without(folder, hidden):
    shutil.copytree(PACKAGE, folder / "subrips", ignore=shutil.ignore_patterns("__pycache__"))
    for file, name in hidden:
        path = folder / "subrips" / "kernel" / file
        text, count = re.subn(rf"\b{name}\b", f"{name}_moved", path.read_text())
        assert count
        path.write_text(text)


def python(folder, *arguments):
    variables = {k: v for k, v in os.environ.items() if not k.startswith("NUMBA_")}
    variables["PYTHONPATH"] = str(folder)
    done = subprocess.run(
        [sys.executable, *arguments], env=variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done


@pytest.mark.parametrize(("file", "name"), list(parts()))
def test_kernels_run_without_a_private_part(tmp_path, file, name):
    copy_without(tmp_path, [(file, name)])
    (tmp_path / "subrips" / "kernels.py").write_text(KERNELS)
    done = python(tmp_path, "-c", SCRIPT)
    assert done.stdout == "42\n"
    [warning] = [line for line in done.stderr.splitlines() if not line.startswith("Compiling")]
    assert "has changed a part" in warning


@pytest.mark.slow
def test_the_command_gives_the_same_answer_without_any_of_them(tmp_path):
    copy_without(tmp_path, [(file, "core") for file in USERS])
    command = ["-m", "subrips", "find", Path(__file__).parents[2] / "examples" / "ring.csv"]
    plain, usual = (python(folder, *command) for folder in (tmp_path, PACKAGE.parent))
    assert plain.stdout == usual.stdout
    assert plain.stderr.count("has changed a part") == 1
    assert "has changed a part" not in usual.stderr


def test_no_other_file_imports_a_private_part():
    users = [path for path in PACKAGE.rglob("*.py") if "numba.core" in path.read_text("utf-8")]
    assert sorted(path.name for path in users) == list(USERS)
