"""The panels of a module, each drawn on given axes: one density's features, the map, the bars."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.patches import Patch

from ..algebra.module import TowerModule
from ..wording import counted, noun
from . import axes, style
from .bars import Bar, Slice
from .grid import Window, betti_grid
from .points import MOST_POINTS, dot_size, draw_loop, frame
from .scene import Scene, sampled, strokes


def _headline(degree: int, found: Slice) -> str:
    """What is drawn on the points, such as "2 of 5 certified loops at density 11"."""
    shown, total, name = len(found.prominent), len(found.features), f"certified {noun(degree)}"
    where = f" at density {found.density:,}"
    if not total:
        return f"No {name}s{where if found.is_chosen else ''}"
    return (f"{shown} of " if shown < total else "") + counted(total, name) + where


def draw_features(ax: Axes, scene: Scene, degree: int, found: Slice) -> None:
    """A flat scene, with each prominent feature in its colour."""
    rows = sampled(scene, MOST_POINTS)
    size = dot_size(len(rows))
    dots: dict[str, Any] = {"linewidths": 0, "rasterized": len(rows) > axes.MOST_VECTOR_MARKS}
    faint: Any = 0.85 if len(rows) < 30_000 else 0.45
    if scene.nearness is not None:
        faint = faint * (0.3 + 0.85 * scene.nearness[rows])
    axes.scatter(ax, scene.points[rows], size, color=style.POINTS, alpha=faint, **dots)
    coloured = list(zip((feature.points for feature in found.prominent), style.FEATURE_COLOURS))
    if degree == 1:
        for walk, colour in reversed(coloured):
            draw_loop(ax, strokes(scene, walk), colour)
            axes.scatter(ax, scene.points[walk], 12, color=colour, linewidths=0, zorder=3)
    else:  # Small ones last, since sets may overlap.
        for members, colour in sorted(coloured, key=lambda pair: -len(pair[0])):
            if len(members) > MOST_POINTS // len(coloured):
                members = members[np.isin(members, rows)]
            larger = max(1.3 * size, min(12, 200 / max(len(members), 1)))
            axes.scatter(ax, scene.points[members], larger, color=colour, **dots)
    frame(ax, scene, _headline(degree, found), len(rows))


def draw_map(ax: Axes, module: TowerModule, window: Window, *, certified: bool) -> None:
    """The Betti numbers over radius and density, with their key."""
    grid = betti_grid(module, window, certified=certified)
    greatest = int(grid.values.max())
    levels, name = style.levels(greatest), style.plural(module.degree)
    colours = style.LEVEL_COLOURS[: len(levels)]
    ax.pcolormesh(
        grid.radii,
        axes.row_edge(grid.densities),
        np.minimum(grid.values, levels[-1]),
        cmap=ListedColormap(colours),
        rasterized=True,
        norm=BoundaryNorm(np.append(levels, levels[-1] + 1) - 0.5, len(levels)),
    )
    what = f"certified {name}" if certified else f"{name}, not certified"
    radius = style.radius_label(module.filtration.metric)
    axes.dress(ax, f"H{module.degree}: number of {what}", radius, "density (points)")
    axes.grade_axes(ax, window)
    swatches = [
        Patch(facecolor=colour, edgecolor=style.POINTS, linewidth=0.5, label=label)
        for colour, label in zip(colours, style.level_labels(greatest))
    ]
    if not window.radius:
        axes.remark(ax, "This result ends at radius 0.")
    elif greatest:
        axes.key(ax, swatches[::-1])
    elif certified and module.filtration.epsilon:
        axes.remark(ax, f"No certified {name} here.\nA smaller ε can certify fainter ones.")
    else:
        axes.remark(ax, f"No {name} here.")


def draw_bars(ax: Axes, bars: Sequence[Bar], coloured: int, radius: float, rows: int) -> None:
    """From the top down, in room for at least `rows`. The first few have their colours."""
    for row, bar in enumerate(bars):
        if bar.birth < radius:
            end = min(bar.death, radius)
            ax.barh(row, end - bar.birth, 0.7, left=bar.birth, color=style.UNCERTAIN, linewidth=0)
        colour = style.FEATURE_COLOURS[row] if row < coloured else style.OTHER_BARS
        if (feature := bar.feature) and feature.birth <= radius:
            length = min(feature.death, radius) - feature.birth
            ax.barh(row, length, 0.7, left=feature.birth, color=colour, linewidth=0.3, ec=colour)
        goes_on = max(bar.death, feature.death if feature else 0) > radius
        if goes_on:
            sure = feature is not None and feature.death >= radius
            ax.plot(
                1.014,
                row,
                ">",
                color=colour if sure else style.UNCERTAIN,
                markersize=3.5,
                markeredgewidth=0,
                clip_on=False,
                transform=ax.get_yaxis_transform(),
            )
    spare = max(rows - len(bars), 0) / 2
    ax.set_ylim(len(bars) + spare - 0.2, -0.8 - spare)
    ax.set_yticks([])
    axes.radius_axis(ax, radius)


def bar_key() -> list[Patch]:
    """What the two shades of a bar mean."""
    parts = {"certified": style.OTHER_BARS, "uncertain": style.UNCERTAIN}
    return [Patch(color=colour, label=name) for name, colour in parts.items()]
