"""The stored form of a two-parameter module."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..errors import LimitError
from ..homology.bars import Bars
from ..kernel.budget import MAX_INDEX
from ..kernel.columns import Columns, side_by_side, zero_columns


class Tower(NamedTuple):
    """For each scale a one-parameter module over falling density, and a map to the next scale.

    Generators are numbered through all scales. Those of scale `s` are `first[s]:first[s + 1]`, by
    falling birth. At density `j`, those with `death < j <= birth` are a basis. Together the
    following relations present the module:

    - where `death[g] > 0`: `g` equals the sum of `relation[g]`, at (`death[g]`, its own scale).
      These generators belong to the same scale and have lower numbers than `g`;
    - below the last scale: `g` equals the sum of `image[g]`, at (`birth[g]`, the next scale).
      These belong to the next scale, and are born at `birth[g]` or above.
    """

    first: np.ndarray  # int64, one more than there are scales
    birth: np.ndarray  # int32 densities
    death: np.ndarray  # int32 densities below `birth`; 0 for never
    relation: Columns
    image: Columns


def stack(bars: Sequence[Bars], images: Sequence[Columns]) -> Tower:
    """Number the bars of all scales through. `images` has one entry fewer."""
    first = np.cumsum([0, *(len(scale.birth) for scale in bars)])
    if first[-1] > MAX_INDEX:
        raise LimitError(f"The module has over {MAX_INDEX:,} generators. Raise epsilon.")
    return Tower(
        first,
        np.concatenate([scale.birth for scale in bars]),
        np.concatenate([scale.death for scale in bars]),
        side_by_side([scale.relation for scale in bars], first),
        side_by_side([*images, zero_columns(len(bars[-1].birth))], first[1:]),
    )
