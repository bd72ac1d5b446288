"""A minimal presentation of a `Tower`, and the grades of its second syzygies.

A tower is a free resolution already. Besides its generators it has

- an *own* relation for each generator that dies, and a *gluing* relation that equates each
  generator below the last scale with its image;
- a syzygy for each own relation below the last scale. It lies at the next scale, and says that the
  image of that relation is a sum of the own relations there.

A resolution is minimal once nothing maps to something of its own grade. Only two kinds of pair do
here: a syzygy with an own relation, and a gluing relation with a generator of the next scale. They
share no member, so each kind is cancelled by one elimination, with no search for syzygies.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array

from ..errors import LimitError
from ..kernel import echelon
from ..kernel.budget import MAX_INDEX, Budget, OutOfIndices
from ..kernel.columns import Columns
from ..kernel.compiled import at, helper, kernel, whole
from ..kernel.echelon import ALIVE, NO_ROOM, Quotient, eliminate, normal_form, settle, toggle
from .tower import Tower
from .workspace import Workspace, workspace

_RELATIONS_PER_CALL = 2048


@dataclass(frozen=True, eq=False, repr=False)
class Presentation:
    """A module by as few generators and relations as it can have.

    Grades are rows (density, radius), by rising radius and then falling density. How often a
    grade occurs in each of the three arrays is a bigraded Betti number of the module.

    Attributes:
        generators: The grades at which new classes appear.
        relations: The grades from which a sum of generators is zero.
        syzygies: The grades of the relations among the relations.
        matrix: SciPy sparse, generators by relations, with a 1 where a generator is a term of a
            relation.
    """

    generators: np.ndarray
    relations: np.ndarray
    syzygies: np.ndarray
    matrix: csc_array

    def __repr__(self) -> str:
        return (
            f"<Presentation: {len(self.generators):,} generators, "
            f"{len(self.relations):,} relations, {len(self.syzygies):,} syzygies>"
        )


class _Items(NamedTuple):
    """Relations or syzygies, each named after a generator of the tower."""

    generator: np.ndarray  # int32
    is_own: np.ndarray  # Whether it lies at the generator's scale, and not at the next.
    scale: np.ndarray
    density: np.ndarray


def minimal_presentation(tower: Tower, radii: np.ndarray) -> Presentation:
    """Minimise the first scales of a tower, which stand at these strictly rising radii.

    Raises:
        LimitError: The matrix has more entries than a 32-bit index can number.
    """
    first = tower.first[: len(radii) + 1]
    scale = np.repeat(np.arange(len(radii), dtype=np.int32), np.diff(first))
    dying = np.flatnonzero(tower.death[: first[-1]])
    try:
        own, syzygies = _cancel_syzygies(tower, scale, dying, dying[dying < first[-2]])
        quotient, gluing = _cancel_generators(tower, scale, first[-2])
        relations = _by_grade(tower, scale, own, gluing, tower.birth)
        is_kept = quotient.length == ALIVE
        matrix = _matrix(tower, relations, quotient, is_kept)
    except OutOfIndices:
        raise LimitError(
            f"The presentation has over {MAX_INDEX:,} entries. Raise epsilon, or set a lower "
            "max_radius."
        ) from None
    kept = np.flatnonzero(is_kept)
    return Presentation(
        _grades(tower.birth[kept], radii[scale[kept]]),
        _grades(relations.density, radii[relations.scale]),
        _grades(tower.death[syzygies], radii[scale[syzygies] + 1]),
        matrix,
    )


def _grades(densities: np.ndarray, radii: np.ndarray) -> np.ndarray:
    grades = np.column_stack([densities, radii])
    grades.flags.writeable = False  # The module keeps it, and exports from it.
    return grades


def _by_grade(
    tower: Tower, scale: np.ndarray, own: np.ndarray, pushed: np.ndarray, density: np.ndarray
) -> _Items:
    """Own relations, and items at (`density`, the next scale), which go first at equal grades."""
    generator = np.concatenate([pushed, own]).astype(np.int32)
    scales = np.concatenate([scale[pushed] + 1, scale[own]])
    densities = np.concatenate([density[pushed], tower.death[own]])
    order = np.argsort((scales.astype(np.int64) << 32) - densities, kind="stable")
    return _Items(generator[order], order >= len(pushed), scales[order], densities[order])


def _sweep(count: int, quotient: Quotient, run: Callable[[Workspace, int, int], int]) -> Quotient:
    """Take `count` items in short runs. A run that ends early has found no room in the pool."""
    done = 0
    while done < count:
        end = min(done + _RELATIONS_PER_CALL, count)
        done = run(workspace(quotient), done, end)
        if done < end:
            quotient = echelon.enlarged(quotient, Budget())
    return quotient


def _cancel_syzygies(
    tower: Tower, scale: np.ndarray, dying: np.ndarray, pushed: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The generators whose own relations remain, and those whose syzygies do.

    Impose on each scale, as density falls, first the images of the relations of the scale before,
    then its own. An own relation that adds nothing is redundant. An image that adds nothing has
    made none redundant, so its syzygy remains.
    """
    items = _by_grade(tower, scale, dying, pushed, tower.death)
    adds = np.empty(len(items.generator), np.bool_)
    _sweep(
        len(adds),
        echelon.free(len(scale), len(dying), Budget()),
        lambda work, *run: _impose_all(tower, items, work, adds, *run),
    )
    return items.generator[items.is_own & adds], items.generator[~items.is_own & ~adds]


