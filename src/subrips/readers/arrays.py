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
from ..metric import suspects
from ..metric.matrices import stored_pairs
from ..wording import listed, quoted
from .columns import label, select
from .dataset import Dataset
from .notices import note
from .pairs import are_pairs, of_pairs
from .points import Block, for_metric, identifiers, points
from .request import Request
from .shapes import interpret, side_of_triangle
from .source import check_count

REAL = "biuf"

Fields = Sequence[tuple[str, np.ndarray]]  # the columns of a table, each with its own type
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
    return interpret(_chosen(values, request, names, row_names), request)


def read_fields(fields: Fields, request: Request, row_names: Sequence[str] = ()) -> Dataset:
    names, columns = [name for name, _ in fields], [column for _, column in fields]
    if not fields or columns[0].ndim < 1 or not len(columns[0]):
        raise InputError("its table is empty. Check that this is the right file.")
    real = [k for k, column in enumerate(columns) if column.dtype.kind in REAL and column.ndim == 1]
    others = [k for k in range(len(names)) if k not in real]
    request, left_out = for_metric(request, names), []
    chosen = select(request.columns, names, len(names)) if request.columns else real
    if not chosen or set(chosen) & set(others):
        column = next(column for column in chosen or others if column in others)
        raise InputError(f"{label(column, names)} holds no numbers. Choose others with --columns.")
    check_count(len(chosen) * len(columns[0]))
    if not request.columns:
        if others:
            note(f"Left out as text: {listed([label(each, names) for each in others])}.")
        triple = _stacked(columns, chosen) if len(chosen) == 3 else None
        if triple is None or not are_pairs(triple, [names[k] for k in chosen], request):
            left_out = identifiers(chosen, names, columns.__getitem__)
        chosen = [column for column in chosen if column not in left_out]
    spare = [k for k in range(len(names)) if k not in chosen and columns[k].ndim == 1]
    row_names = row_names or row_names_in([fields[k] for k in spare])
    return interpret(Block(_stacked(columns, chosen), chosen, names, (), row_names), request)


def as_text(values: np.ndarray) -> tuple[str, ...]:
    if values.dtype.kind == "f":
        return tuple(repr(value).removesuffix(".0") for value in values.tolist())
    items = values.tolist()
    return tuple(x.decode(errors="replace") if isinstance(x, bytes) else str(x) for x in items)


def _stacked(columns: Sequence[np.ndarray], chosen: Sequence[int]) -> np.ndarray:
    values = np.empty((len(columns[0]), len(chosen)))
    for position, column in enumerate(chosen):
        values[:, position] = columns[column]
    return values


def row_names_in(spare: Fields) -> tuple[str, ...]:
    """The first identifier or text that tells all rows apart."""
    for name, column in sorted(spare, key=lambda field: not suspects.names_rows(field[0])):
        if suspects.names_rows(name) or column.dtype.kind in "OSU":
            head = as_text(column[:100])
            if len(set(head)) == len(head) and len(set(names := as_text(column))) == len(column):
                return names
    return ()


def _chosen(values: Any, request: Request, names: Sequence[str], row_names: Sequence[str]) -> Block:
    if not request.columns:
        return Block(values, range(values.shape[1]), names, (), row_names)
    chosen = select(request.columns, names, values.shape[1])
    return Block(values[:, chosen], chosen, names, (), row_names)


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
        values = matrix.astype(np.float64).tocsr()
        return points(_chosen(values, request, names, row_names), request)
    if height != width or request.columns:
        raise InputError(
            f"a distance matrix must be square and whole, and this is {height:,} by {width:,}. "
            "For points, pass --format point-cloud."
        )
    return replace(of_pairs(*stored_pairs(matrix), height), row_names=tuple(row_names))
