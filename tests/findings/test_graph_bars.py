"""The bars that the test is about, against slow ways to the same."""

import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree

import cases
import naive
from inside import first_rows, sites_of
from subrips.findings.decide.cycles import cycles
from subrips.findings.decide.modes import cores, forest, sample_of
from subrips.kernel.budget import Budget
from subrips.metric.graph import in_turn


def sampled(case):
    """What the test sees, and the raw distances of its members."""
    sites, budget = sites_of(case), Budget()
    rows = first_rows(sites)
    sample = sample_of(sites.members, np.arange(len(rows)), in_turn(budget), budget)
    return sample, np.ldexp(case.matrix[np.ix_(rows, rows)], sites.unit.exponent)


@pytest.mark.parametrize("kind", ["euclidean", "ties", "repeats", "graph"])
@pytest.mark.parametrize("level", [2, 6])
def test_a_core_reaches_so_many_other_points(kind, level):
    sample, matrix = sampled(cases.small(kind, 1, 60))
    expected = np.sort(np.repeat(matrix, sample.members.weights, axis=1))[:, level]
    np.testing.assert_allclose(cores(sample, level), expected, 1e-8)


@pytest.mark.parametrize("kind", cases.KINDS)
@pytest.mark.parametrize("n", [10, 300])
@pytest.mark.parametrize("level", [2, 6])
def test_the_forest_is_the_least_that_spans_the_graph(kind, n, level):
    sample, _ = sampled(cases.small(kind, 2, n))
    (neighbour, distance), core = sample.graph, cores(sample, level)
    table = np.full((len(core),) * 2, np.inf)
    for x, (others, lengths) in enumerate(zip(neighbour, distance)):
        for y, length in zip(others[lengths < np.inf], lengths):
            table[x, y] = table[y, x] = max(length, core[x], core[y])
    values, order = np.unique(table, return_inverse=True)
    ranks = np.where(table < np.inf, order.reshape(table.shape) + 1, 0)
    expected = values[np.sort(minimum_spanning_tree(ranks).data).astype(int) - 1]
    found = forest(sample.graph, core, Budget())
    assert found.length.tolist() == expected.tolist() == table[tuple(found.ends.T)].tolist()


def loop_bars(ends, values):
    """Those of the flag complex of some edges, in that order, by reducing every triangle."""
    number, piece, open_, span, bars = {}, {}, set(), naive.Span(), []
    for e, (x, y) in enumerate(ends.tolist()):
        one, other = (piece.setdefault(end, {end}) for end in (x, y))
        if one is other:
            open_.add(e)
        piece.update(dict.fromkeys(one | other, one | other))
        number[x, y] = number[y, x] = e
        for z in piece[x]:
            is_apex = (x, z) in number and (y, z) in number
            if is_apex and span.add(1 << e | 1 << number[x, z] | 1 << number[y, z]) is None:
                born = next(reversed(span.by_pivot)) - 1
                open_.remove(born)
                bars.append((values[born], values[e]))
    return bars + [(values[e], np.inf) for e in open_]


def long_ones(bars):
    return sorted((birth, death) for birth, death in bars if death > 1.0001 * birth)


@pytest.mark.parametrize("kind", cases.KINDS)
@pytest.mark.parametrize(("n", "level"), [(40, 2), (60, 6), (140, 2)])
@pytest.mark.sweep(quick=8)
def test_the_loops_are_those_of_a_plain_reduction(kind, n, level):
    sample, _ = sampled(cases.small(kind, 2, n))
    found = cycles(sample, cores(sample, level), level, Budget())
    expected = long_ones(loop_bars(found.skeleton.ends, found.skeleton.value))
    assert long_ones(zip(found.skeleton.value[found.born], found.death)) == expected
    assert expected


@pytest.mark.parametrize("seed", range(3))
def test_the_sparse_edges_keep_the_long_bar_of_all_the_distances(seed):
    ripser = pytest.importorskip("ripser").ripser
    sample, matrix = sampled(cases.of_points(cases.ring(np.random.default_rng(seed), 300, 0.05)))
    core, unit = cores(sample, 2), matrix.max()
    found = cycles(sample, core, 2, Budget())
    matrix = np.maximum(matrix, np.maximum.outer(core, core)) * (1 - np.eye(len(core)))
    expected = max(ripser(matrix / unit, distance_matrix=True)["dgms"][1], key=np.ptp)
    longest = max(np.column_stack([found.skeleton.value[found.born], found.death]), key=np.ptp)
    np.testing.assert_allclose(longest / unit, expected, 0.15)
