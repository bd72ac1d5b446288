"""The options that say how to read the input file, which all commands share."""

import argparse
from collections.abc import Iterable
from dataclasses import replace

from ..readers.dataset import Dataset
from ..readers.read import FORMATS, check_request, read_file, with_values


def add_arguments(command: argparse.ArgumentParser, several: bool = False) -> None:
    add = command.add_argument
    what = "points or a distance matrix; - for standard input"
    if several:
        add("files", metavar="FILE", nargs="+", help=f"{what}. Of several, each is a sample")
    else:
        add("file", metavar="FILE", help=what)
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
    given: argparse.Namespace,
    keep: Iterable[str] = (),
    path: str | None = None,
    missing: str = "error",
) -> Dataset:
    """The command's file, or the one at `path`."""
    request = check_request(given.format, given.columns, given.sheet, given.key, given.transpose)
    request = with_values(request, missing, keep, given.arcsinh)
    metric = given.metric.lower()
    request = replace(request, metric="euclidean" if metric == "auto" else metric)
    request = replace(request, is_signal=getattr(given, "delays", False))
    return read_file(given.file if path is None else path, request)
