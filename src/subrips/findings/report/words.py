"""An answer in a few lines of words. Options are spelt as in Python."""

from collections.abc import Sequence

import numpy as np

from ...metric.cloud import RESCALING, SPECTRAL
from ...metric.prepare import NORMS
from ...wording import counted, noun
from ..record import COLUMNS, Answer, Finding, Story

_LINES, _LINES_OF_MANY = 6, 3  # For the findings of one degree.
_LONE = "there is no other to be apart from"
_ALSO_NATIVE = "auto", "seuclidean", "geographic", "haversine", "precomputed"


def describe(answer: Answer) -> str:
    """The headline, a line for each finding, and what a reader must know besides."""
    listed = [line for degree in range(len(answer.readings)) for line in _first(answer, degree)]
    return "\n".join([headline(answer), *listed, *remarks(answer)])


def remarks(answer: Answer) -> list[str]:
    """All that follows the findings."""
    return [
        *best_candidate(answer),
        *stories(answer),
        *caveats(answer),
        *angle_failures(answer),
        *answer.notes,
    ]


def best_candidate(answer: Answer) -> list[str]:
    """A line for the feature that came closest, if nothing is significant."""
    others = [own for reading in answer.readings for own in reading.candidates]
    if not (_is_plain(answer.counts) and others):
        return []
    best = min(others, key=lambda own: own.p_value)
    size = f" of {counted(len(best.points), 'point')}" * (best.degree == 0)
    what = "second cluster" if best.degree == 0 else noun(best.degree)
    return [f"The best candidate is a {what}{size}, with {p_text(best.p_value)}."]


def stories(answer: Answer) -> list[str]:
    """A line for each other radius at which something else stands clear."""
    return [_story(answer, story) for story in answer.stories]


def overruled(
    answer: Answer, significant: Sequence[int], is_forced: bool, has_radius: bool
) -> list[str]:
    """Where the count or the radius that was asked for departs from the test's own counts."""
    said = []
    if is_forced and (weak := sum(f.p_value > answer.alpha for f in answer.readings[0].findings)):
        verb = "is" if weak == 1 else "are"
        said.append(f"Of the clusters that n_clusters asked for, {weak:,} {verb} not significant.")
    for degree, (count, shown) in enumerate(zip(significant, answer.counts)):
        option = "radius=" if has_radius and (degree or not is_forced) else "n_clusters" * is_forced
        if option and count > shown:
            verb = "is" if count == 1 else "are"
            said.append(f"Without {option}, {counted(count, noun(degree))} {verb} significant.")
    return said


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
    data = counted(len(answer.labels) - answer.skipped, "point")
    if not np.isnan(answer.alpha):
        data += f" (false-alarm rate {100 * answer.alpha:g}%)"
    if _is_plain(answer.counts):
        text = f"Nothing stands clear in {data}: {counts_phrase(answer.counts)}"
    else:
        text = f"{counts_phrase(answer.counts)} in {data}"
    if outliers := int(np.count_nonzero(answer.labels < 0)) - answer.skipped:
        text += f"; {outliers:,} " + ("points are outliers" if outliers > 1 else "is an outlier")
    return f"{'PARTIAL answer. ' * answer.is_partial}{text[0].upper()}{text[1:]}."


def number(degree: int, index: int) -> int:
    """A cluster goes by its label, from 0. Others count from 1, as a table's angles do."""
    return index + (degree > 0)


def name(answer: Answer, degree: int, index: int) -> str:
    if answer.counts[degree] == 1:
        return f"The {noun(degree)}"
    return f"{noun(degree).capitalize()} {number(degree, index)}"


def lines(answer: Answer, degree: int, most: int | None = None) -> list[str]:
    """One for each finding of a degree."""
    said = []
    for k, own in enumerate(answer.readings[degree].findings[:most]):
        size = f", with {counted(len(own.points), 'point')}" * (degree == 0)
        is_lone = degree == 0 and answer.counts[0] == 1
        said.append(f"{name(answer, degree, k)}{size}: {_LONE if is_lone else claim(answer, own)}.")
    return said


def claim(answer: Answer, finding: Finding) -> str:
    """What is calibrated, and then what is proven."""
    return "; ".join(filter(None, [p_text(finding.p_value), _survival(answer, finding)]))


