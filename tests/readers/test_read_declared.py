"""Text that says what it is: Ripser's pairs, RIVET's files, OFF and XYZ."""

import numpy as np
import pytest

from subrips.errors import InputError

RNG = np.random.default_rng(5)
CLOUD = RNG.normal(size=(12, 3)).round(3)
MATRIX = np.linalg.norm(CLOUD[:, None] - CLOUD, axis=2).round(4)
NEAR = np.where(MATRIX < 2.5, MATRIX, np.inf)
PAIRS = [(i, j, MATRIX[i, j]) for i, j in np.argwhere(np.triu(np.inf > NEAR, 1))]
SWAPPED = [(j, i, distance) for i, j, distance in PAIRS]
SHUFFLED = [(PAIRS, SWAPPED)[k % 2][k] for k in RNG.permutation(len(PAIRS))]


def text_of(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


VERTICES = text_of(CLOUD)
ATOMS = text_of(["C", *point] for point in CLOUD)
UPPER = text_of(row[i + 1 :] for i, row in enumerate(MATRIX))


SPARSE = {
    "upper": text_of(PAIRS),
    "lower": text_of(SWAPPED),
    "shuffled": text_of(SHUFFLED),
    "both orders": text_of(PAIRS + SWAPPED),
    "with a diagonal": text_of([(k, k, 0) for k in range(12)] + PAIRS),
    "named": "source_id,target_id,distance\n" + text_of(SHUFFLED, ","),
    "with an index": ",i,j,d\n" + text_of(((k, *pair) for k, pair in enumerate(PAIRS)), ","),
}


@pytest.mark.parametrize("format", [None, "sparse"])
@pytest.mark.parametrize("form", SPARSE)
def test_pairs_in_any_order_are_distances(read_text, form, format):
    dataset = read_text(SPARSE[form], format=format)
    assert dataset.metric == "precomputed" and np.array_equal(dataset.data, NEAR)
    assert any("--format point-cloud" in notice for notice in dataset.notices) == (format is None)


def test_many_pairs_with_whole_distances(read_text):
    dataset = read_text(text_of((i, j, round(100 * distance)) for i, j, distance in SHUFFLED))
    assert np.array_equal(dataset.data, np.round(100 * NEAR))


def test_a_dialect_does_not_hide_the_flags_of_rivet(read_text):
    text = "--datatype points_fn\n1,2,3\n" + text_of(CLOUD[:3], ",")
    assert np.array_equal(read_text(text, format="csv").data, CLOUD[:3])


def test_the_triangle_that_rivet_declares_has_no_diagonal(read_text):
    text = "--datatype metric\n0 1 2\n0 1\n0\n"
    assert (len(read_text(text).data), len(read_text(text, format="distance").data)) == (4, 3)


def test_the_pairs_of_a_cycle_have_no_index(read_text):
    dataset = read_text(text_of((k, (k + 1) % 8, 0.5) for k in range(8)))
    assert dataset.data[0].tolist() == [0, 0.5, *[np.inf] * 5, 0.5]


def test_a_point_in_no_pair_is_noticed(read_text):
    dataset = read_text(text_of((i + 1, j + 1, distance) for i, j, distance in PAIRS))
    assert np.array_equal(dataset.data[1:, 1:], NEAR) and "start at 1" in dataset.notices[-1]


def test_whole_numbers_in_space_stay_points(read_text):
    heights = [(i, j, round(RNG.random(), 2)) for i in range(6) for j in range(6)]
    for text in text_of(heights), text_of(RNG.integers(0, 9, (40, 3))), "x y z\n" + text_of(PAIRS):
        assert read_text(text).metric == "euclidean"
    assert read_text(text_of(PAIRS), format="point-cloud").data.shape == (len(PAIRS), 3)


@pytest.mark.parametrize("text", ["a b weight\n" + text_of(PAIRS), text_of([(0, 0, 1), *PAIRS])])
def test_what_may_be_pairs_names_the_format(read_text, text):
    dataset = read_text(text)
    assert dataset.metric == "euclidean" and "--format sparse" in dataset.notices[0]


@pytest.mark.parametrize("datatype", ["points\n", "points_fn\n" + "1 " * 12 + "\n"])
@pytest.mark.parametrize("rows", [np.c_[np.arange(12), CLOUD], PAIRS[:12]])
def test_the_points_that_rivet_declares_are_never_second_guessed(read_text, datatype, rows):
    dataset = read_text(f"--datatype {datatype}" + text_of(rows, ","))
    assert np.array_equal(dataset.data, rows)
    assert len(dataset.notices) == ("_fn" in datatype)


POINTS = {
    "rivet 1.0": "# about\npoints\n3\n2.5\nno function\n" + VERTICES,
    "rivet 1.0 with a function": "points\n3\n2\n[-] density\n" + VERTICES.replace("\n", " 7\n"),
    "off with no keyword": "12 0 0\n" + VERTICES,
    "off with no keyword, and faces": "12 2 0\n" + VERTICES + "3 0 1 2\n4 3 4 5 6\n",
    "4OFF": "4OFF\n12 0 0\n" + VERTICES.replace("\n", " 1\n"),
    "4OFF with weights": "4OFF\n12 0 0\n" + text_of(np.c_[CLOUD * 2, [2] * 12]),
    "4nOFF": "4nOFF\n3 12 0 0\n" + text_of(np.c_[CLOUD * 2, [2] * 12]),
    "xyz": "12\nframe 1\n" + ATOMS,
    "xyz with a blank comment": "  12\n\n" + ATOMS,
    "xyz with a number as comment": "12\n-76.4\n" + ATOMS,
    "xyz with a comment like an atom": "12\nbox 9.0 9.0 9.0\n" + ATOMS,
    "extended xyz": "12\nProperties=species:S:1:q:R:1:pos:R:3\n" + ATOMS.replace("C", "C 0.5"),
    "atoms with no comment": "12\n" + ATOMS,
}


@pytest.mark.parametrize("form", POINTS)
def test_points_under_a_header(read_text, form):
    dataset = read_text(POINTS[form])
    assert dataset.metric == "euclidean" and np.array_equal(dataset.data, CLOUD)


@pytest.mark.parametrize("function", ["no function\n12", "height\n" + "0.5 " * 12])
@pytest.mark.parametrize("entries", [UPPER, UPPER.replace("\n", " ")])
def test_the_distances_of_rivet_1_0(read_text, function, entries):
    dataset = read_text(f"metric\n{function}\nscale\n2.5\n{entries}")
    assert dataset.metric == "precomputed" and np.array_equal(dataset.data, MATRIX)
    assert "--max-radius" in dataset.notices[0]


def test_what_only_begins_like_such_a_file_is_a_table(read_text):
    assert read_text("points\n2\n3\n5\n8\n").data.ravel().tolist() == [2, 3, 5, 8]
    assert len(read_text("3 0 0\n0 3 0\n0 0 3\n1 1 1\n").data) == 4
    assert len(read_text("12 0 0\n" + VERTICES, format="whitespace").data) == 13
    assert read_text("3\n\nA 0 1 2\nB 1 0 3\nC 2 3 0\n").metric == "precomputed"
    assert np.array_equal(read_text(VERTICES, "scan.xyz").data, CLOUD)


def test_the_suffix_settles_whole_coordinates_and_atomic_numbers(read_text):
    assert len(read_text("3 0 0\n0 3 0\n0 0 3\n1 1 1\n", "a.off").data) == 3
    text = "12\nwater\n" + ATOMS.replace("C", "6").replace("\n", " 0.1\n")
    assert np.array_equal(read_text(text, "a.xyz").data, CLOUD)


def test_the_frames_of_a_trajectory(read_text):
    text = "12\n\n" + ATOMS + "1\nlater\nH 1 2 3\n"
    first = read_text(text)
    assert np.array_equal(first.data, CLOUD) and "--key" in first.notices[0]
    assert read_text(text, key="2").data.tolist() == [[1, 2, 3]]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (text_of([*PAIRS, (*PAIRS[0][:2], 9)]), {"format": "sparse"}, "two distances"),
        ("0 1 2\n1.5 2 2\n", {"format": "sparse"}, "line 2, column 1: 1.5 is not the number"),
        ("0 1\n1 2\n", {"format": "sparse"}, "three columns"),
        ("0 9999999 1\n", {"format": "sparse"}, "points 0 to 9,999,999 is larger"),
        ("points\n2\n3\nno function\n" + VERTICES, {}, "line 5 has 3 numbers"),
        ("metric\nno function\n13\nscale\n2\n" + UPPER, {}, "declares 13 points"),
        ("firep\nx\ny\n1 1 0\n", {}, "'firep' holds no points"),
        ("4OFF\n1 0 0\n1 2 3 0\n", {}, "at infinity"),
        ("13\nframe\n" + ATOMS, {}, "declares 13 atoms, but only 12"),
        ("12\nframe\n" + ATOMS, {"key": "2"}, "only 1 frame"),
        (VERTICES, {"key": "a"}, "--key is for files of the format npz"),
        (VERTICES, {"sheet": "a"}, "--sheet is for files of the format xlsx"),
    ],
)
def test_a_bad_file_names_the_cause(read_text, text, options, message):
    with pytest.raises(InputError, match=message):
        read_text(text, **options)
