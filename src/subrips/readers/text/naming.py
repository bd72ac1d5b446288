"""The column of a table that names its rows."""

import re

import numpy as np

from ...metric import suspects
from .delimited import Sheet
from .header import Outline
from .rows import HEAD, is_missing

_NAME = re.compile(r"(.*[\W_])?names?|sample|cell|", re.IGNORECASE)


def row_names(
    sheet: Sheet, outline: Outline, lines: np.ndarray, spare: list[int]
) -> tuple[str, ...]:
    """The first spare column that tells all rows apart, as it is spelled.

    A column called an identifier or a name comes first, and a mere count of the rows last.
    """
    head = [row for row in outline.body[:HEAD] if row.cells]
    ranked = []
    for column in spare:
        cells = [row.cells[column] if column < row.width else "" for row in head]
        name = outline.names[column] if outline.names else ""
        is_named = suspects.names_rows(name) or bool(_NAME.fullmatch(name))
        is_text = any(column in row.words for row in head)
        is_count = cells == list(map(str, range(len(cells))))
        if len(set(cells)) == len(cells) and not all(map(is_missing, cells)):
            is_number_without_name = not is_text and not name and column > 0
            if (is_named or is_text) and not is_number_without_name:
                ranked.append((is_count, not is_named, column))
    is_row = np.bincount(lines).astype(bool).tobytes()
    for *_, column in sorted(ranked):
        spelled = sheet.spell(column)
        names = tuple(cell for line, cell in spelled if line < len(is_row) and is_row[line])
        if len(set(names)) == len(lines):
            return names
    return ()
