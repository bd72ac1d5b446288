"""Rows of empty cells, which keep their places where missing values are allowed."""

from collections.abc import Sequence

import numpy as np

from ..identifiers import Levels, joined
from ..kept import Kept
from ..points import Block


def with_blank_rows(
    block: Block, levels: Levels, kept: Kept, blank: Sequence[int]
) -> tuple[Block, Levels, Kept]:
    """Everything that has an entry a row, with a missing one for each of these lines."""
    places = np.searchsorted(block.lines, blank)

    def widened(values: np.ndarray) -> np.ndarray:
        if values.dtype.kind in "OU":
            return np.insert(values, places, "")
        return np.insert(values.astype(np.float64), places, np.nan, axis=0)

    levels = {name: tuple(widened(np.array(level, object))) for name, level in levels.items()}
    lines = np.insert(block.lines, places, blank)
    block = block._replace(values=widened(block.values), lines=lines, row_names=joined(levels))
    return block, levels, {name: widened(values) for name, values in kept.items()}
