"""One density's bars, each with its certified part, and the features that stand out."""

import math
from typing import NamedTuple

import numpy as np

from ..algebra.features import Feature
from ..algebra.module import TowerModule
from ..filtration.contract import Filtration
from .style import FEATURE_COLOURS

_RIVAL = 0.08  # A feature stands out if it is at least this share of the longest that ends.
_BEYOND = -1  # Stands for a bar that starts beyond max_radius, though it is certified before.


class Bar(NamedTuple):
    """A bar of the approximation, and the part of it that is certified, if any."""

    birth: float
    death: float
    feature: Feature | None


class Slice:
    """A module at one density, with each of its `features` matched to its bar of `barcode`."""

    def __init__(self, module: TowerModule, density: int | None) -> None:
        self.features = module.features(density)
        self.density = module.telling_density if density is None else int(density)
        self.is_chosen = density is not None
        self.prominent = prominent(module, self.features)
        self.raw = module.barcode(self.density)
        self._bar_of = _match(module.filtration, self.raw, self.features)
        self._feature_of = dict(zip(self._bar_of, self.features))

    def __len__(self) -> int:
        return len(self.raw) + self._bar_of.count(_BEYOND)

    def certified(self, most: int) -> list[Bar]:
        """The bars of the first features."""
        return list(map(self._bar, self._bar_of[:most], self.features))

    def longest(self, most: int) -> list[Bar]:
        """The first bars of the barcode, certified or not."""
        return [self._bar(k, self._feature_of.get(k)) for k in range(min(most, len(self.raw)))]

    def leading(self, most: int) -> list[Bar]:
        """The certified bars, and then the longest of the others."""
        others = [bar for bar in self.longest(most) if bar.feature is None]
        return (self.certified(most) + others)[:most]

    def _bar(self, index: int, feature: Feature | None) -> Bar:
        birth, death = (math.inf, math.inf) if index == _BEYOND else self.raw[index].tolist()
        return Bar(birth, death, feature)


def _match(filtration: Filtration, raw: np.ndarray, features: list[Feature]) -> list[int]:
    """Features come longest first, so each has the longest bar left that could start it."""
    certain = filtration.outers[np.searchsorted(filtration.radii, raw[:, 0])]
    order = np.lexsort((-raw[:, 1], certain))
    births, starts, counts = np.unique(certain[order], return_index=True, return_counts=True)
    waiting = {b: iter(order[s : s + c]) for b, s, c in zip(births.tolist(), starts, counts)}
    return [int(next(waiting.get(feature.birth, iter(())), _BEYOND)) for feature in features]


def prominent(module: TowerModule, features: list[Feature]) -> list[Feature]:
    """The first few features, as far as they are of a size and there are colours for them."""
    ordinary = int(module.degree == 0)  # There is one cluster in any data.
    lengths = [feature.death - feature.birth for feature in features]
    longest = max((length for length in lengths[ordinary:] if length < math.inf), default=0)
    number = ordinary + sum(length >= _RIVAL * longest for length in lengths[ordinary:])
    return features[: min(number, len(FEATURE_COLOURS))]
