"""The figure of a result: for each degree, what is in the data beside its Betti map."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..algebra.module import TowerModule
from ..algebra.modules import Modules
from ..errors import InputError
from ..findings.record import Answer, Reading
from ..findings.report import words
from . import axes, grid, panels, sheet, style
from .bars import Slice, prominent
from .margins import draw_margins, height_for
from .points import draw_view, flat_scene
from .scene import Scene, flattened, scene_of
from .views import views_of

_BARS = 10
_WIDTH = 9.0  # Inches.


class Choices(NamedTuple):
    """The arguments of `Persistence.plot` that hold whatever is drawn on the data."""

    degrees: Any = None
    max_radius: float | None = None
    max_density: int | None = None
    title: str | None = None


class _Row(NamedTuple):
    data: Axes
    map: Axes
    bars: Axes


def with_findings(figure: Figure, result: Modules, answer: Answer, choices: Choices) -> None:
    """The findings on the data, on the map, and as bars along density."""
    modules, scene = _modules(result, choices.degrees), flat_scene(answer)
    tall = height_for(max(answer.counts))
    for module, row in zip(modules, _rows(figure, scene, len(modules), (tall - 0.75) / 1.65)):
        reading = answer.readings[module.degree]
        fitted = grid.around(grid.fit(module), module.filtration, reading)
        window = grid.chosen_window(module, choices.max_radius, choices.max_density, fitted)
        draw_view(row.data, scene, answer, views_of(answer, module.degree, most=1)[0])
        panels.draw_map(row.map, module, window, certified=True)
        _mark(row.map, reading)
        top = None if choices.max_density is None else window.density
        draw_margins(row.bars, answer, module.degree, top)
    foot = [
        style.facts(result),
        *style.claims(answer),
        *words.caveats(answer),
        *style.guarantee(result),
    ]
    caption = _caption(result, choices.title, foot)._replace(subtitle=words.headline(answer))
    sheet.lay_out(figure, _WIDTH, (2.5 + tall) * len(modules), caption)


def at_density(figure: Figure, result: Modules, density: int, choices: Choices) -> None:
    """The features of one density on the data, and as bars along the radius."""
    modules = _modules(result, choices.degrees)
    loops = [prominent(m, m.features(density)) for m in modules if m.degree == 1]
    scene = scene_of(result.filtration.layout, result.filtration.metric)
    scene = flattened(scene, [loop.points for some in loops for loop in some])
    for module, row in zip(modules, _rows(figure, scene, len(modules), 0.27)):
        found, fitted = Slice(module, density), grid.fit(module, density)
        window = grid.chosen_window(module, choices.max_radius, choices.max_density, fitted)
        panels.draw_features(row.data, scene, module.degree, found)
        panels.draw_map(row.map, module, window, certified=True)
        _draw_slice(row, found, window.radius)
    caption = _caption(result, choices.title, style.guarantee(result))
    sheet.lay_out(figure, _WIDTH, 3.5 * len(modules), caption)


def _modules(result: Modules, degrees: Any) -> list[TowerModule]:
    if degrees is None:
        return list(result)
    several = hasattr(degrees, "__iter__") and not isinstance(degrees, str)
    if modules := [result[degree] for degree in (degrees if several else [degrees])]:
        return modules
    raise InputError("degrees is empty. Name at least one, or leave it out to show all.")


def _rows(figure: Figure, scene: Scene, count: int, share: float) -> list[_Row]:
    """In each, the data stands beside a map, its bars at a `share` of its height, and a gap."""
    size = scene.high - scene.low
    is_wide = scene.kind != "line" and size[0] > 1.6 * size[1] * scene.stretch
    widths, heights = [1.25 if is_wide else 0.85, 1], [1, share, 0.05] * count
    cells = figure.add_gridspec(3 * count, 2, width_ratios=widths, height_ratios=heights)
    return [
        _Row(*map(figure.add_subplot, (cells[k : k + 2, 0], cells[k, 1], cells[k + 1, 1])))
        for k in range(0, 3 * count, 3)
    ]


def _caption(result: Modules, title: str | None, foot: Sequence[str]) -> sheet.Caption:
    heading = result.source if title is None else title
    return sheet.Caption(heading or style.UNTITLED, style.facts(result), foot)


def _dashes(line: Any, label: str) -> None:
    line.set(color=style.INK, linewidth=0.9, linestyle=(0, (4, 2.5)), gapcolor="white", label=label)


def _mark(ax: Axes, reading: Reading) -> None:
    """The lines across the map along which the first bars are read."""
    for radius in {finding.radius for finding in reading.findings[:_BARS]} or {reading.radius}:
        if radius <= ax.get_xlim()[1]:
            _dashes(ax.axvline(radius), "")


def _draw_slice(row: _Row, found: Slice, radius: float) -> None:
    panels.draw_bars(row.bars, found.certified(_BARS), len(found.prominent), radius, 4)
    name = "bars" if len(found.features) <= _BARS else "top bars"
    axes.dress(row.bars, "", row.map.get_xlabel(), name)
    row.map.set_xlabel("")
    row.map.tick_params(labelbottom=False)
    line = row.map.axhline(found.density)
    _dashes(line, f"density {found.density:,}")
    axes.key(row.bars, [line, *panels.bar_key()])
    if not found.features:
        axes.remark(row.bars, "none certified")
