"""Triangles of distances in text, as Ripser, RIVET and spreadsheets write them."""

import math
from array import array
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...wording import counted, quoted
from ..dataset import Dataset, Floats
from ..notices import collect, note
from ..request import TRIANGLES, Request
from ..shapes import from_triangle
from ..source import check_count
from .complaints import skipped_notice, stray_line
from .delimited import Sheet
from .numbered import are_row_numbers, counts_rows
from .rows import HEAD, Row, is_missing
from .table import read_table


def read_triangle(rows: Sequence[Row], request: Request) -> Dataset | None:
    """The matrix, or None if the rows are to be read as a table.

    A triangle shows by rows that grow or shrink one number at a time. Once the format names a
    triangle, lines may break anywhere.
    """
    format = request.shape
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
        note(skipped_notice(rows[:skipped]))
    if labelled:
        note("Left out the labels in column 1.")
    if shape:
        pieces = _without_diagonal(pieces, shape, format in TRIANGLES or request.declared)
    dataset = from_triangle(np.concatenate(pieces), shape or str(format))
    labels = tuple(row.words.get(0, "") for row in rows[skipped:]) if labelled else ()
    return replace(dataset, row_names=labels) if len(labels) == len(dataset.data) else dataset


def read_padded(sheet: Sheet, request: Request) -> Dataset | None:
    """A square matrix whose diagonal, or one half, is all marks such as NA; else None.

    The gaps are filled in, and the rows are read as a table, which finds their labels.
    """
    rows, format = sheet.rows, request.shape
    if format == "point-cloud" or len(rows) < 3:
        return None
    width = max(row.width for row in rows[-2:])
    if rows[-2].width == width and not any(map(math.isnan, rows[-2].values)):
        return None
    # The column after the labels, and the side; a lower half may leave the last column empty.
    for first, side in ((0, width), (1, width - 1), (1, width)):
        if side < 3 or not 0 <= len(rows) - side < HEAD:
            continue
        cornered = first and len(rows) > side and rows[-side - 1].words.get(0) == ""
        if first + side > width and not cornered:
            continue
        body = rows[-side:]
        square = _square(body, first)
        if square is None or (gaps := _fill(square, body, first)) is None:
            continue
        if gaps[1] and _is_ragged(body[1], first) and not (cornered and body[1].has_number(0)):
            continue  # `read_triangle` reads these, unless their labels are numbers
        body = [_with_entries(row, first, entries) for row, entries in zip(body, square)]
        try:
            with collect() as found:
                dataset = read_table(sheet._replace(rows=rows[:-side] + body), request)
        except InputError:
            continue  # the rows above are data too, so the gaps are errors
        if dataset.metric != "precomputed" or len(dataset.data) != side:
            continue
        diagonal, half = gaps
        if half and format == f"{half}-distance":
            raise InputError(f"the half that --format {format} reads is empty. Pass the other one.")
        for notice in found:
            note(notice)
        if half:
            note(f"The {half} half of the matrix has no numbers, and mirrors the other.")
        if diagonal:
            note("The diagonal of the matrix has no numbers, and is read as zeros.")
        return dataset
    return None


def _square(body: Sequence[Row], first: int) -> Floats | None:
    """The cells from column `first` on, with NaN for a gap, or None if they are no square."""
    side = len(body)
    if 2 * sum(row.width for row in body) < side * side:
        return None
    for row in body:
        words = {word for column, word in row.words.items() if column >= first}
        if row.width > first + side or not all(map(is_missing, words)):
            return None
        if first and 0 in row.words and not row.words[0]:
            return None
    check_count(side * side)
    square = np.full((side, side), np.nan)
    for entries, row in zip(square, body):
        entries[: row.width - first] = row.values[first:]
    return square


def _fill(square: Floats, body: Sequence[Row], first: int) -> tuple[bool, str | None] | None:
    """Fill the gaps in place, and say whether they were the diagonal, and which half."""
    gaps = np.isnan(square)
    diagonal = bool(gaps.diagonal().all())
    if not diagonal and square.diagonal().any():
        return None
    np.fill_diagonal(gaps, False)
    lower = np.tri(len(square), k=-1, dtype=bool)
    half = "lower" if (gaps == lower).all() else "upper" if (gaps == lower.T).all() else None
    if not half and (gaps.any() or not diagonal):
        return None
    if not half and not first and _has_numbered_labels(square, body):
        return None
    square[gaps] = square.T[gaps]
    np.fill_diagonal(square, 0)
    return diagonal, half


def _is_ragged(row: Row, first: int) -> bool:
    """Whether the gaps in a row are all empty cells, and none a mark."""
    gaps = (column for column in range(first, row.width) if math.isnan(row.values[column]))
    return all(row.words.get(column) == "" for column in gaps)


def _has_numbered_labels(square: Floats, body: Sequence[Row]) -> bool:
    """Whether an empty corner stands between labels, and is not the start of the diagonal."""
    labels = square[1:, 0].tolist()
    if body[0].words.get(0) != "" or not are_row_numbers(labels):
        return False
    rest = square[1:, 1:]
    fractions = (rest[np.isfinite(rest)] % 1).any()
    return bool(counts_rows(labels) or fractions or body[1].words.get(1) != "")


def _with_entries(row: Row, first: int, entries: Floats) -> Row:
    values = row.values[:first] + array("d", entries.tobytes())
    words = {0: row.words[0]} if first and 0 in row.words else {}
    cells = [*row.cells[:first], *map(repr, entries.tolist())] if row.cells else ()
    return Row(row.line, values, words, max(row.extent, len(values)), cells)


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


def _without_diagonal(pieces: list[Floats], shape: str, strict: bool) -> list[Floats]:
    lower = shape == "lower-distance"
    edge = np.array([piece[-1 if lower else 0] for piece in pieces])
    if not edge.any():
        if strict:
            note(
                f"Each row {'ends' if lower else 'starts'} with 0, which is read as a distance "
                "between two points. If it is the diagonal, pass --format distance."
            )
            return pieces
        note(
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
