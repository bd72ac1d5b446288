"""A study in words, in a line for each sample, and in a line for each row. See docs/study.md."""

import math
import unicodedata
from collections import Counter
from typing import Any

import numpy as np

from ..findings.record import Answer
from ..findings.report import words
from ..wording import counted, listed, noun, quoted
from .rowtable import MOST_ANGLE_COLUMNS, blank, columns_of
from .samples import NOT_REACHED, Sample, Samples

_MOST_LINES, _MOST_FAILURES, _MOST_REMARKS = 30, 10, 5


def lines_of(samples: Samples) -> list[dict[str, Any]]:
    """For each sample its numbers, with NaN for one that it lacks, and why it failed."""
    return [_line(sample, samples.n_degrees) for sample in samples.every]


def _line(sample: Sample, n_degrees: int) -> dict[str, Any]:
    answer, nouns = sample.answer, [noun(degree) for degree in range(n_degrees)]
    names = [f"{name}s" for name in nouns] + ["outliers", "skipped"]
    names += [f"{name}_{what}" for name in nouns for what in ("margin", "radius", "p_value")]
    values: list[float] = [math.nan] * len(names)
    if answer:
        values = [*answer.counts, int((answer.labels < 0).sum()) - answer.skipped, answer.skipped]
        values += [value for degree in range(n_degrees) for value in _strongest(answer, degree)]
    return {"points": len(sample.rows), **dict(zip(names, values)), "error": sample.failure}


def _strongest(answer: Answer, degree: int) -> tuple[int, float, float]:
    """The margin, radius and p-value of the first loop or void, or of the second cluster.

    Where that is not significant the margin is 0, and the p-value is the best candidate's.
    """
    reading, place = answer.readings[degree], int(degree == 0)
    if len(reading.findings) > place:
        own = reading.findings[place]
        return int(own.margin), float(own.radius), float(own.p_value)
    return 0, math.nan, float(min((own.p_value for own in reading.candidates), default=math.nan))


def row_columns(samples: Samples) -> dict[str, np.ndarray]:
    """The columns of `rowtable`, for all the rows of the input."""
    is_many = any(len(answer.angles) > MOST_ANGLE_COLUMNS for answer in samples.answers)
    table: dict[str, np.ndarray] = {}
    for sample in samples.every:
        for name, own in (columns_of(sample.answer, is_many) if sample.answer else {}).items():
            if name not in table:
                table[name] = blank(name, samples.n_rows)
            table[name][sample.rows] = own
    return {name: table[name] for name in sorted(table, key=("membership", "p_value").__contains__)}


def headline(samples: Samples) -> str:
    answers, alpha = samples.answers, samples.answers[0].alpha
    shown = Counter(
        degree
        for answer in answers
        for degree, count in enumerate(answer.counts)
        if count > (degree == 0)
    )
    kinds = ["several clusters", *(f"a {noun(k)}" for k in range(1, samples.n_degrees))]
    parts = [f"{shown[k]:,} with {kind}" for k, kind in enumerate(kinds)]
    if failed := len(samples.every) - len(answers):
        parts.append(f"{failed:,} with no answer")
    return (
        f"{'PARTIAL study. ' * samples.is_partial}{counted(len(samples.every), 'sample')} "
        f"(false-alarm rate {100 * alpha:g}% in each): {', '.join(parts)}."
    )


def failures(samples: Samples) -> list[str]:
    """A line for each cause, with the samples that it struck."""
    struck: dict[str, list[str]] = {}
    for sample in samples.every:
        if not sample.answer:
            struck.setdefault(sample.failure, []).append(quoted(sample.name))
    said = [
        f"Not reached: {listed(names)}."
        if cause == NOT_REACHED
        else f"No answer for {listed(names)}: {cause}"
        for cause, names in struck.items()
    ]
    if rest := len(said[_MOST_FAILURES:]):
        said[_MOST_FAILURES:] = [f"The table of samples has {counted(rest, 'more cause')}."]
    return said


def remarks(samples: Samples) -> list[str]:
    """What a reader must know besides, with the samples that it is about."""
    about: dict[str, list[str]] = {}
    for sample in samples.every:
        if answer := sample.answer:
            for text in (*words.caveats(answer), *answer.notes):
                if "too faint" not in text:  # It would be said of nearly every sample.
                    about.setdefault(text, []).append(quoted(sample.name))
    total, said = len(samples.answers), []
    for text, names in sorted(about.items(), key=lambda item: -len(item[1])):
        said.append(text if len(names) == total else f"In {listed(names, 3)}: {text}")
    if rest := len(said[_MOST_REMARKS:]):
        said[_MOST_REMARKS:] = [f"The samples' own summaries have {counted(rest, 'more remark')}."]
    if samples.keyless:
        said.append(f"Left out {counted(samples.keyless, 'row')} with no {quoted(samples.by)}.")
    return said


def describe(samples: Samples) -> str:
    """The headline, the counts of the first samples, the failures and the remarks."""
    names = ["points", *(f"{noun(degree)}s" for degree in range(samples.n_degrees)), "outliers"]
    cells = [[_cell(samples.by), *names]]
    for sample, line in zip(samples.every[:_MOST_LINES], lines_of(samples)):
        numbers = ["-" if math.isnan(line[name]) else f"{line[name]:,}" for name in names]
        cells.append([_cell(sample.name), *numbers])
    widths = [max(map(_width, column)) for column in zip(*cells)]
    table = [
        "  ".join([first + " " * (widths[0] - _width(first)), *map(str.rjust, rest, widths[1:])])
        for first, *rest in cells
    ]
    if rest := len(samples.every[_MOST_LINES:]):
        table.append(f"And {counted(rest, 'more sample')}.")
    return "\n".join([headline(samples), *table, *failures(samples), *remarks(samples)])


def _width(text: str) -> int:
    """In the cells of a terminal."""
    letters = (own for own in text if not unicodedata.combining(own))
    return sum(1 + (unicodedata.east_asian_width(own) in "WF") for own in letters)


def _cell(name: str) -> str:
    """Anything but a plain word is in quotes, which keep it on its line and as it is."""
    is_plain = name.isprintable() and len(name) <= 60 and not set(name) & set("='\"")
    return name if is_plain and name.strip() else quoted(name)
