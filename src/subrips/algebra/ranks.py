"""Linear algebra on a `Tower`: ranks from scale to scale, and the bars along a path of grades."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..kernel import echelon
from ..kernel.budget import Budget
from ..kernel.columns import Columns
from ..kernel.compiled import at, helper, kernel, truth, whole
from ..kernel.echelon import ALIVE, NO_ROOM, Quotient, eliminate, normal_form
from .tower import Tower
from .workspace import Workspace, workspace

NEVER = -1
_GENERATORS_PER_CALL = 2_000_000


class PathBars(NamedTuple):
    """The bars along a path. A bar starts with a generator, and ends at a scale and a density."""

    generator: np.ndarray
    scale: np.ndarray  # NEVER for a bar that lasts to the end of the path.
    density: np.ndarray
    heir: np.ndarray  # In degree 0, the generator whose bar takes this one in.


def deaths(tower: Tower) -> Columns:
    """For each scale, the generators that die, by falling death."""
    dying = np.flatnonzero(tower.death)
    start = np.searchsorted(dying, tower.first)
    scale = np.repeat(np.arange(len(start) - 1), np.diff(start))
    return Columns(start, dying[np.argsort((scale << 32) - tower.death[dying])].astype(np.int32))


def _with_room(count: int, room: int, run: Callable[[Quotient], bool]) -> None:
    quotient = echelon.free(count, room + 64, Budget())
    while not run(quotient):
        quotient = quotient._replace(pool=np.empty(2 * len(quotient.pool), np.int32))


def ranks(tower: Tower, dying: Columns, maps: np.ndarray) -> list[np.ndarray]:
    """For each row (source scale, target scale, density) of `maps`, the ranks of a map.

    Entry `j` of its array is the rank from (the greater of `j` and that density, source) to
    (`j`, target). The last entry is 0, as is every one that would follow.
    """
    low, high = tower.first[maps[:, 0]], tower.first[maps[:, 1] + 1]
    has_any = low < tower.first[maps[:, 0] + 1]
    lengths = np.ones(len(maps), np.int64)
    lengths[has_any] = tower.birth[low[has_any]] + 2
    start = np.concatenate([[0], np.cumsum(lengths)])
    out = Columns(start, np.zeros(start[-1], np.int32))
    done = 0

    def run(quotient: Quotient) -> bool:
        nonlocal done
        while done < len(maps):
            done, fits = _ranks(tower, dying, maps, workspace(quotient), out, done)
            if not fits:
                return False
        return True

    if has_any.any():
        entries = tower.image.start[high] - tower.image.start[low]
        _with_room(int((high - low).max()), 2 * int(entries.max()), run)
    return [out.entry[a:b] for a, b in pairwise(start)]


@helper
def _preset(quotient: Quotient, columns: Columns, g: int, shift: int) -> bool:
    """Start with `g` eliminated, as the sum in its column."""
    first, length, used = columns.start[at(g)], columns.start[at(g + 1)], quotient.used[0]
    length -= first
    if used + length > len(quotient.pool):
        return False
    for k in range(length):
        quotient.pool[at(used + k)] = columns.entry[at(first + k)] - shift
    quotient.start[at(g - shift)], quotient.length[at(g - shift)] = used, length
    quotient.used[0] = used + length
    return True


@helper
def _impose(
    quotient: Quotient, columns: Columns, g: int, alone: bool, shift: int, scratch: np.ndarray
) -> tuple[int, int]:
    """Declare `g` equal to the sum in its column, or if `alone` to zero.

    Returns how many living terms that relation had, or NO_ROOM, and the one that it eliminates.
    """
    scratch[0] = g - shift
    length = 0 if alone else columns.start[at(g + 1)] - columns.start[at(g)]
    for k in range(length):
        scratch[k + 1] = columns.entry[at(columns.start[at(g)] + k)] - shift
    size = normal_form(quotient, scratch, whole(0), length + 1)
    if size <= 0:
        return size, 0
    youngest = eliminate(quotient, size)
    return (NO_ROOM if youngest == NO_ROOM else size), youngest + shift


@kernel
def _ranks(
    tower: Tower,
    dying: Columns,
    maps: np.ndarray,
    work: Workspace,
    out: Columns,
    first: int,
) -> tuple[int, bool]:
    """Divide the target by the image, as density falls.

    A source generator that takes something away from the quotient adds one to the rank. A
    relation of the target that takes nothing away has killed a class of the image.
    """
    quotient, scratch = work
    seen = 0
    for m in range(first, len(maps)):
        if seen > _GENERATORS_PER_CALL:
            return m, True
        source, target, floor = maps[m, 0], maps[m, 1], maps[m, 2]
        shift = tower.first[source]
        seen += tower.first[target + 1] - shift
        quotient.used[0] = 0
        for g in range(shift, tower.first[target]):
            if not _preset(quotient, tower.image, g, shift):
                return m, False
        for g in range(tower.first[target], tower.first[target + 1]):
            quotient.length[at(g - shift)] = ALIVE
        born, died, rank = shift, dying.start[target], 0
        for density in range(out.start[m + 1] - out.start[m] - 2, 0, -1):
            while True:
                g = dying.entry[at(died)] if died < dying.start[target + 1] else -1
                is_birth = g < 0 or tower.death[at(g)] < density
                if not is_birth:
                    died += 1
                elif born < tower.first[source + 1] and tower.birth[born] >= max(density, floor):
                    g, born = born, born + 1
                else:
                    break
                size, _ = _impose(quotient, tower.relation, g, is_birth, shift, scratch)
                if size == NO_ROOM:
                    return m, False
                rank += int(size > 0) - int(not is_birth)
            out.entry[at(out.start[m] + density)] = rank
    return len(maps), True


def bars_along(tower: Tower, dying: Columns, first_scale: int, densities: np.ndarray) -> PathBars:
    """The barcode of a staircase path.

    It enters scale `first_scale + k` at `densities[k]`, and falls there to `densities[k + 1]`.
    Each bar's generator represents it, in that the bars alive at a grade are a basis there.
    """
    count = int(tower.first[first_scale + len(densities) - 1] - tower.first[first_scale])
    out = PathBars(*(np.empty(count, np.int32) for _ in PathBars._fields))
    found = 0

    def run(quotient: Quotient) -> bool:
        nonlocal found
        work = workspace(quotient)
        found = _walk(tower, dying, first_scale, densities.astype(np.int64), work, out)
        return found != NO_ROOM

    _with_room(count, 2 * count, run)
    return PathBars(*(array[:found].copy() for array in out))


@kernel
def _walk(
    tower: Tower,
    dying: Columns,
    first_scale: int,
    densities: np.ndarray,
    work: Workspace,
    out: PathBars,
) -> int:
    quotient, scratch = work
    shift, found = tower.first[first_scale], 0
    quotient.used[0] = 0
    for step in range(len(densities) - 1):
        scale, entry, leave = first_scale + step, densities[step], densities[step + 1]
        for g in range(tower.first[scale], tower.first[scale + 1]):
            if tower.birth[at(g)] < leave:
                break
            quotient.length[at(g - shift)] = ALIVE
            if tower.death[at(g)] >= entry and not _preset(quotient, tower.relation, g, shift):
                return NO_ROOM
        # First what arrives from the scale before, then what dies in this one.
        arriving, died = tower.first[scale - 1 if step else scale], dying.start[scale]
        while True:
            if arriving < tower.first[scale] and tower.birth[at(arriving)] >= entry:
                g, density, columns = arriving, entry, tower.image
                arriving += 1
                if tower.death[at(g)] >= entry:
                    continue
            elif died < dying.start[scale + 1] and tower.death[dying.entry[died]] >= leave:
                g, columns = dying.entry[died], tower.relation
                density, died = tower.death[at(g)], died + 1
                if density >= entry:
                    continue
            else:
                break
            size, ended = _impose(quotient, columns, g, truth(False), shift, scratch)
            if size == NO_ROOM:
                return NO_ROOM
            if size and (ended < tower.first[scale] or density < entry):
                out.generator[found], out.scale[found], out.density[found] = ended, scale, density
                out.heir[found] = quotient.terms[0] + shift
                found += 1
    for step in range(len(densities) - 1):
        for g in range(tower.first[first_scale + step], tower.first[first_scale + step + 1]):
            if tower.birth[at(g)] < densities[step + 1]:
                break
            if quotient.length[at(g - shift)] == ALIVE:
                out.generator[found], out.scale[found] = g, NEVER
                out.density[found], out.heir[found] = 0, NEVER
                found += 1
    return found
