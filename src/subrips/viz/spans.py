"""One degree's bars along density: the findings, and after them the noise.

Counts of points fluctuate by their square root, so on an axis of square roots a bar is about as
long as it is strong.
"""

import math
from typing import NamedTuple

from ..findings.record import Answer
from ..findings.report import words
from ..wording import listed, noun
from . import style
from .views import finding_colours

_MOST_NOISE = 12


class Span(NamedTuple):
    """A certified bar. That of a finding has its `number`, and one of noise has None."""

    high: int
    low: int
    colour: str
    number: int | None


def spans_of(answer: Answer, degree: int, most: int) -> list[Span]:
    reading, colours = answer.readings[degree], finding_colours(answer, degree)
    found = [
        Span(int(finding.high), int(finding.low), colour, words.number(degree, index))
        for index, (finding, colour) in enumerate(zip(reading.findings[:most], colours))
    ]
    noise = reading.others[:_MOST_NOISE].tolist()
    noise += [[c.high, c.low] for c in reading.candidates if c.radius == reading.radius]
    return found + [Span(high, low, style.OUTLIERS, None) for high, low in noise]


def heading(answer: Answer, degree: int, most: float = math.inf) -> str:
    """What is listed of a degree, and the radius or the radii."""
    reading = answer.readings[degree]
    if not (spans_of(answer, degree, 1) or math.isnan(answer.alpha)):  # No one radius was tried.
        return f"{noun(degree)}s".capitalize()
    radii = [finding.radius for finding in reading.findings] or [reading.radius]
    least, greatest = (words.length(answer.metric, end(radii)) for end in (min, max))
    where = f"radius {least}" if least == greatest else f"radii {least} to {greatest}"
    some = f"The first {most:,} " * (len(reading.findings) > most)
    return f"{some}{noun(degree)}s at {where}".capitalize()


def columns(answer: Answer, degree: int) -> dict[str, list[str]]:
    """What stands by each finding: its margin, its p-value if any, its radius if they differ."""
    findings = answer.readings[degree].findings
    found = {"margin": [f"{finding.margin:,}" for finding in findings]}
    if (degree, len(findings)) == (0, 1):  # A lone cluster has no other to be apart from.
        found["margin"] = ["–"]
    if any(p_values := [bare(finding.p_value) for finding in findings]):
        found["p"] = p_values
    if len(set(radii := [words.length("", finding.radius) for finding in findings])) > 1:
        found["radius"] = radii
    return found


def bare(p_value: float) -> str:
    """Such as "< 0.001" or "0.004"."""
    return words.p_text(p_value).removeprefix("p ").removeprefix("= ")


def lack(answer: Answer, degree: int) -> str:
    """What to say of a degree that has no finding."""
    reading = answer.readings[degree]
    if p_values := [c.p_value for c in reading.candidates if not math.isnan(c.p_value)]:
        return f"None is significant. The best has {words.p_text(min(p_values))}."
    if len(reading.others) or not math.isnan(answer.alpha):
        return "None is significant."
    return f"No {noun(degree)} is certified at this radius."


def facts(answer: Answer) -> str:
    """The metric, or the coordinates that were chosen for the findings."""
    views = dict.fromkeys(f.view for reading in answer.readings for f in reading.findings if f.view)
    if views:
        return f"View{'s' * (len(views) > 1)}: {listed(list(views), 3)}"
    if answer.metric == "auto":
        return "Coordinates chosen automatically"
    return f"{answer.metric.capitalize()} distance"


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
