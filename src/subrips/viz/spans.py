"""One degree's bars along density: the findings, and after them the noise.

Counts of points fluctuate by their square root, so on an axis of square roots a bar is about as
long as it is strong.
"""

from typing import NamedTuple

from ..findings.record import Answer
from ..findings.report import words
from ..wording import noun
from . import style
from .views import finding_colours

_MOST_FINDINGS = 100
_MOST_NOISE = 12


class Span(NamedTuple):
    """A certified bar. That of a finding has its `number`, and one of noise has None."""

    high: int
    low: int
    colour: str
    number: int | None


def spans_of(answer: Answer, degree: int) -> list[Span]:
    reading, colours = answer.readings[degree], finding_colours(answer, degree)
    found = [
        Span(int(finding.high), int(finding.low), colour, words.number(degree, index))
        for index, (finding, colour) in enumerate(zip(reading.findings[:_MOST_FINDINGS], colours))
    ]
    noise = reading.others[:_MOST_NOISE].tolist()
    return found + [Span(high, low, style.OUTLIERS, None) for high, low in noise]


def heading(answer: Answer, degree: int) -> str:
    radius = words.length(answer.metric, answer.readings[degree].radius)
    some = f"The first {_MOST_FINDINGS} " * (answer.counts[degree] > _MOST_FINDINGS)
    return f"{some}{noun(degree)}s at radius {radius}".capitalize()


def reach(spans: list[Span]) -> float:
    """Where the density axis ends. Noise alone is not blown up to fill it."""
    room = 1.08 if any(span.number is not None for span in spans) else 2.5
    return max(room * max((span.high + 0.5 for span in spans), default=0), 10)


def density_marks(top: float) -> list[int]:
    """Round densities up to `top` that stand apart on an axis of square roots."""
    marks: list[int] = []
    for density in sorted(step * 10**power for power in range(10) for step in (1, 2, 5))[::-1]:
        room = (0.06 + 0.035 * len(f"{marks[-1]:,}")) * top**0.5 if marks else 0
        if density <= top and (not marks or marks[-1] ** 0.5 - density**0.5 > room):
            marks.append(density)
    return marks[::-1]
