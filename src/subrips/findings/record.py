"""An answer as plain values, which the summary, the figures and the files all read."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..metric.layout import Layout

COLUMNS = "the columns"  # The view that is the data itself.

if TYPE_CHECKING:
    from .describe.model import Model


@dataclass(frozen=True, eq=False)
class Finding:
    """A cluster, loop or void, with what is proven of it and what is calibrated.

    For any radius and densities j ≥ k, the exact rank from j to k is at least the number of
    findings of that degree, view and radius with `high >= j` and `low <= k`.

    Attributes:
        degree: 0 for a cluster, 1 for a loop, 2 for a void.
        radius: Where it is proven. Findings of one degree share a radius where one serves.
        high: The exact module has it from this density...
        low: ...down to this one, both included. Both are 0 if nothing could be proven.
        strength: The statistic of its test, in units of the noise in a count.
        points: Row numbers: a cluster, a closed loop in order, or the points that carry a cycle.
        p_value: The chance that structureless data shows anything as strong. It is calibrated,
            not proven. NaN for a lone cluster, and in a file of format 2.
        view: With `metric="auto"`, the coordinates for which the radius and the margin hold.
    """

    degree: int
    radius: float
    high: int
    low: int
    strength: float
    points: np.ndarray = field(repr=False)
    p_value: float = math.nan
    view: str = ""

    @property
    def margin(self) -> int:
        """`high - low`. So many added or removed points can neither fill a loop nor break it.

        Nor can they dissolve a cluster, or join it to another. For a lone cluster, it says only
        that something dense remains.
        """
        return self.high - self.low


class Reading(NamedTuple):
    """One degree of an answer."""

    radius: float  # That of `others`, and of the first finding if there is one.
    findings: tuple[Finding, ...]  # Strongest first.
    others: np.ndarray  # Rows (high, low), int64: the strongest certified bars that are not those.
    candidates: tuple[Finding, ...] = ()  # The strongest proven features that did not pass.


class Story(NamedTuple):
    """Another number of features that is significant, at another radius."""

    degree: int
    count: int  # type: ignore[assignment]
    radius: float


class Angles(NamedTuple):
    """The places round one loop of the rows that are near it."""

    rows: np.ndarray  # int64, rising.
    values: np.ndarray  # float64 in [0, 2π), one for each of `rows`.
    failure: str = ""  # Why the loop has no angle, if so. There are no rows then.

    @classmethod
    def of_all(cls, values: np.ndarray, failure: str = "") -> "Angles":
        """From an angle or NaN for every row."""
        rows = np.flatnonzero(~np.isnan(values))
        return cls(rows, values[rows], failure)

    def for_all(self, n_points: int) -> np.ndarray:
        """An angle for every row, with NaN for those that are far from the loop."""
        values = np.full(n_points, np.nan)
        values[self.rows] = self.values
        return values


@dataclass(frozen=True, eq=False)
class Answer:
    """All that `find` learnt about one data set.

    Attributes:
        readings: One for each degree, from 0.
        labels: For each row, its cluster's position in `readings[0].findings`, or -1. int64.
        angles: One for each loop, in the order of `readings[1].findings`.
        metric: The name of the metric.
        layout: Where figures draw the rows. A skipped row is NaN there.
        rows: The rows that some proofs are about, rising, if they are only a sample.
        stories: What is significant at other radii.
        notes: Sentences that belong with the answer, such as a metric to try.
        is_partial: Whether a limit or Ctrl-C ended the search before all radii were read.
        alpha: The false-alarm rate of the test. NaN in a file of format 2.
        membership: For each row, from 0 at the edge of its cluster to 1 at its core. float64, or
            None in a file of format 2.
        ancestors: The tree above the clusters, coarse to fine. Each array gives every cluster its
            label at that level. The level of the clusters themselves is not listed.
        unread: Where the search for a degree ran out of steps: (degree, least, greatest radius).
        skipped: How many rows were left out for a missing value. They have the label -1.
        model: What labels new rows, or None if that cannot be done.
        are_clusters_sampled: Whether the cuts had too many pairs, so that they are about `rows`.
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
    alpha: float = math.nan
    membership: np.ndarray | None = None
    ancestors: tuple[np.ndarray, ...] = ()
    unread: tuple[tuple[int, float, float], ...] = ()
    skipped: int = 0
    model: "Model | None" = None
    are_clusters_sampled: bool = False

    @property
    def counts(self) -> tuple[int, ...]:
        """The number of findings in each degree."""
        return tuple(len(reading.findings) for reading in self.readings)


@dataclass(frozen=True, eq=False)
class Verdict:
    """All that `verify` learnt about some labels.

    Attributes:
        names: The caller's labels, without that of the noise.
        given: For each row, its label's position in `names`, or -1.
        group: For each name, its group. No significant cut separates the names of one group.
        p_values: A symmetric table with the p-value of the cut between each two names, or NaN for
            two that do not touch or were not tested.
        answer: The groups as clusters, in the order of their numbers.
    """

    names: tuple[Any, ...]
    given: np.ndarray
    group: np.ndarray
    p_values: np.ndarray
    answer: Answer
