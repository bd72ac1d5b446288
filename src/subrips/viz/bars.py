"""One density's bars, each with its certified part, and the features that stand out."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..algebra.features import Feature
from ..algebra.module import Module
from .style import FEATURE_COLOURS

_RIVAL = 0.25  # A feature stands out if it is at least this share of the longest that ends.


class Bar(NamedTuple):
    """A bar of the approximation, and the part of it that is certified, if any."""

    birth: float
    death: float
    feature: Feature | None


def bars(module: Module, density: int) -> list[Bar]:
    """Those of `module.features` in their order, then the rest of `module.barcode` in its own."""
    filtration, raw = module.filtration, module.barcode(density)
    first = np.searchsorted(filtration.radii, raw[:, 0])
    last = np.searchsorted(filtration.radii, raw[:, 1]) - 1
    by_birth = defaultdict(list)
    for index in np.lexsort((first, -last))[::-1].tolist():
        by_birth[filtration.outers[first[index]]].append(index)
    found, free = [], np.ones(len(raw), bool)
    for feature in module.features(density):
        # Features come longest first, so each belongs to the longest bar left with its birth.
        if by_birth[feature.birth]:
            index = by_birth[feature.birth].pop()
            free[index] = False
            found.append(Bar(*raw[index].tolist(), feature))
        else:  # Its bar starts beyond max_radius.
            found.append(Bar(math.inf, math.inf, feature))
    return found + [Bar(birth, death, None) for birth, death in raw[free].tolist()]


def prominent(module: Module, features: list[Feature]) -> list[Feature]:
    """The first few features, as far as they are of a size and there are colours for them."""
    ordinary = int(module.degree == 0)  # There is one cluster in any data.
    lengths = [feature.death - feature.birth for feature in features]
    longest = max((length for length in lengths[ordinary:] if length < math.inf), default=0)
    number = ordinary + sum(length >= _RIVAL * longest for length in lengths[ordinary:])
    return features[: min(number, len(FEATURE_COLOURS))]
