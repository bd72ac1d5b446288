"""Plots of marks: the persistence diagram, and the bigraded Betti numbers."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..algebra.module import TowerModule
from . import axes, style
from .bars import Bar, Slice
from .grid import Window, checked_radius, whole


def reach(module: TowerModule, bars: Sequence[Bar], max_radius: float | None) -> float:
    """Where an axis for these bars ends: at the caller's radius, or a little past their ends."""
    if max_radius is not None:
        return checked_radius(module.filtration, max_radius)
    ends = [end for bar in bars for end in (bar.birth, bar.death)]
    ends += [end for *_, part in bars if part for end in (part.birth, part.death)]
    # What outlasts the last scale never dies, though it ends at a max_radius beyond the data.
    limit = whole(module.filtration).radius
    last = 1.15 * max((end for end in ends if end <= limit), default=0)
    return min(last, module.filtration.horizon) or limit


def draw_diagram(ax: Axes, module: TowerModule, found: Slice, radius: float) -> None:
    """Deaths beyond `radius` stand on a line of their own above it."""
    radius = radius or 1.0
    above, slope = 1.08 * radius, (1 + module.filtration.epsilon) ** 2
    ax.fill([0, radius / slope, radius], [0, radius, radius], color=style.UNCERTAIN, linewidth=0)
    ax.plot([0, radius], [0, radius], color=style.POINTS, linewidth=0.7)
    ax.axhline(above, color=style.POINTS, linewidth=0.7, linestyle=":")

    def mark(bars: Sequence[Bar], size: float, **looks: Any) -> None:
        places = {(b.birth, b.death if b.death <= radius else above) for b in bars}
        points = np.array(sorted(place for place in places if place[0] <= radius)).reshape(-1, 2)
        many = len(points) > axes.MOST_VECTOR_MARKS
        axes.scatter(ax, points, size, clip_on=False, zorder=3, rasterized=many, **looks)

    bars = found.leading(len(found))
    certified = bars[: len(found.features)]
    mark(bars[len(certified) :], 14, facecolors="none", edgecolors=style.OTHER_BARS, linewidths=0.7)
    mark(certified, 18, color=style.OTHER_BARS, linewidths=0)
    for index in reversed(range(len(found.prominent))):
        mark([certified[index]], 44, color=style.FEATURE_COLOURS[index], linewidths=0)
    label = style.radius_label(module.filtration.metric)
    title = f"H{module.degree} at density {found.density:,}"
    axes.dress(ax, title, f"birth {label}", f"death {label}")
    axes.radius_axis(ax, radius)
    ticks = [tick for tick in ax.get_xticks() if tick <= radius]
    may_end = module.filtration.max_radius is not None
    may_end |= any(radius < bar.death < math.inf for bar in bars)
    labels = [f"{tick:,g}" for tick in ticks] + ["later" if may_end else "never"]
    ax.set_yticks([*ticks, above], labels)
    ax.set(ylim=(0, 1.13 * radius), aspect="equal")
    sure, doubtful = _sample("certified", "o", style.OTHER_BARS), _sample("not certified", "o")
    sure.set_fillstyle("full")
    axes.key(ax, [sure, doubtful, Patch(color=style.UNCERTAIN, label="uncertain band")])


def _sample(label: str, marker: str, colour: str = style.OTHER_BARS) -> Line2D:
    """A hollow mark for a key."""
    return Line2D(
        [],
        [],
        label=label,
        marker=marker,
        color=colour,
        fillstyle="none",
        linestyle="",
        markersize=4.5,
    )


def draw_bigraded(ax: Axes, module: TowerModule, window: Window) -> None:
    """Three shapes, so that marks at one grade show through each other."""
    presentation = module.presentation()
    kinds = (
        ("generators", "o", style.FEATURE_COLOURS[1]),
        ("relations", "x", style.FEATURE_COLOURS[0]),
        ("syzygies", "+", style.FEATURE_COLOURS[2]),
    )
    tallies = []
    for grades in (presentation.generators, presentation.relations, presentation.syzygies):
        seen = grades[(grades[:, 0] <= window.density) & (grades[:, 1] <= window.radius)]
        tallies.append(np.unique(seen[:, ::-1], axis=0, return_counts=True))
    total = sum(len(counts) for _, counts in tallies)
    size = float(np.clip(400 / math.sqrt(total + 1), 2, 36))
    many = total > axes.MOST_VECTOR_MARKS
    for (name, marker, colour), (places, counts) in zip(kinds, tallies):
        paint = {"facecolors": "none", "edgecolors": colour} if marker == "o" else {"color": colour}
        axes.scatter(
            ax,
            places,
            size * (1 + np.log2(counts) / 2),
            marker=marker,
            label=name,
            clip_on=False,
            linewidths=min(1.0, size / 25 + 0.3),
            rasterized=many,
            **paint,
        )
    label = style.radius_label(module.filtration.metric)
    axes.dress(ax, f"H{module.degree}: bigraded Betti numbers", label, "density (points)")
    axes.grade_axes(ax, window)
    axes.key(ax, [_sample(*kind) for kind in kinds])
    if not total:
        axes.remark(ax, "No generators here.")
