"""A line for each input row, with its cluster and its angles. docs/answers.md describes it."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ..findings.record import Answer
from ..readers.identifiers import as_text
from .atomic import Destination, replacing

Column = Sequence[str] | np.ndarray
# Columns under their names, or one column to be called "name". With none, rows go by number.
Identifiers = Mapping[str, Column] | Column

_ROWS_AT_ONCE = 1 << 16
MOST_ANGLE_COLUMNS = 50
# What a spreadsheet would run. Apostrophes count too, so that adding one can be undone.
_FORMULA = re.compile(r"'*(?:\s*[=+\-@＝＋－＠]|[\t\r\n])")
_NUMBER = re.compile(r"[+-](?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?", re.ASCII)
# Semicolons and tabs are quoted as well, since some spreadsheets split a line at them.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^\s|\s$')
_NEEDS_CARE = re.compile(r"""^['\s=+\-@＝＋－＠]|[",;\s]""")


def write_table(answer: Answer, names: Identifiers, path: Destination, count: int = 0) -> None:
    """Write each row's cluster and its angle round each loop, and blank rows up to `count`."""
    columns = {
        name: np.append(own, blank(name, max(count - len(own), 0)))
        for name, own in columns_of(answer).items()
    }
    write_columns(names, columns, path)


def columns_of(answer: Answer, is_many: bool = False) -> dict[str, np.ndarray]:
    """With many loops, a row has the number and angle of its first loop, and no column for each."""
    n = len(answer.labels)
    columns = {"cluster": answer.labels}
    if len(answer.angles) <= MOST_ANGLE_COLUMNS and not is_many:
        columns |= {f"angle_{k}": own.for_all(n) for k, own in enumerate(answer.angles, 1)}
    else:
        columns |= {"loop": np.zeros(n, np.int64), "angle": np.full(n, np.nan)}
        for k, own in reversed(list(enumerate(answer.angles, 1))):
            columns["loop"][own.rows], columns["angle"][own.rows] = k, own.values
    # Six places keep an angle below 2π.
    columns = {name: column.round(6) for name, column in columns.items()}
    if answer.membership is not None:
        columns |= {"membership": answer.membership.round(6), "p_value": p_values_of(answer)}
    return columns


def p_values_of(answer: Answer) -> np.ndarray:
    """For each row, that of its cluster to three digits."""
    rounded = [float(f"{own.p_value:.3g}") for own in answer.readings[0].findings]
    return np.array([*rounded, np.nan])[answer.labels]


def blank(name: str, count: int) -> np.ndarray:
    """One of those columns, for rows that were not searched."""
    return np.full(count, {"cluster": -1, "loop": 0, "membership": 0.0}.get(name, np.nan))


def write_columns(
    identifiers: Identifiers, columns: Mapping[str, np.ndarray], path: Destination
) -> None:
    """Write CSV, or TSV if the path ends so: the identifiers, then columns of numbers or text.

    A float is written with the digits that give it back, and NaN as an empty field. An identifier
    with the name of one of the columns gets "input_" before it.

    Raises:
        InputError: The file cannot be written.
    """
    separator = "\t" if os.fsdecode(path).lower().endswith(".tsv") else ","
    table = _with_identifiers(identifiers, columns)
    lengths = {len(column) for column in table.values()}
    if len(lengths) != 1:
        raise ValueError(f"The columns of a table differ in length: {sorted(lengths)}.")
    with replacing(path) as stream:
        stream.write(_encoded([separator.join(map(_text, table))]))
        for first in range(0, min(lengths), _ROWS_AT_ONCE):
            fields = [_fields(column[first : first + _ROWS_AT_ONCE]) for column in table.values()]
            stream.write(_encoded(map(separator.join, zip(*fields))))


def _with_identifiers(
    identifiers: Identifiers, columns: Mapping[str, np.ndarray]
) -> dict[str, np.ndarray]:
    levels: Mapping[str, Column]
    if not len(identifiers):
        levels = {"row": np.arange(max(map(len, columns.values()), default=0))}
    else:
        levels = identifiers if isinstance(identifiers, Mapping) else {"name": identifiers}
    table = {}
    for name, level in levels.items():
        while name in columns or name in table:
            name = f"input_{name}"
        is_array = isinstance(level, np.ndarray)
        table[name] = np.asarray(level) if is_array else np.fromiter(level, object, len(level))
    return table | {name: np.asarray(column) for name, column in columns.items()}


def _encoded(lines: Iterable[str]) -> bytes:
    return ("\n".join(lines) + "\n").encode(errors="backslashreplace")


def _fields(values: np.ndarray) -> Iterable[str]:
    if values.dtype.kind in "biu":
        return map(str, values.tolist())
    if values.dtype.kind == "f":
        spelled = map(str, values.tolist() if values.dtype == np.float64 else values)
        return ("" if field == "nan" else field for field in spelled)
    return map(_text, as_text(values))


def _text(name: str) -> str:
    """A field that every reader takes as this text, after an apostrophe if it is like a formula."""
    if not _NEEDS_CARE.search(name):
        return name
    if _FORMULA.match(name) and not _NUMBER.fullmatch(name):
        name = f"'{name}"
    return '"' + name.replace('"', '""') + '"' if _NEEDS_QUOTES.search(name) else name