def _cancel_generators(
    tower: Tower, scale: np.ndarray, n_glued: int
) -> tuple[Quotient, np.ndarray]:
    """Each generator in terms of those that remain, and those whose gluing relations remain."""
    cancels = np.empty(n_glued, np.bool_)
    quotient = _sweep(
        len(cancels),
        echelon.free(len(scale), len(scale), Budget()),
        lambda work, *run: _glue_all(tower, scale, work, cancels, *run),
    )
    return quotient, np.flatnonzero(~cancels)


def _matrix(tower: Tower, relations: _Items, quotient: Quotient, is_kept: np.ndarray) -> csc_array:
    count, done, budget = len(relations.generator), 0, Budget()
    row = np.cumsum(is_kept, dtype=np.int32) - 1
    out = Columns(np.zeros(count + 1, np.int64), np.empty(2 * count, np.int32))
    while done < count:
        end = min(done + _RELATIONS_PER_CALL, count)
        done, size = _rewrite_all(tower, relations, workspace(quotient), row, out, (done, end))
        if size == NO_ROOM:
            quotient = echelon.enlarged(quotient, budget)
        else:
            out = Columns(out.start, budget.with_room(out.entry, out.start[done] + size))
    entry = out.entry[: out.start[-1]].copy()
    ones, shape = np.ones(len(entry), np.uint8), (int(is_kept.sum()), count)
    matrix = csc_array((ones, entry, out.start.astype(np.int32)), shape)
    matrix.sort_indices()
    return matrix


@helper
def _reduced(quotient: Quotient, columns: Columns, g: int, scratch: np.ndarray) -> int:
    """The normal form of `g` plus the sum in its column."""
    first = columns.start[at(g)]
    length = columns.start[at(g + 1)] - first
    scratch[0] = g
    for k in range(length):
        scratch[at(k + 1)] = columns.entry[at(first + k)]
    return normal_form(quotient, scratch, whole(0), length + 1)


@helper
def _reduced_image(quotient: Quotient, tower: Tower, g: int, scratch: np.ndarray) -> int:
    """The normal form of the image of the own relation of `g`."""
    count, end = whole(0), tower.relation.start[at(g + 1)]
    for k in range(tower.relation.start[at(g)], end + 1):
        term = tower.relation.entry[at(k)] if k < end else g
        for i in range(tower.image.start[at(term)], tower.image.start[at(term + 1)]):
            count = toggle(quotient.parity, scratch, count, tower.image.entry[at(i)])
    return normal_form(quotient, scratch, whole(0), settle(quotient.parity, scratch, count))


@kernel
def _impose_all(
    tower: Tower,
    items: _Items,
    work: Workspace,
    adds: np.ndarray,
    first: int,
    end: int,
) -> int:
    quotient, scratch = work
    for k in range(first, end):
        g = whole(items.generator[k])
        if items.is_own[k]:
            size = _reduced(quotient, tower.relation, g, scratch)
        else:
            size = _reduced_image(quotient, tower, g, scratch)
        if size == NO_ROOM or (size and eliminate(quotient, size) == NO_ROOM):
            return k
        adds[k] = size > 0
    return end


@kernel
def _glue_all(
    tower: Tower,
    scale: np.ndarray,
    work: Workspace,
    cancels: np.ndarray,
    first: int,
    end: int,
) -> int:
    quotient, scratch = work
    for g in range(first, end):
        size = _reduced(quotient, tower.image, g, scratch)
        if size == NO_ROOM:
            return g
        youngest = 0
        for k in range(size):
            youngest = max(youngest, quotient.terms[k])
        # Births fall within a scale, so if any term has the relation's grade, this one has.
        cancels[g] = scale[youngest] > scale[g] and tower.birth[youngest] == tower.birth[g]
        if cancels[g] and eliminate(quotient, size) == NO_ROOM:
            return g
    return end


@kernel
def _rewrite_all(
    tower: Tower,
    relations: _Items,
    work: Workspace,
    row: np.ndarray,
    out: Columns,
    run: tuple[int, int],
) -> tuple[int, int]:
    """Returns where it has stopped, and the length of a column that did not fit, or NO_ROOM."""
    (quotient, scratch), (first, end) = work, run
    for c in range(first, end):
        columns = tower.relation if relations.is_own[c] else tower.image
        size = _reduced(quotient, columns, whole(relations.generator[c]), scratch)
        if size == NO_ROOM or out.start[c] + size > len(out.entry):
            return c, size
        for k in range(size):
            out.entry[at(out.start[c] + k)] = row[at(quotient.terms[k])]
        out.start[c + 1] = out.start[c] + size
    return end, 0
