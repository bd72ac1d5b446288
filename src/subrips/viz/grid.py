"""Betti numbers on a grid of cells, and the part of the plane where something happens."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from ..algebra.module import TowerModule
from ..checks import whole_number
from ..errors import InputError
from ..filtration import grades
from ..filtration.contract import Filtration
from ..findings.record import Reading
from .bars import prominent

_ROWS = 360
_COLUMNS = 480
_ROUNDING = 1e-12  # Radii that differ by less than this share are one edge.


class Window(NamedTuple):
    """The radii from 0, and the densities from 1, up to these."""

    radius: float
    density: int


class Grid(NamedTuple):
    """Cell (i, k) has the densities `densities[i]` to `densities[i + 1] - 1`, and the radii
    between `radii[k]` and `radii[k + 1]`. Its value holds, or is exceeded, all over the cell."""

    densities: np.ndarray
    radii: np.ndarray
    values: np.ndarray


def ladder(top: int, most: int) -> np.ndarray:
    """At most `most` densities from 1 to `top`: the low ones in full, then in equal ratios."""
    if top <= most:
        return np.arange(1, top + 1)
    return np.unique(np.geomspace(1, top, most).round().astype(np.int64))


def whole(filtration: Filtration) -> Window:
    """The window beyond which nothing changes, or nothing is known."""
    last = 1.08 * max(filtration.outers[-1], filtration.radii[-1]) or 1.0
    return Window(min(last, filtration.horizon), filtration.n_points)


def betti_grid(module: TowerModule, window: Window, *, certified: bool) -> Grid:
    """The cells end where the numbers can change, unless there are too many such places."""
    filtration = module.filtration
    steps = np.union1d(filtration.inners, filtration.outers) if certified else filtration.radii
    steps = steps[(steps > 0) & (steps < window.radius * (1 - _ROUNDING))]
    steps = steps[np.diff(steps, prepend=0) > _ROUNDING * steps]
    radii = np.concatenate([[0], steps, [window.radius]])
    if len(radii) > _COLUMNS:
        kept = np.searchsorted(radii, np.linspace(0, window.radius, _COLUMNS // 2))
        radii = radii[np.union1d(kept, np.maximum(kept - 1, 0))]
    rows = ladder(window.density, _ROWS)
    every = np.arange(1, window.density + 1)
    # What lives from one side of a cell to the other is there at each radius between.
    rank = module.certified_rank if certified else module.rank
    columns = []
    for left, right in itertools.pairwise(radii):
        low, high = sorted([left * (1 + 2 * _ROUNDING), right * (1 - 2 * _ROUNDING)])
        column = rank((every, low), (every, min(high, window.radius)))
        columns.append(np.minimum.reduceat(column, rows - 1))
    return Grid(np.append(rows, window.density + 1), radii, np.column_stack(columns))


def fit(module: TowerModule, density: int | None = None) -> Window:
    """A window around nearly all the area that has a class, or in degree 0 a second one."""
    filtration, features = module.filtration, module.features(density)
    everything = whole(filtration)
    # Far outliers stay apart up to any radius, and must not set the scale.
    reach = min(1.25 * filtration.bulk_radius, everything.radius) or everything.radius
    densities = ladder(filtration.n_points, 96)[:, None]
    edges = np.geomspace(1e-4, 1, 200) * reach
    radii = edges[1:]
    area = np.log(np.append(densities[1:], densities[-1] + 1)[:, None] / densities) * np.diff(edges)
    ordinary = int(module.degree == 0)
    mass = area * (module.certified_betti(densities, radii) > ordinary)
    if not mass.any():
        mass = area * (module.betti(densities, radii) > ordinary)
    if not mass.any():
        return Window(reach, filtration.n_points)
    radius = radii[_covering(mass.sum(axis=0), 0.98)]
    top = max(densities[_covering(mass.sum(axis=1), 0.995), 0], density or 1)
    for feature in prominent(module, features):
        ends = feature.death if feature.death < filtration.horizon else feature.birth
        radius, top = max(radius, min(ends, reach)), max(top, feature.density)
    return Window(
        float(min(1.2 * radius, everything.radius)), int(min(2 * top + 2, everything.density))
    )


def _covering(mass: np.ndarray, share: float) -> int:
    return int(np.searchsorted(np.cumsum(mass), share * mass.sum()))


def checked_radius(filtration: Filtration, max_radius: float) -> float:
    radius = grades.single(grades.radii(filtration, max_radius), "max_radius")
    if not 0 < radius < math.inf:
        raise InputError(f"max_radius must be finite and above 0 in a plot, not {radius:g}.")
    return radius


def around(window: Window, filtration: Filtration, reading: Reading) -> Window:
    """A window that takes in the findings of a degree as well."""
    if not reading.findings:
        return window
    everything, top = whole(filtration), max(finding.high for finding in reading.findings)
    return Window(
        max(window.radius, min(1.1 * reading.radius, everything.radius)),
        max(window.density, min(int(1.5 * top), everything.density)),
    )


def chosen_window(
    module: TowerModule,
    max_radius: float | None,
    max_density: int | None,
    fitted: Window | None = None,
) -> Window:
    """The caller's limits, with fitted ones for those left out."""
    radius, top = fitted or fit(module)
    if max_radius is not None:
        radius = checked_radius(module.filtration, max_radius)
    if max_density is not None:
        top = min(whole_number(max_density, "max_density", 1), module.filtration.n_points + 1)
    return Window(radius, top)
