"""The presentation (G, H)."""

import json
import math
import re
from itertools import combinations, product

import numpy as np
import pytest

import cases
import naive
import naive_paper
import subrips
from subrips.formats import nervefile
from subrips.kernel.budget import Budget
from subrips.nerves import census
from subrips.nerves.vertices import vertices_of

INPUTS = [*product(["packing"], cases.METRIC_KINDS), *product(["greedy"], cases.KINDS)]
SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]]


def filtrations(construction, kind):
    for seed, (epsilon, n) in enumerate([(0, 8), (0.1, 10), (0.25, 12), (0.6, 13)]):
        case = cases.small(kind, seed, n * 3 // 2 if kind == "repeats" else n)
        yield subrips.approximate(
            case.data, metric=case.metric, epsilon=epsilon, construction=construction, n_jobs=1
        )


def ring(n, epsilon=0.25, **options):
    points = cases.ring(np.random.default_rng(0), n)
    return subrips.approximate(points, epsilon=epsilon, n_jobs=1, **options)


def as_lists(nerve):
    simplices, grades = ([a.tolist() for a in arrays] for arrays in (nerve.simplices, nerve.grades))
    return simplices, grades, nerve.relations.tolist()


def scales_of(filtration):
    return [(scale.radius, naive.as_sets(scale.facets)) for scale in filtration]


def by_facets(simplices, facets):
    return {frozenset(facets[v] for v in simplex) for simplex in simplices}


def assert_generators(nerve):
    facets = naive.as_sets(nerve.facets)
    simplices, grades, _ = as_lists(nerve)
    for k in range(nerve.max_dimension + 1):
        found = {frozenset(facets[v] for v in s): tuple(g) for s, g in zip(simplices[k], grades[k])}
        assert found == naive_paper.generators(scales_of(nerve.filtration), k)
        assert nerve.simplices[k].shape == (len(found), k + 1)
        assert (np.diff(nerve.simplices[k]) > 0).all()
        assert (np.diff(nerve.grades[k][:, 1]) >= 0).all()
    assert nerve.simplices[0].ravel().tolist() == list(range(len(facets)))


def test_the_unit_square():
    nerve = subrips.nerve(subrips.approximate(SQUARE, epsilon=0, construction="packing"))
    assert [facet.tolist() for facet in nerve.facets] == [
        [0],
        [1],
        [2],
        [3],
        [0, 1],
        [0, 3],
        [1, 2],
        [2, 3],
        [0, 1, 2, 3],
    ]
    assert nerve.grades[0].tolist() == [[1, 0]] * 4 + [[2, 0.5]] * 4 + [[4, math.sqrt(0.5)]]
    assert nerve.relations[:, 1].tolist() == [4, 4, 6, 5, 8, 8, 8, 8]
    assert nerve.complex_at(1, 0.6) == [(4,), (5,), (6,), (7,), (4, 5), (4, 6), (5, 7), (6, 7)]
    assert nerve.complex_at(2, 0.6) == [(4,), (5,), (6,), (7,)]
    assert nerve.complex_at(3, 0.6) == []
    assert nerve.complex_at(4, math.inf) == [(8,)]
    assert nerve.size == 9 + 4 + 8


@pytest.mark.parametrize(("construction", "kind"), INPUTS)
@pytest.mark.sweep(quick=3)
def test_generators_follow_the_explicit_formula(construction, kind):
    tetrahedra = 0
    for filtration in filtrations(construction, kind):
        nerve = subrips.nerve(filtration, max_dimension=3)
        assert_generators(nerve)
        assert nerve.size == sum(map(len, nerve.simplices)) + len(nerve.relations)
        for k in range(3):
            lower = subrips.nerve(filtration, max_dimension=k)
            assert as_lists(lower)[:2] == tuple(part[: k + 1] for part in as_lists(nerve)[:2])
        tetrahedra += len(nerve.simplices[3])
    assert tetrahedra > 0


def test_generators_of_facets_that_span_several_words():
    nerve = subrips.nerve(ring(150, 0.4), max_dimension=1)
    assert_generators(nerve)
    filtration = nerve.filtration
    nerve, facets = subrips.nerve(filtration, max_dimension=3), naive.as_sets(nerve.facets)
    for scale in filtration[::2]:
        own = naive.as_sets(scale.facets)
        expected = by_facets(naive.nerve(own, 3, 3), own)
        assert by_facets(nerve.complex_at(3, scale.radius), facets) == expected
    assert len(nerve.simplices[3]) > 1000


@pytest.mark.parametrize(("construction", "kind"), INPUTS)
def test_relations_lead_to_the_first_larger_facet(construction, kind):
    for filtration in filtrations(construction, kind):
        nerve = subrips.nerve(filtration, max_dimension=0)
        facets, born = naive.as_sets(nerve.facets), nerve.grades[0][:, 1]
        found = {facets[small]: facets[large] for small, large in nerve.relations}
        expected = naive_paper.relations(scales_of(filtration))
        assert len(nerve.relations) == len(expected) >= 3
        if construction == "packing":
            assert found == expected
        for small, large in nerve.relations:  # The greedy construction breaks ties its own way.
            assert facets[small] < facets[large]
            assert born[large] == born[facets.index(expected[facets[small]])]


@pytest.mark.parametrize(("construction", "kind"), INPUTS)
@pytest.mark.sweep(quick=3)
def test_the_presentation_alone_gives_the_nerve_at_every_grade(construction, kind):
    with_triangles = 0
    for filtration in filtrations(construction, kind):
        nerve = subrips.nerve(filtration)
        facets, lists = naive.as_sets(nerve.facets), as_lists(nerve)
        for radius, own in scales_of(filtration):
            for density in range(1, max(map(len, own)) + 2):
                rebuilt = naive_paper.quotient(*lists, density, radius)[0]
                assert by_facets(rebuilt, facets) == by_facets(naive.nerve(own, density, 2), own)
                assert sorted(nerve.complex_at(density, radius)) == sorted(rebuilt)
                with_triangles += any(len(simplex) == 3 for simplex in rebuilt)
    assert with_triangles >= 3


@pytest.mark.parametrize(("construction", "kind"), INPUTS)
@pytest.mark.sweep(quick=3)
def test_structure_maps_are_simplicial_and_compose(construction, kind):
    moved_twice = 0
    for filtration in filtrations(construction, kind):
        nerve = subrips.nerve(filtration)
        facets, radii = naive.as_sets(nerve.facets), filtration.radii
        maps = [nerve.vertex_map(radius) for radius in radii]
        complexes = [[set(nerve.complex_at(j, radius)) for j in (1, 2, 3)] for radius in radii]
        for radius, image in zip(radii, maps):
            classes = naive_paper.quotient(*as_lists(nerve), 1, radius)[1]
            assert image.tolist() == [classes.get(v, -1) for v in range(len(facets))]
        for i, k in combinations(range(len(radii)), 2):
            born = np.flatnonzero(maps[i] >= 0)
            assert np.array_equal(maps[k][maps[i][born]], maps[k][born])
            moved_twice += ((maps[i][born] != born) & (maps[k][born] != maps[i][born])).any()
            image = maps[k].tolist()
            for source, target in zip(complexes[i], complexes[k]):
                assert {tuple(sorted({image[v] for v in simplex})) for simplex in source} <= target
        for scale, later, image in zip(filtration, filtration[1:], maps[1:]):
            for facet, parent in zip(naive.as_sets(scale.facets), scale.parents):
                assert facets[image[facets.index(facet)]] == set(later.facets[parent])
    assert moved_twice >= 10


def test_the_least_facet_between_any_two_radii_would_not_compose():
    scales = [own for _, own in scales_of(ring(12, construction="packing"))]

    def least(facet, scale):
        return min((large for large in scale if facet <= large), key=sorted)

    assert any(
        least(least(facet, middle), last) != least(facet, last)
        for facet in scales[0]
        for middle, last in combinations(scales, 2)
    )


def test_a_generator_can_be_the_image_of_an_earlier_one():
    nerve = subrips.nerve(ring(12, construction="packing"), max_dimension=1)
    edges, radii = nerve.simplices[1], nerve.grades[1][:, 1]
    assert any(
        sorted(nerve.vertex_map(radius)[earlier]) == edge.tolist() and density == earlier_density
        for edge, (density, radius) in zip(edges, nerve.grades[1])
        for earlier, (earlier_density, _) in zip(edges[radii < radius], nerve.grades[1])
    )


@pytest.mark.parametrize("construction", ["packing", "greedy"])
def test_the_nerve_has_the_homology_of_the_subdivision(construction):
    loops = 0
    for seed in range(6):
        case = cases.of_points(cases.ring(np.random.default_rng(seed), 6))
        nerve = subrips.nerve(subrips.approximate(case.data, epsilon=0, construction=construction))
        for (start, end), degree in product(cases.grade_pairs(case.matrix, seed, 8, 2), (0, 1)):
            source, target = nerve.complex_at(*start), nerve.complex_at(*end)
            rank = naive.rank_of_map(source, target, degree, nerve.vertex_map(end[1]).item)
            assert rank == naive.subdivision_rank(case.matrix, degree, start, end)
            loops += degree * rank > 0
    assert loops >= 5


def test_the_nerve_ends_at_max_radius():
    whole, part = subrips.nerve(ring(20)), subrips.nerve(ring(20, max_radius=0.4))
    for k in range(3):
        assert np.array_equal(part.simplices[k], whole.simplices[k][whole.grades[k][:, 1] <= 0.4])
    assert part.complex_at(1, 0.4) == whole.complex_at(1, 0.4)
    for holder in (part, part.to_bifiltration()):
        with pytest.raises(subrips.InputError, match="beyond max_radius"):
            holder.complex_at(1, 0.41)


def test_one_point_and_empty_dimensions():
    nerve = subrips.nerve(subrips.approximate([[1.0]]), max_dimension=40)
    assert (nerve.size, nerve.complex_at(1, 0), nerve.relations.shape) == (1, [(0,)], (0, 2))
    assert (nerve.simplices[40].shape, nerve.grades[40].shape) == ((0, 41), (0, 2))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda f: subrips.nerve(np.eye(3)), r"subrips\.approximate"),
        (lambda f: subrips.nerve(subrips.persistence(f)), r"\.filtration"),
        (lambda f: subrips.nerve(f, max_dimension=-1), "max_dimension"),
        (lambda f: subrips.nerve(f, max_dimension=1.5), "max_dimension"),
        (lambda f: subrips.nerve(f, max_memory="plenty"), "max_memory"),
        (lambda f: subrips.nerve(f).complex_at(0, 1), "density"),
        (lambda f: subrips.nerve(f).complex_at(1, -1), "radius"),
        (lambda f: subrips.nerve(f).complex_at([1, 2], 1), "single density"),
        (lambda f: subrips.nerve(f).to_bifiltration().complex_at(0.5, 1), "density"),
        (lambda f: subrips.nerve(f).to_bifiltration(max_memory=0), "max_memory"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(subrips.InputError, match=message):
        call(subrips.approximate(SQUARE, epsilon=0))


def test_a_nerve_that_does_not_fit_is_refused_with_its_size(monkeypatch):
    filtration = ring(50, construction="packing")
    size = subrips.nerve(filtration).size
    with pytest.raises(subrips.LimitError, match=f"has size {size:,} and.*max_dimension") as caught:
        subrips.nerve(filtration, max_memory=10 * size)
    assert caught.value.partial is None
    assert subrips.nerve(filtration, max_memory=40 * size).size == size

    monkeypatch.setattr(census, "_PATIENCE", 0)
    with pytest.raises(subrips.LimitError, match="size at least") as caught:
        subrips.nerve(filtration, max_memory=10 * size)
    bound = int(re.search(r"at least ([\d,]+)", str(caught.value))[1].replace(",", ""))
    assert size / 3 < bound < size
    with pytest.raises(subrips.LimitError, match=r"one scale has 6,000 facets"):
        subrips.nerve(ring(6000, 1), max_memory=1000)


def test_an_astronomical_nerve_is_refused_without_being_counted():
    with pytest.raises(subrips.LimitError, match=r"at least \d\.\de\d\d"):
        subrips.nerve(ring(100, construction="packing"), max_dimension=30)


def test_the_quick_bounds_are_below_the_counts():
    filtration = ring(18, construction="packing")
    vertices = vertices_of(filtration, Budget())
    counts = census.census(vertices, 3, Budget()).counts
    bounds = [census.fewest_simplices(vertices, i, 3, Budget()) for i in range(len(filtration))]
    expected = [len(naive_paper.generators(scales_of(filtration), k)) for k in range(4)]
    assert counts.sum(axis=0).tolist() == expected
    assert (np.array(bounds) <= counts).all()
    assert np.sum(bounds) > counts.sum() / 10


@pytest.mark.parametrize("options", [{}, {"max_radius": 0.0}, {"max_radius": 0.5}])
def test_the_json_file_holds_the_presentation(tmp_path, monkeypatch, options):
    monkeypatch.setattr(nervefile, "_ROWS_PER_WRITE", 7)
    nerve = subrips.nerve(ring(20, **options))
    nervefile.write_nerve(nerve, tmp_path / "nerve.json")
    found = json.loads((tmp_path / "nerve.json").read_text(), parse_constant=pytest.fail)
    simplices, grades, relations = as_lists(nerve)
    assert found == {
        "format": "subrips-nerve",
        "version": 1,
        "n_points": 20,
        "metric": "euclidean",
        "construction": "greedy",
        "epsilon": 0.25,
        "max_radius": options.get("max_radius"),
        "max_dimension": 2,
        "size": nerve.size,
        "facets": [facet.tolist() for facet in nerve.facets],
        "simplices": simplices,
        "grades": grades,
        "relations": relations,
    }
    assert all(type(density) is int for density, _ in found["grades"][0])
    with pytest.raises(subrips.InputError, match="folder does not exist"):
        nervefile.write_nerve(nerve, tmp_path / "missing" / "nerve.json")
