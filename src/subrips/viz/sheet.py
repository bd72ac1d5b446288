"""What the figures share: the sheet, its heading and its foot, and saving it as an image."""

import textwrap
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import matplotlib
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.transforms import Bbox

from ..formats import atomic
from . import axes, style
from .endings import image_format

_HEAD, _FOOT_LINE = 0.62, 0.16  # Inches.
_LETTERS = 16.5  # Of the foot, in an inch.


class Caption(NamedTuple):
    """A figure's own words: two lines above it, and a few below."""

    title: str
    subtitle: str
    foot: Sequence[str]


class _ShownOnce(Figure):
    """A notebook shows the value of a cell, and then every figure that pyplot still has open."""

    def _repr_mimebundle_(self, **_: Any) -> None:
        from matplotlib import pyplot

        if "inline" in matplotlib.get_backend():
            pyplot.close(self)


def shown(compose: Callable[[Figure], None]) -> Figure:
    """Draw on a new pyplot figure, which is closed again if that fails."""
    from matplotlib import pyplot

    figure = pyplot.figure(FigureClass=_ShownOnce)
    try:
        compose(figure)
    except BaseException:
        pyplot.close(figure)
        raise
    return figure


def save(compose: Callable[[Figure], None], path: atomic.Destination) -> None:
    """Draw to a PNG, SVG or PDF file, by the ending of the path. It needs no display."""
    atomic.check_writable(path)
    figure, format = Figure(), image_format(path)
    compose(figure)
    _settle(figure)
    # The same result gives the same bytes, and a PDF gets the kind of font that journals ask for.
    undated: dict[str, Any] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
    with (
        matplotlib.rc_context({"svg.hashsalt": "subrips", "pdf.fonttype": 42}),
        atomic.replacing(path) as stream,
    ):
        figure.savefig(stream, format=format, dpi=200, facecolor="white", metadata=undated[format])


def _settle(figure: Figure) -> None:
    """Fix the layout, without the last digits that its solver varies from run to run."""
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    for ax in figure.axes:
        ax.set_position(Bbox(ax.get_position(original=True).get_points().round(5)))


def lay_out(figure: Figure, width: float, body: float, caption: Caption) -> None:
    """Size the figure for panels of `width` by `body` inches, and write the caption round them."""
    letters = int(_LETTERS * width)
    notes = [line for text in caption.foot for line in textwrap.wrap(text, letters, max_lines=3)]
    foot = 0.14 + _FOOT_LINE * len(notes)
    height = _HEAD + body + foot
    figure.set(size_inches=(width, height), facecolor="white")
    panels = (0.005, foot / height, 0.99, body / height)
    figure.set_layout_engine("constrained", rect=panels, h_pad=0.07, hspace=0, wspace=0.04)
    title = axes.fitted(caption.title, 0.95 * width, FontProperties(size=12, weight="bold"))
    subtitle = axes.fitted(caption.subtitle, 0.97 * width, FontProperties(size=axes.LABEL_SIZE))
    lines = [
        (height - 0.14, title, 12, "bold", style.INK),
        (height - 0.38, subtitle, axes.LABEL_SIZE, "normal", style.MUTED),
        (foot - 0.04, "\n".join(notes), axes.TICK_SIZE, "normal", style.MUTED),
    ]
    for top, text, points, weight, colour in lines:
        looks = {"fontsize": points, "weight": weight, "color": colour, **axes.AS_TEXT}
        figure.text(0.015, top / height, text, va="top", linespacing=1.4, **looks)
