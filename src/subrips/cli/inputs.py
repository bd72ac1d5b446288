"""From the files and flags of `find` to one cloud or to the samples of a study."""

import logging
import os
from argparse import Namespace
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..api.delays import embedded, signal_of
from ..errors import InputError
from ..formats.rowtable import Column
from ..formats.samples import name_of
from ..readers.dataset import Dataset
from ..readers.identifiers import as_text
from ..run.samples import Piece, Plan, plan_of
from ..viz.layouts import layout_from
from ..wording import quoted
from .source import read_input

logger = logging.getLogger("subrips")


class Rows(NamedTuple):
    """What the outputs need to know of the rows that were read."""

    names: Mapping[str, Column]  # The columns with which `--table` begins.
    total: int  # With `--delays`, the last of them start no point.
    layout: Dataset | None = None
    notes: Mapping[Hashable, str] = {}  # For the summary of each sample, or under None of the one.


def one_cloud(given: Namespace) -> tuple[Dataset, np.ndarray | None, Rows]:
    """The data, its weights and its rows."""
    table = _read(given, given.files[0])
    rows = Rows(table.identifiers, table.data.shape[0], layout_in(table, given.layout))
    if given.delays:
        table = embedded(table, given.dimension, given.lag)
        for notice in table.notices:
            logger.warning("%s", notice)
        rows = rows._replace(notes={None: table.description})
    return table, table.kept.get(given.weights), rows


def study(given: Namespace) -> tuple[Plan, Rows]:
    """The files lie end to end. One that cannot be read is a sample that failed, with no rows."""
    pieces, parts, keyless, start = [], [], 0, 0
    is_alone = len(given.files) == 1
    for name, path in zip(_names(given.files), given.files):
        try:
            plan, rows = _of_file(given, path)
        except InputError as error:
            if is_alone:
                raise
            key: Hashable = name if given.by is None else (name, "")
            pieces.append(Piece(key, None, rows=np.arange(0), failure=str(error)))
            continue
        for piece in plan.pieces:
            key = piece.key if is_alone else name if given.by is None else (name, piece.key)
            assert piece.rows is not None
            pieces.append(piece._replace(key=key, rows=piece.rows + start, offset=start))
        parts.append((name, rows))
        keyless, start = keyless + plan.keyless, start + rows.total
    notes: dict[Hashable, str] = {}
    if given.delays:
        pieces = [_delayed(piece, given, notes) for piece in pieces]
    by = given.by if is_alone else "file" if given.by is None else f"file/{given.by}"
    names = parts[0][1].names if is_alone else _joined_names(parts)
    return Plan(pieces, by, start, keyless), Rows(names, start, _joined_layouts(parts), notes)


def _read(given: Namespace, path: str) -> Dataset:
    keep = [name for name in (given.by, given.weights) if name is not None]
    # With --by, a gap is the fault of its own sample alone.
    missing = given.missing if given.by is None else "skip"
    table = read_input(given, [*keep, *layout_keys(given.layout)], path, missing)
    if given.delays:
        table, notices = signal_of(table, given.by)
        for notice in notices:
            logger.warning("%s", notice)
    return table


def _of_file(given: Namespace, path: str) -> tuple[Plan, Rows]:
    table = _read(given, path)
    count = table.data.shape[0]
    names: dict[str, Column] = {**table.identifiers} or {"row": np.arange(count)}
    if given.by is None:
        plan = Plan([Piece("", table, table.kept.get(given.weights), np.arange(count))])
    else:
        plan = plan_of(table, given.by, given.weights, given.metric)
        if given.by.casefold() not in map(str.casefold, table.row_levels):
            column = f"input_{given.by}" if given.by in names else given.by
            names = {column: as_text(table.kept[given.by]), **names}
    return plan, Rows(names, count, layout_in(table, given.layout))


def _names(paths: list[str]) -> list[str]:
    """Each path without the folders that all share."""
    if len(paths) == 1:
        return paths
    whole = [os.path.abspath(os.path.expanduser(path)) for path in paths]
    if len(set(whole)) < len(whole):
        twice = next(path for path, own in zip(paths, whole) if whole.count(own) > 1)
        raise InputError(f"The file {twice!r} is given twice. Name each once.")
    try:
        shared = os.path.commonpath([os.path.dirname(path) for path in whole])
    except ValueError:  # They are on different drives.
        return paths
    is_root = shared == os.path.dirname(shared)
    return paths if is_root else [os.path.relpath(path, shared) for path in whole]


def _delayed(piece: Piece, given: Namespace, notes: dict[Hashable, str]) -> Piece:
    if piece.failure:
        return piece
    piece = piece.alone()
    try:
        cloud = embedded(piece.data, given.dimension, given.lag)
    except InputError as error:
        return piece._replace(failure=str(error))
    for notice in cloud.notices:
        logger.warning("In %s: %s", quoted(name_of(piece.key)), notice)
    notes[piece.key], count = cloud.description, len(cloud.data)
    assert piece.rows is not None
    weights = None if piece.weights is None else piece.weights[:count]
    return Piece(piece.key, cloud, weights, piece.rows[:count])


def _joined_names(parts: list[tuple[str, Rows]]) -> dict[str, Column]:
    """The file, and every column that names the rows of any file."""
    names: dict[str, Column] = {"file": [name for name, rows in parts for _ in range(rows.total)]}
    for column in dict.fromkeys(column for _, rows in parts for column in rows.names):
        cells = (rows.names.get(column, [""] * rows.total) for _, rows in parts)
        unique = f"input_{column}" if column in names else column
        names[unique] = [str(cell) for own in cells for cell in own]
    return names


def _joined_layouts(parts: list[tuple[str, Rows]]) -> Dataset | None:
    layouts = [rows.layout for _, rows in parts if rows.layout]
    if not layouts:
        return None
    width = min(own.data.shape[1] for own in layouts)
    points = np.vstack([own.data[:, :width] for own in layouts])
    return replace(layouts[0], data=points, columns=layouts[0].columns[:width])


def layout_keys(flag: str | None) -> list[str]:
    return [] if flag is None else [key.strip() for key in flag.split(",")]


def layout_in(table: Dataset, flag: str | None) -> Dataset | None:
    """The coordinates that `--layout` names, checked. Of more than three, the first two."""
    if not (keys := layout_keys(flag)):
        return None
    if texts := [key for key in keys if table.kept[key].dtype.kind not in "biuf"]:
        raise InputError(
            f"--layout needs numbers, and {quoted(texts[0])} holds text. Name an array of "
            "coordinates such as X_umap, or columns such as umap1,umap2."
        )
    points = np.column_stack([table.kept[key].reshape(len(table.kept[key]), -1) for key in keys])
    names = keys if len(keys) == points.shape[1] else [f"{flag} {k}" for k in (1, 2, 3)]
    if points.shape[1] > 3:
        logger.warning("Drawing the first two of the %d columns of --layout.", points.shape[1])
        points = points[:, :2]
    points = layout_from(points, table.data.shape[0]).points
    return Dataset(points, "euclidean", tuple(names[: points.shape[1]]))
