"""From a block of numbers to points: which columns count, and which of those look wrong."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..metric import suspects
from ..wording import counted, listed
from .columns import label, select
from .dataset import Dataset
from .notices import note
from .request import Request
from .text.numbered import counts_rows

_SPHERES = ("geographic", "haversine")
_SCALE_FREE = ("seuclidean", "mahalanobis", "canberra", "hamming", "precomputed", *_SPHERES)
SKIP_CURE = 'To have find leave out such rows, pass missing="skip".'

_WIDE = 6  # fewer columns than this are coordinates, however few the rows


class Block(NamedTuple):
    """A rectangle of numbers, and where in the file it came from."""

    values: Any  # float64, dense or sparse
    columns: Sequence[int]
    names: Sequence[str] = ()  # of all the file's columns
    lines: Sequence[int] | np.ndarray = ()  # empty for a binary array
    row_names: Sequence[str] = ()

    @property
    def used_names(self) -> tuple[str, ...]:
        return tuple(self.names[column] for column in self.columns) if self.names else ()

    def labels(self, positions: Sequence[int]) -> str:
        return listed([label(self.columns[position], self.names) for position in positions])


def for_metric(request: Request, names: Sequence[str]) -> Request:
    """On a sphere, the columns named latitude and longitude are as good as chosen."""
    if request.metric not in _SPHERES or request.columns or request.transpose:
        return request
    places = tuple(column + 1 for column in suspects.place_columns(names))
    return replace(request, columns=places or None)


def identifiers(
    columns: list[int], names: Sequence[str], values_of: Callable[[int], np.ndarray]
) -> list[int]:
    """Those of the columns that plainly name the rows, unless that is all of them."""
    named = [column for column in columns if names and suspects.names_rows(names[column])]
    found = [column for column in named if suspects.is_identifier(names[column], values_of(column))]
    if len(found) == len(columns):
        return []
    for column in found:
        note(f"Left out {label(column, names)} as an identifier. To keep it, list it in --columns.")
    return found


def points(block: Block, request: Request) -> Dataset:
    if request.transpose:
        block = _transposed(block, request)
    else:
        _check_finite(block, request)
    if request.arcsinh:
        block = block._replace(values=_arcsinh(block.values, request.arcsinh))
    values, (height, width) = block.values, block.values.shape
    is_dense = isinstance(values, np.ndarray)
    if not request.declared:
        _note_if_wide(height, width, request)
        if is_dense and not _is_wide(height, width):
            _note_suspects(_complete(block) if request.allows_gaps else block, request)
    names = block.used_names or [""] * width
    shown = [name or str(column + 1) for name, column in zip(names, block.columns)]
    shown = [name if name.isprintable() else repr(name) for name in shown]
    description = (
        f"{counted(height, 'point')} in {counted(width, 'dimension')}, "
        f"from {'row' if request.transpose else 'column'}{'s' * (width > 1)} {listed(shown)}"
    )
    if request.arcsinh:
        description += f", each as arcsinh(value / {request.arcsinh:g})"
    data = np.ascontiguousarray(values) if is_dense else values.tocsr()
    return Dataset(data, "euclidean", block.used_names, description, (), tuple(block.row_names))


def _transposed(block: Block, request: Request) -> Block:
    values, names = block.values, block.row_names
    rows = list(range(values.shape[0]))
    if request.rows:
        rows = select(request.rows, names, len(rows))
    elif isinstance(values, np.ndarray):
        left_out = identifiers(rows, names, values.__getitem__)
        rows = [row for row in rows if row not in left_out]
    lines = [block.lines[row] for row in rows] if len(block.lines) else [row + 1 for row in rows]
    values = values[rows]
    _check_finite(block._replace(values=values, lines=lines), request)
    return Block(values.T, rows, names, row_names=block.used_names)


def _check_finite(block: Block, request: Request) -> None:
    values = block.values
    is_dense = isinstance(values, np.ndarray)
    stored = values if is_dense else values.data
    if not stored.size or np.isfinite([stored.min(), stored.max()]).all():
        return
    entries = None if is_dense else values.tocoo()
    stored = values if entries is None else entries.data
    bad = np.isinf(stored) if request.allows_gaps else ~np.isfinite(stored)
    if not bad.any():
        return
    first = int(bad.argmax())
    if entries is None:
        row, column = divmod(first, values.shape[1])
    else:
        row, column = int(entries.row[first]), int(entries.col[first])
    place = f"line {block.lines[row]}" if len(block.lines) else f"row {row + 1}"
    raise InputError(
        f"{place}, {block.labels([column])}: a coordinate must be finite, not "
        f"{values[row, column]}. Correct it or remove the row, or choose other columns with "
        "--columns." + f" {SKIP_CURE}" * bool(np.isnan(values[row, column]))
    )


def _arcsinh(values: Any, cofactor: float) -> Any:
    with np.errstate(over="ignore"):
        scaled = values / cofactor
    return np.arcsinh(scaled) if isinstance(values, np.ndarray) else scaled.arcsinh()


def _complete(block: Block) -> Block:
    return block._replace(values=block.values[~np.isnan(block.values).any(axis=1)])


def _is_wide(height: int, width: int) -> bool:
    return width > height and width >= _WIDE


def _note_if_wide(height: int, width: int, request: Request) -> None:
    if _is_wide(height, width) and not (request.shape or request.columns or request.transpose):
        note(
            f"The table has {counted(height, 'row')} and {width:,} columns, and each row is read "
            "as a point. If each column is a point, pass --transpose."
        )


def _note_suspects(block: Block, request: Request) -> None:
    names, labels = block.used_names, []
    if not len(block.values) or request.is_signal:
        return
    if not (request.columns or request.rows):
        labels = suspects.label_columns(block.values, names)
    if len(block.lines) and 0 in labels and counts_rows(block.values[:, 0].tolist()):
        labels.remove(0)  # the table has said so, where it looked for an index
    if not (names or request.columns) and (colours := suspects.colour_columns(block.values)):
        labels = [column for column in labels if column not in colours]
        note(
            f"The numbers in {block.labels(colours)} look like colours, but are used as "
            "coordinates. For the positions alone, pass --columns "
            f"{block.columns[0] + 1}-{block.columns[2] + 1}."
        )
    if labels:
        note(
            f"The numbers in {block.labels(labels)} look like labels or dates, but are used as "
            "coordinates. To leave them out, choose the other columns with --columns."
        )
    if request.metric == "euclidean" and (places := suspects.place_columns(names)):
        note(f"For distances on the Earth from {block.labels(places)}, pass --metric geographic.")
    if request.metric in _SCALE_FREE:
        return
    dominant, ratio = suspects.dominant_columns(block.values)
    if set(dominant) - set(labels):
        note(
            f"The spread of {block.labels(dominant)} is {suspects.times(ratio)} that of the other "
            "columns, and decides nearly every distance. If the units differ, pass --metric "
            "seuclidean; if it is no coordinate, choose the others with --columns."
        )
