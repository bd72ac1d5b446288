"""Files with lines or cells that have two readings: headers of numbers, gaps, and comments."""

import numpy as np
import pandas as pd
import pytest

from subrips.errors import InputError

CLOUD = np.random.default_rng(2).normal(size=(8, 2)).round(3)
BODY = pd.DataFrame(CLOUD).to_csv(index=False, header=False)
MATRIX = np.linalg.norm(CLOUD[:, None] - CLOUD, axis=2).round(4)
LABELS = list("pqrstuvw")
BELOW, DIAGONAL = np.tri(8, k=-1, dtype=bool), np.eye(8, dtype=bool)


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        (pd.DataFrame([[10, 20], [30, 45], [50, 61], [7, 80]]).to_csv(index=False), "names"),
        ("0,1,2\n5,3,8\n7,7,1\n2,9,4\n", "names"),
        ("400,410\n" + BODY, "names"),
        ("410,400\n" + BODY, "names"),
        ("8 2\n" + BODY.replace(",", " "), "numbers of rows and columns"),
    ],
)
def test_a_first_point_that_could_be_a_header_gets_a_notice(read_text, text, meaning):
    dataset = read_text(text)
    (notice,) = dataset.notices
    assert len(dataset.data) == text.count("\n")
    assert notice.startswith("Line 1") and meaning in notice and "start it with #" in notice
    assert np.array_equal(read_text("#" + text).data, dataset.data[1:])
    assert read_text(text, format="point-cloud").notices == ()


@pytest.mark.parametrize(
    "text",
    [
        BODY,
        "0,0\n" + BODY,
        "1,0\n" + BODY,
        "x,y\n400,410\n" + BODY,
        "0,1\n0.5,0.5\n1,0\n",
        "10,20\n30,45\n50,61\n7,80\n",
        "0,1,2\n1,0,1\n2,1,0\n",
    ],
)
def test_an_ordinary_first_row_gets_no_notice(read_text, text):
    assert read_text(text).notices == ()


@pytest.mark.parametrize(
    ("text", "line"), [("x,y\n1.5,1\n,\n2,3\n4,9\n", 3), ("x;y\n;\n1.5;1\n2;3\n4;9\n", 2)]
)
def test_a_row_of_separators_is_skipped_with_a_notice(read_text, text, line):
    dataset = read_text(text)
    assert dataset.data.tolist() == [[1.5, 1], [2, 3], [4, 9]]
    assert dataset.notices[0].endswith(f"line {line}.")


@pytest.mark.parametrize("names", [None, ["x", "y"]])
@pytest.mark.parametrize("levels", [[[1, 2], range(4)], ["ab", range(4)], [[1, 2], "ab", [5, 6]]])
def test_every_level_of_an_unnamed_index_is_left_out(read_text, names, levels):
    index = pd.MultiIndex.from_product([list(level) for level in levels])
    assert np.array_equal(read_text(pd.DataFrame(CLOUD, index, names).to_csv()).data, CLOUD)


@pytest.mark.parametrize("matrix", [MATRIX, (MATRIX * 1000).round()])
@pytest.mark.parametrize("mark", ["NA", "-", "nan", ""])
@pytest.mark.parametrize("gaps", [DIAGONAL, BELOW, BELOW.T, ~BELOW, ~BELOW.T])
@pytest.mark.parametrize("labels", [LABELS, range(8), None])
def test_a_matrix_may_lack_its_diagonal_or_a_half(read_text, matrix, mark, gaps, labels):
    frame = pd.DataFrame(matrix, labels, labels).mask(gaps)
    text = frame.to_csv(na_rep=mark, float_format="%g", index=bool(labels), header=bool(labels))
    dataset = read_text(text)
    assert dataset.metric == "precomputed"
    assert np.array_equal(dataset.data, matrix)


def test_a_half_of_marks_is_noticed_and_follows_the_format(read_text):
    text = pd.DataFrame(MATRIX, LABELS, LABELS).where(BELOW).to_csv(na_rep="NA")
    assert "upper half" in " ".join(read_text(text).notices)
    for format in ("distance", "lower-distance"):
        assert np.array_equal(read_text(text, format=format).data, MATRIX)
    with pytest.raises(InputError, match="Pass the other one"):
        read_text(text, format="upper-distance")
    with pytest.raises(InputError, match="line 2, column 2"):
        read_text(text, format="point-cloud")


@pytest.mark.parametrize("given", [None, "distance"])
@pytest.mark.parametrize("labelled", [True, False])
@pytest.mark.parametrize(("half", "name"), [(np.tril, "lower"), (np.triu, "upper")])
def test_a_half_of_zeros_names_the_format_that_reads_it(read_text, given, labelled, half, name):
    text = pd.DataFrame(half(MATRIX), LABELS, LABELS).to_csv(index=labelled, header=labelled)
    assert f"--format {name}-distance" in read_text(text, format=given).notices[-1]
    assert np.array_equal(read_text(text, format=f"{name}-distance").data, MATRIX)


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("x,y,z\n1,2,3\n4,,6\n7,8,9\n", "line 3, column 2"),
        ("x,y,z\n1,NA,NA\n2,3,NA\n4,5,6\n", "line 2, column 2"),
        ("x,y,z\n-,1.5,2\n1.5,oops,3\n2,3,-\n", "line 2, column 1"),
        ("x,y,z\n.5,6,7\n8,9,1\nNA,1,2\n1,NA,3\n2,3,NA\n", "line 4, column 1"),
    ],
)
def test_gaps_among_points_stay_errors(read_text, text, place):
    with pytest.raises(InputError, match=place):
        read_text(text)


@pytest.mark.parametrize("header", ["", "color,x,y\n"])
def test_rows_that_all_start_with_a_hash_are_named_as_comments(read_text, header):
    with pytest.raises(InputError, match=f"start with # are comments.*line {1 + bool(header)}"):
        read_text(header + "#ff00a0,1.5,2\n#ff00a1,3,4\n")
    assert len(read_text(header + '"#ff00a0",1.5,2\n"#ff00a1",3,4\n').data) == 2
