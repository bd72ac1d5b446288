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

    def radius_at(self, sites: np.ndarray | slice, count: float) -> float:
        """Where these sites' crowding reaches a count, as far as the ladder goes."""
        growth = np.maximum.accumulate(self.growth(sites)) + 1e-9 * np.arange(len(self.rungs))
        return float(np.exp(np.interp(np.log(count), growth, self.log_radii)))

    def dimension(self, sites: np.ndarray, start: float, end: float) -> float:
        """The power by which the mass around some sites grows from one radius to another.

        The largest facet at a point has it and some 1.3 standard deviations more than its share.
        """
        mass = (np.sqrt(np.exp(self.growth(sites)) - 0.58) - 0.65) ** 2 + 0.05
        ends = np.clip(np.log([start + 5e-324, end + 5e-324]), *self.log_radii[[0, -1]])
        before, after = np.interp(ends, self.log_radii, np.log(mass))
        return float((after - before) / max(ends[1] - ends[0], 0.1))

    @cached_property
    def grain(self) -> float:
        """The least count that the sites resolve well. Cells and repeats raise it."""
        return max(10.0, float(np.exp(self._growth[0])))

    @cached_property
    def power(self) -> float:
        """That of the radius by which crowding grows, just above the grain.

        At such counts it is some three quarters of the data's own dimension.
        """
        growth = np.maximum.accumulate(self._growth) + 1e-9 * np.arange(len(self.rungs))
        counts = [min(self.grain, self.n_points / 8), 4 * self.grain]
        low, high = np.clip(np.log(counts), growth[0], growth[-1])
        start, end = np.interp([low, high], growth, self.log_radii)
        return float((high - low) / (end - start)) if high > low + 0.2 and end > start else 1.0

    @cached_property
    def sparsity(self) -> np.ndarray:
        """For each site, about minus the logarithm of its density, up to a constant.

        It is the mean logarithm of the radii at which its crowding reaches the counts from the
        grain to four times that, times `power`.
        """
        low = min(self.grain / 2, self.n_points / 16)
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
