"""RIVET's input files.

From RIVET 1.1 they have flags, perhaps a row of function values, then points or distances. In
1.0 they begin with the word `points` or `metric`, and a fixed sequence of lines follows it.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from ...errors import InputError
from ...wording import counted, quoted
from ..arrays import read_array
from ..dataset import Contents, Dataset
from ..notices import note
from ..request import Request
from ..shapes import from_triangle
from ..source import Source
from ..text.delimited import NumberedLines, content
from ..text.rows import is_number, parse
from ..text.sheets import read_text
from ..text.vertices import read_vertices

_FLAG = re.compile(r"\s*(--[A-Za-z][-\w]*|-[A-Za-z])(?:[\s=]+(.*)|$)")
_SHAPES = {"points": "point-cloud", "metric": "distance"}
_OTHER_TYPES = ("bifiltration", "firep")
_NO_FUNCTION = "no function"


def matches(source: Source, request: Request) -> bool:
    head = [line.strip() for _, line in islice(content(source.lines), 5)]
    return bool(head) and (_FLAG.match(head[0]) is not None or _is_old(head))


def read(source: Source, request: Request) -> Contents:
    _, first = next(content(source.lines), (0, ""))
    if first.strip() in _OTHER_TYPES:
        raise _no_points(first.strip())
    if first.strip() in _SHAPES:
        old = _read_old_points if first.strip() == "points" else _read_old_metric
        return Contents("RIVET 1.0", old(content(source.lines), request))
    return Contents("RIVET", _read_flagged(source.lines, request))


def _read_flagged(lines: NumberedLines, request: Request) -> Dataset:
    flags, last = {}, 0
    for number, line in content(lines):
        flag = _FLAG.match(line)
        if not flag:
            break
        flags[flag[1].lower()], last = (flag[2] or "").strip(), number
    datatype = flags.get("--datatype", "").lower()
    if "--datatype" in flags:
        if datatype.removesuffix("_fn") not in _SHAPES:
            raise _no_points(datatype)
        if request.shape != "distance":  # which is how to say that a triangle has its diagonal
            request = request.declaring(_SHAPES[datatype.removesuffix("_fn")])
    if "--maxdist" in flags:
        _note_limit("--maxdist")
    values = None
    if datatype.endswith("_fn"):
        for number, line in islice(content(_After(lines, last)), 1):
            values, last = len(line.replace(",", " ").split()), number
            note(f"Skipped the function values on line {number}.")
    dataset = read_text(_After(lines, last), request).dataset
    if values not in (None, len(dataset.data)):  # the row skipped in their place was data
        raise InputError(
            f"its first row has {values} function values, but {len(dataset.data)} points "
            "follow. Give one value a point, or drop _fn from --datatype if there is no function."
        )
    return dataset


def _is_old(head: list[str]) -> bool:
    """A column of numbers may be named `points` too, but has no label among its numbers."""
    labels = [not all(map(is_number, re.split(r"[\s,;]+", line))) for line in head[1:]]
    if head[0] == "points":
        return labels[:3] == [False, False, True] and head[1].isdigit() and is_number(head[2])
    if head[0] == "metric":
        return labels == [True, False, True, False] and is_number(head[4])
    return head[0] in _OTHER_TYPES and labels[:2] == [True, True]


def _read_old_points(remaining: Iterator[tuple[int, str]], request: Request) -> Dataset:
    _, dimension, limit, label = _old_header(
        remaining, 4, "points, the dimension, the greatest distance and a label"
    )
    if not re.fullmatch(r"0*[1-9]\d{0,8}", dimension):
        raise InputError(f"its dimension is {quoted(dimension)}. Give a whole number from 1.")
    width = int(dimension) + (label.lower() != _NO_FUNCTION)
    rows = [(number, line.replace(",", " ")) for number, line in remaining]
    for number, line in rows:
        if len(line.split()) != width:
            raise InputError(
                f"line {number} has {counted(len(line.split()), 'number')}, but the header asks "
                f"for {width}. Correct the line, or the dimension and the function's label."
            )
    _note_limit(f"greatest distance, {limit},")
    if width > int(dimension):
        note(f"Left out column {width}, which holds the function {quoted(label)}.")
    values = read_vertices(rows, range(int(dimension)))
    return read_array(values, replace(request, shape="point-cloud", declared=True))


def _read_old_metric(remaining: Iterator[tuple[int, str]], request: Request) -> Dataset:
    expected = "metric, a label, the function's values, a label and the greatest distance"
    _, label, function, _, limit = _old_header(remaining, 5, expected)
    if request.columns:
        raise InputError("a triangle of distances has no columns to choose. Leave out --columns.")
    entries = []
    for number, line in remaining:
        for cell in line.replace(",", " ").split():
            if (entry := parse(cell, ".")) is None:
                raise InputError(f"line {number}: {quoted(cell)} is not a number. Correct it.")
            entries.append(entry)
    dataset = from_triangle(np.array(entries), "upper-distance")
    has_function = label.lower() != _NO_FUNCTION
    declared = str(len(function.split())) if has_function else function
    if declared != str(len(dataset.data)):
        raise InputError(
            f"its header declares {declared} points, but its distances are those of "
            f"{len(dataset.data)}. Check that the file is whole."
        )
    _note_limit(f"greatest distance, {limit},")
    if has_function:
        note(f"Skipped the values of the function {quoted(label)}.")
    return dataset


def _old_header(remaining: Iterator[tuple[int, str]], count: int, expected: str) -> list[str]:
    header = [line.strip() for _, line in islice(remaining, count)]
    if len(header) < count:
        raise InputError(f"a RIVET 1.0 file begins with {expected}, a line each. Complete it.")
    return header


def _note_limit(name: str) -> None:
    note(
        f"RIVET's {name} is not applied. It is a diameter: to stop there, "
        "pass half of it as --max-radius."
    )


def _no_points(datatype: str) -> InputError:
    return InputError(
        f"RIVET's data type {quoted(datatype)} holds no points or distances. "
        "Give a file of type points, points_fn, metric or metric_fn."
    )


class _After:
    """The lines after a given one. Like the lines themselves, they can be read more than once."""

    def __init__(self, lines: NumberedLines, last: int) -> None:
        self._lines, self._last = lines, last

    def __iter__(self) -> Iterator[tuple[int, str]]:
        return ((number, line) for number, line in self._lines if number > self._last)
