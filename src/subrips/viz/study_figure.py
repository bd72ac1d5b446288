"""The figure of a study: a sheet with a small picture of each sample."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Rectangle

from ..formats import studytable
from ..formats.samples import Sample, Samples
from . import axes, sheet, style, thumbnails

MOST_SAMPLES = 400
_LEAST_WIDTH, _LEAST_CELL, _MOST_CELL = 9.0, 1.15, 3.0  # Inches.
_WORDS, _GAP = 0.32, 0.1  # Above each picture, and beside it.
_POINTS_AN_INCH = 1200  # The most that a picture draws, for each inch of its side.


def compose(
    figure: Figure, samples: Samples, title: str, chosen: Sequence[Sample] | None = None
) -> None:
    """All pictures are in one axes, whose unit is about an inch: hundreds of axes are slow."""
    chosen = samples.every if chosen is None else chosen
    shown = chosen[:MOST_SAMPLES]
    across = min(len(shown), max(4, math.ceil(math.sqrt(1.3 * len(shown)))))
    cell = min(max(_LEAST_WIDTH / across, _LEAST_CELL), _MOST_CELL)
    width, side = max(across * cell, _LEAST_WIDTH), cell - _GAP
    step = side + _WORDS + _GAP / 2
    height = math.ceil(len(shown) / across) * step
    ax, colours = figure.add_subplot(), to_rgba_array(thumbnails.colours_of(samples))
    ax.set(xlim=(-_GAP / 2, width - _GAP / 2), ylim=(-height, 0), aspect=1)
    ax.set_axis_off()
    dots, tones, areas, loops = [], [], [], []
    for place, sample in enumerate(shown):
        corner = np.array([place % across * cell, -(place // across) * step - _WORDS - side])
        _frame(ax, sample, corner, side)
        if sample.answer:
            own = thumbnails.thumbnail(sample.answer, int(_POINTS_AN_INCH * side))
            dots.append(corner + side * own.points)
            tones.append(colours[own.labels])
            area = np.clip(40 * side / math.sqrt(len(own.points) or 1), 0.8, 10)
            areas.append(np.full(len(own.points), area))
            loops += [corner + side * line for line in own.loops]
    if dots:
        is_many = sum(map(len, dots)) > axes.MOST_VECTOR_MARKS
        looks = {"c": np.vstack(tones), "linewidths": 0, "rasterized": is_many}
        axes.scatter(ax, np.vstack(dots), np.concatenate(areas), **looks)
    ax.add_collection(LineCollection(loops, colors=style.INK, linewidths=0.9), autolim=False)
    sheet.lay_out(figure, width, height + 0.15, _caption(samples, title, len(chosen)))


def _frame(ax: Axes, sample: Sample, corner: np.ndarray, side: float) -> None:
    x, y = corner
    fill = "none" if sample.answer else "#F3F4F6"
    ax.add_patch(Rectangle((x, y), side, side, facecolor=fill, edgecolor=style.UNCERTAIN, lw=0.6))
    size = 7 if side < 1.5 else 8
    lines = (
        (sample.name, 0.17, "bold", style.INK),
        (thumbnails.caption(sample), 0.045, "normal", style.MUTED),
    )
    for text, rise, weight, colour in lines:
        font = FontProperties(size=size, weight=weight)
        looks: dict[str, Any] = {"fontproperties": font, "color": colour, **axes.AS_TEXT}
        short = axes.fitted(style.plain(text, int(24 * side)), 0.98 * side, font)
        ax.text(x, y + side + rise, short, in_layout=False, **looks)


def _caption(samples: Samples, title: str, n_chosen: int) -> sheet.Caption:
    heading, *rest = [title] * bool(title) + [studytable.headline(samples)]
    foot = [thumbnails.KEY]
    if n_chosen > MOST_SAMPLES:
        foot.append(f"Only the first {MOST_SAMPLES} of {n_chosen:,} samples are drawn.")
    elif n_chosen < len(samples.every):
        foot.append(f"The sheet shows {n_chosen:,} of the {len(samples.every):,} samples.")
    foot += [*studytable.failures(samples)[:3], *studytable.remarks(samples)]
    if not title:  # The whole of it would not fit in a heading.
        heading, _, counts = heading.partition(": ")
        rest = [counts]
    return sheet.Caption(heading, " ".join(rest), [style.plain(line, 600) for line in foot])
