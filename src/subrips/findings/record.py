"""An answer as plain values, which the summary, the figures and the files all read."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..metric.layout import Layout


@dataclass(frozen=True, eq=False)
class Finding:
    """A cluster, loop or void that the exact bifiltration is proven to have.

    Attributes:
        degree: 0 for a cluster, 1 for a loop, 2 for a void.
        radius: Where it was found. All findings of one degree have the same radius.
        high: The exact module has it from this density...
        low: ...down to this one, both included.
        strength: Its length in units of the noise in a count. Findings are ordered by it.
        points: Row numbers: a cluster, a closed loop in order, or the points that carry a cycle.
    """

    degree: int
    radius: float
    high: int
    low: int
    strength: float
    points: np.ndarray = field(repr=False)

    @property
    def margin(self) -> int:
        """It survives any so many added or removed points: `high - low`."""
        return self.high - self.low


class Reading(NamedTuple):
    """One degree of an answer."""

    radius: float
    findings: tuple[Finding, ...]  # Strongest first.
    others: np.ndarray  # Rows (high, low), int64: the strongest certified bars that are not those.


class Story(NamedTuple):
    """Another number of features that stands clear, at another radius."""

    degree: int
    count: int  # type: ignore[assignment]
    radius: float


class Angles(NamedTuple):
    """Each row's place round one loop."""

    values: np.ndarray  # float64 in [0, 2π), or NaN for a row that is far from the loop.
    failure: str = ""  # Why the loop has no angle, if so. All values are NaN then.


@dataclass(frozen=True, eq=False)
class Answer:
    """All that `find` learnt about one data set.

    Attributes:
        readings: One for each degree, from 0.
        labels: For each row, its cluster's position in `readings[0].findings`, or -1. int64.
        angles: One for each loop, in the order of `readings[1].findings`.
        metric: The name of the metric.
        layout: Where figures draw the rows.
        rows: The rows that the proofs are about, rising, if they are only a sample.
        stories: What stands clear at other radii.
        notes: Sentences that belong with the answer, such as a metric to try.
        is_partial: Whether a limit or Ctrl-C ended the search before all radii were read.
    """

    readings: tuple[Reading, ...]
    labels: np.ndarray
    angles: tuple[Angles, ...]
    metric: str
    layout: Layout
    rows: np.ndarray | None = None
    stories: tuple[Story, ...] = ()
    notes: tuple[str, ...] = ()
    is_partial: bool = False

    @property
    def counts(self) -> tuple[int, ...]:
        """The number of findings in each degree."""
        return tuple(len(reading.findings) for reading in self.readings)
