"""Sharing a first run's compilation with other processes, since Numba's lock rules out threads.

At the first kernel that is not in the cache, some *assistants* start. Each rehearses the job on a
few points in the interpreter, which tells it the kernels and their argument types, and compiles
them into the cache, largest first. The caller goes on as if alone, but takes no kernel that an
assistant has taken. Nothing depends on the assistants: what they leave undone, the caller compiles.
"""

import gc
import os
import pickle
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from types import FunctionType
from typing import Any

import numba

from .private import require, unless_moved

_MOST_ASSISTANTS = 5  # With more, all wait for the one that has the largest kernel.
_PATIENCE_SECONDS = 120

# Kernels by "module.name", each with the argument types that it was called with.
Program = dict[str, list[tuple]]


def name_of(function: Any) -> str:
    return f"{function.__module__}.{function.__name__}"


class _Board:
    """A private folder, in which a process says which kernels it has taken and finished."""

    def __init__(self, folder: str) -> None:
        self.folder, self._own = Path(folder), set[str]()

    def take(self, name: str) -> bool:
        """Whether this process may compile a kernel. Only one at a time writes its index."""
        with suppress(FileExistsError):
            (self.folder / name).touch(exist_ok=False)
            self._own.add(name)
        return name in self._own or (self.folder / f"{name}-done").exists()

    def compile(self, name: str, signatures: list[tuple]) -> None:
        module, _, own = name.rpartition(".")
        for signature in signatures:
            getattr(import_module(module), own).compile(signature)
        (self.folder / f"{name}-done").touch()

    def post(self, program: Program) -> None:
        draft = self.folder / f"program-{os.getpid()}"
        draft.write_bytes(pickle.dumps(program))
        draft.replace(self.folder / "program")

    def untaken(self) -> Iterator[tuple[str, list[tuple]]]:
        """Take what is left of the program, one kernel at a time."""
        path = self.folder / "program"
        for name, signatures in pickle.loads(path.read_bytes()).items() if path.exists() else ():
            if not (self.folder / name).exists() and self.take(name):
                yield name, signatures


class Assistants:
    """The processes that run `python -m *command FOLDER`, once they are needed."""

    def __init__(self, command: list[str], count: int) -> None:
        can_assist = count > 0 and _can_start_python() and _can_rehearse()
        self.count = min(count, _MOST_ASSISTANTS) if can_assist else 0
        self._command, self._processes = command, list[subprocess.Popen]()
        self._folder: tempfile.TemporaryDirectory | None = None

    def wait_for_turn(self, name: str) -> None:
        """Return once nobody else is compiling this kernel. Meanwhile, compile others."""
        with suppress(OSError):  # No room for the folder, or no right to start a process.
            if self.count and self._folder is None:
                self._start()
            deadline = time.monotonic() + _PATIENCE_SECONDS
            while self._are_at_work() and not self._board.take(name):
                if other := next(self._board.untaken(), None):
                    self._board.compile(*other)
                elif time.monotonic() > deadline:
                    self.dismiss()
                else:
                    time.sleep(0.02)

    def dismiss(self) -> None:
        self.count = 0
        for process in self._processes:
            process.kill()  # Numba replaces a file in its cache only by a whole one.
            process.wait()
        if self._folder:
            self._folder.cleanup()

    def _are_at_work(self) -> bool:
        return any(process.poll() is None for process in self._processes)

    def _start(self) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="subrips-", ignore_cleanup_errors=True)
        self._board = _Board(self._folder.name)
        variables = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
        variables["NUMBA_CACHE_DIR"] = numba.config.CACHE_DIR  # type: ignore[attr-defined]
        variables["OMP_NUM_THREADS"] = variables["OPENBLAS_NUM_THREADS"] = "1"
        command, silent = [sys.executable, "-P", "-m", *self._command], subprocess.DEVNULL
        while len(self._processes) < self.count:
            self._processes.append(
                subprocess.Popen(
                    [*command, self._folder.name],
                    stdin=silent,
                    stdout=silent,
                    stderr=silent,
                    env=variables,
                )
            )


def _can_start_python() -> bool:
    """In a frozen or an embedding program, `sys.executable` would start that program again."""
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    return is_python and not getattr(sys, "frozen", False)


def _can_rehearse() -> bool:
    with unless_moved():
        from numba.core.dispatcher import Dispatcher

        require(Dispatcher, "_compile_for_args", "typeof_pyval")
        require(numba.config, "CACHE_DIR")
        return True
    return False


current: Assistants | None = None  # Those of the first job that is still running.


@contextmanager
def assisted(command: list[str], cores: int) -> Iterator[None]:
    """While this lasts, compile on so many cores. The command must call `assist`."""
    global current
    if current:
        yield
        return
    current = own = Assistants(command, cores - 1)
    try:
        yield
    finally:
        current = None
        own.dismiss()


def assist(job: Callable[[], object], folder: str) -> None:
    """An assistant's whole life."""
    gc.disable()
    board = _Board(folder)
    board.post(rehearsed(job))
    for name, signatures in board.untaken():
        board.compile(name, signatures)


def rehearsed(job: Callable[[], object]) -> Program:
    """Run a job with its kernels interpreted, in a process that has compiled none."""
    from numba.core.dispatcher import Dispatcher

    calls: dict[Any, dict[tuple, None]] = {}

    def interpret(kernel: Any, *arguments: Any) -> Any:
        calls.setdefault(kernel.py_func, {})[tuple(map(kernel.typeof_pyval, arguments))] = None
        return kernel.py_func

    Dispatcher._compile_for_args = interpret  # type: ignore[attr-defined]
    try:
        job()
    finally:
        del Dispatcher._compile_for_args  # type: ignore[attr-defined]
    return {name_of(kernel): list(calls[kernel]) for kernel in sorted(calls, key=_size)[::-1]}


def _size(function: Any) -> int:
    """The length of its code and that of the helpers under it."""
    names = (function.__globals__.get(name) for name in function.__code__.co_names)
    return len(function.__code__.co_code) + sum(
        _size(one) for one in names if isinstance(one, FunctionType) and one is not function
    )
