"""The figure of a result: for each degree, the features on the data beside their Betti map."""

import os
from collections.abc import Sequence
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.gridspec import SubplotSpec
from matplotlib.transforms import Bbox

from ..algebra.module import TowerModule
from ..algebra.modules import Modules
from ..errors import InputError
from ..formats import atomic
from . import axes, panels, style
from .bars import Slice, prominent
from .grid import Window, chosen_window
from .scene import Scene, flattened, scene_of

_FORMATS = ("png", "svg", "pdf")
_BARS = 10
_WIDTH, _ROW, _HEAD, _FOOT = 9.0, 3.5, 0.62, 0.46  # Inches.


class _ShownOnce(Figure):
    """A notebook shows the value of a cell, and then every figure that pyplot still has open."""

    def _repr_mimebundle_(self, **_: Any) -> None:
        from matplotlib import pyplot

        if "inline" in matplotlib.get_backend():
            pyplot.close(self)


def plot(
    result: Modules,
    *,
    degrees: int | Sequence[int] | None = None,
    density: int | None = None,
    max_radius: float | None = None,
    max_density: int | None = None,
    title: str | None = None,
) -> Figure:
    """Draw one row for each degree, on a new pyplot figure.

    Args:
        result: What `subrips.persistence` returned.
        degrees: The degrees to show. By default all.
        density: The density whose features are drawn. By default each degree's telling one.
        max_radius: Where the radius axis ends. By default it fits what is certified.
        max_density: Where the density axis ends, likewise.
        title: By default `result.source`.
    """
    from matplotlib import pyplot

    figure = pyplot.figure(FigureClass=_ShownOnce)
    try:
        _compose(figure, result, degrees, density, max_radius, max_density, title)
    except BaseException:
        pyplot.close(figure)
        raise
    return figure


def check_image_path(path: atomic.Path) -> None:
    """Raise the `InputError` that `save_figure` would for this path, and write nothing."""
    atomic.check_writable(path)
    _format(path)


def save_figure(result: Modules, path: atomic.Path) -> None:
    """Write the figure as PNG, SVG or PDF, by the ending of the path. It needs no display."""
    check_image_path(path)
    figure, format = Figure(), _format(path)
    _compose(figure, result, None, None, None, None, None)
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


def _format(path: atomic.Path) -> str:
    name = os.fsdecode(path)
    ending = os.path.splitext(name)[1][1:].lower()
    if ending not in _FORMATS:
        raise InputError(
            f"Cannot tell an image format from the name {name!r}. End it in .png, .svg or .pdf."
        )
    return ending


def _modules(result: Modules, degrees: Any) -> list[TowerModule]:
    if degrees is None:
        return list(result)
    several = hasattr(degrees, "__iter__") and not isinstance(degrees, str)
    if modules := [result[degree] for degree in (degrees if several else [degrees])]:
        return modules
    raise InputError("degrees is empty. Name at least one, or leave it out to show all.")


def _compose(
    figure: Figure,
    result: Modules,
    degrees: Any,
    density: int | None,
    max_radius: float | None,
    max_density: int | None,
    title: str | None,
) -> None:
    modules = _modules(result, degrees)
    windows = [chosen_window(module, max_radius, max_density, density) for module in modules]
    loops = [prominent(m, m.features(density)) for m in modules if m.degree == 1]
    scene = flattened(scene_of(result.filtration.layout), [f.points for fs in loops for f in fs])
    height = _HEAD + _ROW * len(modules) + _FOOT
    figure.set(size_inches=(_WIDTH, height), facecolor="white")
    body = (0.005, _FOOT / height, 0.99, _ROW * len(modules) / height)
    figure.set_layout_engine("constrained", rect=body, h_pad=0.03, hspace=0, wspace=0.04)
    size = scene.high - scene.low
    is_wide = scene.kind != "line" and size[0] > 1.6 * size[1] * scene.stretch
    # Each row is a map, its bars, and a gap.
    cells = figure.add_gridspec(
        3 * len(modules),
        2,
        width_ratios=[1.25 if is_wide else 0.85, 1],
        height_ratios=[1, 0.27, 0.05] * len(modules),
    )
    for row, (module, window) in enumerate(zip(modules, windows)):
        places = cells[3 * row : 3 * row + 2, 0], cells[3 * row, 1], cells[3 * row + 1, 1]
        _draw_row(figure, places, module, window, scene, density)
    font = FontProperties(size=12, weight="bold")
    heading = axes.fitted(result.source if title is None else title, 0.95 * _WIDTH, font)
    lines = [
        (height - 0.14, heading or style.UNTITLED, font.get_size(), "bold", style.INK),
        (height - 0.38, style.facts(result), axes.LABEL_SIZE, "normal", style.MUTED),
        (_FOOT - 0.04, "\n".join(style.guarantee(result)), axes.TICK_SIZE, "normal", style.MUTED),
    ]
    for top, text, points, weight, colour in lines:
        figure.text(
            0.015,
            top / height,
            text,
            va="top",
            fontsize=points,
            weight=weight,
            color=colour,
            linespacing=1.4,
            **axes.AS_TEXT,
        )


def _draw_row(
    figure: Figure,
    places: Sequence[SubplotSpec],
    module: TowerModule,
    window: Window,
    scene: Scene,
    density: int | None,
) -> None:
    data, above, below = (figure.add_subplot(place) for place in places)
    found = Slice(module, density)
    panels.draw_features(data, scene, module.degree, found)
    panels.draw_map(above, module, window, certified=True)
    panels.draw_bars(below, found.certified(_BARS), len(found.prominent), window.radius, 4)
    axes.dress(
        below, "", above.get_xlabel(), "bars" if len(found.features) <= _BARS else "top bars"
    )
    above.set_xlabel("")
    above.tick_params(labelbottom=False)
    if found.features or found.is_chosen:
        line = above.axhline(found.density, color=style.INK, linewidth=0.9, linestyle=(0, (4, 2.5)))
        line.set(label=f"density {found.density:,}", gapcolor="white")
        axes.key(below, [line, *panels.bar_key()])
    if not found.features:
        axes.remark(below, "none certified")
