"""The look of Matplotlib axes, set on each so that the user's own settings stay untouched."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.ticker import FixedLocator, MaxNLocator, NullLocator, StrMethodFormatter

from . import style
from .grid import Window

# A user's `$` and `_` are not mathematics, and our ε is not TeX.
AS_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}
TITLE_SIZE, LABEL_SIZE, TICK_SIZE = 10, 9, 8
MOST_VECTOR_MARKS = 3000  # More are drawn as pixels, also in SVG and PDF.


def dress(ax: Axes, title: str, x: str, y: str) -> None:
    ax.set_title(title, loc="left", fontsize=TITLE_SIZE, color=style.INK, **AS_TEXT)
    ax.set_xlabel(x, fontsize=LABEL_SIZE, color=style.INK, **AS_TEXT)
    ax.set_ylabel(y, fontsize=LABEL_SIZE, color=style.INK, **AS_TEXT)
    ax.tick_params(labelsize=TICK_SIZE, color=style.POINTS, labelcolor=style.MUTED, length=3)
    ax.set_facecolor("white")
    ax.grid(False)
    for spine in ax.spines.values():
        spine.set(color=style.POINTS, linewidth=0.7)
    for axis in (ax.xaxis, ax.yaxis):
        axis.get_offset_text().set(fontsize=TICK_SIZE, color=style.MUTED)


def radius_axis(ax: Axes, radius: float) -> None:
    ax.set_xlim(0, radius or 1.0)
    ax.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,g}"))


def row_edge(density: Any) -> Any:
    """Where the row of a density begins, so that its tick stands in its middle."""
    return np.sqrt(np.maximum(density * (density - 1.0), 0.5))


def density_ticks(top: int) -> list[int]:
    steps = (1, 2, 3, 5) if top < 20 else (1, 2, 5) if top < 1000 else (1, 3) if top < 1e4 else (1,)
    return [step * 10**power for power in range(8) for step in steps if step * 10**power <= top]


def grade_axes(ax: Axes, window: Window) -> None:
    radius_axis(ax, window.radius)
    ax.set_yscale("log")
    ax.set_ylim(row_edge(1), row_edge(window.density + 1))
    ax.yaxis.set_major_locator(FixedLocator(density_ticks(window.density)))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    ax.yaxis.set_minor_locator(NullLocator())


def points_wide(text: str, font: FontProperties) -> float:
    return float(text_to_path.get_text_width_height_descent(text, font, False)[0])


def fitted(text: str, inches: float, font: FontProperties) -> str:
    """A user's text, cut until it is no wider than this."""
    for longest in range(160, 8, -4):
        short = style.plain(text, longest)
        if points_wide(short, font) <= 72 * inches:
            break
    return short


def scatter(ax: Axes, points: np.ndarray, size: Any, **looks: Any) -> None:
    ax.scatter(points[:, 0], points[:, 1], size, **looks)


def remark(ax: Axes, text: str, height: float = 0.5) -> None:
    """A few words in axes that have nothing else to show there."""
    ax.text(
        0.5,
        height,
        text,
        transform=ax.transAxes,
        ha="center",
        va="center",
        fontsize=LABEL_SIZE,
        color=style.MUTED,
        linespacing=1.5,
        **AS_TEXT,
    )


def key(ax: Axes, handles: list[Any]) -> None:
    """A legend beside the axes, where it hides nothing."""
    ax.legend(
        handles=handles,
        loc="upper left",
        bbox_to_anchor=(1.025, 1),
        borderaxespad=0,
        frameon=False,
        fontsize=TICK_SIZE,
        labelcolor=style.INK,
        handlelength=1.4,
    )
