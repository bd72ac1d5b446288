"""What every construction of A(X) delivers, and all that later stages may rely on."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Protocol, overload

import numpy as np

from ..kernel import bitsets
from ..kernel.bitsets import Sets
from ..kernel.budget import Budget
from ..metric.layout import Layout
from ..metric.space import Space


class Facets(Sequence[np.ndarray]):
    """Sets of points, each read as a rising array of the caller's row numbers."""

    def __init__(self, sets: Sets, rows: np.ndarray) -> None:
        self.sets = sets
        self.rows = rows  # The caller's row for each slot of a set.

    def __len__(self) -> int:
        return bitsets.count(self.sets)

    @overload
    def __getitem__(self, index: int) -> np.ndarray: ...
    @overload
    def __getitem__(self, index: slice) -> list[np.ndarray]: ...
    def __getitem__(self, index: int | slice) -> np.ndarray | list[np.ndarray]:
        if isinstance(index, slice):
            return [self[k] for k in range(len(self))[index]]
        return np.sort(self.rows[bitsets.members(self.sets, range(len(self))[index])])

    def __repr__(self) -> str:
        return f"<{len(self):,} facets>"

    @cached_property
    def crowding(self) -> np.ndarray:
        """For each slot, the size of the largest facet that holds it."""
        return bitsets.largest_holder(self.sets, bitsets.sizes(self.sets), len(self.rows))


@dataclass(frozen=True, eq=False)
class Scale:
    """One complex A_i, with `R_inner ⊆ A_i ⊆ R_outer` for the Rips complexes R.

    Attributes:
        radius: From here to the next scale's radius, this complex stands for the approximation.
        inner: Every set of diameter up to twice this lies in a facet.
        outer: No facet has a diameter above twice this.
        facets: The maximal simplices, as arrays of row numbers.
        parents: For each facet, the position of one that contains it in the next scale. Empty at
            the last scale.
    """

    radius: float
    inner: float
    outer: float
    facets: Facets
    parents: np.ndarray = field(repr=False)  # int32


@dataclass(frozen=True, eq=False, repr=False)
class Filtration(Sequence[Scale]):
    """The approximation A(X) of the Rips filtration: a sequence of `Scale`, from radius 0 up.

    It is (1+ε)-interleaved with Rips, because `outer[i] <= (1+ε) radius[i]` and, up to rounding,
    `radius[i+1] <= (1+ε) inner[i]`.

    Attributes:
        scales: The same sequence, as a tuple.
        epsilon: The ε of the interleaving.
        max_radius: The radius up to which it was built, or None if it is complete.
        construction: "greedy" or "packing".
        metric: The name of the metric.
        diameter: A distance between two extreme points, as the size of the data.
        layout: Where plots draw the points.
    """

    scales: tuple[Scale, ...]
    epsilon: float
    max_radius: float | None
    construction: str
    metric: str
    diameter: float
    layout: Layout

    @property
    def n_points(self) -> int:
        """The number of rows, repeated ones included."""
        return len(self.layout.points)

    @cached_property
    def radii(self) -> np.ndarray:
        """Each scale's `radius`."""
        return np.array([scale.radius for scale in self.scales])

    @cached_property
    def inners(self) -> np.ndarray:
        """Each scale's `inner`."""
        return np.array([scale.inner for scale in self.scales])

    @cached_property
    def outers(self) -> np.ndarray:
        """Each scale's `outer`."""
        return np.array([scale.outer for scale in self.scales])

    @cached_property
    def bulk_radius(self) -> float:
        """A size of the data that outliers cannot inflate: where a facet first has 90% of it.

        If none has yet, it is estimated from the layout.
        """
        for scale in self.scales:
            if bitsets.sizes(scale.facets.sets).max() >= 0.9 * self.n_points:
                return scale.outer
        offsets = self.layout.points - np.median(self.layout.points, axis=0)
        offsets /= np.abs(offsets).max() or 1.0
        apart = np.linalg.norm(offsets, axis=1)
        across = np.linalg.norm(offsets - offsets[apart.argmax()], axis=1).max()
        share = float(np.quantile(apart, 0.9) / across) if across else 0.5
        return max(share * self.diameter, self.scales[-1].outer)

    @property
    def horizon(self) -> float:
        """`max_radius`, or inf if there is none."""
        return math.inf if self.max_radius is None else self.max_radius

    def __len__(self) -> int:
        return len(self.scales)

    @overload
    def __getitem__(self, index: int) -> Scale: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Scale, ...]: ...
    def __getitem__(self, index: int | slice) -> Scale | tuple[Scale, ...]:
        return self.scales[index]

    def __repr__(self) -> str:
        return (
            f"<Filtration of {self.n_points:,} points: {len(self):,} scales, "
            f"{self.construction}, epsilon {self.epsilon:g}>"
        )


class Step(NamedTuple):
    """A scale before its facets are known. `inner` and `outer` never fall from step to step."""

    radius: float
    inner: float
    outer: float
    thresholds: tuple[float, ...]  # Whatever the construction's `cover` needs.


class Construction(Protocol):
    """A way to build A(X), as a module with these three functions."""

    def plan(self, space: Space, epsilon: float, budget: Budget) -> Iterator[Step]:
        """The scales, from radius 0 to one whose `inner` is inf. The caller may stop sooner.

        Planning one scale is a task of `budget`.
        """

    def cover(self, space: Space, step: Step, budget: Budget) -> Sets:
        """The sets that one scale adds. It depends on no other scale, and may run anywhere."""

    def absorb(
        self, space: Space, old: Sets, fresh: Sets, budget: Budget
    ) -> tuple[Sets, np.ndarray]:
        """The maximal sets among both, and each old set's parent. At first there is no old set."""


class Cover(NamedTuple):
    """A complex by its facets, which are sets of members. A member is a point or a cell of them."""

    facets: Sets
    weights: np.ndarray  # int32: how many points each member stands for.
