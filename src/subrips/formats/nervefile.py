"""The nerve's presentation (G, H) as JSON."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from ..nerves.nerve import PresentedNerve
from .atomic import Destination, replacing

FORMAT = "subrips-nerve"
VERSION = 1

_ROWS_PER_WRITE = 1 << 14


def write_nerve(nerve: PresentedNerve, path: Destination) -> None:
    """Write one JSON object whose keys are named after the attributes, a little at a time.

    Raises:
        InputError: The file cannot be written. What was there before is then untouched.
    """
    with replacing(path) as stream:
        for text in _pieces(nerve):
            stream.write(text.encode())


def _pieces(nerve: PresentedNerve) -> Iterator[str]:
    filtration = nerve.filtration
    header = {
        "format": FORMAT,
        "version": VERSION,
        "n_points": filtration.n_points,
        "metric": filtration.metric,
        "construction": filtration.construction,
        "epsilon": filtration.epsilon,
        "max_radius": filtration.max_radius,
        "max_dimension": nerve.max_dimension,
        "size": nerve.size,
    }
    yield json.dumps(header, allow_nan=False).removesuffix("}")
    yield ',\n"facets": '
    yield from _array([_compact(facet.tolist())] for facet in nerve.facets)
    yield ',\n"simplices": '
    yield from _array(_table(block, _integers) for block in nerve.simplices)
    yield ',\n"grades": '
    yield from _array(_table(block, _grades) for block in nerve.grades)
    yield ',\n"relations": '
    yield from _table(nerve.relations, _integers)
    yield "}\n"


def _compact(values: Sequence[Any]) -> str:
    return json.dumps(values, separators=(",", ":"))


def _array(items: Iterable[Iterable[str]]) -> Iterator[str]:
    """The items, each given in pieces, with commas between and brackets around."""
    yield "["
    for index, pieces in enumerate(items):
        yield "," if index else ""
        yield from pieces
    yield "]"


def _table(rows: np.ndarray, spell: Callable[[np.ndarray], str]) -> Iterator[str]:
    lows = range(0, len(rows), _ROWS_PER_WRITE)
    return _array([spell(rows[low : low + _ROWS_PER_WRITE])] for low in lows)


def _integers(rows: np.ndarray) -> str:
    row = "[" + ",".join(["%d"] * rows.shape[1]) + "]"
    return ",".join([row] * len(rows)) % tuple(rows.ravel().tolist())


def _grades(rows: np.ndarray) -> str:
    radii, which = np.unique(rows[:, 1], return_inverse=True)
    patterns = np.array([f"[%d,{radius!r}]" for radius in radii.tolist()], object)
    return ",".join(patterns[which]) % tuple(rows[:, 0].astype(int).tolist())
