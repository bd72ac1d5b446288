"""A result as named arrays, and back. docs/format.md describes them.

The names and meanings here are format 1, which every later release must open: when a structure of
the package changes, convert to it in `modules_of`. Lists are stored by their lengths and indices
count within their scale, which keeps the numbers small.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import chain, pairwise
from typing import Any

import numpy as np

from ..algebra.module import TowerModule
from ..algebra.modules import Modules
from ..algebra.tower import Tower
from ..filtration.contract import Facets, Filtration, Scale
from ..homology.cycles import Cycles
from ..kernel.bitsets import Sets
from ..kernel.budget import MAX_INDEX
from ..kernel.columns import Columns, zero_columns
from . import container, invariants
from .arrays import Arrays, layout_of, parts, require, split_of
from .atomic import Destination
from .container import field

_Named = Iterator[tuple[str, np.ndarray]]


def save(result: Modules, path: Destination) -> None:
    """Write a result, so that the file is either whole or untouched.

    Raises:
        InputError: The file cannot be written.
    """
    filtration = result.filtration
    header = {
        "source": str(result.source),
        "n_points": result.n_points,
        "diameter": float(filtration.diameter),
        "is_partial": bool(result.is_partial),
        "options": {
            "epsilon": float(filtration.epsilon),
            "epsilon_is_automatic": bool(result.epsilon_is_automatic),
            "metric": filtration.metric,
            "max_degree": result.max_degree,
            "max_radius": None if result.max_radius is None else float(result.max_radius),
            "construction": filtration.construction,
        },
        "layout": {"method": filtration.layout.method, "axes": list(filtration.layout.axes)},
    }
    modules = ((f"H{m.degree}/{name}", a) for m in result for name, a in _module_arrays(m))
    container.write(path, header, chain(_filtration_arrays(filtration), modules))


def _filtration_arrays(filtration: Filtration) -> _Named:
    sets = [scale.facets.sets for scale in filtration]
    yield "layout", filtration.layout.points.astype(np.float64).ravel()
    yield "rows", filtration[0].facets.rows
    yield "scale/radius", filtration.radii
    yield "scale/inner", filtration.inners
    yield "scale/outer", filtration.outers
    yield "scale/facets", np.array([len(scale.facets) for scale in filtration])
    yield "facet/length", _joined(np.diff(part.start) for part in sets)
    yield "facet/block", _joined(part.block[: part.start[-1]] for part in sets)
    yield "facet/word", _joined(part.word[: part.start[-1]] for part in sets)
    yield "facet/parent", _joined(scale.parents for scale in filtration)


def _module_arrays(module: TowerModule) -> _Named:
    tower, cycles = module.tower, module.cycles
    yield "bars", np.diff(tower.first)
    yield "birth", tower.birth
    yield "death", tower.death
    for name, columns, base in (
        ("relation", tower.relation, tower.first[:-1]),
        ("image", tower.image, tower.first[1:]),
    ):
        yield f"{name}/length", np.diff(columns.start)
        yield f"{name}/entry", _shifted(columns.entry, columns.start[tower.first], -base)
    yield "simplices", _joined(part.simplices.ravel() for part in cycles)
    if module.degree < 2:
        yield "links", _joined(part.links for part in cycles)
    else:
        yield "cells", np.array([len(part.simplices) for part in cycles])
        yield "cycle/length", _joined(np.diff(part.sums.start) for part in cycles)
        yield "cycle/entry", _joined(part.sums.entry for part in cycles)


def _joined(parts: Iterable[np.ndarray]) -> np.ndarray:
    return np.concatenate(list(parts))


def _starts(start: np.ndarray, split: np.ndarray) -> list[np.ndarray]:
    """The `start` of each part of a list of lists, counted from its own first entry."""
    return [start[low : high + 1] - start[low] for low, high in pairwise(split.tolist())]


def _through(indices: np.ndarray, split: np.ndarray, bases: np.ndarray) -> np.ndarray:
    """Indices that count through all scales, where those of part `k` counted from `bases[k]`."""
    require(bases[-1] <= MAX_INDEX, "sizes")
    return _shifted(indices, split, bases)


def _shifted(indices: np.ndarray, split: np.ndarray, shifts: np.ndarray) -> np.ndarray:
    out = np.repeat(shifts.astype(np.int32), np.diff(split))
    out += indices
    return out


def modules_of(header: dict[str, Any], arrays: Arrays) -> Modules:
    """The result in a file's contents, with all that compiled code will rely on checked."""
    options = field(header, "options", dict)
    filtration = _filtration(header, options, arrays)
    n_facets = np.array([len(scale.facets) for scale in filtration])
    modules = []
    for degree in range(field(options, "max_degree", int) + 1):
        tower = _tower(arrays, degree, len(filtration), filtration.n_points)
        cycles = _cycles(arrays, degree, tower.first, n_facets)
        modules.append(TowerModule(degree, filtration, tower, tuple(cycles)))
    require(modules, "degrees")
    return Modules(
        filtration,
        tuple(modules),
        epsilon_is_automatic=field(options, "epsilon_is_automatic", bool),
        is_partial=field(header, "is_partial", bool),
        source=field(header, "source", str),
    )


