"""All that the explorer shows, as plain data of a bounded size. The page computes no topology."""

import base64
import json
import math
from typing import Any

import numpy as np

from ..algebra.features import Feature
from ..algebra.module import TowerModule
from ..algebra.modules import Modules
from ..wording import counted, noun
from . import grid, style
from .bars import Bar, Slice, prominent
from .scene import Scene, best_view, scene_of, strokes

_POINTS = 20_000
_BARS = 40
_RADII = 240
_DENSITIES = 200  # Fewer for large data, where each takes a walk through the whole module.
_FEW_DENSITIES = 64
_SHAPE_BYTES = 4_000_000


def payload(result: Modules) -> dict[str, Any]:
    """Strict JSON, with None for a radius that is infinite."""
    scene = scene_of(result.filtration.layout)
    rows = np.flatnonzero(scene.inside)
    if len(rows) > _POINTS:
        rows = np.sort(np.random.default_rng(0).choice(rows, _POINTS, replace=False))
    canvas = _Canvas(scene, rows)
    most = _DENSITIES if result.n_points <= 5000 and len(result) <= 3 else _FEW_DENSITIES
    degrees = [_degree(module, canvas, most, _SHAPE_BYTES // len(result)) for module in result]
    loops = prominent(result[1], result[1].features()) if result.max_degree else []
    return {
        "title": style.plain(result.source, 300) or style.UNTITLED,
        "facts": style.facts(result),
        "guarantee": " ".join(style.guarantee(result)),
        "thinned": _thinned(result.n_points, scene, len(rows), degrees),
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
        "scene": canvas.describe([feature.points for feature in loops]),
        "firstDegree": 1 if loops else 0,
        "degrees": degrees,
    }


def _thinned(n_points: int, scene: Scene, drawn: int, degrees: list[dict[str, Any]]) -> str:
    hidden, cuts = int((~scene.inside).sum()), []
    if drawn < n_points - hidden:
        cuts.append(f"draws a random {drawn:,} of the {n_points:,} points")
    if hidden:
        cuts.append(f"leaves {counted(hidden, 'far point')} out of the picture")
    if any(len(degree["densities"]) < n_points for degree in degrees):
        cuts.append("skips some of the higher densities")
    if any(at["raw"]["total"] > _BARS for degree in degrees for at in degree["slices"]):
        cuts.append(f"lists at most {_BARS} bars a density")
    if not cuts:
        return ""
    listed = " and ".join(filter(None, [", ".join(cuts[:-1]), cuts[-1]]))
    return f"To stay small, this page {listed}. Its numbers come from all the points."


class _Canvas:
    """The points that are drawn, in units of the scene's box about its centre."""

    def __init__(self, scene: Scene, rows: np.ndarray) -> None:
        self.scene, self.rows = scene, rows
        self.centre, self.size = (scene.low + scene.high) / 2, scene.high - scene.low

    def coordinates(self, points: np.ndarray) -> list[list[float]]:
        return ((points - self.centre) / self.size).clip(-1e4, 1e4).round(4).tolist()

    def describe(self, loops: list[np.ndarray]) -> dict[str, Any]:
        scene = self.scene
        return {
            "kind": scene.kind,
            "axes": scene.axes,
            "note": scene.note,
            "stretch": scene.stretch,
            "centre": self.centre.tolist(),
            "size": self.size.tolist(),
            "view": best_view(scene, loops).tolist() if scene.kind == "space" else None,
            "points": self.coordinates(scene.points[self.rows]),
        }

    def shape(self, feature: Feature, degree: int) -> dict[str, Any]:
        """A loop as lines. A set of points as a list or as bits, whichever is shorter."""
        found: dict[str, Any] = {"count": len(feature.points)}
        if degree == 1:
            found["strokes"] = list(map(self.coordinates, strokes(self.scene, feature.points)))
            return found
        members = np.zeros(len(self.scene.points), bool)
        members[feature.points] = True
        members = members[self.rows]
        if 36 * members.sum() < len(members):
            found["members"] = np.flatnonzero(members).tolist()
        else:
            found["bits"] = base64.b64encode(np.packbits(members).tobytes()).decode()
        return found


def _degree(module: TowerModule, canvas: _Canvas, most: int, room: int) -> dict[str, Any]:
    window, whole = grid.fit(module), grid.whole(module.filtration)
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
    module: TowerModule, density: int, canvas: _Canvas, room: int
) -> tuple[dict[str, Any], int]:
    """One density's bars, the first of them with shapes while there is room, and the room taken."""
    found, used = Slice(module, density), 0
    certified = found.certified(_BARS)
    entries = [_bar(bar) for bar in certified]
    for entry, feature in zip(entries, found.features):
        if used < room:
            entry["shape"] = canvas.shape(feature, module.degree)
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
