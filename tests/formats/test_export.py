"""Exported presentations, read back by a plain parser and by multipers itself."""

import importlib.util
import re
import sys
from itertools import product

import numpy as np
import pytest

import cases
import naive
import naive_algebra
import subrips
from subrips.formats import scc

SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]]


@pytest.fixture(scope="module")
def result():
    rng = np.random.default_rng(0)
    return subrips.persistence(cases.sphere(rng, 45), epsilon=0.15, max_degree=2)


@pytest.fixture(scope="module")
def multipers():
    if importlib.util.find_spec("multipers") is None:
        pytest.skip("multipers is not installed")
    return importlib.import_module("multipers")


def parse(path):
    """The lines before the sizes, the sizes, the grades (density, radius), and the columns."""
    lines = path.read_text("ascii").splitlines()
    n_header = 2 if lines[0] == "scc2020" else 1
    grades, columns = [], []
    for line in lines[n_header + 1 :]:
        # No exponents, and a semicolon between spaces, as RIVET needs them.
        radius, density, rows = re.fullmatch(r"(\d+(?:\.\d+)?) -(\d+) ;((?: \d+)*)", line).groups()
        grades.append([int(density), float(radius)])
        columns.append(list(map(int, rows.split())))
    return lines[:n_header], list(map(int, lines[n_header].split())), grades, columns


def test_the_loop_of_a_square(tmp_path):
    loops = subrips.persistence(SQUARE, epsilon=0)[1]
    rows = b"1 1 0\n0.7071067811865476 -1 ; 0\n0.5 -1 ;\n"
    loops.export(tmp_path / "loop.scc")
    assert (tmp_path / "loop.scc").read_bytes() == b"scc2020\n2\n" + rows
    loops.export(str(tmp_path / "loop.firep"), format="firep")
    assert (tmp_path / "loop.firep").read_bytes() == b"--datatype firep\n" + rows


@pytest.mark.parametrize("format", ["scc", "firep"])
@pytest.mark.parametrize("degree", [0, 1, 2])
def test_the_file_is_the_presentation(result, tmp_path, monkeypatch, format, degree):
    monkeypatch.setattr(scc, "_ROWS_PER_WRITE", 7)
    result[degree].export(tmp_path / "module", format)
    header, sizes, grades, columns = parse(tmp_path / "module")
    found = result[degree].presentation()
    assert len(found.generators) > 7
    assert header == {"scc": ["scc2020", "2"], "firep": ["--datatype firep"]}[format]
    zeros = [0] * (degree if format == "scc" else 1)
    assert sizes == [len(found.relations), len(found.generators), *zeros]
    assert grades == found.relations.tolist() + found.generators.tolist()
    expected = [np.flatnonzero(column).tolist() for column in found.matrix.toarray().T]
    assert columns == expected + [[]] * len(found.generators)


def test_the_file_has_the_exact_ranks(tmp_path):
    ranks = []
    for seed in (1, 2, 4, 5):
        case = cases.small("euclidean", seed)
        subrips.persistence(case.data, epsilon=0)[1].export(tmp_path / "loops", "firep")
        _, (n_relations, *_), grades, columns = parse(tmp_path / "loops")
        parts = grades[n_relations:], grades[:n_relations], columns[:n_relations]
        for (j, r), (k, s) in cases.grade_pairs(case.matrix, seed, 25, max_density=3):
            ranks.append(naive.exact_rank(case.matrix, 1, (j, r), (k, s)))
            assert naive_algebra.of_presentation(*parts, [r, s]).rank((j, 0), (k, 1)) == ranks[-1]
    assert np.count_nonzero(ranks) > 15


@pytest.mark.parametrize("unit", [1e-100, 1e-7, 1 / 3, 1e17, 1e100])
def test_radii_round_trip_at_any_magnitude(tmp_path, unit):
    points = cases.ring(np.random.default_rng(1), 12) * unit
    module = subrips.persistence(points, epsilon=0)[0]
    module.export(tmp_path / "module", "firep")
    found = module.presentation()
    assert len(set(found.relations[:, 1])) > 20
    assert parse(tmp_path / "module")[2] == found.relations.tolist() + found.generators.tolist()


@pytest.mark.parametrize("format", ["SCC", "csv", None, ["scc"]])
def test_an_unknown_format_leaves_the_file_alone(result, tmp_path, format):
    (tmp_path / "kept").write_text("earlier")
    with pytest.raises(subrips.InputError, match=r"'scc' .* or 'firep'"):
        result[1].export(tmp_path / "kept", format)
    assert (tmp_path / "kept").read_text() == "earlier"


