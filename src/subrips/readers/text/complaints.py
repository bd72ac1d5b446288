"""What to tell the user about a line or a cell that is not data."""

import re
from collections.abc import Sequence

from ...errors import InputError
from ...wording import counted, quoted
from ..points import SKIP_CURE
from .rows import HEAD, Row, is_disguised_number, is_missing


def skipped_notice(skipped: Sequence[Row]) -> str:
    text = quoted(" ".join(filter(None, skipped[0].cells)))
    lines = counted(len(skipped), "line")
    return f"Skipped {lines} above the data, from line {skipped[0].line}: {text}."


def no_numbers(rows: Sequence[Row], first_hashed: int) -> InputError:
    for row in rows[:HEAD]:
        for column, word in row.words.items():
            if is_disguised_number(word):
                return not_a_number(row, column, f"column {column + 1}")
    if first_hashed:
        return InputError(
            "it holds no numbers outside comments. Lines that start with # are comments, such as "
            f"line {first_hashed}. If they are rows, remove the # or put the first cell in quotes."
        )
    found = f" (line {rows[0].line} begins {quoted(rows[0].cells[0])})" if rows else ""
    return InputError(
        f"it holds no numbers{found}. Give a table of points or a distance matrix, "
        "with commas, semicolons, tabs or spaces between the numbers."
    )


def stray_line(row: Row) -> InputError:
    column, word = next((column, word) for column, word in row.words.items() if word)
    return InputError(
        f"line {row.line}, column {column + 1}: {quoted(word)} is text among the rows of numbers. "
        "Correct the line, remove it, or start it with #."
    )


def not_a_number(row: Row, column: int, label: str) -> InputError:
    word = row.words.get(column, "")
    if not word:
        cause = "the cell is empty. Fill it in or remove the row"
    elif word.startswith("="):
        cause = "the formula has no saved value. Open the workbook in a spreadsheet and save it"
    elif re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", word):
        cause = (
            f"the comma in {word} may be a decimal mark or part thousands. "
            "Save the file with decimal points and no thousands separators"
        )
    elif re.fullmatch(r"[-+]?\d*[.,]\d+", word):
        cause = f"{word} has another decimal mark than the rest of the file. Use one throughout"
    elif is_disguised_number(word):
        cause = f"{quoted(word)} is not a plain number. Write the number alone"
    else:
        cause = f"{quoted(word)} is not a number. Correct it or remove the row"
    return InputError(
        f"line {row.line}, {label}: {cause}, or choose other columns with --columns."
        + f" {SKIP_CURE}" * is_missing(word)
    )
