"""The three panels of the figure, each drawn on given axes: the points, the map and the bars."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ..algebra.features import Feature
from ..algebra.module import Module
from ..summary import noun
from . import axes, style
from .bars import Bar
from .grid import Window, betti_grid
from .scene import Scene, strokes

_MOST_VECTOR_POINTS = 3000


def headline(module: Module, density: int | None, shown: int) -> str:
    """What is drawn on the points, such as "2 of 5 certified loops at density 11"."""
    total, name = len(module.features(density)), f"certified {noun(module.degree)}"
    where = f" at density {module.telling_density if density is None else density:,.0f}"
    if not total:
        return f"No {name}s{where * (density is not None)}"
    return f"{shown} of " * (shown < total) + style.count(total, name) + where


def draw_points(
    ax: Axes, scene: Scene, features: Sequence[Feature], degree: int, title: str
) -> None:
    """A flat scene, with each feature in its colour."""
    points = scene.points
    size = float(np.clip(260 / math.sqrt(len(points)), 0.6, 16))
    dots = {"linewidths": 0, "rasterized": len(points) > _MOST_VECTOR_POINTS}
    faint = 0.85 if len(points) < 30_000 else 0.45
    ax.scatter(points[:, 0], points[:, 1], size, style.POINTS, alpha=faint, **dots)  # type: ignore[arg-type]
    coloured = list(zip(features, style.FEATURE_COLOURS))
    if degree == 1:
        for feature, colour in reversed(coloured):
            for line in strokes(scene, feature.points):
                ax.plot(*line.T, color="white", linewidth=3.4, solid_joinstyle="round", alpha=0.8)
                ax.plot(*line.T, color=colour, linewidth=1.8, solid_joinstyle="round")
            ax.scatter(*points[feature.points].T, s=12, color=colour, linewidths=0, zorder=3)
    else:  # Small ones last, since sets may overlap.
        for feature, colour in sorted(coloured, key=lambda pair: -len(pair[0].points)):
            larger = max(1.3 * size, min(12, 200 / len(feature.points)))
            ax.scatter(*points[feature.points].T, s=larger, color=colour, **dots)  # type: ignore[arg-type]
    hidden = int((~scene.inside).sum())
    notes = [scene.note, f"{style.count(hidden, 'far point')} not shown" * bool(hidden)]
    note = "; ".join(filter(None, notes))
    name = scene.axes[0]
    axes.dress(ax, title, f"{name}\n({note})" if name and note else name or note, scene.axes[1])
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


def draw_map(ax: Axes, module: Module, window: Window, *, certified: bool) -> None:
    """The Betti numbers over radius and density, with their key."""
    grid = betti_grid(module, window, certified=certified)
    greatest = int(grid.values.max())
    levels, name = style.levels(greatest), style.plural(module.degree)
    colours = style.LEVEL_COLOURS[: len(levels)]
    ax.pcolormesh(
        grid.radii, axes.row_edge(grid.densities), np.minimum(grid.values, levels[-1]),
        cmap=ListedColormap(colours), rasterized=True,
        norm=BoundaryNorm(np.append(levels, levels[-1] + 1) - 0.5, len(levels)),
    )  # fmt: skip
    title = f"Number of certified {name}" if certified else f"Number of {name}, not certified"
    radius = style.radius_label(module.filtration.metric)
    axes.dress(ax, f"H{module.degree}: {title[0].lower()}{title[1:]}", radius, "density (points)")
    axes.grade_axes(ax, window)
    swatches = [
        Patch(facecolor=colour, edgecolor=style.POINTS, linewidth=0.5, label=label)
        for colour, label in zip(colours, style.level_labels(greatest))
    ]
    if greatest:
        axes.key(ax, swatches[::-1])
    if not window.radius:
        axes.remark(ax, "This result ends at radius 0.")
    elif not greatest:
        hint = "\nA smaller ε can certify fainter ones." * bool(
            certified and module.filtration.epsilon
        )
        axes.remark(ax, f"No {'certified ' * certified}{name} here.{hint}")


def draw_bars(ax: Axes, bars: Sequence[Bar], coloured: int, radius: float, rows: int) -> None:
    """From the top down, in room for at least `rows`. The first few have the colours of their features."""
    for row, bar in enumerate(bars):
        if bar.birth < radius:
            end = min(bar.death, radius)
            ax.barh(row, end - bar.birth, 0.7, left=bar.birth, color=style.UNCERTAIN, linewidth=0)
        colour = style.FEATURE_COLOURS[row] if row < coloured else style.OTHER_BARS
        if (feature := bar.feature) and feature.birth <= radius:
            length = min(feature.death, radius) - feature.birth
            ax.barh(row, length, 0.7, left=feature.birth, color=colour, linewidth=0)
        goes_on = max(bar.death, feature.death if feature else 0) > radius
        if goes_on:
            sure = feature is not None and feature.death >= radius
            ax.plot(
                1.014, row, ">", color=colour if sure else style.UNCERTAIN, markersize=3.5,
                markeredgewidth=0, clip_on=False, transform=ax.get_yaxis_transform(),
            )  # fmt: skip
    spare = max(rows - len(bars), 0) / 2
    ax.set_ylim(len(bars) + spare - 0.2, -0.8 - spare)
    ax.set_yticks([])
    axes.radius_axis(ax, radius)


def bar_key() -> list[Patch]:
    """What the two shades of a bar mean."""
    parts = {"certified": style.OTHER_BARS, "uncertain": style.UNCERTAIN}
    return [Patch(color=colour, label=name) for name, colour in parts.items()]
