"""The rungs together, and what they tell of each site: how crowded it is at which radius."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .rung import Rung


@dataclass(frozen=True, eq=False)
class Ladder:
    """Rungs by rising radius, over the same *sites*: the points, or cells of them.

    Attributes:
        weights: How many points each site has.
        axes: The number of coordinates, or 0 if that is not known.
        asked: The only rung that may be reported, if the caller gave a radius.
    """

    rungs: tuple[Rung, ...]
    weights: np.ndarray
    axes: int = 0
    asked: Rung | None = None

    def certified(self, degree: int) -> list[Rung]:
        """The rungs that may be reported in a degree."""
        return [r for r in ([self.asked] if self.asked else self.rungs) if len(r.bars) > degree]

    def near(self, radius: float) -> Rung:
        return self.rungs[np.abs(self.log_radii - np.log(max(radius, 5e-324))).argmin()]

    @cached_property
    def n_points(self) -> int:
        return int(self.weights.sum())

    @cached_property
    def log_radii(self) -> np.ndarray:
        radii = np.array([rung.radius for rung in self.rungs])
        return np.log(np.maximum(radii, radii[radii > 0].min(initial=1.0) / 2))

    def growth(self, sites: np.ndarray | slice) -> np.ndarray:
        """For each rung, the mean over these sites' points of the logarithm of their crowding."""
        weights = self.weights[sites] / self.weights[sites].sum()
        return np.array([np.log(np.maximum(r.crowding[sites], 1)) @ weights for r in self.rungs])

    def slope(self, growth: np.ndarray, low: float, high: float) -> float:
        """The power of the radius by which crowding grows from one count to another.

        At small counts it is some three quarters of the data's own dimension.
        """
        growth = np.maximum.accumulate(growth) + 1e-9 * np.arange(len(growth))
        ends = np.clip(np.log([low, high]), growth[0], growth[-1])
        start, end = np.interp(ends, growth, self.log_radii)
        return float((ends[1] - ends[0]) / (end - start)) if ends[1] > ends[0] + 0.2 else np.nan

    @cached_property
    def grain(self) -> float:
        """The least count that the sites resolve well. Cells and repeats raise it."""
        return max(10.0, float(np.exp(self._growth[0])))

    @cached_property
    def power(self) -> float:
        """`slope` for the whole data, just above the grain."""
        found = self.slope(self._growth, min(self.grain, self.n_points / 8), 4 * self.grain)
        return found if found > 0 else 1.0

    @cached_property
    def sparsity(self) -> np.ndarray:
        """For each site, about minus the logarithm of its density, up to a constant.

        It is the mean logarithm of the radii at which its crowding reaches the counts from the
        grain to four times that, times `power`.
        """
        low = min(self.grain, self.n_points / 16)
        spans, total = np.diff(self.log_radii), np.zeros(len(self.weights))
        most = np.ones(len(self.weights))
        before = None
        for span, rung in zip([0.0, *spans], self.rungs):
            most = np.maximum(most, rung.crowding)
            lacking = 1 - np.clip(np.log(most / low) / np.log(4), 0, 1)
            total += span * (lacking + (lacking if before is None else before)) / 2
            before = lacking
        return total * self.power + np.log(4) * lacking

    @cached_property
    def _growth(self) -> np.ndarray:
        return self.growth(slice(None))
