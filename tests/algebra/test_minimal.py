"""Minimal presentations, against Koszul homology and ranks computed from the definitions."""

from collections import Counter

import numpy as np
import pytest
from scipy import sparse

import cases
import naive
import naive_algebra
import subrips
from subrips.algebra import minimal
from subrips.algebra.tower import Tower
from subrips.kernel import budget
from subrips.kernel.columns import Columns


def counts(found):
    return [
        Counter(map(tuple, grades.tolist()))
        for grades in (found.generators, found.relations, found.syzygies)
    ]


def cokernel(found, radii):
    columns = [np.flatnonzero(column) for column in found.matrix.toarray().T]
    grades = found.generators.tolist(), found.relations.tolist()
    return naive_algebra.of_presentation(*grades, columns, radii)


def assert_terms_come_strictly_earlier(found):
    rows, columns = found.matrix.nonzero()
    (j, r), (k, s) = found.generators[rows].T, found.relations[columns].T
    assert ((j >= k) & (r <= s) & ((j > k) | (r < s))).all()


def check(found, truth, radii, rng, n_maps=40):
    """Returns how many of the maps that were compared are not zero."""
    presented = cokernel(found, radii)
    assert_terms_come_strictly_earlier(found)
    assert counts(found) == truth.betti_numbers(radii) == presented.betti_numbers(radii)
    support = [place for place in truth.places if truth.betti(*place)]
    ranks = []
    for k in rng.integers(len(support), size=n_maps) if support else ():
        j, s = support[k]
        end = max(1, j - rng.geometric(0.6) + 1), min(len(radii) - 1, s + rng.geometric(0.4) - 1)
        ranks.append(truth.rank((j, s), end))
        assert presented.rank((j, s), end) == ranks[-1]
    return np.count_nonzero(ranks)


def check_module(module, rng):
    scales = [scale for scale in module.filtration if scale.radius <= module.filtration.horizon]
    truth = naive_algebra.of_facets([scale.facets for scale in scales], module.degree)
    return check(module.presentation(), truth, [scale.radius for scale in scales], rng)


def tower_of(first, birth, death, relation, image):
    def columns(lists):
        start = np.cumsum([0, *map(len, lists)])
        return Columns(start, np.array([row for rows in lists for row in rows], np.int32))

    densities = np.array(birth, np.int32), np.array(death, np.int32)
    return Tower(np.array(first), *densities, columns(relation), columns(image))


def test_the_oracle_on_a_module_that_lives_at_one_grade():
    grid = naive_algebra.of_presentation([(2, 0)], [(1, 0), (2, 1)], [[0], [0]], [0, 1])
    assert grid.betti_numbers([0, 1]) == [{(2, 0): 1}, {(1, 0): 1, (2, 1): 1}, {(1, 1): 1}]


def test_the_corners_of_a_square():
    square = subrips.persistence([[0, 0], [1, 0], [1, 1], [0, 1]], epsilon=0)
    side, diagonal = 0.5, np.sqrt(2) / 2
    assert counts(square[1].presentation()) == [{(1, side): 1}, {(1, diagonal): 1}, {}]
    assert square[1].presentation().matrix.toarray().tolist() == [[1]]
    assert counts(square[0].presentation()) == [
        {(1, 0): 4, (2, side): 4, (4, diagonal): 1},
        {(1, side): 7, (2, diagonal): 4},
        {(1, diagonal): 3},
    ]


@pytest.mark.parametrize("per_call", [1, 2048])
def test_any_tower(monkeypatch, per_call):
    monkeypatch.setattr(minimal, "_RELATIONS_PER_CALL", per_call)
    rng, with_syzygies, with_cancelled_relations, maps = np.random.default_rng(0), 0, 0, 0
    for seed in range(150):
        truth, lists = naive_algebra.random_tower([per_call, seed], most=4 + seed % 12)
        tower, radii = tower_of(*lists), np.arange(5) / 4
        found = minimal.minimal_presentation(tower, radii)
        maps += check(found, truth, radii.tolist(), rng, n_maps=15)
        with_syzygies += len(found.syzygies) > 0
        with_cancelled_relations += len(found.syzygies) < (tower.death[: tower.first[-2]] > 0).sum()
    assert with_syzygies > 100 and with_cancelled_relations > 50 and maps > 1000


def test_running_out_of_room_changes_nothing(monkeypatch):
    towers = [tower_of(*naive_algebra.random_tower(seed, most=30)[1]) for seed in range(20)]
    expected = [minimal.minimal_presentation(tower, np.arange(5.0)) for tower in towers]
    free, resized, calls = minimal.echelon.free, budget.Budget.resized, []

    def no_more_than_needed(self, array, needed):
        calls.append(needed)
        return resized(self, array, max(needed, len(array)))

    monkeypatch.setattr(minimal.echelon, "free", lambda count, _, given: free(count, 0, given))
    monkeypatch.setattr(budget.Budget, "with_room", no_more_than_needed)
    for tower, roomy in zip(towers, expected):
        cramped = minimal.minimal_presentation(tower, np.arange(5.0))
        assert counts(cramped) == counts(roomy)
        assert (cramped.matrix != roomy.matrix).nnz == 0
    assert len(calls) > 10 * len(towers)


