"""An answer in a few lines of words. Options are spelt as in Python."""

from collections.abc import Sequence

import numpy as np

from ...metric.cloud import SPECTRAL
from ...wording import counted, noun
from ..record import Answer, Finding, Story

_LINES, _LINES_OF_MANY = 6, 3  # For the findings of one degree.


def describe(answer: Answer) -> str:
    """The headline, a line for each finding, and what a reader must know besides."""
    listed = [line for degree in range(len(answer.readings)) for line in _first(answer, degree)]
    return "\n".join([headline(answer), *listed, *remarks(answer)])


def remarks(answer: Answer) -> list[str]:
    """All that follows the findings."""
    return [*stories(answer), *caveats(answer), *angle_failures(answer), *answer.notes]


def stories(answer: Answer) -> list[str]:
    """A line for each other radius at which something else stands clear."""
    return [_story(answer, story) for story in answer.stories]


def counts_phrase(counts: Sequence[int]) -> str:
    """Such as "2 clusters and 1 loop", or "one cluster, no loops"."""
    parts = [
        counted(count, noun(degree)) if count else f"no {noun(degree)}s"
        for degree, count in enumerate(counts)
    ]
    if _is_plain(counts):
        return ", ".join(["one cluster", *parts[1:]])
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def headline(answer: Answer) -> str:
    data = counted(len(answer.labels), "point")
    if _is_plain(answer.counts):
        text = f"Nothing stands clear in {data}: {counts_phrase(answer.counts)}"
    else:
        text = f"{counts_phrase(answer.counts)} in {data}"
    if outliers := int(np.count_nonzero(answer.labels < 0)):
        text += f"; {outliers:,} " + ("points are outliers" if outliers > 1 else "is an outlier")
    return f"{'PARTIAL answer. ' * answer.is_partial}{text[0].upper()}{text[1:]}."


def number(degree: int, index: int) -> int:
    """A cluster goes by its label, from 0. Others count from 1, as a table's angles do."""
    return index + (degree > 0)


def name(answer: Answer, degree: int, index: int) -> str:
    if answer.counts[degree] == 1:
        return f"The {noun(degree)}"
    return f"{noun(degree).capitalize()} {number(degree, index)}"


def lines(answer: Answer, degree: int) -> list[str]:
    """One for each finding of a degree."""
    findings = answer.readings[degree].findings
    sizes = [f", with {counted(size, 'point')}," for size in cluster_sizes(answer).tolist()]
    return [
        f"{name(answer, degree, k)}{'' if degree else sizes[k]} {_survival(answer, finding)}."
        for k, finding in enumerate(findings)
    ]


def _first(answer: Answer, degree: int) -> list[str]:
    """The lines of a degree, with the last of many summed up in one."""
    if answer.counts[degree] <= _LINES:
        return lines(answer, degree)
    rest = [finding.margin for finding in answer.readings[degree].findings[_LINES_OF_MANY:]]
    margins = f"{min(rest):,}" + f" to {max(rest):,}" * (min(rest) < max(rest))
    others = f"The other {counted(len(rest), noun(degree))} have margins of {margins}."
    return [*lines(answer, degree)[:_LINES_OF_MANY], others]


def _survival(answer: Answer, finding: Finding) -> str:
    """A finding's margin, and where it was found."""
    radius = f"radius {length(answer.metric, finding.radius)}"
    if not finding.margin:
        return f"has no margin ({radius}, density {finding.high:,})"
    edits = counted(finding.margin, "added or removed point")
    return f"survives any {edits} ({radius}, densities {finding.high:,} to {finding.low:,})"


def _story(answer: Answer, story: Story) -> str:
    """The radius is given to the last digit, since a rounded one may tell another story."""
    unit = " (km)" * (answer.metric == "geographic")
    verb = "stands" if story.count == 1 else "stand"
    found = counted(story.count, noun(story.degree))
    radius = repr(float(story.radius)).removesuffix(".0")
    return f"At another radius, {found} {verb} clear: see radius={radius}{unit}."


def caveats(answer: Answer) -> list[str]:
    """What the answer does not claim. These go wherever a margin is shown."""
    said = []
    if answer.is_partial:
        said.append("The search ended early: the margins hold, but other radii may show more.")
    elif _is_plain(answer.counts):
        said.append("There may be structure that is too faint to stand clear of noise.")
    elif absent := [f"{noun(k)}s" for k, count in enumerate(answer.counts) if not count]:
        said.append(f"There may be {' or '.join(absent)} too faint to stand clear of noise.")
    if answer.rows is not None:
        said.append(
            f"The margins and densities are those of a sample of {len(answer.rows):,} points. "
            "Every row is labelled."
        )
    if answer.metric in SPECTRAL:
        said.append(
            f"The margins hold for the {answer.metric} coordinates as computed, not for changes "
            "to the raw data."
        )
    return said


def angle_failures(answer: Answer) -> list[str]:
    """A line for each reason for which loops have no angle."""
    loops: dict[str, list[int]] = {}
    for index, angles in enumerate(answer.angles):
        if angles.failure:
            loops.setdefault(angles.failure.rstrip("."), []).append(index)
    said = []
    for reason, which in loops.items():
        many = f"Loops {', '.join(str(index + 1) for index in which)} have"
        subject = many if len(which) > 1 else f"{name(answer, 1, which[0])} has"
        said.append(f"{subject} no angle: {reason[0].lower()}{reason[1:]}.")
    return said


def cluster_sizes(answer: Answer) -> np.ndarray:
    """How many rows have each label."""
    return np.bincount(answer.labels + 1, minlength=answer.counts[0] + 1)[1:]


def length(metric: str, value: float) -> str:
    """A radius to four digits, with its unit."""
    return f"{float(f'{value:.4g}'):,g}{' km' * (metric == 'geographic')}"


def p_text(p: float) -> str:
    """Such as "p < 0.001" or "p = 0.004". Empty for NaN."""
    if np.isnan(p):
        return ""
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}" if p < 0.1 else f"p = {p:.2f}"


def _is_plain(counts: Sequence[int]) -> bool:
    return counts[0] == 1 and not any(counts[1:])
