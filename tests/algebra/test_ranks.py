"""Ranks and certificates against the oracle, and against other tools where they apply."""

import networkx as nx
import numpy as np
import pytest

import cases
import naive
import subrips


def facets_at(result, radius):
    return [scale for scale in result.filtration if scale.radius <= radius][-1].facets


def aimed_pairs(module, matrix):
    """Grades in the middle of the longest bars, where random ones would seldom fall."""
    radii = cases.radii_between(matrix)
    for j in (1, 2, 3):
        certified = [(feature.birth, feature.death) for feature in module.features(j)]
        for birth, death in [*module.barcode(j)[:2], *certified[:1]]:
            inside = radii[(birth <= radii) & (radii < death)]
            if len(inside):
                r, s = inside[len(inside) // 2], inside[len(inside) * 2 // 3]
                yield (j, r), (j, r)
                yield (j, r), (max(1, j - 1), s)


def compare(case, epsilon, max_degree, pairs):
    """Check these pairs of grades and aimed ones. Returns the top raw and certified ranks."""
    result = subrips.persistence(
        case.data, metric=case.metric, epsilon=epsilon, max_degree=max_degree
    )
    found = []
    for start, end in [*pairs, *aimed_pairs(result[max_degree], case.matrix)]:
        (j, r), (k, s) = start, end
        for degree, module in enumerate(result):
            rank, certified = module.rank(start, end), module.certified_rank(start, end)
            exact = naive.exact_rank(case.matrix, degree, start, end)
            assert rank == naive.nerve_rank(
                degree, facets_at(result, r), j, facets_at(result, s), k
            )
            assert certified <= exact
            if epsilon == 0:
                assert certified == exact == rank
        found.append((rank, certified))
    return found


def share_of_non_zero(found):
    return (np.array(found) > 0).mean(axis=0)


@pytest.mark.parametrize("epsilon", [0, 0.05, 0.25])
@pytest.mark.parametrize("kind", cases.KINDS)
@pytest.mark.sweep(quick=3)
def test_ranks_of_clusters_and_loops(kind, epsilon):
    found = []
    for seed in range(12):
        case = cases.small(
            kind, seed, n=20 if epsilon == 0.25 and kind in cases.METRIC_KINDS else None
        )
        found += compare(case, epsilon, 1, cases.grade_pairs(case.matrix, seed, 6, 3))
    raw, certified = share_of_non_zero(found)
    assert raw > 0.25
    assert certified > (0.15 if epsilon < 0.25 else 0.02)


@pytest.mark.parametrize("epsilon", [0.1, 0.25, 0.5])
@pytest.mark.sweep(quick=1)
def test_ranks_on_clouds_with_many_facets(epsilon):
    found = []
    for seed in range(4):
        rng = np.random.default_rng(seed)
        points = np.vstack([cases.ring(rng, 60, 0.1), rng.uniform(-1.5, 1.5, (15, 2))])
        result = subrips.persistence(points, epsilon=epsilon)
        for _ in range(12):
            r, j = rng.uniform(0.15, 0.5), int(rng.integers(1, 7))
            s, k = r * rng.uniform(1, 1.3), max(1, j - int(rng.integers(3)))
            for degree, module in enumerate(result):
                rank = naive.nerve_rank(degree, facets_at(result, r), j, facets_at(result, s), k)
                assert module.rank((j, r), (k, s)) == rank
            found.append(rank)
    assert share_of_non_zero(found) > 0.3


@pytest.mark.parametrize("epsilon", [0, 0.02])
@pytest.mark.parametrize("degree", [2, 3])
@pytest.mark.sweep(quick=1)
def test_ranks_of_voids(degree, epsilon):
    found = []
    for seed in range(12 if degree == 2 else 3):
        rng = np.random.default_rng(seed)
        case = cases.of_points(cases.sphere(rng, 2 * degree + 2 + seed % (7 - 2 * degree), degree))
        radii = cases.radii_between(case.matrix)
        pairs = []
        for _ in range(4 if degree == 2 else 3):
            r, s = np.sort(rng.choice(radii[len(radii) // 2 : -2], 2))
            j = int(rng.integers(1, 4))
            pairs += [((j, s), (j, s)), ((j, r), (max(1, j - int(rng.integers(2))), s))]
        found += compare(case, epsilon, degree, pairs)
    assert share_of_non_zero(found)[0] > 0.2
    assert share_of_non_zero(found)[1] > 0.1


@pytest.mark.parametrize("epsilon", [0, 0.1])
@pytest.mark.sweep(quick=1)
def test_ranks_of_voids_in_random_dissimilarities(epsilon):
    found = []
    for seed in range(12):
        rng = np.random.default_rng(seed)
        upper = np.triu(rng.integers(1, 9, (10, 10)), 1) ** 2.0
        pairs = [
            ((j, level**2 / 2 + 0.1), (max(1, j - fall), (level + rise) ** 2 / 2 + 0.1))
            for j in (1, 2)
            for level in (5, 6)
            for fall, rise in ((0, 0), (1, 0), (0, 1))
        ]
        found += compare(cases.of_matrix(upper + upper.T), epsilon, 2, pairs)
    assert share_of_non_zero(found).min() > 0.12


def betti_table(data, radius, **options):
    result = subrips.persistence(data, epsilon=0, max_degree=2, **options)
    table = [[module.betti(j, radius) for module in result] for j in (1, 2, 3)]
    assert table == [[module.certified_betti(j, radius) for module in result] for j in (1, 2, 3)]
    return table


def test_the_square_and_the_octahedron():
    square, octahedron = [[0, 0], [0, 1], [1, 0], [1, 1]], np.vstack([np.eye(3), -np.eye(3)])
    assert betti_table(square, 0.6) == [[1, 1, 0], [4, 0, 0], [0, 0, 0]]
    assert betti_table(octahedron, 0.8) == [[1, 0, 1], [1, 5, 0], [8, 0, 0]]


def test_the_projective_plane(public_data):
    dataset = subrips.read(public_data / "projective_plane.csv")
    assert betti_table(dataset, 0.5) == [[1, 1, 1], [1, 13, 0], [24, 0, 0]]


def test_a_simplex_is_present_when_its_diameter_is_exactly_twice_the_radius():
    clusters = subrips.persistence([[0.0], [0.3]], epsilon=0)[0]
    below = np.nextafter(0.15, 0)
    assert [clusters.betti(1, r) for r in (below, 0.15)] == [2, 1]
    assert [clusters.certified_betti(2, r) for r in (below, 0.15)] == [0, 1]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.sweep(quick=2)
def test_density_one_is_ripser(seed):
    ripser = pytest.importorskip("ripser").ripser
    rng = np.random.default_rng(seed)
    points = cases.sphere(rng, 18) if seed % 2 else cases.ring(rng, 24, 0.25)
    result = subrips.persistence(points, epsilon=0, max_degree=2)
    for module, diameters in zip(result, ripser(points, maxdim=2)["dgms"]):
        ours, theirs = (bars[np.lexsort(bars.T)] for bars in (module.barcode(1), diameters / 2))
        np.testing.assert_allclose(ours, theirs, rtol=1e-5)
    assert len(result[1 + seed % 2].barcode(1))


@pytest.mark.parametrize("kind", cases.KINDS)
@pytest.mark.sweep(quick=1)
def test_clusters_are_clique_percolation(kind):
    for seed in range(4):
        data, metric, matrix = cases.small(kind, seed, n=18)
        result = subrips.persistence(data, metric=metric, epsilon=0, max_degree=0)
        for (j, r), _ in cases.grade_pairs(matrix, seed, 12, 6):
            graph = naive.rips_graph(matrix, r)
            expected = list(nx.community.k_clique_communities(graph, j + 1))
            expected += [clique for clique in nx.find_cliques(graph) if len(clique) == j]
            assert result[0].betti(j, r) == len(expected)
            clusters = [cluster.tolist() for cluster in result.clusters(j, r)]
            assert sorted(clusters) == sorted(map(sorted, expected))
            assert [len(c) for c in clusters] == sorted(map(len, expected), reverse=True)


def test_arrays_broadcast_to_the_same_answers():
    loops = subrips.persistence(cases.ring(np.random.default_rng(0), 40), epsilon=0.1)[1]
    densities, radii = np.arange(1, 45)[:, None], np.linspace(0, 1.5, 16)
    for method in (loops.betti, loops.certified_betti):
        table = method(densities, radii)
        assert table.tolist() == [[method(j, r) for r in radii] for j in range(1, 45)]
        assert table.any()


@pytest.mark.parametrize("kind", cases.KINDS)
def test_max_radius_changes_no_answer_up_to_it(kind):
    data, metric, matrix = cases.small(kind, 1, n=20)
    limit = np.quantile(cases.radii_between(matrix), 0.4)
    whole = subrips.persistence(data, metric=metric, epsilon=0.1)
    part = subrips.persistence(data, metric=metric, epsilon=0.1, max_radius=limit)
    grid = np.arange(1, 8)[:, None], np.linspace(0, limit, 30)
    assert len(part.filtration) < len(whole.filtration)
    for short, long in zip(part, whole):
        assert (short.betti(*grid) == long.betti(*grid)).all()
        assert (short.certified_betti(*grid) == long.certified_betti(*grid)).all()
    with pytest.raises(subrips.InputError, match="beyond max_radius"):
        part[1].certified_betti(1, 1.01 * limit)


@pytest.mark.parametrize(
    ("start", "end", "cause"),
    [
        ((0, 1), (0, 1), "whole number"),
        ((0.4, 30), (0.4, 30), r"\(density, radius\)"),
        ((1, -1), (1, 1), "0 or more"),
        ((1, np.nan), (1, 1), "0 or more"),
        ((1, 1), (2, 1), "does not come before"),
        ((1, 2), (1, 1), "does not come before"),
        (1, 2, "pair"),
        (("a", 1), (1, 1), "must be a number"),
        (([1, 2], [1, 2, 3]), (1, 4), "do not broadcast"),
    ],
)
def test_bad_grades(start, end, cause):
    with pytest.raises(subrips.InputError, match=cause):
        subrips.persistence([[0], [1]], epsilon=0)[0].rank(start, end)
