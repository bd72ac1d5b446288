"""The one test: the chance that structureless data shows so much evidence, at any level and radius.

`make calibrate` simulates the worst case of each kind of evidence, which is flat density in the
fewest dimensions that can show it. For each level and size, `null.json` has the evidence that a
fifth of the runs exceed, and their mean excess. Beyond that the tail is taken to be exponential.
"""

import json
import math
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

TAIL = 0.2
TABLE = Path(__file__).with_name("null.json")


@cache
def _table() -> dict[str, Any]:
    return json.loads(TABLE.read_text(encoding="utf-8"))


def surprise(kind: str, evidence: Any, size: float, level: float = 1) -> Any:
    """Minus the logarithm of the expected number of bars with so much evidence in noise.

    Unlike a p-value it does not round to zero, so it orders the findings.
    """
    start, scale = _line(kind, size, level)
    return (evidence - start) / scale


def of_a_valley(evidence: Any, thinness: Any, size: float, level: float) -> Any:
    """Its surprise, under a null between that of a sheet, at 0, and that of a curve, at 1."""
    curve, sheet = (_line(kind, size, level) for kind in ("curve", "sheet"))
    start, scale = (own + max(most - own, 0) * thinness for most, own in zip(curve, sheet))
    return (evidence - start) / scale


@lru_cache(4096)
def _line(kind: str, size: float, level: float) -> tuple[float, float]:
    return line_of(_table()[kind], size, level)


def line_of(table: dict[str, Any], size: float, level: float) -> tuple[float, float]:
    """The evidence that has the surprise 0, and how much more adds 1 to it."""
    sizes, place, levels = np.log(table["sizes"]), math.log(max(size, 1)), np.log(table["levels"])

    def at_size(row: list[float], grows: bool) -> float:
        slope = max(row[-1] - row[-3], 0) / (sizes[-1] - sizes[-3]) * grows
        return float(np.interp(place, sizes, row) + slope * max(place - sizes[-1], 0))

    start, scale = (
        np.interp(math.log(level), levels, [at_size(row, name == "start") for row in table[name]])
        for name in ("start", "scale")
    )
    return float(start + scale * math.log(-math.log1p(-TAIL) * table["searches"])), float(scale)


def p_value(surprise: float) -> float:
    """The chance of at least one such bar. It is never quite zero."""
    return -math.expm1(-math.exp(-min(max(surprise, -10), 690)))


def needed(alpha: float) -> float:
    """The least surprise that is significant."""
    return -math.log(-math.log1p(-alpha))
