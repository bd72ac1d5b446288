"""Compiled kernels on disk, under names that change with the sources that went into them.

Numba's own key is the kernel's file alone, so it would keep running an old callee, constant or
named tuple from another file. Ours is a digest of that file and of every module of the package
that it imports, directly or not. The digest is in the file's name, because a stale index may fail
to load before it can be found stale.
"""

import hashlib
import logging
import re
from contextlib import suppress
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from typing import Any

from numba.core.caching import CompileResultCacheImpl, FunctionCache

from . import sharing

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"^\s*from\s+(\.[\w.]*|subrips[\w.]*)\s+import\s+(\([^)]*\)|.*)", re.MULTILINE)


def keep_on_disk(dispatcher: Any) -> None:
    """Cache a kernel, if it has a source file and there is a folder that can be written to."""
    with suppress(RuntimeError, OSError):
        if _source(dispatcher.py_func.__module__):
            dispatcher._cache = _Cache(dispatcher.py_func)


@cache
def _source(module: str) -> tuple[bytes, frozenset[str]] | None:
    """A module's text and the names that it imports from the package. None for no such module."""
    top, *parts = module.split(".")
    folder = _PACKAGE.joinpath(*parts)
    is_package = (folder / "__init__.py").is_file()
    path = folder / "__init__.py" if is_package else folder.parent / f"{folder.name}.py"
    if top != _PACKAGE.name or not path.is_file():
        return None
    text, imported = path.read_bytes(), set()
    for origin, names in _IMPORT.findall(text.decode()):
        origin = resolve_name(origin, module if is_package else module.rpartition(".")[0])
        imported |= {origin, *(f"{origin}.{name}" for name in re.findall(r"\w+", names))}
    return text, frozenset(imported)


@cache
def _digest(module: str) -> str:
    texts: dict[str, bytes] = {}
    pending = [module]
    while pending:
        if (name := pending.pop()) not in texts and (source := _source(name)):
            texts[name] = source[0]
            pending += source[1]
    return hashlib.sha256(b"\0".join(texts[name] for name in sorted(texts))).hexdigest()[:16]


@cache
def _remove_stale(folder: str) -> None:
    """Delete what other sources left in one of Numba's folders for us, and beside the package."""
    for path in [*Path(folder).glob("*.nb[ic]"), *_PACKAGE.rglob("*.nb[ic]")]:
        module, *rest = path.name.split("-")
        if rest[:1] != [_digest(module)]:
            with suppress(OSError):
                path.unlink()


@cache
def explain_the_wait() -> None:
    """Say, once, that kernels are being compiled."""
    others = sharing.current.count if sharing.current else 0
    logging.getLogger("subrips").warning(
        "Compiling subrips for this machine%s. That takes a moment, the first time only.",
        f", on {others + 1} cores" if others else "",
    )


class _Names(CompileResultCacheImpl):
    def __init__(self, function: Any) -> None:
        self._module = function.__module__
        super().__init__(function)

    def get_filename_base(self, fullname: str, abiflags: str) -> str:
        own = super().get_filename_base(fullname.rpartition(".")[2], abiflags)
        return f"{self._module}-{_digest(self._module)}-{own}"


class _Cache(FunctionCache):
    _impl_class: Any = _Names

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        found = super().load_overload(sig, target_context)
        if found is None:
            explain_the_wait()
            _remove_stale(self.cache_path)
            if assistants := sharing.current:
                assistants.wait_for_turn(sharing.name_of(self._py_func))
                found = super().load_overload(sig, target_context)
        return found

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):  # A full disk costs only the next run's time.
            super().save_overload(sig, data)
