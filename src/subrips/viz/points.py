"""The panel of the data: its frame, its dots, and an answer's clusters, loops and angles on it."""

import math
import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, to_rgba_array
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ..findings.record import Answer
from ..wording import counted
from . import axes, style, views
from .layouts import GIVEN
from .scene import Scene, flattened, strokes
from .tags import tags
from .views import GREY, View

MOST_POINTS = 60_000  # More would only cover each other.
_MOST_EDGED = 40  # More loops are drawn as thin lines, with no white edge.


def flat_scene(answer: Answer) -> Scene:
    scene = views.scene_for(answer)
    return flattened(scene, views.loops_of(answer), views.centres_of(answer, scene))


def dot_size(n_points: int) -> float:
    return float(np.clip(260 / math.sqrt(n_points or 1), 0.6, 16))


def draw_view(ax: Axes, scene: Scene, answer: Answer, view: View) -> None:
    """A flat scene in the colours of a view, over the grey rows."""
    rows, grey = views.drawn_rows(answer, scene, MOST_POINTS), style.OUTLIERS
    if view.degree == 2 and view.shown and scene.nearness is not None:
        view, grey = views.sliced(view, scene.nearness), style.UNCERTAIN
    if scene.nearness is None:  # In no order, so that no cluster covers another.
        rows = np.random.default_rng(0).permutation(rows)
    else:
        rows = rows[np.argsort(scene.nearness[rows], kind="stable")]
    is_grey, size = view.tones[rows] == GREY, dot_size(len(rows))
    colours = to_rgba_array([*view.colours, style.POINTS if is_grey.all() else grey])[
        view.tones[rows]
    ]
    if scene.nearness is not None and answer.layout.method in ("coordinates", GIVEN):  # Real depth.
        colours[:, :3] = 1 - (1 - colours[:, :3]) * (0.5 + 0.5 * scene.nearness[rows, None])
    larger = max(1.15 * size, min(12, 200 / max(int((~is_grey).sum()), 1)))
    looks: dict[str, Any] = {"linewidths": 0, "rasterized": len(rows) > axes.MOST_VECTOR_MARKS}
    for chosen, area in ((is_grey, 0.85 * size), (~is_grey, larger)):
        axes.scatter(ax, scene.points[rows[chosen]], area, c=colours[chosen], **looks)
    if view.degree == 1:
        _draw_loops(ax, scene, answer, view.shown)
    _write_tags(ax, tags(answer, view, scene))
    if view.has_angles:
        _angle_key(ax, view)
    frame(ax, scene, view.title, len(rows))


def _draw_loops(ax: Axes, scene: Scene, answer: Answer, shown: tuple[int, ...]) -> None:
    colours, loops = views.finding_colours(answer, 1), answer.readings[1].findings
    drawn = [(strokes(scene, loops[k].points, smooth=True), colours[k]) for k in reversed(shown)]
    if len(shown) <= _MOST_EDGED:
        for lines, colour in drawn:
            draw_loop(ax, lines, colour, 1.4 if len(shown) <= 4 else 0.8)
        return
    many = LineCollection(
        [line for lines, _ in drawn for line in lines],
        colors=[colour for lines, colour in drawn for _ in lines],
        linewidths=max(4 / math.sqrt(len(shown)), 0.12),
        rasterized=10 * len(shown) > axes.MOST_VECTOR_MARKS,
    )
    ax.add_collection(many, autolim=False)


def draw_loop(ax: Axes, lines: list[np.ndarray], colour: str, width: float = 1.4) -> None:
    for line in lines:
        ax.plot(*line.T, color="white", linewidth=2 * width, solid_joinstyle="round", alpha=0.8)
        ax.plot(*line.T, color=colour, linewidth=width, solid_joinstyle="round")


def _write_tags(ax: Axes, placed: list[tuple[str, np.ndarray]]) -> None:
    box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "linewidth": 0, "alpha": 0.92}
    looks: dict[str, Any] = {"ha": "center", "va": "center", "color": style.INK, "clip_on": True}
    looks |= axes.AS_TEXT
    for text, (x, y) in placed:
        ax.text(x, y, text, fontsize=8 if len(placed) <= 12 else 6, bbox=box, gid="tag", **looks)


def _angle_key(ax: Axes, view: View) -> None:
    strip = ax.inset_axes((1.025, 0, 0.025, 1))
    edges = np.linspace(0, 2, len(view.colours) + 1)
    colours = ListedColormap(view.colours)
    strip.pcolormesh([0, 1], edges, edges[1:, None], cmap=colours, rasterized=True)
    axes.dress(strip, "", "", "")
    strip.yaxis.tick_right()
    strip.set(xticks=[], yticks=[0, 1, 2], yticklabels=["0", "π", "2π"])


def frame(ax: Axes, scene: Scene, title: str, drawn: int) -> None:
    """The axes of a flat scene, which say how it was made and what is left out of it."""
    notes, inside = [scene.note] if scene.note else [], int(scene.inside.sum())
    placed = int(scene.placed.sum())
    if placed > inside:
        notes.append(f"{counted(placed - inside, 'far point')} not shown")
    if lacking := len(scene.points) - placed:
        notes.append(f"{counted(lacking, 'row')} without coordinates not shown")
    if drawn < inside:
        notes.append(f"a sample of {drawn:,} points is drawn")
    letters = 34 if ax.get_position().width < 0.3 else 50  # A third of a figure, or more.
    notes = [textwrap.fill(f"({note.removeprefix('by ')})", letters) for note in notes]
    axes.dress(ax, title, "\n".join(filter(None, [scene.axes[0], *notes])), scene.axes[1])
    if notes:
        ax.xaxis.label.set_fontsize(axes.TICK_SIZE)
        ax.yaxis.label.set_fontsize(axes.TICK_SIZE)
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
            FuncFormatter(lambda x, _: _compass(180 - (180 - x) % 360, "WE"))
        )
        ax.yaxis.set_major_formatter(FuncFormatter(lambda y, _: _compass(y, "SN")))
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))


def _compass(degrees: float, sides: str) -> str:
    degrees = round(degrees, 8)
    if sides == "SN" and abs(degrees) > 90:
        return ""
    return f"{abs(degrees):.10g}°" + ("" if degrees % 180 == 0 else sides[int(degrees > 0)])
