"""A line for each input row, with its cluster and its angles. docs/answers.md describes it."""

import os
import re
from collections.abc import Sequence

import numpy as np

from ..findings.record import Answer
from .atomic import Destination, replacing

_ROWS_AT_ONCE = 1 << 16
# What a spreadsheet would run. Apostrophes count too, so that adding one can be undone.
_FORMULA = re.compile(r"'*(?:\s*[=+\-@＝＋－＠]|[\t\r\n])")
_NUMBER = re.compile(r"[+-](?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?", re.ASCII)
# Semicolons and tabs are quoted as well, since some spreadsheets split a line at them.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^\s|\s$')
_NEEDS_CARE = re.compile(r"""^['\s=+\-@＝＋－＠]|[",;\s]""")


def write_table(answer: Answer, names: Sequence[str], path: Destination) -> None:
    """Write CSV, or TSV if the path ends so. Rows go by their `names`, or by number if none.

    Raises:
        InputError: The file cannot be written.
    """
    separator = "\t" if os.fsdecode(path).lower().endswith(".tsv") else ","
    loops = [f"angle_{loop + 1}" for loop in range(len(answer.angles))]
    header = ["name" if names else "row", "cluster", *loops]
    with replacing(path) as stream:
        stream.write(f"{separator.join(header)}\n".encode())
        for first in range(0, len(answer.labels), _ROWS_AT_ONCE):
            rows = slice(first, first + _ROWS_AT_ONCE)
            columns = [
                map(_text, names[rows]) if names else map(str, range(len(answer.labels))[rows]),
                map(str, answer.labels[rows].tolist()),
                *(_decimals(angles.for_all(len(answer.labels))[rows]) for angles in answer.angles),
            ]
            lines = "\n".join(map(separator.join, zip(*columns)))
            stream.write(f"{lines}\n".encode(errors="backslashreplace"))


def _text(name: str) -> str:
    """A field that every reader takes as this text, after an apostrophe if it is like a formula."""
    if not _NEEDS_CARE.search(name):
        return name
    if _FORMULA.match(name) and not _NUMBER.fullmatch(name):
        name = f"'{name}"
    return '"' + name.replace('"', '""') + '"' if _NEEDS_QUOTES.search(name) else name


def _decimals(angles: np.ndarray) -> list[str]:
    """Six places, which keep an angle below 2π. NaN is an empty field."""
    fields = np.full(len(angles), "", object)
    known = ~np.isnan(angles)
    fields[known] = [f"{angle:.6f}" for angle in angles[known].tolist()]
    return list(fields)