@pytest.mark.parametrize("kind", cases.KINDS)
@pytest.mark.sweep(quick=2)
def test_small_inputs_in_degrees_0_and_1(kind):
    rng, maps, syzygies = np.random.default_rng(1), Counter(), Counter()
    for seed, epsilon in enumerate([0, 0.1, 0.25, 0.05, 0.5, 0.15]):
        case = cases.small(kind, seed, n=8 + seed % 5)
        for module in subrips.persistence(case.data, metric=case.metric, epsilon=epsilon):
            maps[module.degree] += check_module(module, rng)
            syzygies[module.degree] += len(module.presentation().syzygies)
    assert maps[0] > 100 and maps[1] > 30 and syzygies[0] > 20 and syzygies[1] > 0


def test_degree_2():
    rng, maps, syzygies = np.random.default_rng(2), 0, 0
    for seed, epsilon in enumerate([0, 0.05, 0.1, 0.02]):
        points = cases.sphere(rng, 7 + seed)
        points = np.vstack([points, points[: 6 + seed] + rng.normal(0, 1e-3 * epsilon, 3)])
        voids = subrips.persistence(points, epsilon=epsilon, max_degree=2)[2]
        maps += check_module(voids, rng)
        syzygies += len(voids.presentation().syzygies)
    assert maps > 30 and syzygies > 0


def test_epsilon_0_presents_the_exact_bifiltration():
    rng, maps = np.random.default_rng(3), 0
    for seed in range(5):
        matrix = cases.small("graph", seed).matrix
        radii = (np.unique(matrix) / 2).tolist()
        scales = [naive.rips_facets(matrix, radius) for radius in radii]
        for module in subrips.persistence(matrix, metric="precomputed", epsilon=0):
            truth = naive_algebra.of_facets(scales, module.degree)
            maps += check(module.presentation(), truth, radii, rng) * module.degree
    assert maps > 30


@pytest.mark.parametrize("max_radius", [0, 0.3, 0.55, 0.8])
def test_it_ends_at_max_radius(max_radius):
    points = cases.ring(np.random.default_rng(4), 14)
    whole = subrips.persistence(points, epsilon=0.25)
    for part, module in zip(
        subrips.persistence(points, epsilon=0.25, max_radius=max_radius), whole
    ):
        check_module(part, np.random.default_rng(4))
        expected = [
            {grade: count for grade, count in found.items() if grade[1] <= max_radius}
            for found in counts(module.presentation())
        ]
        assert counts(part.presentation()) == expected


def test_scales_that_only_certify_are_left_out():
    _, lists = naive_algebra.random_tower(5, most=15)
    whole = counts(minimal.minimal_presentation(tower_of(*lists), np.arange(5.0)))
    for n_scales in range(1, 5):
        part = counts(minimal.minimal_presentation(tower_of(*lists), np.arange(float(n_scales))))
        assert part == [{g: n for g, n in found.items() if g[1] < n_scales} for found in whole]
        assert part != whole


def test_a_larger_input_has_the_hilbert_function_of_its_resolution():
    rng = np.random.default_rng(6)
    result = subrips.persistence(cases.ring(rng, 450), epsilon=0.25)
    radii, densities = result.filtration.radii, np.arange(1, 452)
    for module in result:
        found, table = module.presentation(), np.zeros((452, len(radii)), np.int64)
        for sign, grades in ((1, found.generators), (-1, found.relations), (1, found.syzygies)):
            np.add.at(table, (grades[:, 0].astype(int), np.searchsorted(radii, grades[:, 1])), sign)
        hilbert = table[:0:-1].cumsum(axis=0)[::-1].cumsum(axis=1)
        assert np.array_equal(hilbert, module.betti(densities[:, None], radii))
        assert_terms_come_strictly_earlier(found)
        assert len(found.syzygies) > 200


def test_the_form_of_the_answer():
    module = subrips.persistence(cases.ring(np.random.default_rng(7), 40), epsilon=0.1)[1]
    found = module.presentation()
    assert module.presentation() is found
    assert sparse.issparse(found.matrix) and set(found.matrix.data) == {1}
    assert found.matrix.shape == (len(found.generators), len(found.relations))
    assert f"{len(found.syzygies)} syzygies" in repr(found)
    for grades in (found.generators, found.relations, found.syzygies):
        assert len(grades) > 1
        assert grades.tolist() == sorted(grades.tolist(), key=lambda grade: (grade[1], -grade[0]))
        with pytest.raises(ValueError, match="read-only"):
            grades[:, 0] *= -1


def test_one_point_and_the_zero_module():
    result = subrips.persistence([[1.0, 2.0]] * 3, epsilon=0.25)
    assert counts(result[0].presentation()) == [{(3, 0): 1}, {}, {}]
    assert result[0].presentation().matrix.shape == (1, 0)
    zero = result[1].presentation()
    assert zero.generators.shape == zero.relations.shape == zero.syzygies.shape == (0, 2)
    assert zero.matrix.shape == (0, 0)


def test_too_many_entries_are_a_limit(monkeypatch):
    module = subrips.persistence(cases.ring(np.random.default_rng(8), 200), epsilon=0.25)[0]
    monkeypatch.setattr(budget, "MAX_INDEX", 100)
    with pytest.raises(subrips.LimitError, match="Raise epsilon"):
        module.presentation()
