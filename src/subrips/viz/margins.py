"""The panel of the bars along density."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, NullLocator, StrMethodFormatter

from ..findings.record import Answer
from ..wording import noun
from . import axes, spans, style

_LABELLED = 10  # With more findings than this, there is no room to write by each.
_LEAST_ROWS, _NOISE_ROWS = 6, 3
_ROW = 0.125  # Inches.


def height_for(count: int) -> float:
    """The inches that the panel needs for so many findings, with its title and its axis."""
    return 0.85 + _ROW * (1 + max(min(count, _LABELLED) + _NOISE_ROWS + 1, _LEAST_ROWS + 2))


def draw_margins(ax: Axes, answer: Answer, degree: int, top: int | None = None) -> None:
    """From the top down: the findings, each with its margin, and then the noise."""
    bars = spans.spans_of(answer, degree)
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
    axes.dress(ax, spans.heading(answer, degree), "density (points)", "")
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
    if found <= _LABELLED:
        _write_margins(ax, places, bars[:found])
    if not bars:
        axes.remark(ax, f"No {noun(degree)} is certified at this radius.")
    elif not found:
        axes.remark(ax, "None stands clear.", height=0.2)


def _density_axis(ax: Axes, top: float) -> None:
    ax.set_xscale("function", functions=(lambda x: np.sqrt(np.maximum(x, 0)), np.square))
    ax.set_xlim(0.5, top)
    ax.xaxis.set_major_locator(FixedLocator(spans.density_marks(top)))
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    ax.xaxis.set_minor_locator(NullLocator())


def _write_margins(ax: Axes, places: np.ndarray, bars: list[spans.Span]) -> None:
    """In a column beside the axes, where no bar can run into them."""
    looks: dict[str, Any] = {"fontsize": axes.TICK_SIZE, "color": style.INK, **axes.AS_TEXT}
    looks |= {"va": "center", "transform": ax.get_yaxis_transform()}
    for place, bar in zip(places, bars):
        ax.text(1.02, place, f"{bar.high - bar.low:,}", **looks)
    if bars:
        ax.text(1.02, -0.5, "margin", **looks).set_color(style.MUTED)
