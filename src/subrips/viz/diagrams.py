"""Plots of marks: the persistence diagram, and the bigraded Betti numbers."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..algebra.module import Module
from . import axes, style
from .bars import Bar, prominent
from .grid import Window, checked_radius, whole

_MOST_VECTOR_MARKS = 3000


def reach(module: Module, bars: Sequence[Bar], max_radius: float | None) -> float:
    """Where an axis for these bars ends: at the caller's radius, or a little past their ends."""
    if max_radius is not None:
        return checked_radius(module.filtration, max_radius)
    ends = [end for bar in bars for end in (bar.birth, bar.death)]
    ends += [end for *_, part in bars if part for end in (part.birth, part.death)]
    last = 1.15 * max((end for end in ends if end < math.inf), default=0)
    return min(last, module.filtration.horizon) or whole(module.filtration).radius


def draw_diagram(
    ax: Axes, module: Module, density: int, bars: Sequence[Bar], radius: float
) -> None:
    """Deaths beyond `radius` stand on a line of their own above it."""
    radius = radius or 1.0
    above, slope = 1.07 * radius, (1 + module.filtration.epsilon) ** 2
    ax.fill([0, radius / slope, radius], [0, radius, radius], color=style.UNCERTAIN, linewidth=0)
    ax.plot([0, radius], [0, radius], color=style.POINTS, linewidth=0.7)
    ax.axhline(above, color=style.POINTS, linewidth=0.7, linestyle=":")
    coloured = len(prominent(module, module.features(density)))
    places = np.array([(b.birth, b.death if b.death <= radius else above) for b in bars]).reshape(
        -1, 2
    )
    is_sure = np.array([bar.feature is not None for bar in bars], bool)
    seen = places[:, 0] <= radius
    marks: dict[str, Any] = {
        "clip_on": False,
        "zorder": 3,
        "rasterized": len(bars) > _MOST_VECTOR_MARKS,
    }
    doubtful, sure = (np.unique(places[seen & (is_sure == kind)], axis=0) for kind in (False, True))
    ax.scatter(
        *doubtful.T, s=14, facecolors="none", edgecolors=style.OTHER_BARS, linewidths=0.7, **marks
    )
    ax.scatter(*sure.T, s=18, color=style.OTHER_BARS, linewidths=0, **marks)
    for index in np.flatnonzero(seen[:coloured])[::-1]:
        ax.scatter(*places[index], s=44, color=style.FEATURE_COLOURS[index], linewidths=0, **marks)
    label = style.radius_label(module.filtration.metric)
    axes.dress(ax, f"H{module.degree} at density {density:,}", f"birth {label}", f"death {label}")
    axes.radius_axis(ax, radius)
    ticks = [tick for tick in ax.get_xticks() if tick <= radius]
    never = module.filtration.max_radius is None and not any(
        radius < b.death < math.inf for b in bars
    )
    ax.set_yticks(
        [*ticks, above], [*(f"{tick:,g}" for tick in ticks), "never" if never else "later"]
    )
    ax.set(ylim=(0, 1.12 * radius), aspect="equal")
    dot: dict[str, Any] = {
        "marker": "o",
        "markersize": 4,
        "linestyle": "",
        "color": style.OTHER_BARS,
    }
    axes.key(ax, [
        Line2D([], [], label="certified", **dot),
        Line2D([], [], label="not certified", markerfacecolor="none", **dot),
        Patch(color=style.UNCERTAIN, label="uncertain band"),
    ])  # fmt: skip


def draw_bigraded(ax: Axes, module: Module, window: Window) -> None:
    """Three shapes, so that marks at one grade show through each other."""
    presentation = module.presentation()
    kinds = (
        ("generators", presentation.generators, "o", style.FEATURE_COLOURS[1]),
        ("relations", presentation.relations, "x", style.FEATURE_COLOURS[0]),
        ("syzygies", presentation.syzygies, "+", style.FEATURE_COLOURS[2]),
    )
    tallies = [
        np.unique(
            at[(at[:, 0] <= window.density) & (at[:, 1] <= window.radius)],
            axis=0,
            return_counts=True,
        )
        for _, at, _, _ in kinds
    ]
    total = sum(len(counts) for _, counts in tallies)
    size = float(np.clip(400 / math.sqrt(total + 1), 2, 36))
    handles = []
    for (name, _, marker, colour), (places, counts) in zip(kinds, tallies):
        paint: dict[str, Any] = (
            {"facecolors": "none", "edgecolors": colour} if marker == "o" else {"color": colour}
        )
        ax.scatter(
            places[:, 1], places[:, 0], size * (1 + np.log2(counts) / 2), marker=marker, label=name,
            linewidths=min(1.0, size / 25 + 0.3), rasterized=total > _MOST_VECTOR_MARKS, clip_on=False, **paint,
        )  # fmt: skip
        handles.append(
            Line2D(
                [],
                [],
                marker=marker,
                color=colour,
                fillstyle="none",
                linestyle="",
                markersize=5,
                label=name,
            )
        )
    label = style.radius_label(module.filtration.metric)
    axes.dress(ax, f"H{module.degree}: bigraded Betti numbers", label, "density (points)")
    axes.grade_axes(ax, window)
    axes.key(ax, handles)
    if not total:
        axes.remark(ax, "No generators here.")
