"""RIVET's input files: flags, perhaps a row of function values, then points or distances."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from ...errors import InputError
from ...wording import quoted
from ..notices import note
from ..text.delimited import NumberedLines, content

_FLAG = re.compile(r"\s*(--[A-Za-z][-\w]*|-[A-Za-z])(?:[\s=]+(.*)|$)")
_FORMATS = {"points": "point-cloud", "metric": "distance"}


class Preamble(NamedTuple):
    format: str | None  # what --datatype declares
    function_values: int | None  # how many were skipped
    data: NumberedLines


def is_flag(line: str) -> bool:
    return _FLAG.match(line) is not None


def read_preamble(lines: NumberedLines) -> Preamble:
    flags, last = {}, 0
    for number, line in content(lines):
        flag = _FLAG.match(line)
        if not flag:
            break
        flags[flag[1].lower()], last = (flag[2] or "").strip(), number
    datatype = flags.get("--datatype", "").lower()
    if "--datatype" in flags and datatype.removesuffix("_fn") not in _FORMATS:
        raise InputError(
            f"RIVET's --datatype {quoted(datatype)} holds no points or distances. "
            "Give a file of type points, points_fn, metric or metric_fn."
        )
    if "--maxdist" in flags:
        note(
            "RIVET's --maxdist is not applied. It is a diameter: to stop there, "
            "pass half of it as --max-radius."
        )
    function_values = None
    if datatype.endswith("_fn"):
        for number, line in islice(content(_After(lines, last)), 1):
            function_values, last = len(line.replace(",", " ").split()), number
            note(f"Skipped the function values on line {number}.")
    format = _FORMATS.get(datatype.removesuffix("_fn"))
    return Preamble(format, function_values, _After(lines, last))


def check_function(preamble: Preamble, points: int) -> None:
    """If the function's row is missing, the row skipped in its place was data."""
    if preamble.function_values not in (None, points):
        raise InputError(
            f"its first row has {preamble.function_values} function values, but {points} points "
            "follow. Give one value a point, or drop _fn from --datatype if there is no function."
        )


class _After:
    """The lines after a given one. Like the lines themselves, they can be read more than once."""

    def __init__(self, lines: NumberedLines, last: int) -> None:
        self._lines, self._last = lines, last

    def __iter__(self) -> Iterator[tuple[int, str]]:
        return ((number, line) for number, line in self._lines if number > self._last)
