"""The bifiltration that coning makes of (G, H), and its file."""

import math
from itertools import combinations, pairwise, product

import numpy as np
import pytest

import cases
import naive
import naive_paper
import subrips
from subrips.nerves import bifiltration as bifiltration_module
from subrips.nerves import coning, table

INPUTS = [*product(["packing"], cases.METRIC_KINDS), *product(["greedy"], cases.KINDS)]


def nerves(construction, kind):
    for seed, (epsilon, n) in enumerate([(0.1, 10), (0, 8), (0.25, 11), (0.1, 10), (0.2, 12)]):
        case = cases.small(kind, seed, n * 3 // 2 if kind == "repeats" else n)
        filtration = subrips.approximate(
            case.data, metric=case.metric, epsilon=epsilon, construction=construction, n_jobs=1
        )
        yield case, subrips.nerve(filtration, max_dimension=1 + seed % 2)


def ring_nerve(n, construction="greedy"):
    points = cases.ring(np.random.default_rng(0), n)
    return subrips.nerve(subrips.approximate(points, epsilon=0.25, construction=construction))


def grades_by_simplex(bifiltration):
    return {
        tuple(simplex): list(map(tuple, grades[first:end].tolist()))
        for simplices, grades, start in zip(
            bifiltration.simplices, bifiltration.grades, bifiltration.starts
        )
        for simplex, (first, end) in zip(simplices.tolist(), pairwise(start), strict=True)
    }


def read_blocks(path):
    """For each block of an scc2020 file, its rows' grades and its rows' boundaries."""
    header, parameters, sizes, *lines = path.read_text().splitlines()
    assert (header, parameters) == ("scc2020", "2")
    ends = np.cumsum([0, *map(int, sizes.split())])
    assert ends[-1] == len(lines)
    rows = [line.split(";") for line in lines]
    return [
        (
            [np.array(grades.split(), float).reshape(-1, 2) for grades, _ in rows[first:end]],
            [np.array(faces.split(), np.int32) for _, faces in rows[first:end]],
        )
        for first, end in pairwise(ends)
    ]


@pytest.mark.parametrize(("construction", "kind"), INPUTS)
@pytest.mark.sweep(quick=3)
def test_every_map_is_an_inclusion_of_complexes(construction, kind):
    for _, nerve in nerves(construction, kind):
        bifiltration = nerve.to_bifiltration()
        densities, radii = range(nerve.filtration.n_points + 1, 0, -1), nerve.filtration.radii
        grid = [[set(bifiltration.complex_at(j, r)) for r in radii] for j in densities]
        for line in (*grid, *zip(*grid)):
            assert all(earlier <= later for earlier, later in pairwise(line))
        for simplices in (simplices for line in grid for simplices in line):
            faces = {face for s in simplices for face in combinations(s, len(s) - 1) if face}
            assert faces <= simplices
        assert not grid[0][-1]
        assert len(grid[-1][-1]) == sum(map(len, bifiltration.simplices)) > len(nerve.facets)


@pytest.mark.parametrize(("construction", "kind"), INPUTS)
@pytest.mark.sweep(quick=2)
def test_ranks_are_those_of_the_semifiltration(construction, kind):
    """Also in the top degree, where they are the skeleton's and no longer the module's."""
    loops = shrinking = 0
    for seed, (case, nerve) in enumerate(nerves(construction, kind)):
        bifiltration, result = nerve.to_bifiltration(), subrips.persistence(nerve.filtration)
        for start, end in cases.grade_pairs(case.matrix, seed, 20, 3):
            source, target = nerve.complex_at(*start), nerve.complex_at(*end)
            small, large = bifiltration.complex_at(*start), bifiltration.complex_at(*end)
            for degree in range(nerve.max_dimension + 2):
                rank = naive.rank_of_map(source, target, degree, nerve.vertex_map(end[1]).item)
                assert naive.rank_of_map(small, large, degree) == rank
                if degree < nerve.max_dimension:
                    assert result[degree].rank(start, end) == rank
                loops += degree == 1 and rank > 0
                shrinking += rank < naive.rank_of_map(source, source, degree)
    assert loops >= 10
    assert shrinking >= 5


@pytest.mark.parametrize(("construction", "kind"), INPUTS)
@pytest.mark.sweep(quick=3)
def test_the_smaller_star_is_coned(construction, kind, monkeypatch):
    monkeypatch.setattr(coning, "ROWS_PER_CALL", 5)
    monkeypatch.setattr(table, "ROWS_PER_CALL", 5)
    multi_critical = 0
    for _, nerve in nerves(construction, kind):
        simplices, grades = ([a.tolist() for a in part] for part in (nerve.simplices, nerve.grades))
        expected = naive_paper.coned(simplices, grades, nerve.relations.tolist())
        bifiltration = nerve.to_bifiltration()
        assert grades_by_simplex(bifiltration) == expected
        relations = sum(len(seen) - 1 for simplex, seen in expected.items() if len(simplex) == 1)
        assert bifiltration.size == sum(map(len, expected.values())) + relations
        multi_critical += sum(len(seen) > 1 for s, seen in expected.items() if len(s) > 1)
    assert multi_critical >= 5


@pytest.mark.parametrize(("construction", "n"), [("greedy", 150), ("packing", 50)])
def test_the_size_stays_within_a_logarithmic_factor(construction, n):
    nerve = ring_nerve(n, construction)
    assert nerve.size > 2000
    assert nerve.to_bifiltration().size <= nerve.size * math.log2(len(nerve.facets))


def test_one_point(tmp_path):
    bifiltration = subrips.nerve(subrips.approximate([[1.0], [1.0]])).to_bifiltration()
    assert (bifiltration.size, bifiltration.complex_at(2, 0)) == (1, [(0,)])
    bifiltration.export(tmp_path / "point.scc")
    assert (tmp_path / "point.scc").read_text() == "scc2020\n2\n0 0 0 1\n0 -2 ;\n"


def test_a_bifiltration_that_does_not_fit_is_refused():
    nerve = ring_nerve(50, "packing")
    with pytest.raises(subrips.LimitError, match=r"size at least [\d,]+.*max_memory"):
        nerve.to_bifiltration(max_memory=40 * nerve.size)
    with pytest.raises(subrips.LimitError, match="The bifiltration"):
        subrips.nerve(nerve.filtration, max_memory=40 * nerve.size).to_bifiltration()


def test_the_file_holds_every_simplex_with_its_grades(tmp_path, monkeypatch):
    monkeypatch.setattr(bifiltration_module, "_ROWS_PER_RUN", 50)
    bifiltration = ring_nerve(25, "packing").to_bifiltration()
    bifiltration.export(tmp_path / "ring.scc")
    found, below = {}, []
    for k, (grades, boundaries) in enumerate(reversed(read_blocks(tmp_path / "ring.scc"))):
        assert {len(set(faces)) for faces in boundaries} == {k + 1 if k else 0}
        below = [
            tuple(sorted({v for face in faces for v in below[face]})) if k else (row,)
            for row, faces in enumerate(boundaries)
        ]
        found.update((s, [(-j, r) for r, j in seen]) for s, seen in zip(below, grades))
    assert found == grades_by_simplex(bifiltration)


@pytest.mark.parametrize("route", ["file", "free file", "to_multipers"])
@pytest.mark.parametrize("construction", ["greedy", "packing"])
def test_multipers_finds_our_hilbert_function_and_barcodes(construction, route, tmp_path):
    multipers = pytest.importorskip("multipers", reason="multipers is an optional extra")
    nerve = ring_nerve(25, construction)
    bifiltration, result = nerve.to_bifiltration(), subrips.persistence(nerve.filtration)
    if route == "file":
        if tuple(map(int, multipers.__version__.split(".")[:2])) < (2, 6):
            pytest.skip("this multipers may read only one grade a row")
        bifiltration.export(tmp_path / "ring.scc")
        slicer = multipers.Slicer(str(tmp_path / "ring.scc"), kcritical=True)
    elif route == "free file":
        bifiltration.export(tmp_path / "ring.scc", free=True)
        slicer = multipers.Slicer(str(tmp_path / "ring.scc"))
    else:
        slicer = bifiltration.to_multipers()
    densities, radii = np.arange(1, 27)[:, None], nerve.filtration.radii
    start, end = (6.5, 0.1), (1.5, 0.8)
    for degree in (0, 1):
        ((places, weights),) = multipers.signed_measure(slicer, degree=degree, invariant="hilbert")
        below = (places[:, 0] <= radii[:, None]) & (places[:, 1] <= -densities[:, None])
        hilbert = result[degree].betti(densities, radii)
        assert np.array_equal(below @ weights, hilbert)
        assert np.count_nonzero(hilbert) >= 10

        line = [start[1], -start[0]], [end[1] - start[1], start[0] - end[0]]
        bars = np.array(slicer.persistence_on_line(*line)[degree]).reshape(-1, 2)
        ours = result[degree].barcode_along(start, end)
        assert len(ours) >= 1
        np.testing.assert_allclose(
            sorted(bars[bars[:, 0] < bars[:, 1]].tolist()), sorted(ours.tolist()), atol=1e-9
        )


@pytest.mark.parametrize("construction", ["greedy", "packing"])
def test_the_free_export_is_a_graded_chain_complex(construction, tmp_path):
    bifiltration = ring_nerve(25, construction).to_bifiltration()
    bifiltration.export(tmp_path / "ring.scc", free=True)
    blocks = read_blocks(tmp_path / "ring.scc")
    assert sum(len(grades) for grades, _ in blocks) > sum(map(len, bifiltration.grades))
    for (grades, boundaries), (earlier, below) in pairwise(blocks):
        for grade, boundary in zip(grades, boundaries):
            assert len(grade) == 1
            assert all((np.array(earlier[face]) <= grade).all() for face in boundary)
            assert not (
                np.bincount([k for face in boundary for k in below[face]] or [0, 0]) % 2
            ).any()
