"""Reading the same answer from whole modules, whose scales bracket every radius."""

from dataclasses import replace

import numpy as np

from ..algebra.image import image_bars
from ..algebra.modules import Modules
from ..filtration import grades
from ..filtration.contract import Cover, Filtration
from ..kernel import bitsets
from ..kernel.budget import Budget
from .answer import Rows, answer_of
from .ladder import Ladder
from .reading import read
from .record import Answer
from .rung import Rung, facet_copies, ranked

_MOST_FACETS = 40_000  # Finer scales of large data show nothing but its grain.
_COARSE = 0.4  # From this epsilon on, a bracket certifies far more.


def answer_from(modules: Modules) -> Answer:
    filtration = modules.filtration
    first = filtration[0].facets
    weights, member = np.ones(len(first.rows), np.int32), np.arange(len(first.rows))
    copies = first.crowding.astype(np.float64)  # At radius 0, a facet is a point with its repeats.
    rungs = []
    for source in _scales(filtration):
        radius = float(filtration.outers[source])
        target = int(grades.scales_around(filtration, radius, radius)[1])
        cover = Cover(filtration[source].facets.sets, weights)
        cycles, own = tuple(m.cycles[source] for m in modules), facet_copies(cover, copies)
        bars = [image_bars(module.tower, source, target) for module in modules]
        ordered = tuple(ranked(*pair, own) for pair in zip(bars, cycles))
        rungs.append(Rung(radius, cover, member, ordered, cycles))
    layout = filtration.layout
    ladder = Ladder(tuple(rungs), weights, len(layout.axes) * (layout.method == "coordinates"))
    rows = Rows(np.argsort(first.rows), None, filtration.metric, layout)
    answer = answer_of(ladder, read(ladder, modules.max_degree), rows, Budget())
    notes = []
    if filtration.epsilon >= _COARSE and answer.counts[0] == 1 and not any(answer.counts[1:]):
        notes.append(f"Little can be certified at epsilon {filtration.epsilon:g}; find sees more.")
    return replace(answer, notes=tuple(notes), is_partial=modules.is_partial)


def _scales(filtration: Filtration) -> list[int]:
    """Some scales, from each of which to the next the radius or the facets grow markedly."""
    outers = filtration.outers
    is_last = np.append(outers[1:] > outers[:-1], True)
    usable = np.flatnonzero(is_last & (outers <= min(filtration.horizon, filtration.inners[-1])))
    chosen: list[int] = []
    size = 2.0
    for index in usable.tolist():
        facets = filtration[index].facets.sets
        if bitsets.count(facets) > _MOST_FACETS:
            continue
        own = float(np.exp(np.log(bitsets.sizes(facets)).mean()))
        if own >= 1.35 * size or (chosen and outers[index] >= 1.2 * outers[chosen[-1]]):
            chosen.append(index)
            size = own
    return chosen or [int(usable[-1])]
