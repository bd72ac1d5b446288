"""The panel of the bars along density."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.ticker import FixedLocator, LogLocator, MaxNLocator, NullLocator, StrMethodFormatter

from ..findings.record import Answer
from ..wording import noun
from . import axes, sizes, spans, style

_LABELLED = 10  # With more findings than this, there is no room to write by each.
_LEAST_ROWS, _NOISE_ROWS = 6, 3
_ROW = 0.125  # Inches.


def height_for(count: int) -> float:
    """The inches that the panel needs for so many findings, with its title and its axis."""
    return (
        0.85
        + 0.15 * (count > _LABELLED)
        + _ROW * (1 + max(min(count, _LABELLED) + _NOISE_ROWS + 1, _LEAST_ROWS + 2))
    )


def draw_margins(ax: Axes, answer: Answer, degree: int, top: int | None = None) -> None:
    """From the top down: the findings with their numbers, then the noise. Of many, their sizes."""
    if answer.counts[degree] > sizes.MANY:
        _draw_sizes(ax, answer, degree)
        return
    bars = spans.spans_of(answer, degree, sizes.MANY)
    found = sum(bar.number is not None for bar in bars)
    # Noise takes thinner rows, so that it never crowds out the findings.
    thin = min(0.5, _NOISE_ROWS / max(len(bars) - found, 1)) * max(found / _LABELLED, 1)
    thickness = np.where(np.arange(len(bars)) < found, 1.0, min(thin, 1))
    places = np.cumsum(thickness) - thickness / 2 + 0.3 * (np.arange(len(bars)) >= found)
    ax.barh(
        places,
        [bar.high - bar.low + 1 for bar in bars],
        0.7 * thickness,
        left=[bar.low - 0.5 for bar in bars],
        color=[bar.colour for bar in bars],
        linewidth=0,
    )
    ranges = f"\n({sizes.ranges(answer, degree)})" if found > _LABELLED else ""
    axes.dress(ax, spans.heading(answer, degree), f"density (points){ranges}", "")
    _density_axis(ax, spans.reach(bars) if top is None else top + 0.5)
    depth = max(thickness.sum() + 0.6, _LEAST_ROWS)
    ax.set_ylim(depth, -1 if 0 < found <= _LABELLED else -0.03 * depth)
    stride = 1 if found <= _LABELLED else 5 * -(-found // 40)
    marks = {place: str(bar.number) for place, bar in zip(places, bars[:found])}
    marks = {place: text for place, text in marks.items() if int(text) % stride == 0}
    if answer.counts[degree] == 1:
        marks = {places[0]: noun(degree)}
    if noise := places[found:].tolist():
        marks[max(np.mean(noise), max(marks, default=-depth) + max(1, 0.1 * depth))] = "noise"
    ax.set_yticks(list(marks), list(marks.values()))
    ax.tick_params(axis="y", length=0)
    if not found:
        axes.remark(ax, spans.lack(answer, degree).replace(". ", ".\n"), 0.22 if bars else 0.5)
    elif found <= _LABELLED:
        write_columns(ax, places, spans.columns(answer, degree), -0.5)


def _draw_sizes(ax: Axes, answer: Answer, degree: int) -> None:
    edges, counts, is_logarithmic, label = sizes.histogram(answer, degree)
    ax.stairs(counts, edges, fill=True, color=style.OTHER_BARS, linewidth=0)
    label = f"{label}\n({sizes.ranges(answer, degree)})"
    axes.dress(ax, spans.heading(answer, degree), label, style.plural(degree))
    if is_logarithmic:
        ax.set_xscale("log")
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 3) if edges[-1] < 3000 * edges[0] else (1,)))
        ax.xaxis.set_minor_locator(NullLocator())
    else:
        ax.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    ax.set_xlim(edges[0], edges[-1])
    ax.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))


def _density_axis(ax: Axes, top: float) -> None:
    ax.set_xscale("function", functions=(lambda x: np.sqrt(np.maximum(x, 0)), np.square))
    ax.set_xlim(0.5, top)
    ax.xaxis.set_major_locator(FixedLocator(spans.density_marks(top)))
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    ax.xaxis.set_minor_locator(NullLocator())


def write_columns(ax: Axes, places: np.ndarray, columns: dict[str, list[str]], top: float) -> None:
    """Beside the axes, where no bar can run into them, with their names at the height `top`."""
    looks: dict[str, Any] = {
        "fontsize": axes.TICK_SIZE,
        "va": "center",
        "ha": "right",
        **axes.AS_TEXT,
    }
    looks |= {"xycoords": ax.get_yaxis_transform(), "textcoords": "offset points"}
    font, right = FontProperties(size=axes.TICK_SIZE), -3.0
    for name, texts in columns.items():
        right += 8 + max(axes.points_wide(text, font) for text in [name, *texts])
        for place, text in zip(places, texts):
            ax.annotate(text, (1, place), (right, 0), color=style.INK, **looks)
        ax.annotate(name, (1, top), (right, 0), color=style.MUTED, **looks)
