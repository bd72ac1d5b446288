"""Triangles of distances in text, as Ripser, RIVET and spreadsheets write them."""

from collections.abc import Sequence

import numpy as np

from subrips.errors import InputError
from subrips.io.cells import HEAD, Row, is_missing
from subrips.io.dataset import Dataset, Floats, counted, quoted
from subrips.io.header import skipped_notice, stray_line
from subrips.io.shapes import TRIANGLES, from_triangle


def read_triangle(rows: Sequence[Row], format: str | None, notices: list[str]) -> Dataset | None:
    """The matrix, or None if the rows are to be read as a table.

    A triangle shows by rows that grow or shrink one number at a time. Once `format` names a
    triangle, lines may break anywhere.
    """
    if not rows or format == "point-cloud":
        return None
    last = rows[-3:]
    labelled = 2 * sum(not is_missing(row.words.get(0, "")) for row in last) > len(last)
    skipped = _count_titles(rows, labelled)
    filled = [row for row in rows[skipped:] if row.width > labelled]
    shape = _shape(filled, labelled)
    if shape is None and format not in TRIANGLES:
        _check_not_damaged(filled, labelled)
    decorated = skipped or any(row.words for row in filled[:2])
    if format not in TRIANGLES and (shape is None or (decorated and len(filled) < 3)):
        return None
    if not filled or (shape is None and len({row.width for row in filled}) == 1):
        return None
    if shape and format in TRIANGLES and format != shape:
        raise InputError(f"its rows have the lengths of --format {shape}, not {format}. Pass that.")

    pieces = [_entries(row, labelled) for row in filled]
    if skipped:
        notices.append(skipped_notice(rows[:skipped]))
    if labelled:
        notices.append("Left out the labels in column 1.")
    if shape:
        pieces = _without_diagonal(pieces, shape, format in TRIANGLES, notices)
    return from_triangle(np.concatenate(pieces), shape or str(format))


def _count_titles(rows: Sequence[Row], labelled: bool) -> int:
    for position, row in enumerate(rows[:HEAD]):
        words = [word for word in row.words.values() if word]
        if labelled:
            is_title = not row.words.get(0) or len(words) > 1 or len(row.words) == row.width
        else:
            is_title = bool(words) and not row.has_number(_first_filled(row, labelled))
            is_title = is_title and not is_missing(words[0]) and _has_room(rows, position)
        if not is_title:
            return position
    return 0


def _has_room(rows: Sequence[Row], position: int) -> bool:
    """Whether a line that starts with a word is a title, not a damaged first row of a triangle."""
    row = rows[position]
    numbers = row.width - len(row.words)
    return row.width != rows[-1].width + len(rows) - position - 1 or numbers < len(row.words)


def _first_filled(row: Row, labelled: bool) -> int:
    column = int(labelled)
    while row.words.get(column) == "":
        column += 1
    return column


def _shape(rows: Sequence[Row], labelled: bool) -> str | None:
    lengths = [row.width - _first_filled(row, labelled) for row in rows]
    if len(rows) < 2:
        return None
    if lengths == list(range(1, len(rows) + 1)):
        return "lower-distance"
    return "upper-distance" if lengths == list(range(len(rows), 0, -1)) else None


def _check_not_damaged(rows: Sequence[Row], labelled: bool) -> None:
    """Name the flaw in what is nearly a triangle, which as a table would be wrong on every line."""
    numeric = [row for row in rows if len(row.words) < row.width]
    if len(numeric) < 4:
        return
    if _shape(numeric, labelled):
        raise stray_line(next(row for row in rows if len(row.words) == row.width))
    lengths = [row.width - _first_filled(row, labelled) for row in numeric]
    if min(lengths) > 2 or max(lengths) < 4 or any(row.width - 1 in row.words for row in numeric):
        return
    steps = np.diff(lengths)
    for step in (1, -1):
        if 2 * np.count_nonzero(steps == step) >= len(steps):
            wrong = np.flatnonzero(steps != step)
            position = wrong[0] + 1 if len(wrong) else int(np.argmin(lengths))
            raise InputError(
                f"it is nearly a triangle of distances, but line {numeric[position].line} has "
                f"{counted(lengths[position], 'number')}. Check that no row or cell is missing. "
                "If lines break anywhere, pass --format lower-distance or upper-distance."
            )


def _entries(row: Row, labelled: bool) -> Floats:
    first = _first_filled(row, labelled)
    for column, word in row.words.items():
        if column >= first:
            cause = f"{quoted(word)} is not a number" if word else "the cell is empty"
            raise InputError(
                f"line {row.line}, column {column + 1}: {cause}. Give the distance, "
                "or inf for two points that never join."
            )
    return np.frombuffer(row.values)[first:]


def _without_diagonal(
    pieces: list[Floats], shape: str, strict: bool, notices: list[str]
) -> list[Floats]:
    lower = shape == "lower-distance"
    edge = np.array([piece[-1 if lower else 0] for piece in pieces])
    if not edge.any():
        if strict:
            notices.append(
                f"Each row {'ends' if lower else 'starts'} with 0, which is read as a distance "
                "between two points. If it is the diagonal, pass --format distance."
            )
            return pieces
        notices.append(
            "The zeros along the edge of the triangle are read as the diagonal. "
            f"If they are distances between two points, pass --format {shape}."
        )
        return [piece[:-1] if lower else piece[1:] for piece in pieces]
    if not strict and len(edge) > 2 and (edge == 1).all():
        entries = np.concatenate(pieces)
        if entries.min() < entries.max() == 1:
            raise InputError(
                "the triangle has ones along its edge and nothing larger, like similarities. "
                f"Turn them into distances, or pass --format {shape} if they are distances."
            )
    return pieces
