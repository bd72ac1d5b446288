"""The stored form of a two-parameter module."""

from typing import NamedTuple

import numpy as np

from ..columns import Columns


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
