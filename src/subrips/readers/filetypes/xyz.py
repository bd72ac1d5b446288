"""Chemists' XYZ files: the number of atoms, a line of comment, then an element and x y z a line."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ...errors import InputError
from ...wording import counted, quoted
from ..dataset import Contents
from ..fields import read_fields
from ..notices import note
from ..request import Request
from ..source import Source
from ..text.rows import is_number
from ..text.vertices import read_vertices

_COUNT = re.compile(r"\s*0*([1-9]\d{0,8})\s*")
_ELEMENT = re.compile(r"[A-Z][a-z]?\d*")
_PROPERTIES = re.compile(r'Properties="?((?:\w+:\w:\d+:)*?)pos:R:3', re.IGNORECASE)

Remaining = Iterator[tuple[int, str]]


def matches(source: Source, request: Request) -> bool:
    """A scan's .xyz file is a plain table, and a table under its count has no line of comment."""
    head = dict(islice(_filled(source), 4))
    first = min(head, default=0)
    if request.shape not in (None, "point-cloud") or not _COUNT.fullmatch(head.get(first, "")):
        return False
    comment, atom = head.get(first + 1, "").split(), head.get(first + 2, "").split()
    if _PROPERTIES.search(" ".join(comment)):
        return True
    if len(atom) < 4 or not all(map(is_number, atom[1:4])):
        return False
    if len(comment) == len(atom) and all(map(is_number, comment[1:])):
        last = next(islice(_filled(source), int(head[first]) + 1, None), (0, ""))[1]
        if len(last.split()) != len(atom):
            return False
    if request.suffix in (".xyz", ".extxyz"):
        return atom[0].isdigit() or not is_number(atom[0])
    second = head.get(first + 3, "").split()
    is_matrix = len(second) > 2 and atom[1] == second[2] and atom[2] == second[1] != atom[1]
    return len(atom) == 4 and bool(_ELEMENT.fullmatch(atom[0])) and not (is_matrix and not comment)


def read(source: Source, request: Request) -> Contents:
    if not _COUNT.fullmatch(request.key or "1"):
        raise InputError(
            f"--key is the number of a frame, from 1, not {quoted(request.key or '')}."
        )
    wanted, remaining = int(request.key or 1), _filled(source)
    for passed in range(wanted):
        comment, atoms = _next_frame(remaining)
        if not atoms:
            raise InputError(f"it has only {counted(passed, 'frame')}. Give --key a lower number.")
    if request.key is None and (more := next(remaining, None)):
        note(
            f"Only the first frame is read, not line {more[0]} and those after it. "
            "For another frame, pass its number as --key."
        )
    if "lattice=" in comment.lower():
        note("The lattice is not applied: no distance crosses the boundary of the cell.")
    declared = _PROPERTIES.search(comment)
    start = sum(map(int, declared[1].split(":")[2::3])) if declared else 1
    values = read_vertices(atoms, range(start, start + 3))
    fields = list(zip("xyz", values.T))
    if request.keep and start:
        fields.append(("element", np.array([line.split()[0] for _, line in atoms])))
    dataset = read_fields(fields, request.declaring("point-cloud"), unused=[3])
    return Contents("XYZ", dataset)


def _filled(source: Source) -> Remaining:
    return ((number, line) for number, line in source.lines if not line.isspace())


def _next_frame(remaining: Remaining) -> tuple[str, list[tuple[int, str]]]:
    """The comment, which may be blank, and the lines of the atoms: none after the last frame."""
    number, line = next(remaining, (0, ""))
    if not line:
        return "", []
    if not _COUNT.fullmatch(line):
        raise InputError(f"line {number} should give the number of atoms. Correct it.")
    count, atoms = int(line), list(islice(remaining, 1))
    comment = atoms.pop()[1] if atoms and atoms[0][0] == number + 1 else ""
    atoms += islice(remaining, count - len(atoms))
    if len(atoms) < count:
        raise InputError(
            f"line {number} declares {counted(count, 'atom')}, but only {len(atoms):,} follow the "
            "line of comment. Check that the file is whole."
        )
    return comment, atoms