def test_an_interrupted_export_leaves_the_file_alone(result, tmp_path, monkeypatch):
    def interrupted(run):
        raise KeyboardInterrupt

    (tmp_path / "kept").write_text("earlier")
    monkeypatch.setattr(scc, "_lines", interrupted)
    with pytest.raises(KeyboardInterrupt):
        result[1].export(tmp_path / "kept")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_a_missing_folder(result, tmp_path):
    with pytest.raises(subrips.InputError, match="folder does not exist"):
        result[1].export(tmp_path / "nowhere" / "loops.scc")


def test_without_multipers_the_error_says_what_to_install(result, monkeypatch):
    monkeypatch.setitem(sys.modules, "multipers", None)
    with pytest.raises(ImportError, match="pip install multipers"):
        result[1].to_multipers()


def slicers(multipers, module, folder):
    module.export(folder / "module.scc")
    return multipers.Slicer(str(folder / "module.scc")), module.to_multipers()


def assert_same_hilbert_function(multipers, slicer, module):
    [(places, signs)] = multipers.signed_measure(slicer, degree=module.degree, invariant="hilbert")
    radii = module.filtration.radii[module.filtration.radii <= module.filtration.horizon]
    for density in range(1, module.filtration.n_points + 2):
        below = (places[:, 0] <= radii[:, None]) & (places[:, 1] <= -density)
        assert (below @ signs).tolist() == module.betti(density, radii).tolist()


@pytest.mark.parametrize("degree", [0, 1, 2])
def test_multipers_finds_our_hilbert_function(multipers, result, tmp_path, degree):
    assert len(result[degree].presentation().syzygies) > 0
    for slicer in slicers(multipers, result[degree], tmp_path):
        assert_same_hilbert_function(multipers, slicer, result[degree])


@pytest.mark.parametrize("degree", [0, 1, 2])
def test_multipers_finds_our_barcodes(multipers, result, tmp_path, degree):
    module, n_bars = result[degree], 0
    lines = [
        ((9, 0.1), (2, 0.8)),
        ((20, 0.5), (3, 0.75)),
        ((4.5, 0), (3.25, 1)),
        ((6, 0.3), (1, 0.6)),
    ]
    for slicer, ((j, r), (k, s)) in product(slicers(multipers, module, tmp_path), lines):
        bars = slicer.persistence_on_line([r, -j], [s - r, j - k])[degree].reshape(-1, 2)
        theirs = sorted(np.round(bars[bars[:, 0] < bars[:, 1]], 9).tolist())
        assert theirs == sorted(np.round(module.barcode_along((j, r), (k, s)), 9).tolist())
        n_bars += len(theirs)
    assert n_bars > 5


def test_multipers_gets_the_radii_exactly(multipers, result):
    found = result[1].presentation()
    ours = np.vstack([found.generators, found.relations])[:, ::-1] * [1, -1]
    slicer = result[1].to_multipers()  # It owns the memory of its grades.
    theirs = np.asarray(slicer.get_filtrations())
    assert sorted(theirs.tolist()) == sorted(ours.tolist())


@pytest.mark.filterwarnings("ignore:.*copy warning")
def test_module_approximation_finds_the_loop(multipers):
    loops = subrips.persistence(cases.ring(np.random.default_rng(2), 40, 0.05), epsilon=0.1)[1]
    summands = multipers.module_approximation(loops.to_multipers()).get_module_of_degree(1)
    assert len(summands) > 0
    # The diagonal through (radius, -density) = (0.5, -2) meets the loop.
    bars = summands.barcode2([0.5, -2.0], [1.0, 1.0], degree=1, keep_inf=False)[1]
    assert loops.betti(2, 0.5) == 1
    longest = loops.barcode_along((2, 0.5), (1, 1.5))[0]
    assert bars[np.argmax(bars[:, 1] - bars[:, 0])] == pytest.approx(longest, abs=0.1)


@pytest.mark.parametrize(
    ("points", "max_radius", "degree", "sizes"),
    [
        ([[0.0]], None, 0, (1, 0)),
        (SQUARE, 0.25, 0, (4, 0)),
        (SQUARE, 0.625, 1, (1, 0)),
        (SQUARE, 0.25, 1, (0, 0)),
    ],
)
def test_multipers_reads_empty_blocks(multipers, tmp_path, points, max_radius, degree, sizes):
    module = subrips.persistence(points, epsilon=0, max_radius=max_radius)[degree]
    assert module.presentation().matrix.shape == sizes
    for slicer in slicers(multipers, module, tmp_path):
        assert len(slicer) == sum(sizes)
        assert_same_hilbert_function(multipers, slicer, module)
