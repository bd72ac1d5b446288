"""An answer in a few lines of words. Options are spelt as in Python."""

from collections.abc import Sequence

import numpy as np

from ..wording import counted, noun
from .record import Answer, Finding, Story

_SPECTRAL = ("diffusion", "resistance")
_LINES = 6  # For the findings of one degree.


def describe(answer: Answer) -> str:
    """The headline, a line for each finding, and what a reader must know besides."""
    lines = [headline(answer)]
    for degree in range(len(answer.readings)):
        lines += finding_lines(answer, degree)
    lines += [story_line(answer, story) for story in answer.stories]
    return "\n".join([*lines, *caveats(answer), *angle_failures(answer), *answer.notes])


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


def name(answer: Answer, degree: int, index: int) -> str:
    """What a finding is called. A cluster has its label, and a loop its angle's number."""
    if answer.counts[degree] == 1:
        return f"The {noun(degree)}"
    return f"{noun(degree).capitalize()} {index + (degree > 0)}"


def finding_lines(answer: Answer, degree: int) -> list[str]:
    findings = answer.readings[degree].findings
    shown = findings if len(findings) <= _LINES else findings[: _LINES - 2]
    sizes = cluster_sizes(answer)
    lines = []
    for index, finding in enumerate(shown):
        size = f", with {counted(int(sizes[index]), 'point')}," if degree == 0 else ""
        lines.append(f"{name(answer, degree, index)}{size} {survival(answer, finding)}.")
    if rest := findings[len(shown) :]:
        least, most = min(f.margin for f in rest), max(f.margin for f in rest)
        margins = f"{least:,}" if least == most else f"{least:,} to {most:,}"
        lines.append(f"The other {counted(len(rest), noun(degree))} have margins of {margins}.")
    return lines


def survival(answer: Answer, finding: Finding) -> str:
    """A finding's margin, and where it was found."""
    radius = f"radius {length(answer.metric, finding.radius)}"
    if not finding.margin:
        return f"has no margin ({radius}, density {finding.high:,})"
    edits = counted(finding.margin, "added or removed point")
    return f"survives any {edits} ({radius}, densities {finding.high:,} to {finding.low:,})"


def story_line(answer: Answer, story: Story) -> str:
    """The radius is given to the last digit, since a rounded one may tell another story."""
    unit = " (km)" * (answer.metric == "geographic")
    verb = "stands" if story.count == 1 else "stand"
    found = counted(story.count, noun(story.degree))
    return f"At another radius, {found} {verb} clear: see radius={float(story.radius)!r}{unit}."


def caveats(answer: Answer) -> list[str]:
    """What the answer does not claim. These go wherever a margin is shown."""
    lines = []
    if answer.is_partial:
        lines.append("The search ended early: the margins hold, but other radii may show more.")
    elif _is_plain(answer.counts):
        lines.append("There may be structure that is too faint to stand clear of noise.")
    elif absent := [f"{noun(k)}s" for k, count in enumerate(answer.counts) if not count]:
        lines.append(f"There may be {' or '.join(absent)} too faint to stand clear of noise.")
    if answer.rows is not None:
        lines.append(
            f"The margins and densities are those of a sample of {len(answer.rows):,} points. "
            "Every row is labelled."
        )
    if answer.metric in _SPECTRAL:
        lines.append(
            f"The margins hold for the {answer.metric} coordinates as computed, not for changes "
            "to the raw data."
        )
    return lines


def angle_failures(answer: Answer) -> list[str]:
    """A line for each reason for which loops have no angle."""
    loops: dict[str, list[int]] = {}
    for index, angles in enumerate(answer.angles):
        if angles.failure:
            loops.setdefault(angles.failure.rstrip("."), []).append(index)
    lines = []
    for reason, which in loops.items():
        many = f"Loops {', '.join(str(index + 1) for index in which)} have"
        subject = many if len(which) > 1 else f"{name(answer, 1, which[0])} has"
        lines.append(f"{subject} no angle: {reason[0].lower()}{reason[1:]}.")
    return lines


def cluster_sizes(answer: Answer) -> np.ndarray:
    """How many rows have each label."""
    return np.bincount(answer.labels + 1, minlength=answer.counts[0] + 1)[1:]


def length(metric: str, value: float) -> str:
    """A radius to four digits, with its unit."""
    return f"{float(f'{value:.4g}'):,g}{' km' * (metric == 'geographic')}"


def _is_plain(counts: Sequence[int]) -> bool:
    return counts[0] == 1 and not any(counts[1:])
