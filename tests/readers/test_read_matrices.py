"""Distance matrices, and the formats of Ripser, RIVET and GUDHI."""

import numpy as np
import pandas as pd
import pytest

from subrips.errors import InputError
from subrips.readers.read import read

CLOUD = np.random.default_rng(1).normal(size=(6, 3)).round(3)
MATRIX = np.linalg.norm(CLOUD[:, None] - CLOUD, axis=2).round(4)
LOWER = [row[:i] for i, row in enumerate(MATRIX.tolist())]
UPPER = [row[i + 1 :] for i, row in enumerate(MATRIX.tolist())]
LABELS = list("pqrstu")


def text_of(rows, separator=",", end="\n"):
    return "".join(separator.join(map(str, row)) + end for row in rows)


def flat(rows):
    return [entry for row in rows for entry in row]


def changed(row, column, value):
    matrix = MATRIX.copy()
    matrix[row, column] = value
    return matrix


LABELLED = pd.DataFrame(MATRIX, LABELS, LABELS)
NUMBERED = pd.DataFrame(MATRIX, range(1, 7), range(1, 7))
IDENTIFIED = pd.DataFrame(MATRIX, [40, 7, 19, 3, 88, 5], [40, 7, 19, 3, 88, 5])
DETECTED = {
    "square": text_of(MATRIX),
    "square with spaces": text_of(MATRIX, " ", " \n"),
    "decimal commas": text_of(MATRIX, ";").replace(".", ","),
    "title": "Distances in km\n" + text_of(MATRIX),
    **{
        f"{name} {options}": frame.to_csv(**options)
        for name, frame in [
            ("labels", LABELLED),
            ("from 0", pd.DataFrame(MATRIX)),
            ("from 1", NUMBERED),
            ("identifiers", IDENTIFIED),
        ]
        for options in [
            {},
            {"index": False},
            {"header": False},
            {"index_label": "sample"},
            {"index_label": False, "sep": " "},
        ]
    },
    "columns in another order": LABELLED[LABELS[::-1]].to_csv(),
    "labels on the right": LABELLED.assign(name=LABELS).to_csv(index=False),
    "phylip": "6\n" + LABELLED.to_csv(sep=" ", header=False),
    "lower": text_of(LOWER),
    "lower, trailing commas": text_of(LOWER[1:], end=",\n\n"),
    "lower, semicolons": text_of(LOWER, ";").replace(".", ","),
    "lower, mixed separators": text_of(LOWER[:4], " ") + text_of(LOWER[4:], ";"),
    "lower, title": "Survey 2024\n" + text_of(LOWER, " "),
    "lower with diagonal": text_of([*row, 0] for row in LOWER),
    "lower with labels": text_of([label, *row] for label, row in zip(LABELS, LOWER)),
    "lower in a sheet": LABELLED.where(np.tri(6, dtype=bool)).to_csv(),
    "upper": text_of(UPPER, "\t"),
    "upper with diagonal": text_of([0, *row] for row in UPPER),
    "upper in a sheet": LABELLED.where(~np.tri(6, dtype=bool)).to_csv(),
    "rivet square": "--datatype metric\n" + text_of(MATRIX),
    "rivet upper": "# about\n--xlabel a b\n\n--datatype metric\n# data\n" + text_of(UPPER, " "),
    "rivet function": "--datatype metric_fn\n--xreverse\n1,2,3,4,5,6\n" + text_of(UPPER, " "),
}


@pytest.mark.parametrize("form", DETECTED)
def test_a_matrix_is_detected(read_text, form):
    dataset = read_text(DETECTED[form])
    assert np.array_equal(dataset.data, MATRIX)
    assert (dataset.metric, dataset.columns) == ("precomputed", ())
    assert "distance matrix of 6 points" in dataset.description


@pytest.mark.parametrize(
    ("text", "format"),
    [
        (text_of(MATRIX), "distance"),
        (text_of(LOWER), "distance"),
        (text_of([flat(UPPER)]), "distance"),
        (text_of(LOWER), "lower-distance"),
        (text_of([flat(LOWER)]), "lower-distance"),
        (text_of([flat(LOWER)], "\n"), "lower-distance"),
        (text_of([flat(LOWER)[:4], flat(LOWER)[4:]], " "), "lower-distance"),
        (text_of([flat(LOWER)]).replace(",", " ", 5).replace(",", ";", 3), "lower-distance"),
        (text_of(np.tril(MATRIX)), "lower-distance"),
        (text_of(UPPER), "upper-distance"),
        (text_of([flat(UPPER)], ", "), "upper-distance"),
        (text_of(np.triu(MATRIX)), "upper-distance"),
    ],
)
def test_the_formats_of_ripser(read_text, text, format):
    assert np.array_equal(read_text(text, format=format).data, MATRIX)


