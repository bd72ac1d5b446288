"""The options that say how to read the input file, which all commands share."""

import argparse

from ..readers.dataset import Dataset
from ..readers.read import FORMATS, read


def add_arguments(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("file", metavar="FILE", help="points or a distance matrix; - for standard input")
    add("--format", metavar="F", help=f"one of {', '.join(FORMATS)}; detected by default")
    add("--columns", metavar="A,B", help="the coordinates, by name or by position from 1")


def read_input(given: argparse.Namespace) -> Dataset:
    return read(given.file, format=given.format, columns=given.columns)
