"""The explorer: all that it shows, as plain data of a bounded size. It computes no topology."""

import json
import math
from typing import Any

import numpy as np

from ..algebra.module import TowerModule
from ..algebra.modules import Modules
from ..findings.record import Answer, Reading
from ..formats import atomic
from ..wording import noun
from . import answer_page, grid, pages, style
from .bars import Bar, Slice
from .canvas import Canvas, thinned

_BARS = 40
_RADII = 240
_SHAPE_BYTES = 4_000_000
# Each density takes a walk through the whole module, and each shape one through a scale. So large
# data gets fewer of both: these are shared out among the points.
_DENSITY_WORK, _SHAPE_WORK = 4_000_000, 400_000


def to_html(result: Modules, answer: Answer, path: atomic.Destination | None) -> pages.Page:
    """Build the explorer, and write it to `path` if there is one."""
    scripts = ("chart", "map", "bars", "lens", "cloud", "spans")
    return pages.build("explorer", scripts, lambda: payload(result, answer), path)


def payload(result: Modules, answer: Answer) -> dict[str, Any]:
    """Strict JSON, with None for a radius that is infinite."""
    canvas = Canvas(answer)
    is_small = result.n_points <= 5000 and len(result) <= 3
    most = 200 if is_small else min(max(_DENSITY_WORK // result.n_points, 16), 64)
    degrees = [
        _degree(module, reading, canvas, most, _SHAPE_BYTES // len(result))
        for module, reading in zip(result, answer.readings)
    ]
    return {
        "title": style.plain(result.source, 300) or style.UNTITLED,
        "facts": style.facts(result),
        "guarantee": " ".join(style.guarantee(result)),
        "thinned": thinned(canvas.cuts() + _cuts(result.n_points, degrees)),
        "maxRadius": result.max_radius,
        "radiusLabel": style.radius_label(result.filtration.metric),
        "whole": grid.whole(result.filtration)._asdict(),
        "colours": {
            "features": style.FEATURE_COLOURS,
            "levels": style.LEVEL_COLOURS,
            "points": style.POINTS,
            "bars": style.OTHER_BARS,
            "uncertain": style.UNCERTAIN,
        },
        "scene": canvas.describe(),
        "answer": answer_page.payload(answer, canvas),
        "degrees": degrees,
    }


def _cuts(n_points: int, degrees: list[dict[str, Any]]) -> list[str]:
    cuts = []
    if any(len(degree["densities"]) < n_points for degree in degrees):
        cuts.append("skips some of the higher densities")
    if any(at["raw"]["total"] > _BARS for degree in degrees for at in degree["slices"]):
        cuts.append(f"lists at most {_BARS} bars a density")
    return cuts


def _degree(
    module: TowerModule, reading: Reading, canvas: Canvas, most: int, room: int
) -> dict[str, Any]:
    window = grid.around(grid.fit(module), module.filtration, reading)
    whole = grid.whole(module.filtration)
    densities = np.union1d(grid.ladder(window.density, most * 3 // 4), [module.telling_density])
    beyond = grid.ladder(whole.density, most)
    densities = np.union1d(densities, beyond[beyond > window.density])
    radii = np.union1d(_round_radii(window.radius), _round_radii(whole.radius))
    modes = {"certified": module.certified_betti, "raw": module.betti}
    slices, share = [], room // len(densities)
    for density in densities.tolist():
        found, used = _slice(module, density, canvas, share)
        share += room // len(densities) - used
        slices.append(found)
    return {
        "noun": noun(module.degree),
        "telling": module.telling_density,
        "window": window._asdict(),
        "densities": densities.tolist(),
        "radii": radii.tolist(),
        "values": {mode: _runs(betti(densities[:, None], radii)) for mode, betti in modes.items()},
        "maps": {
            mode: {"fitted": _map(module, window, mode), "whole": _map(module, whole, mode)}
            for mode in modes
        },
        "slices": slices,
    }


def _round_radii(last: float) -> np.ndarray:
    """Radii of few digits, so that a reader can type the very one that the page shows."""
    if not last:
        return np.zeros(1)
    power = math.floor(math.log10(last / _RADII))
    step = max(digit for digit in (1, 2, 5) if digit == 1 or digit * 10.0**power <= last / _RADII)
    radii = np.array([float(f"{k * step}e{power}") for k in range(3 * _RADII)])
    return radii[radii <= last]


def _runs(table: np.ndarray) -> list[int]:
    """A table by rows as value, length, value, length..."""
    flat = table.ravel()
    starts = np.flatnonzero(np.diff(flat, prepend=-1))
    return np.column_stack([flat[starts], np.diff(starts, append=len(flat))]).ravel().tolist()


def _map(module: TowerModule, window: grid.Window, mode: str) -> dict[str, Any]:
    cells = grid.betti_grid(module, window, certified=mode == "certified")
    greatest = int(cells.values.max())
    return {
        "densities": cells.densities.tolist(),
        "radii": cells.radii.tolist(),
        "levels": _runs(np.searchsorted(style.levels(greatest), cells.values, side="right") - 1),
        "labels": style.level_labels(greatest) if greatest else [],
    }


def _slice(
    module: TowerModule, density: int, canvas: Canvas, room: int
) -> tuple[dict[str, Any], int]:
    """One density's bars, the first of them with shapes while there is room, and the room taken."""
    found, used = Slice(module, density), 0
    certified = found.certified(_BARS)
    entries = [_bar(bar) for bar in certified]
    shaped = max(_SHAPE_WORK // module.filtration.n_points, 2)
    for entry, feature in zip(entries, found.features[:shaped]):
        if used < room:
            entry["shape"] = canvas.shape(feature.points, module.degree)
            used += len(json.dumps(entry["shape"], separators=(",", ":")))
    places = {id(bar.feature): place for place, bar in enumerate(certified)}
    order = []
    for bar in found.longest(_BARS):
        order.append(places.get(id(bar.feature), len(entries)))
        if id(bar.feature) not in places:
            entries.append(_bar(bar))
    return {
        "bars": entries,
        "certified": {"total": len(found.features), "order": list(range(len(certified)))},
        "raw": {"total": len(found.raw), "order": order},
        "prominent": len(found.prominent),
    }, used


def _bar(bar: Bar) -> dict[str, Any]:
    entry = {}
    if bar.birth < math.inf:
        entry["raw"] = _span(bar.birth, bar.death)
    if bar.feature:
        entry["certified"] = _span(bar.feature.birth, bar.feature.death)
    return entry


def _span(birth: float, death: float) -> list[float | None]:
    return [birth, death if death < math.inf else None]