def test_the_ending_of_ripser_names_the_format(read_text):
    assert np.array_equal(read_text(text_of([flat(LOWER)]), "a.lower_distance_matrix").data, MATRIX)


@pytest.mark.parametrize("side", [2, 3, 4, 7])
def test_distances_along_a_path_are_not_taken_for_an_index_or_a_header(read_text, side):
    path = abs(np.arange(side)[:, None] - np.arange(side))
    lower = text_of(row[:i] for i, row in enumerate(path))
    for dataset in read_text(text_of(path)), read_text(lower, format="distance"):
        assert (dataset.metric, dataset.data.tolist()) == ("precomputed", path.tolist())


def test_the_format_makes_points_of_a_matrix(read_text):
    dataset = read_text(text_of(MATRIX), format="point-cloud")
    assert (dataset.metric, dataset.data.tolist()) == ("euclidean", MATRIX.tolist())


def test_a_square_of_points_is_points(read_text):
    dataset = read_text(text_of(CLOUD[:3]))
    assert (dataset.metric, dataset.notices) == ("euclidean", ())


@pytest.mark.parametrize(
    ("matrix", "doubtful"),
    [
        (changed(0, 1, np.nextafter(MATRIX[0, 1], 9)), False),
        (changed(2, 2, 1e-9), False),
        (np.where(MATRIX > 2, np.inf, MATRIX), False),
        (-MATRIX, False),
        (changed(0, 1, 99), True),
        (changed(0, 1, np.nan), True),
        (changed(2, 2, 0.5), True),
        (np.tril(MATRIX), True),
        (np.exp(-MATRIX), True),
        (np.exp(-changed(0, 1, 99)), True),
    ],
)
def test_what_is_nearly_a_matrix_is_passed_on_unchanged(read_text, matrix, doubtful):
    dataset = read_text(text_of(matrix))
    assert dataset.metric == "precomputed"
    assert np.array_equal(dataset.data, matrix, equal_nan=True)
    assert any("--format point-cloud" in notice for notice in dataset.notices) == doubtful


@pytest.mark.parametrize(
    ("text", "metric", "option"),
    [
        ("0,0\n1,0\n", "euclidean", "--format distance"),
        ("1\n5\n2\n", "euclidean", "--format lower-distance"),
        ("0\n1,0\n2,3,0\n", "precomputed", "--format lower-distance"),
    ],
)
def test_a_guess_names_the_option_that_overrides_it(read_text, text, metric, option):
    dataset = read_text(text)
    assert dataset.metric == metric
    assert option in dataset.notices[0]


def test_a_named_triangle_is_strict(read_text):
    assert len(read_text("0\n0,0\n", format="lower-distance").data) == 3


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (text_of(MATRIX[:-1]), {}, "begins like a distance matrix.*--format point-cloud"),
        (text_of([flat(LOWER)]), {}, "among 6 points.*--format lower-distance"),
        (text_of(CLOUD), {"format": "distance"}, "6 rows of 3 numbers"),
        ("1,2,3,4\n", {"format": "lower-distance"}, "4 numbers do not fill a triangle"),
        (text_of(LOWER), {"format": "upper-distance"}, "lengths of --format lower-distance"),
        (text_of(np.tril(MATRIX)), {"format": "upper-distance"}, "Pass the other one"),
        (text_of(LOWER), {"columns": "1"}, "Leave out --columns"),
        (text_of(UPPER[:-2]), {}, "nearly a triangle.*line 4"),
        (text_of(LOWER[:3] + [[1, 2]] + LOWER[4:]), {}, "line 4"),
        (text_of(LOWER) + "The end\n", {}, "line 7, column 1"),
        ("1\n2,3\n4,x,6\n", {}, "line 3, column 2: 'x'"),
        ("x,2,3\n4,5\n6\n", {}, "line 1, column 1: 'x'"),
        ("1\n2,3\n4,,6\n", {}, "line 3, column 2: the cell is empty"),
        ("0,1,2\n1,0,\n2,3,0\n", {}, "line 2, column 3: the cell is empty"),
        ("1\n.5,1\n.2,.3,1\n", {}, "similarities"),
        ("--datatype firep\n1 1 0\n", {}, "'firep' holds no points"),
        ("--datatype points_fn\n" + text_of(CLOUD), {}, "3 function values, but 5 points"),
        ("--datatype metric\n", {}, "no numbers"),
        ("OFF\n7 0 0\n" + text_of(CLOUD, " "), {}, "declares 7 vertices, but only 6"),
        ("OFF\n1 0 0\n1 2\n", {}, "line 3 has 2 coordinates"),
        ("OFF\n1 0 0\n1 x 3\n", {}, "line 3, column 2"),
        ("OFF\n" + text_of(CLOUD, " "), {}, "line 2 should give the numbers of vertices"),
        ("OFF\n99999999999 0 0\n", {}, "limit"),
        ("OFF BINARY\n", {}, "OFF text file"),
        (text_of(CLOUD), {"format": "off"}, "line 1 is not the OFF"),
    ],
)
def test_a_bad_or_ambiguous_file_names_the_cause(read_text, text, options, message):
    with pytest.raises(InputError, match=message):
        read_text(text, **options)


