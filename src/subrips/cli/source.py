"""The options that say how to read the input file, which all commands share."""

import argparse
from dataclasses import replace

from ..readers.dataset import Dataset
from ..readers.read import FORMATS, check_request, read_file


def add_arguments(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("file", metavar="FILE", help="points or a distance matrix; - for standard input")
    add("--format", metavar="F", help=f"one of {', '.join(FORMATS)}; detected by default")
    add("--columns", metavar="A,B", help="the coordinates, by name or by position from 1")
    add("--sheet", metavar="NAME", help="the sheet of a workbook, by name or by position from 1")
    add("--key", metavar="NAME", help="the array to read from a file that has several")
    add("--transpose", action="store_true", help="take each column as a point")


def read_input(given: argparse.Namespace) -> Dataset:
    request = check_request(given.format, given.columns, given.sheet, given.key, given.transpose)
    return read_file(given.file, replace(request, metric=given.metric.lower()))
