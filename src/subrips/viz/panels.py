"""The three panels of the figure, each drawn on given axes: the points, the map and the bars."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ..algebra.module import TowerModule
from ..wording import counted, noun
from . import axes, style
from .bars import Bar, Slice
from .grid import Window, betti_grid
from .scene import Scene, strokes


def _headline(degree: int, found: Slice) -> str:
    """What is drawn on the points, such as "2 of 5 certified loops at density 11"."""
    shown, total, name = len(found.prominent), len(found.features), f"certified {noun(degree)}"
    where = f" at density {found.density:,}"
    if not total:
        return f"No {name}s{where if found.is_chosen else ''}"
    return (f"{shown} of " if shown < total else "") + counted(total, name) + where


def draw_features(ax: Axes, scene: Scene, degree: int, found: Slice) -> None:
    """A flat scene, with each prominent feature in its colour."""
    points = scene.points
    size = float(np.clip(260 / math.sqrt(len(points)), 0.6, 16))
    dots: dict[str, Any] = {"linewidths": 0, "rasterized": len(points) > axes.MOST_VECTOR_MARKS}
    faint: Any = 0.85 if len(points) < 30_000 else 0.45
    if scene.nearness is not None:
        faint = faint * (0.3 + 0.85 * scene.nearness)
    axes.scatter(ax, points, size, color=style.POINTS, alpha=faint, **dots)
    coloured = list(zip((feature.points for feature in found.prominent), style.FEATURE_COLOURS))
    if degree == 1:
        for rows, colour in reversed(coloured):
            for line in strokes(scene, rows):
                ax.plot(*line.T, color="white", linewidth=3.4, solid_joinstyle="round", alpha=0.8)
                ax.plot(*line.T, color=colour, linewidth=1.8, solid_joinstyle="round")
            axes.scatter(ax, points[rows], 12, color=colour, linewidths=0, zorder=3)
    else:  # Small ones last, since sets may overlap.
        for rows, colour in sorted(coloured, key=lambda pair: -len(pair[0])):
            larger = max(1.3 * size, min(12, 200 / len(rows)))
            axes.scatter(ax, points[rows], larger, color=colour, **dots)
    notes = [scene.note] if scene.note else []
    if hidden := int((~scene.inside).sum()):
        notes.append(f"{counted(hidden, 'far point')} not shown")
    label = "\n".join(filter(None, [scene.axes[0], *(f"({note})" for note in notes)]))
    axes.dress(ax, _headline(degree, found), label, scene.axes[1])
    _frame(ax, scene)


def _frame(ax: Axes, scene: Scene) -> None:
    low, high = scene.low.copy(), scene.high.copy()
    if scene.kind == "line":
        ax.set_yticks([])
    else:
        # Distances are drawn true, so a thin box is widened and not stretched.
        scale = np.array([1, scene.stretch])
        size = (high - low) * scale
        extra = np.maximum(np.array([0.8, 0.45]) * size[::-1] - size, 0) / scale / 2
        low, high = low - extra, high + extra
        ax.set_aspect(scene.stretch, anchor="C")
        ax.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    if scene.kind == "globe":
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_locator(MaxNLocator(5, steps=[1, 1.5, 3, 6, 9, 10]))
        ax.xaxis.set_major_formatter(
            FuncFormatter(lambda x, _: _angle(180 - (180 - x) % 360, "WE"))
        )
        ax.yaxis.set_major_formatter(FuncFormatter(lambda y, _: _angle(y, "SN")))
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))


def _angle(degrees: float, sides: str) -> str:
    degrees = round(degrees, 8)
    if sides == "SN" and abs(degrees) > 90:
        return ""
    return f"{abs(degrees):.10g}°" + ("" if degrees % 180 == 0 else sides[int(degrees > 0)])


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
