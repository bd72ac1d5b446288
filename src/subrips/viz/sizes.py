"""Many findings of one degree at a glance: a histogram of their sizes, and their ranges."""

import math
from typing import NamedTuple

import numpy as np

from ..findings.record import Answer
from ..findings.report import words
from ..wording import noun

MANY = 100  # More findings than this get a histogram.
_BINS = 30
_WIDE = 30  # Sizes that differ by more than this factor are binned by their logarithm.


class Histogram(NamedTuple):
    edges: list[float]
    counts: list[int]
    is_logarithmic: bool
    label: str


def histogram(answer: Answer, degree: int) -> Histogram:
    """Each bin holds whole numbers, and at least one."""
    sizes, label = _sizes(answer, degree)
    low, high = int(sizes.min()), int(sizes.max())
    edges: np.ndarray
    if is_wide := 0 < _WIDE * low < high:
        edges = np.unique(np.geomspace(low, high + 1, _BINS + 1).round()) - 0.5
    else:
        step = math.ceil((high + 1 - low) / _BINS)
        spare = 3 * (high - low < 6)  # So that one size is a bar, and not a full panel.
        edges = np.arange(max(low - spare, 0), high + spare + step + 1, step) - 0.5
    return Histogram(edges.tolist(), np.histogram(sizes, edges)[0].tolist(), is_wide, label)


def _sizes(answer: Answer, degree: int) -> tuple[np.ndarray, str]:
    if degree == 0:
        return words.cluster_sizes(answer), "points in a cluster"
    near = [len(loop.rows) for loop in answer.angles if not loop.failure]
    if degree == 1 and 2 * len(near) > answer.counts[1]:
        some = " that has an angle" * (len(near) < answer.counts[1])
        return np.array(near), f"points round a loop{some}"
    sizes = [len(finding.points) for finding in answer.readings[degree].findings]
    return np.array(sizes), f"points that carry a {noun(degree)}"


def ranges(answer: Answer, degree: int) -> str:
    """Such as "margins 11 to 39, greatest p = 0.004"."""
    findings = answer.readings[degree].findings
    low, high = min(f.margin for f in findings), max(f.margin for f in findings)
    text = f"margins {low:,}" + f" to {high:,}" * (low < high)
    if p_values := [f.p_value for f in findings if not math.isnan(f.p_value)]:
        text += f", greatest {words.p_text(max(p_values))}"
    return text
