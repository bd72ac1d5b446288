"""Compiled kernels on disk, under names that change with the sources that went into them.

Numba's own key is the kernel's file alone, so it would keep running an old callee, constant or
named tuple from another file. Ours is a digest of that file and of every module of the package
that it imports, directly or not. The digest is in the file's name, because a stale index may fail
to load before it can be found stale.

Kernels are written to the first of Numba's folders that allows it. They are read from there, and
from those that are read-only, as in a container image.
"""

import hashlib
import logging
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, cached_property
from importlib.util import resolve_name
from itertools import chain
from pathlib import Path
from typing import Any

from numba.core.caching import CompileResultCacheImpl, FunctionCache, NullCache

from . import sharing
from .private import require, unless_moved

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"^\s*from\s+(\.[\w.]*|subrips[\w.]*)\s+import\s+(\([^)]*\)|.*)", re.MULTILINE)


def keep_on_disk(dispatcher: Any) -> None:
    """Cache a kernel, if it has a source file."""
    require(dispatcher, "_cache")
    with suppress(OSError):
        if _source(module := dispatcher.py_func.__module__):
            _digest(module)  # Now, while the files are those that were imported.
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
def explain_the_wait(is_kept: bool) -> None:
    """Say, once, that kernels are being compiled."""
    others = sharing.current.count if sharing.current and is_kept else 0
    logging.getLogger("subrips").warning(
        "Compiling subrips for this machine%s. That takes a moment, %s.",
        f", on {others + 1} cores" if others else "",
        "the first time only" if is_kept else "in every run until NUMBA_CACHE_DIR can keep it",
    )


def _store(place: Any, is_read_only: bool) -> Any:
    """The class of caches in one of Numba's folders. Making one raises if that is unsuitable."""
    require(place, "ensure_cache_path", "get_cache_path", "get_source_stamp")

    class Place(place):
        def get_source_stamp(self) -> int:
            return 0  # The name tells, and an image does not keep a file's time exactly.

        def ensure_cache_path(self) -> None:
            if not is_read_only:
                return super().ensure_cache_path()
            os.stat(self.get_cache_path())
            try:
                super().ensure_cache_path()
            except OSError:
                return None
            raise FileExistsError("The folder is not read-only.")

    class Names(CompileResultCacheImpl):
        _locator_classes: Any = (Place,)

        def __init__(self, function: Any) -> None:
            self._module = function.__module__
            super().__init__(function)

        def get_filename_base(self, fullname: str, abiflags: str) -> str:
            own = super().get_filename_base(fullname.rpartition(".")[2], abiflags)
            return f"{self._module}-{_digest(self._module)}-{own}"

    class Store(FunctionCache):
        _impl_class: Any = Names

    return Store


# Without our names, an upgrade would run stale code.
require(CompileResultCacheImpl, "get_filename_base")
require(FunctionCache, "_impl_class", "load_overload", "save_overload", "cache_path")
_WRITABLE = [_store(place, False) for place in CompileResultCacheImpl._locator_classes]
_READ_ONLY = [_store(place, True) for place in CompileResultCacheImpl._locator_classes]


class _Cache(NullCache):
    """One kernel's files. No folder is touched until the kernel is first called."""

    def __init__(self, function: Any) -> None:
        self._function = function

    def _opened(self, stores: list[Any]) -> Iterator[Any]:
        for store in stores:
            with suppress(RuntimeError, OSError, ValueError):
                yield store(self._function)

    @cached_property
    def _own(self) -> Any:
        return next(self._opened(_WRITABLE), None)

    def _load(self, *key: Any) -> Any:
        for store in chain([self._own] if self._own else [], self._opened(_READ_ONLY)):
            with suppress(OSError):  # Another user's files may be closed to us.
                if (found := store.load_overload(*key)) is not None:
                    return found
        return None

    def load_overload(self, *key: Any) -> Any:
        with unless_moved():
            if (found := self._load(*key)) is not None:
                return found
            explain_the_wait(self._own is not None)
            if self._own:
                _remove_stale(self._own.cache_path)
                if assistants := sharing.current:
                    assistants.wait_for_turn(sharing.name_of(self._function))
                    return self._load(*key)
        return None

    def save_overload(self, *entry: Any) -> None:
        with unless_moved(), suppress(OSError):  # A full disk costs only the next run's time.
            if self._own:
                self._own.save_overload(*entry)
