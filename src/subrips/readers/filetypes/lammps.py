"""The text dumps of LAMMPS: one frame's atoms, in the file's order, and their periodic box."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...wording import counted, listed, quoted
from ..dataset import Contents, Floats
from ..fields import read_positions
from ..identifiers import as_text
from ..notices import note
from ..request import Request
from ..source import Source
from ..text.delimited import content
from ..text.vertices import read_vertices

Remaining = Iterator[tuple[int, str]]

_START = re.compile(r"\s*ITEM: +(TIMESTEP|TIME|UNITS)\s*$")
_WHOLE = re.compile(r"\s*\d{1,12}\s*")
_BOUNDARY = re.compile(r"[pfsm]{2}")
_STYLES = ("", "u", "s", "su")  # of x: plain, unwrapped, as a fraction of the box, and both
_TEXT = ("element", "typelabel")
_COUNTING = ("id", "type", "mol", "proc", "ix", "iy", "iz")


class _Box(NamedTuple):
    origin: Floats
    edges: Floats  # one a row
    wraps: list[bool] | None  # None in old dumps, which do not say


class _Frame(NamedTuple):
    box: _Box
    names: list[str]
    atoms: list[tuple[int, str]]


def matches(source: Source, request: Request) -> bool:
    return _START.match(next(content(source.lines), (0, ""))[1]) is not None


def read(source: Source, request: Request) -> Contents:
    if not _WHOLE.fullmatch(request.key or "1") or not (wanted := int(request.key or 1)):
        raise InputError(f"--key is the number of a frame, from 1, not {quoted(str(request.key))}.")
    remaining = content(source.lines)
    for passed in range(wanted):
        if (frame := _next_frame(remaining)) is None:
            raise InputError(f"it has only {counted(passed, 'frame')}. Give --key a lower number.")
    assert frame is not None
    if (more := next(remaining, None)) and not _START.match(more[1]):
        raise InputError(
            f"line {more[0]} follows the {counted(len(frame.atoms), 'atom')} that the frame "
            "declares, but begins no other frame. Correct the line or the number of atoms."
        )
    if more and request.key is None:
        note(
            f"Only the first frame is read, not line {more[0]} and those after it. "
            "For another frame, pass its number as --key."
        )
    columns = _columns(frame)
    axes = _positions(columns, frame.box)
    if not (axes or request.columns):
        raise InputError(
            f"the dump has no positions, only {listed(frame.names)}. Dump x y z too, or choose "
            "the coordinates with --columns."
        )
    levels = {"id": as_text(columns["id"])} if "id" in columns else None
    places = [list(columns).index(axis) for axis in axes]
    dataset = read_positions(list(columns.items()), places, request, levels)
    if period := _period(dataset.columns, frame.box):
        if request.arcsinh:
            raise InputError("--arcsinh would bend the periodic box. Leave it out.")
        sides = [f"{name} after {side:g}" for name, side in zip(dataset.columns, period) if side]
        description = f"{dataset.description}, in a box that wraps {listed(sides)}"
        dataset = replace(dataset, period=period, description=description)
    return Contents("LAMMPS dump", dataset)


def _next_frame(remaining: Remaining) -> _Frame | None:
    count, box, number = None, None, 0
    for number, line in remaining:
        words = line.split()
        if _START.match(line):
            _following(remaining, 1, number)
        elif words == ["ITEM:", "NUMBER", "OF", "ATOMS"]:
            ((number, line),) = _following(remaining, 1, number)
            if not _WHOLE.fullmatch(line):
                raise InputError(f"line {number} should give the number of atoms. Correct it.")
            count = int(line)
        elif words[:3] == ["ITEM:", "BOX", "BOUNDS"]:
            box = _box(words[3:], _following(remaining, 3, number))
        elif words[:2] == ["ITEM:", "ATOMS"] and count is not None and box is not None:
            return _Frame(box, words[2:], _following(remaining, count, number))
        else:
            raise InputError(
                f"line {number} is {quoted(line.strip())}, where a dump has its TIMESTEP, NUMBER "
                "OF ATOMS, BOX BOUNDS and ATOMS in turn. Use `dump atom` or `dump custom`."
            )
    if number:
        raise InputError(f"it ends after line {number}, before the atoms. Check that it is whole.")
    return None


def _following(remaining: Remaining, count: int, number: int) -> list[tuple[int, str]]:
    lines = list(islice(remaining, count))
    found = next((k for k, (_, line) in enumerate(lines) if "ITEM:" in line), len(lines))
    if found < count:
        raise InputError(
            f"line {number} should be followed by {counted(count, 'line')} of values, but there "
            f"are {found:,}. Check that the file is whole."
        )
    return lines


def _box(words: list[str], lines: list[tuple[int, str]]) -> _Box:
    flags = [word == "pp" for word in words if _BOUNDARY.fullmatch(word)]
    bounds = read_vertices(lines, range(4 if "abc" in words else 3 if "xy" in words else 2))
    if "abc" in words:
        origin, edges = bounds[:, 3], bounds[:, :3]
    else:
        xy, xz, yz = bounds[:, 2] if "xy" in words else (0.0, 0.0, 0.0)
        # The bounds of a tilted box are those of the upright one round it.
        origin = bounds[:, 0] - [min(0, xy, xz, xy + xz), min(0, yz), 0]
        sides = bounds[:, 1] - [max(0, xy, xz, xy + xz), max(0, yz), 0] - origin
        edges = np.diag(sides) + [[0, 0, 0], [xy, 0, 0], [xz, yz, 0]]
        if (sides < 0).any() or any(side == 0 and flag for side, flag in zip(sides, flags)):
            raise InputError(f"the box from line {lines[0][0]} has no volume. Correct its bounds.")
    return _Box(origin, edges, flags if len(flags) == 3 else None)


def _columns(frame: _Frame) -> dict[str, np.ndarray]:
    if not frame.atoms or not frame.names:
        raise InputError("the frame has no atoms, or no names for its columns. Dump it again.")
    rows = [line.split() for _, line in frame.atoms]
    for (number, _), row in zip(frame.atoms, rows):
        if len(row) != len(frame.names):
            raise InputError(
                f"line {number} has {counted(len(row), 'value')}, but there are "
                f"{len(frame.names)} columns. Correct it, or check that the file is whole."
            )
    columns = {}
    for place, (name, cells) in enumerate(zip(frame.names, zip(*rows))):
        try:
            columns[name] = np.array(cells, np.int64 if name in _COUNTING else np.float64)
        except (ValueError, OverflowError):
            is_text = name in _TEXT or name == "type"  # which may be dumped as its label
            columns[name] = (
                np.array(cells)
                if is_text
                else read_vertices(frame.atoms, range(place, place + 1)).ravel()
            )
    return columns


def _positions(columns: dict[str, np.ndarray], box: _Box) -> list[str]:
    """The names of the positions. Fractions of the box are added to the columns as x, y and z."""
    for style in _STYLES:
        axes = [axis + style for axis in "xyz" if axis + style in columns]
        if axes[:2] != [f"x{style}", f"y{style}"]:
            continue
        if "s" not in style:
            return axes
        fractions, count = np.column_stack([columns[axis] for axis in axes]), len(axes)
        places = box.origin[:count] + fractions @ box.edges[:count, :count]
        columns.update(zip("xyz", places.T))
        return list("xyz"[:count])
    return []


def _period(names: tuple[str, ...], box: _Box) -> tuple[float | None, ...] | None:
    if box.wraps is None:
        note("The dump does not say which sides of its box wrap round. If any do, pass --period.")
        return None
    sides = {f"{axis}{style}": 1.0 for axis in "xyz" for style in ("s", "su")}
    lengths = box.edges.diagonal()
    if (box.edges != np.diag(lengths))[box.wraps].any():
        note("The box is tilted, and is not applied: no distance crosses its boundary.")
    else:
        sides |= {
            a + style: abs(side) for a, side in zip("xyz", lengths.tolist()) for style in ("", "u")
        }
    period = tuple(
        sides[name] if name in sides and box.wraps["xyz".index(name[0])] else None for name in names
    )
    return period if any(period) else None
