"""The findings of a computed module, by the rule of `find`.

A result keeps no distances. Data of up to three columns is there in its layout. Otherwise each
distance is known to lie between two scales, and the proofs allow for that.
"""

import math
from dataclasses import replace

import numpy as np

from ..algebra.modules import Modules
from ..filtration.contract import Filtration
from ..findings.answer import Rows, answer_of
from ..findings.record import Answer
from ..kernel.budget import Budget
from ..metric.cloud import Cloud
from ..metric.distances import MATRIX
from ..metric.prepare import NORMS, check
from ..metric.sites import Sites, sample, sites_of
from .options import checked_resources
from .reading import Question, Reading
from .team import Team

_MOST_ROWS = 3000
_COARSE = 0.4  # From this epsilon on, the data itself certifies far more.


def answer_from(modules: Modules) -> Answer:
    filtration, budget = modules.filtration, Budget()
    layout, metric = filtration.layout, filtration.metric
    is_there = layout.method == "coordinates" and metric in NORMS
    if is_there or (layout.method, metric) == ("geographic", "geographic"):
        sites = sites_of(
            check(layout.points[:, :: 1 if is_there else -1], metric, budget), None, budget
        )
        site = sites.site
    else:
        sites, site = _bracketed(filtration, budget)
    sites = replace(sites, horizon=min(sites.horizon, sites.diameter(filtration.horizon)))
    question = Question(modules.max_degree)
    with Team(checked_resources(progress=False), budget) as team:
        reading = Reading(sites, np.arange(len(sites.members.weights)), question, team)
        reading.decide()
        reading.prove()
    answer = answer_of(reading.draft, Rows(site, sites.rows, metric, layout), question.alpha)
    notes = []
    if sites.stretch > (1 + _COARSE) ** 1.5:
        notes.append(f"Little can be certified at epsilon {filtration.epsilon:g}; find sees more.")
    return replace(answer, notes=tuple(notes), is_partial=modules.is_partial)


def _bracketed(filtration: Filtration, budget: Budget) -> tuple[Sites, np.ndarray]:
    """Sites at the diameter of the first facet that they share. And for each row, the nearest."""
    from scipy.sparse import csr_array

    n, rows = filtration.n_points, sample(filtration.n_points, _MOST_ROWS)
    chosen = np.arange(n) if rows is None else rows
    matrix, near = np.full((len(chosen), len(chosen)), np.inf), np.full(n, -1)
    near[chosen] = np.arange(len(chosen))
    for scale in filtration:
        facets = list(scale.facets)
        starts = np.r_[0, np.cumsum([len(facet) for facet in facets])]
        holds = csr_array(
            (np.ones(starts[-1], np.float32), np.concatenate(facets), starts), (len(facets), n)
        )
        own = holds[:, chosen]
        is_dense = own.nnz > 0.02 * math.prod(own.shape)
        shares = own.T @ own.toarray() if is_dense else (own.T @ own).toarray()
        matrix[(shares > 0) & (matrix == np.inf)] = 2 * scale.outer
        if (near < 0).any():
            some = own.multiply(np.arange(1, len(chosen) + 1)).tocsr().max(axis=1).toarray()
            found = holds.multiply(some.reshape(-1, 1)).tocsc().max(axis=0).toarray().ravel()
            near = np.where(near < 0, found.astype(np.int64) - 1, near)
    sites = sites_of(Cloud(matrix, MATRIX, filtration.metric), None, budget)
    inners, outers = filtration.inners, filtration.outers
    # A pair that first shares a facet at one scale is further apart than the last one covered.
    with np.errstate(divide="ignore", invalid="ignore"):
        stretch = np.nanmax(outers[1:] / inners[:-1], initial=1.0)
    sites = replace(sites, rows=rows, stretch=float(stretch), horizon=2 * float(inners[-1]))
    return sites, np.append(sites.site, -1)[near]
