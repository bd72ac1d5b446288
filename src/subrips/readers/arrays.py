"""What the binary formats share: choosing one array of several, and reading it as a table."""

import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np

from ..errors import InputError
from ..metric.matrices import stored_pairs
from ..wording import listed, quoted
from .columns import select
from .dataset import Dataset
from .fields import REAL, read_fields
from .kept import Kept, kept_columns, no_columns, with_kept
from .notices import note
from .pairs import of_pairs
from .points import Block, points
from .request import Request
from .shapes import interpret, side_of_triangle
from .source import check_count

Shapes = Mapping[str, tuple[int, ...]]


def library(module: str, extra: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f"reading it needs {module.partition('.')[0]}: pip install 'subrips[{extra}]'."
        ) from None


@contextmanager
def if_damaged(kind: str) -> Iterator[None]:
    """Each library, and each layer under it, has errors and warnings of its own."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        reason = " ".join(str(error).split())[:100] or type(error).__name__
        raise InputError(f"the {kind} is cut short or damaged ({reason}). Save it again.") from None


def choose(shapes: Shapes, key: str | None) -> str:
    """The name of the array to read. With no key, it is the only one that is no single number."""
    usable = [name for name, shape in shapes.items() if len(shape) <= 2 and math.prod(shape) > 1]
    usable.sort(key=lambda name: len(shapes[name]) < 2 or min(shapes[name]) < 2)
    offered = usable or list(shapes)
    known = listed([f"{name!r} ({' x '.join(map(str, shapes[name]))})" for name in offered], 30)
    if not shapes:
        raise InputError("it holds no array of numbers. Check that this is the right file.")
    if key is None:
        if len(offered) == 1:
            return offered[0]
        raise InputError(f"it holds several arrays. Choose one with --key: {known}.")
    for spell in (str, str.casefold, lambda name: name.casefold().rpartition("/")[2]):
        wanted = key.strip("/") if spell is str else key.strip("/").casefold()
        matches = [name for name in shapes if spell(name) == wanted]
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise InputError(f"--key {key} may mean {listed(matches)}. Give the whole name.")
    raise InputError(f"no array of numbers is named {quoted(key)}. Give --key one of {known}.")


def others(shapes: Shapes, taken: Sequence[str], key: str | None) -> Shapes:
    """The arrays among which to choose, when some are kept beside the coordinates."""
    return {name: shape for name, shape in shapes.items() if key or name not in taken}


def check_shape(shape: tuple[int, ...]) -> None:
    """Before a dense array is loaded."""
    if len(shape) not in (1, 2) or min(shape) < 1:
        raise InputError(f"its array has the shape {shape}. Save one with one point a row.")
    check_count(math.prod(shape))


def read_array(
    array: Any, request: Request, names: Sequence[str] = (), row_names: Sequence[str] = ()
) -> Dataset:
    """A dense, sparse or structured array."""
    if array.dtype.names:
        return read_fields([(name, array[name]) for name in array.dtype.names], request)
    if array.dtype.kind not in REAL:
        raise InputError(f"it holds {array.dtype.name}, not real numbers. Save an array of floats.")
    if not isinstance(array, np.ndarray):
        return _read_sparse(array, request, names, row_names)
    check_shape(array.shape)
    side = side_of_triangle(array.size)
    if array.ndim == 1 and request.shape is None and side > 2 and not (array < 0).any():
        raise InputError(
            f"its {array.size:,} numbers could be points on a line or the distances among "
            f"{side:,} points. Pass --format point-cloud, or upper-distance for the order of "
            "SciPy's pdist."
        )
    with np.errstate(over="ignore"):
        values = array.reshape(len(array), -1).astype(np.float64, copy=False)
    block, kept = _chosen(values, request, names, row_names)
    return with_kept(interpret(block, request), kept)


def _chosen(
    values: Any, request: Request, names: Sequence[str], row_names: Sequence[str]
) -> tuple[Block, Kept]:
    width = values.shape[1]
    places = kept_columns(request.keep, names, width)
    kept = {name: _column(values, column) for name, column in places.items()}
    if not (request.columns or kept):
        return Block(values, range(width), names, (), row_names), kept
    if request.columns:
        chosen = select(request.columns, names, width)
    elif not (chosen := sorted(set(range(width)) - set(places.values()))):
        raise InputError("no column is left as a coordinate. Choose some with --columns.")
    return Block(values[:, chosen], chosen, names, (), row_names), kept


def _column(values: Any, column: int) -> np.ndarray:
    part = values[:, [column]]
    return (part if isinstance(part, np.ndarray) else part.toarray()).ravel()


def _read_sparse(
    matrix: Any, request: Request, names: Sequence[str], row_names: Sequence[str]
) -> Dataset:
    """Distances if it is square with nothing on its diagonal, and else points, kept sparse."""
    if matrix.ndim != 2 or 0 in matrix.shape:
        raise InputError(f"its array has the shape {matrix.shape}. Save one with one point a row.")
    check_count(max(matrix.shape))
    if hasattr(matrix, "check_format"):
        matrix.check_format()  # SciPy's compiled routines trust the indices
    height, width = matrix.shape
    guessed = not (request.shape or request.columns) and height == width
    if guessed and not matrix.diagonal().any():
        note(
            "The sparse matrix is square with a zero diagonal, and is read as distances. A missing "
            "pair never joins. If its rows are points, pass --format point-cloud."
        )
    elif request.shape in (None, "point-cloud"):
        block, kept = _chosen(matrix.astype(np.float64).tocsr(), request, names, row_names)
        return with_kept(points(block, request), kept)
    if request.keep:
        raise no_columns("a sparse matrix of distances", request.keep)
    if height != width or request.columns:
        raise InputError(
            f"a distance matrix must be square and whole, and this is {height:,} by {width:,}. "
            "For points, pass --format point-cloud."
        )
    return replace(of_pairs(*stored_pairs(matrix), height), row_names=tuple(row_names))