def _first(answer: Answer, degree: int) -> list[str]:
    """The lines of a degree, with the last of many summed up in one."""
    if answer.counts[degree] <= _LINES:
        return lines(answer, degree)
    rest = answer.readings[degree].findings[_LINES_OF_MANY:]
    others = f"The other {counted(len(rest), noun(degree))} have "
    if degree == 0:
        others += f"{_range([len(own.points) for own in rest])} points and "
    others += f"margins of {_range([own.margin for own in rest])}"
    if worst := p_text(max(own.p_value for own in rest)):
        others += f"; {worst.replace('=', '≤')}"
    return [*lines(answer, degree, _LINES_OF_MANY), f"{others}."]


def _range(values: list[int]) -> str:
    return f"{min(values):,}" + f" to {max(values):,}" * (min(values) < max(values))


def _survival(answer: Answer, finding: Finding) -> str:
    """A finding's margin, and where it holds."""
    radius = f"radius {length(answer.metric, finding.radius)}"
    if not finding.high:
        return "no margin is proven"
    if not finding.margin:
        return f"has no margin ({radius}, density {finding.high:,})"
    edits = counted(finding.margin, "added or removed point")
    if finding.degree == 0:
        return f"no {edits} can dissolve it or join it to another ({radius})"
    return f"survives any {edits} ({radius})"


def _story(answer: Answer, story: Story) -> str:
    """The radius is given to the last digit, since a rounded one may tell another story."""
    unit = " (km)" * (answer.metric == "geographic")
    verb = "is" if story.count == 1 else "are"
    found = counted(story.count, noun(story.degree))
    radius = repr(float(story.radius)).removesuffix(".0")
    return f"At another radius, {found} {verb} significant: see radius={radius}{unit}."


def caveats(answer: Answer) -> list[str]:
    """What the answer does not claim. These go wherever a margin is shown."""
    said = []
    if answer.is_partial:
        said.append("The search ended early: the margins hold, but there may be more to find.")
    elif answer.unread:
        said += [_unread(answer, *span) for span in answer.unread]
    elif _is_plain(answer.counts):
        said.append("There may be structure that is too faint to stand clear of noise.")
    elif absent := [f"{noun(k)}s" for k, count in enumerate(answer.counts) if not count]:
        said.append(f"There may be {' or '.join(absent)} too faint to stand clear of noise.")
    return said + scope(answer)


def scope(answer: Answer) -> list[str]:
    """Which rows and which coordinates the margins are about."""
    said = []
    if answer.skipped:
        rows = counted(answer.skipped, "more row")
        said.append(f"Left out, for a missing value or a weight of 0: {rows}.")
    if answer.rows is not None:
        said.append(_sampled(answer))
    said += _views(answer)
    if answer.metric in SPECTRAL + RESCALING:
        said.append(
            f"The margins hold for the {answer.metric} coordinates as computed, not for changes "
            "to the raw data."
        )
    return said


def _unread(answer: Answer, degree: int, least: float, most: float) -> str:
    ends = [length(answer.metric, end) for end in sorted({least, most})]
    where = f"radius {ends[0]}" if len(ends) == 1 else f"some radii from {ends[0]} to {ends[1]}"
    return f"The search for {noun(degree)}s ran out of steps at {where}: there may be more there."


def _sampled(answer: Answer) -> str:
    """Under a metric that the kernels know, clusters are proven on all the rows if they can be."""
    assert answer.rows is not None
    is_native = not np.isnan(answer.alpha) and answer.metric in (*NORMS, *SPECTRAL, *_ALSO_NATIVE)
    higher = " and ".join(f"{noun(k)}s" for k, count in enumerate(answer.counts) if k and count)
    is_native = is_native and not answer.are_clusters_sampled
    which = f"margins of the {higher}" if is_native and higher else "margins and densities"
    return (
        f"The {which} are those of a sample of {len(answer.rows):,} points. Every row is labelled."
    )


def _views(answer: Answer) -> list[str]:
    """One line that says which coordinates `metric="auto"` chose."""
    kinds: dict[str, list[str]] = {}
    for degree, reading in enumerate(answer.readings):
        for view in dict.fromkeys(own.view for own in reading.findings if own.view):
            kinds.setdefault(view, []).append(f"{noun(degree)}s")
    if not kinds:
        return []
    views = "; ".join(f"{' and '.join(which)} in {view}" for view, which in kinds.items())
    is_raw = list(kinds) == [COLUMNS]
    rest = "" if is_raw else " The margins hold there, and not for changes to the raw data."
    return [f"View: {views}.{rest}"]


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
