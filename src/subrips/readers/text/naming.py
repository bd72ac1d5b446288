"""The columns of a text table that name its rows, or are kept beside them."""

import re
from collections.abc import Sequence

import numpy as np

from ...metric import suspects
from ..dataset import Floats
from ..identifiers import Levels, levels_of, telling_apart
from .delimited import Sheet
from .header import Outline
from .rows import HEAD, is_missing

_NAME = re.compile(r"(.*[\W_])?names?|sample|cell|", re.IGNORECASE)
_PADDED = re.compile(r"0\d+")


def spelled(sheet: Sheet, lines: np.ndarray, column: int) -> tuple[str, ...]:
    """The cells of a column on these lines, as they were written."""
    is_row = np.bincount(lines).astype(bool).tobytes()
    return tuple(cell for line, cell in sheet.spell(column) if line < len(is_row) and is_row[line])


def row_levels(
    sheet: Sheet, outline: Outline, lines: np.ndarray, spare: Sequence[int], first: int
) -> Levels:
    """The first spare column that tells all rows apart, or else the few that do so together.

    A column called an identifier or a name comes first, and a mere count of the rows last. Other
    whole numbers serve only before the `first` coordinate, where the levels of an index stand.
    """
    rows = [row for row in outline.body[:HEAD] if row.cells]
    names = outline.names or [""] * outline.width

    def head(column: int) -> list[str]:
        return [row.cells[column] if column < row.width else "" for row in rows]

    ranked, together = [], []
    for column in spare:
        cells, name = head(column), names[column]
        if all(map(is_missing, cells)):
            continue
        is_text = any(not is_missing(row.words.get(column, "")) for row in rows)
        is_named = suspects.names_rows(name) or bool(_NAME.fullmatch(name))
        is_count = cells == list(map(str, range(len(cells))))
        is_level = bool(outline.names) and column < first and all(map(str.isdecimal, cells))
        if is_text or (is_named and (name or column == 0)):
            ranked.append((is_count, not is_named, column))
        elif not is_level:
            continue
        together.append(column)
    alone = [column for *_, column in sorted(ranked)]
    found = telling_apart(alone, together, head, lambda column: spelled(sheet, lines, column))
    return levels_of([names[column] for column in found], list(found.values()))


def kept_cells(cells: Sequence[str], values: Floats) -> np.ndarray:
    """Numbers if each cell is one or is missing. A code such as 007 stays text."""
    gaps = np.isnan(values)
    has_words = not all(is_missing(cells[row]) for row in np.flatnonzero(gaps).tolist())
    if has_words or gaps.all() or any(map(_PADDED.fullmatch, cells)):
        return np.array(cells, str)
    if (np.abs(values) >= 2**53).any() and all(cell.isdecimal() for cell in cells if cell):
        return np.array(cells, str)  # as floats, two such identifiers could become one
    is_whole = (np.abs(values) < 2**53).all() and (values == np.round(values)).all()
    return values.astype(np.int64 if is_whole else np.float64)
