"""The options that say how to read the input file, which all commands share."""

import argparse
from collections.abc import Iterable
from dataclasses import replace

from ..readers.dataset import Dataset
from ..readers.read import FORMATS, check_request, read_file, with_values


def add_arguments(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("file", metavar="FILE", help="points or a distance matrix; - for standard input")
    add("--format", metavar="F", help=f"one of {', '.join(FORMATS)}; detected by default")
    add("--columns", metavar="A,B", help="the coordinates, by name or by position from 1")
    add("--sheet", metavar="NAME", help="the sheet of a workbook, by name or by position from 1")
    add("--key", metavar="NAME", help="the array, table or frame to read from a file with several")
    add("--transpose", action="store_true", help="take each column as a point")
    add(
        "--arcsinh",
        metavar="C",
        type=float,
        help="take arcsinh(x / C) of each coordinate: 150 for flow cytometry, 5 for mass",
    )


def read_input(
    given: argparse.Namespace, keep: Iterable[str] = (), path: str | None = None
) -> Dataset:
    """The command's file, or the one at `path`. Only some commands have --missing."""
    request = check_request(given.format, given.columns, given.sheet, given.key, given.transpose)
    request = with_values(request, getattr(given, "missing", "error"), keep, given.arcsinh)
    return read_file(
        given.file if path is None else path, replace(request, metric=given.metric.lower())
    )
