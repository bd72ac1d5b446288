"""What a bracket proves, against the definitions: all its bars, and not only significant ones."""

import numpy as np
import pytest

import cases
import guarantee
import naive
from guarantee import added, betti, removed
from inside import ground_of
from subrips.filtration import bracket
from subrips.filtration.contract import Cover
from subrips.findings.certify.bracket import ASKED, SCAN, certify
from subrips.kernel import bitsets
from subrips.kernel.budget import Budget
from subrips.metric import ground as grounds

IN_SPACE = ("cells in space", "voids")
KINDS = (*cases.KINDS, "cells", *IN_SPACE)


@pytest.fixture(params=KINDS)
def kind(request, monkeypatch):
    if request.param.startswith("cells"):
        monkeypatch.setattr(grounds, "MAX_MEMBERS", 12)
        monkeypatch.setattr(grounds, "_COARSE_FROM", 0)
    if request.param in IN_SPACE:
        monkeypatch.setattr(bracket, "inside", every_clique)
    return request.param


def every_clique(joins, weights, *_):
    """Greedy cliques of so few points never close a void, and degree 2 would go untried."""
    joined = bitsets.unpacked(joins.surely).reshape(len(weights), -1)[:, : len(weights)] > 0
    found = naive.rips_facets(np.where(joined, 0.0, np.inf), 0)
    found = [sorted(clique) for clique in found if joined[min(clique), min(clique)]]
    return Cover(bitsets.from_members(found), weights)


def draw(kind, seed):
    """Small inputs whose points come in clumps, so that bars have some length."""
    rng = np.random.default_rng([KINDS.index(kind), seed])
    if kind in cases.KINDS:
        case = cases.small(kind, seed)
        if seed % 2:
            return case
        rows = np.sort(rng.integers(len(case.matrix), size=2 * len(case.matrix)))
        matrix = case.matrix[np.ix_(rows, rows)]
        return cases.of_matrix(matrix) if kind == "graph" else _with_rows(case, rows, matrix)
    centres = cases.ring(rng, 8, 0.08) if kind == "cells" else cases.sphere(rng, 6 + seed % 2)
    points = np.repeat(centres, rng.integers(2, 5, len(centres)), axis=0)
    return cases.of_points(rng.permutation(points + rng.normal(0, 0.02, points.shape)))


def _with_rows(case, rows, matrix):
    return (
        cases.of_points(case.data[rows]) if case.metric == "euclidean" else cases.of_matrix(matrix)
    )


def some_radii(case, seed, count, least=0.1):
    radii = cases.radii_between(case.matrix)
    wanted = np.random.default_rng(seed).uniform(least, 0.9, count) * radii[max(len(radii) - 2, 0)]
    return np.unique(radii[np.searchsorted(radii, wanted)]).tolist()


def as_rows(cover, member):
    sets = cover.facets
    members = (bitsets.members(sets, k) for k in range(bitsets.count(sets)))
    return naive.as_sets(np.flatnonzero(np.isin(member, own)) for own in members)


def all_bars(kind, seeds, effort):
    """Each case with a radius, a degree and its bars as rows (high, low)."""
    for seed in seeds:
        case = draw(kind, seed)
        ground, degree = ground_of(case)[0], 1 + (kind in IN_SPACE)
        for radius in some_radii(case, seed, 4, 0.65 if degree == 2 else 0.1):
            rung = certify(ground, radius, degree, effort, Budget())
            for k, bars in enumerate(rung.bars if rung else ()):
                yield case, radius, k, np.column_stack([bars.high, bars.low])


def spanning(bars, high, low):
    return int(np.sum((bars[:, 0] >= high) & (bars[:, 1] <= low)))


@pytest.mark.parametrize("tightness", [(0.0, 1), (0.3, 1), (0.3, 4), (0.1, 8)])
@pytest.mark.sweep(quick=8)
def test_rips_lies_between_the_inner_and_the_outer_complex(kind, tightness):
    for seed in range(8):
        case = draw(kind, seed)
        ground, member = ground_of(case)
        assert ground.members.spread.any() == kind.startswith("cells")
        for radius in some_radii(case, seed, 4):
            joins = bracket.join(ground.members, ground.unit.raw(2 * radius), Budget())
            cliques = bracket.inside(joins, ground.members.weights, 3, Budget())
            cover, parents = bracket.around(joins, cliques, bracket.Tightness(*tightness), Budget())
            inner, outer = as_rows(cliques, member), as_rows(cover, member)
            assert all(naive.diameter(case.matrix, facet) <= 2 * radius for facet in inner)
            assert all(facet <= outer[parent] for facet, parent in zip(inner, parents, strict=True))
            for clique in naive.rips_facets(case.matrix, radius):
                assert any(clique <= facet for facet in outer)


@pytest.mark.parametrize("effort", [SCAN, ASKED], ids=["scan", "close"])
@pytest.mark.sweep(quick=5)
def test_no_rank_exceeds_the_exact_one(kind, effort):
    checked = np.zeros(3, int)
    for case, radius, degree, bars in all_bars(kind, range(12), effort):
        guarantee.checked(case.matrix, degree, [(radius, *bar) for bar in bars.tolist()])
        checked[degree] += len(bars)
    is_hasty = effort == SCAN and kind.startswith("cells")  # Its cover fills holes this small.
    assert checked[0] and (is_hasty or checked[1 + (kind in IN_SPACE)])


def edits(rng, matrix, count):
    """Removals and additions as (matrix, points removed). The first is a point joined to all."""
    n = len(matrix)
    yield added(matrix, np.ones(n, bool)), 0
    for _ in range(count):
        yield added(matrix, rng.uniform(size=n) < rng.uniform()), 0
        if n > 1:
            yield removed(matrix, rng.integers(n)), 1


@pytest.mark.parametrize("is_greedy", [False, True], ids=["random", "greedy"])
@pytest.mark.sweep(quick=4)
def test_features_survive_any_edits_within_their_margin(kind, is_greedy):
    rng, tried = np.random.default_rng(0), 0
    for case, radius, degree, bars in all_bars(kind, range(0, 8, 2), ASKED):
        for high, low in {(j, k) for j, k in bars.tolist() if 0 < j - k <= 5}:
            matrix, density, count = case.matrix, high, spanning(bars, high, low)
            for _ in range(high - low):
                choices = [(m, density - gone) for m, gone in edits(rng, matrix, 2)]
                choices = [choices[k] for k in rng.permutation(len(choices))[: 5 * is_greedy + 1]]
                left = [betti(m, radius, degree, j) for m, j in choices]
                assert min(left) >= count
                matrix, density = choices[np.argmin(left)]
                tried += 1
    assert tried


def test_one_edit_more_than_the_margin_can_end_a_loop(monkeypatch):
    monkeypatch.setattr(bracket, "inside", every_clique)
    points = np.repeat(np.exp(2j * np.pi * np.arange(8) / 8).view(float).reshape(-1, 2), 3, axis=0)
    matrix = naive.distance_matrix(points)
    bars = certify(ground_of(cases.of_points(points))[0], 0.4, 1, ASKED, Budget()).bars[1]
    assert (bars.high.tolist(), bars.low.tolist()) == ([3], [1])
    for _ in range(2):
        matrix = removed(matrix, 0)
    assert betti(matrix, 0.4, 1, 1) == 1
    assert betti(removed(matrix, 0), 0.4, 1, 1) == 0
