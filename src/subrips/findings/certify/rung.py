"""What is proven at one radius: bars along density, each with a cycle and a strength."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...algebra.image import DensityBars
from ...filtration.contract import Cover
from ...homology.cycles import Cycles
from ...homology.skeleton import skeleton
from ...kernel import bitsets
from ...kernel.budget import Budget


class Ranked(NamedTuple):
    """The certified bars of one degree, strongest first. The oldest cluster comes before all."""

    high: np.ndarray
    low: np.ndarray
    strength: np.ndarray
    copies: np.ndarray  # How often the points at a bar's birth are repeated.
    bar: np.ndarray  # Its number in the inner complex's `Cycles`.


class Overlaps(NamedTuple):
    """Enough edges of a nerve to connect it as it is connected at every density."""

    ends: np.ndarray  # Two facets a row.
    density: np.ndarray


@dataclass(frozen=True, eq=False)
class Rung:
    """One radius, with a bracket round its Rips complex.

    Attributes:
        inner: A complex inside the Rips complex, which carries the cycles.
        member: For each site of the data, its member in that complex.
        promise: Near 1 if a tighter bracket might certify a void that both complexes have.
    """

    radius: float
    inner: Cover
    member: np.ndarray
    bars: tuple[Ranked, ...]
    cycles: tuple[Cycles, ...]
    promise: float = 0.0

    @cached_property
    def sizes(self) -> np.ndarray:
        return bitsets.sizes(self.inner.facets, self.inner.weights)

    @cached_property
    def overlaps(self) -> Overlaps:
        cells = skeleton(self.inner.facets, 1, Budget(), self.inner.weights)
        edges = slice(len(self.sizes), None)
        ends = np.column_stack([cells.parent[edges], cells.facet[edges]])
        return Overlaps(ends, cells.density[edges].copy())

    def or_else(self, other: "Rung | None") -> "Rung":
        """This one, unless another of the same radius could be certified in more degrees."""
        return other if other and len(other.bars) > len(self.bars) else self


def strength(high: np.ndarray, low: np.ndarray) -> np.ndarray:
    """A bar's length over the noise in two counts, which fluctuate by their square roots."""
    return (high - low + 1) / np.sqrt(high + low - 1)


def ranked(bars: DensityBars, cycles: Cycles, copies: np.ndarray) -> Ranked:
    """`copies` says for each facet how often its points are repeated, which adds to the noise."""
    cell = cycles.sums.entry[cycles.sums.start[bars.bar]] if len(cycles.sums.entry) else bars.bar
    repeats = copies[cycles.simplices[cell]].max(axis=1, initial=1.0)
    strengths = strength(bars.high, bars.low) / np.sqrt(repeats)
    is_eldest = (bars.bar == 0) & (cycles.simplices.shape[1] == 1)
    order = np.lexsort((bars.bar, -strengths, ~is_eldest))
    return Ranked(*(array[order] for array in (bars.high, bars.low, strengths, repeats, bars.bar)))


def facet_copies(cover: Cover, copies: np.ndarray) -> np.ndarray:
    """The mean over each facet's points of `copies`, which is given for each member."""
    if copies.max() <= 1:
        return np.ones(bitsets.count(cover.facets))
    excess = cover.weights * (copies - 1)
    unit = max(excess.sum() / 2**30, 1 / 16)
    total = bitsets.sizes(cover.facets, np.ceil(excess / unit).astype(np.int32)) * unit
    return 1 + total / bitsets.sizes(*cover)