def _filtration(header: dict[str, Any], options: dict[str, Any], arrays: Arrays) -> Filtration:
    n_points, diameter = field(header, "n_points", int), field(header, "diameter", float)
    epsilon = field(options, "epsilon", float)
    max_radius = field(options, "max_radius", float, type(None))
    horizon = math.inf if max_radius is None else max_radius
    require(0 <= epsilon < math.inf and horizon >= 0 and diameter >= 0, "options")
    require(max_radius is not None or not field(header, "is_partial", bool), "options")
    rows = arrays.integers("rows", n_points, 0, n_points - 1, np.int64)
    require(n_points and np.bincount(rows).max() == 1, "row numbers")
    radius = arrays.floats("scale/radius", None)
    inner, outer = (arrays.floats(f"scale/{name}", len(radius)) for name in ("inner", "outer"))
    require(invariants.are_scales(radius, inner, outer, horizon), "radii")
    sets, parents = _facets(arrays, len(radius), n_points)
    facets = [Facets(part, rows) for part in sets]
    scales = tuple(map(Scale, radius.tolist(), inner.tolist(), outer.tolist(), facets, parents))
    construction, metric = field(options, "construction", str), field(options, "metric", str)
    layout = layout_of(field(header, "layout", dict), arrays, n_points)
    return Filtration(scales, epsilon, max_radius, construction, metric, diameter, layout)


def _facets(arrays: Arrays, n_scales: int, n_points: int) -> tuple[list[Sets], list[np.ndarray]]:
    """The facets of each scale, and their parents."""
    first = arrays.split("scale/facets", n_scales, least=1)
    start = arrays.split("facet/length", first[-1], least=1)
    block = arrays.integers("facet/block", start[-1], 0, (n_points - 1) // 64)
    word = arrays.integers("facet/word", start[-1], 1, 2**64 - 1, np.uint64)
    below = np.minimum(first, first[-2])  # The last scale has no parents.
    parents = arrays.indices("facet/parent", below, np.diff(first[1:], append=first[-1]))
    holders = _through(parents, below, first[1:])
    require(invariants.are_facets(Sets(start, block, word), holders, n_points), "facets")
    sets = map(Sets, _starts(start, first), parts(block, start[first]), parts(word, start[first]))
    return list(sets), parts(parents, below)


def _tower(arrays: Arrays, degree: int, n_scales: int, n_points: int) -> Tower:
    first = arrays.split(f"H{degree}/bars", n_scales)

    def columns(name: str, bounds: np.ndarray) -> Columns:
        """Those of scale `s` list generators from `bounds[s]:bounds[s + 1]`."""
        start = arrays.split(f"H{degree}/{name}/length", first[-1])
        entry = arrays.indices(f"H{degree}/{name}/entry", start[first], np.diff(bounds))
        return Columns(start, _through(entry, start[first], bounds[:-1]))

    tower = Tower(
        first,
        arrays.integers(f"H{degree}/birth", first[-1], 1, n_points),
        arrays.integers(f"H{degree}/death", first[-1], 0, n_points),
        columns("relation", first),
        columns("image", np.append(first[1:], first[-1])),
    )
    require(invariants.is_tower(tower, degree), f"bars of degree {degree}")
    return tower


def _cycles(
    arrays: Arrays, degree: int, first: np.ndarray, n_facets: np.ndarray
) -> Iterator[Cycles]:
    n_bars, prefix = np.diff(first), f"H{degree}/"
    cells = first if degree < 2 else arrays.split(prefix + "cells", len(n_bars))
    facets = arrays.indices(prefix + "simplices", cells * (degree + 1), n_facets)
    simplices = parts(facets.reshape(-1, degree + 1), cells)
    if degree >= 2:
        start = arrays.split(prefix + "cycle/length", first[-1], least=1)
        entry = arrays.indices(prefix + "cycle/entry", start[first], np.diff(cells))
        sums = map(Columns, _starts(start, first), parts(entry, start[first]))
        return map(Cycles, simplices, [np.empty(0, np.int32)] * len(n_bars), sums)
    if degree == 0:
        linked = split_of(n_facets)
        links = arrays.indices(prefix + "links", linked, n_bars)
    else:
        linked = split_of(np.where(n_bars > 0, n_facets, 0))
        links = arrays.indices(prefix + "links", linked, n_facets, low=-1)
        edges = _through(facets, 2 * cells, linked[:-1]).reshape(-1, 2)
        forest = np.where(links < 0, -1, _through(links, linked, linked[:-1]))
        require(invariants.close_loops(edges, forest), "loops")
    return map(Cycles, simplices, parts(links, linked), [zero_columns(0)] * len(n_bars))
