"""From a draft, in terms of sites, to an `Answer` in terms of rows."""

import math
from typing import NamedTuple

import numpy as np

from ..metric.layout import Layout
from ..metric.leaves import stable_order
from .decide import null
from .draft import Draft, Feature
from .record import Angles, Answer, Finding, Reading, Story

_CANDIDATES = 3


class Rows(NamedTuple):
    """How the caller's rows relate to the sites.

    Attributes:
        site: For each row its site, or for one outside the sample the nearest. -1 if it has none.
        sample: The rows that the sites are made of, or None for all.
    """

    site: np.ndarray
    sample: np.ndarray | None
    metric: str
    layout: Layout


class _Lookup:
    """The rows of any sites."""

    def __init__(self, site: np.ndarray) -> None:
        self._order = stable_order(site)
        self._start = site[self._order].searchsorted(np.arange(site.max() + 2))

    def first(self, sites: np.ndarray) -> np.ndarray:
        return self._order[self._start[sites]]

    def all(self, sites: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """They rise. Each has the position of its site among those given."""
        counts = self._start[sites + 1] - self._start[sites]
        which = np.repeat(np.arange(len(sites)), counts)
        rows = self._order[
            np.arange(len(which)) + (self._start[sites] - counts.cumsum() + counts)[which]
        ]
        order = np.argsort(rows)
        return rows[order], which[order]


def answer_of(draft: Draft, rows: Rows, alpha: float) -> Answer:
    every = _Lookup(rows.site)
    is_proven = rows.site >= 0
    if rows.sample is not None:
        is_proven &= np.isin(np.arange(len(rows.site)), rows.sample)
    proven = every if rows.sample is None else _Lookup(np.where(is_proven, rows.site, -1))

    def finding(degree: int, own: Feature) -> Finding:
        if degree == 0:
            points = every.all(own.sites[draft.membership[own.sites] > 0])[0]
        else:
            points = proven.first(own.sites) if degree == 1 else proven.all(own.sites)[0]
        is_lone = math.isnan(own.strength)
        strength = math.sqrt(own.bar.high) if is_lone else float(own.strength)
        p_value = math.nan if is_lone else null.p_value(own.surprise - math.log(draft.searches))
        return Finding(degree, own.radius, *own.bar[:2], strength, points, p_value, own.view)

    readings = []
    for degree, (found, others) in enumerate(zip(draft.findings, draft.candidates)):
        others = sorted(others, key=lambda own: -own.surprise)[:_CANDIDATES]
        radius = next((own.radius for own in [*found, *others, *draft.findings[0]]), 0.0)
        findings, candidates = (tuple(finding(degree, f) for f in own) for own in (found, others))
        readings.append(Reading(radius, findings, np.empty((0, 2), np.int64), candidates))
    angles = []
    for loop in draft.findings[1] if len(draft.findings) > 1 else ():
        near, which = every.all(loop.angles.rows)
        angles.append(Angles(near, loop.angles.values[which], loop.angles.failure))
    if draft.left_out:
        is_proven &= ~np.isin(rows.site, np.concatenate(draft.left_out))
    has_sample = draft.is_sampled is not None
    if draft.is_sampled is not None:
        is_proven &= draft.is_sampled[rows.site]
    return Answer(
        tuple(readings),
        np.append(draft.labels, -1)[rows.site],
        tuple(angles),
        rows.metric,
        rows.layout,
        np.flatnonzero(is_proven) if draft.left_out or has_sample else rows.sample,
        tuple(Story(1, 1, loop.radius) for loop in draft.bridging),
        alpha=alpha,
        membership=np.append(draft.membership, 0.0)[rows.site],
        ancestors=draft.ancestors,
        unread=_spans(draft.unread),
        are_clusters_sampled=has_sample,
    )


def _spans(unread: list[tuple[int, float]]) -> tuple[tuple[int, float, float], ...]:
    radii: dict[int, list[float]] = {}
    for degree, radius in sorted(unread):
        radii.setdefault(degree, []).append(radius)
    return tuple((degree, own[0], own[-1]) for degree, own in radii.items())