VERTICES = text_of(CLOUD, " ")


@pytest.mark.parametrize(
    "text",
    [
        "--datatype points\n--maxdist 4\n" + VERTICES,
        "--xlabel height\n" + text_of(CLOUD),
        "--datatype points_fn\n\n# values\n1 2 3 4 5 6\n\n" + VERTICES,
        "OFF\n6 0 0\n" + VERTICES,
        "# mesh\nOFF\n\n6 2 0 # sizes\n" + VERTICES + "3 0 1 2\n3 3 4 5\n",
        "OFF6 0 0\n" + VERTICES,
        "COFF\n6 0 0\n" + text_of(CLOUD, " ", " 255 0 0 255\n"),
        "NOFF\n6 0 0\n" + text_of(CLOUD, " ", " 0 0 1\n"),
        "nOFF\n3 6 0 0\n" + VERTICES,
        "nOFF\n3\n6 0 0\n" + VERTICES,
    ],
)
def test_the_points_of_rivet_and_off(read_text, text):
    dataset = read_text(text)
    assert (dataset.metric, dataset.data.tolist()) == ("euclidean", CLOUD.tolist())


def test_off_in_other_dimensions(read_text):
    assert read_text("nOFF\n2 1 0 0\n5 6\n").data.tolist() == [[5, 6]]
    assert read_text("nOFF\n4 1 0 0\n5 6 7 8\n", columns=[4, 1]).data.tolist() == [[8, 5]]


def test_what_rivet_and_off_hold_besides_points_gets_a_notice(read_text):
    notices = read_text("--datatype points_fn\n--maxdist 4\n1 2 3 4 5 6\n" + VERTICES).notices
    assert "--max-radius" in notices[0] and "function values on line 3" in notices[1]
    assert "line 8" in read_text("OFF\n5 0 0\n" + VERTICES).notices[0]


def test_the_datatype_of_rivet_comes_before_the_shape(read_text):
    assert read_text("--datatype points\n" + text_of(MATRIX)).metric == "euclidean"


@pytest.mark.parametrize(
    ("name", "shape", "metric"),
    [
        ("celegans_distmat.txt", (297, 297), "precomputed"),
        ("circle_300pts_density.txt", (300, 2), "euclidean"),
        ("circle_300pts_nofunction.csv", (300, 2), "euclidean"),
        ("clusterable_data.npy", (2309, 2), "euclidean"),
        ("dragon_2000.txt", (2000, 3), "euclidean"),
        ("earthquakes-23k.csv", (23412, 3), "euclidean"),
        ("klein_400.txt", (400, 3), "euclidean"),
        ("metric_ex.txt", (5, 5), "precomputed"),
        ("pointsCycloOctane.csv", (6040, 24), "euclidean"),
        ("projective_plane.csv", (13, 13), "precomputed"),
        ("projective_plane.lower_distance_matrix", (13, 13), "precomputed"),
        ("senate104_distmat.txt", (103, 103), "precomputed"),
        ("senate_RIVET_no_function.txt", (103, 103), "precomputed"),
        ("sphere_3_192.lower_distance_matrix", (192, 192), "precomputed"),
        ("tore3D_1307.off", (1307, 3), "euclidean"),
    ],
)
def test_public_files_need_no_options(public_data, name, shape, metric):
    dataset = read(public_data / name)
    assert (dataset.data.shape, dataset.metric) == (shape, metric)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("circle_300pts_density.txt", "circle_300pts_nofunction.csv"),
        ("senate_RIVET_no_function.txt", "senate104_distmat.txt"),
        ("projective_plane.csv", "projective_plane.lower_distance_matrix"),
    ],
)
def test_public_twins_agree(public_data, one, other):
    assert np.array_equal(read(public_data / one).data, read(public_data / other).data)


def test_public_earthquakes_agree_with_numpy(public_data):
    path = public_data / "earthquakes-23k.csv"
    expected = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(1, 2))
    assert np.array_equal(read(path, columns="latitude,LONGITUDE").data, expected)
