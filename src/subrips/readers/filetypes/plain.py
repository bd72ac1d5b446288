"""Plain text: a table, a matrix or a triangle, with any of the usual separators."""

from ..dataset import Contents
from ..request import Request
from ..source import Source
from ..text.delimited import SEPARATORS, SPACES
from ..text.sheets import read_text

DIALECTS = {"csv": (";", ","), "tsv": ("\t",), "whitespace": (SPACES,)}


def matches(source: Source, request: Request) -> bool:
    return True


def read(source: Source, request: Request) -> Contents:
    return read_text(source.lines, request, DIALECTS.get(request.format or "", tuple(SEPARATORS)))
