"""`find_each` gives each sample what `find` gives it, however the samples came."""

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_matrix
from scipy.spatial.distance import cdist, pdist

import subrips
from studies import blobs, frame, ring
from subrips import InputError, find, find_each

FRAME = frame()
POINTS, KEYS = FRAME[["x", "y"]].to_numpy(), FRAME["sample"].to_numpy()


@pytest.fixture(scope="module")
def study():
    return find_each(FRAME, by="sample")


def test_each_sample_has_the_answer_of_find(study):
    assert list(study) == list(FRAME["sample"].unique())
    assert {key: found.counts for key, found in study.items()} == {"ring": (1, 1), "blobs": (2, 0)}
    for key in study:
        found, rows = find(POINTS[key == KEYS]), np.flatnonzero(key == KEYS)
        assert str(study[key]) == str(found)
        assert np.array_equal(study.rows(key), rows)
        assert np.array_equal(study.labels[rows], found.labels)
        assert np.array_equal(study.membership[rows], found.membership)
    assert np.array_equal(study.angles()[KEYS == "ring"], study["ring"].angles(), equal_nan=True)
    assert np.isnan(study.angles()[KEYS == "blobs"]).all()


def test_the_table_has_a_line_for_each_sample(study):
    table, loop, second = study.to_frame(), study["ring"][1][0], study["blobs"][0][1]
    assert table.index.name == "sample"
    assert table.loc["ring", ["points", "clusters", "loops", "error"]].tolist() == [80, 1, 1, ""]
    of_loop = table.loc["ring", ["loop_margin", "loop_radius", "loop_p_value"]]
    assert of_loop.tolist() == [loop.margin, loop.radius, loop.p_value]
    assert table.loc["blobs", ["cluster_margin", "loop_margin"]].tolist() == [second.margin, 0]
    assert str(study).startswith("2 samples (false-alarm rate 1% in each): 1 with several clusters")


def _cells():
    anndata = pytest.importorskip("anndata")
    return anndata.AnnData(POINTS, obs=FRAME[["sample"]].rename(index=str))


def _read(folder):
    FRAME.to_csv(folder / "all.csv", index=False)
    return subrips.read(folder / "all.csv", keep=["sample"])


FORMS = {
    "array": lambda _: (POINTS, {"by": KEYS}),
    "list of keys": lambda _: (POINTS, {"by": KEYS.tolist()}),
    "own series": lambda _: (FRAME, {"by": FRAME["sample"]}),
    "index": lambda _: (FRAME.set_index("sample"), {"by": "sample"}),
    "categories": lambda _: (FRAME.astype({"sample": "category"}), {"by": "sample"}),
    "polars": lambda _: (pytest.importorskip("polars").from_pandas(FRAME), {"by": "sample"}),
    "AnnData": lambda _: (_cells(), {"by": "sample"}),
    "file": lambda folder: (_read(folder), {"by": "sample"}),
    "sparse": lambda _: (csr_matrix(POINTS), {"by": KEYS}),
    "matrix": lambda _: (cdist(POINTS, POINTS), {"by": KEYS, "metric": "precomputed"}),
    "condensed": lambda _: (pdist(POINTS), {"by": KEYS, "metric": "precomputed"}),
}


@pytest.mark.parametrize("form", FORMS)
def test_any_form_of_one_table_serves(study, form, tmp_path):
    data, options = FORMS[form](tmp_path)
    other = find_each(data, **options)
    assert [(k, other[k].counts) for k in other] == [(k, study[k].counts) for k in study]
    assert np.array_equal(other.labels, study.labels)


def test_a_list_goes_by_position_and_its_rows_lie_end_to_end():
    study = find_each(cloud for cloud in (ring(), np.full((3, 2), np.nan), blobs()))
    assert (list(study), list(study.failures)) == ([0, 2], [1])
    assert np.array_equal(study.labels, np.r_[study[0].labels, [-1] * 3, study[2].labels])


def test_bad_samples_are_reported_and_the_rest_go_on():
    study = find_each({"gap": [[0, 1], [np.nan, 2]], "good": ring(), "text": "a.csv", "none": None})
    assert (list(study), list(study.failures)) == (["good"], ["gap", "text", "none"])
    assert "gap" not in study and study.get("gap") is None
    with pytest.raises(KeyError, match=r"has no answer.*NaN"):
        study["gap"]
    with pytest.raises(InputError, match="Choose from 'gap', 'good'"):
        study["other"]
    table = study.to_frame()
    assert table["loops"].isna().tolist() == (table["error"] != "").tolist() == [1, 0, 1, 1]
    assert "No answer for 'gap': Row 1" in str(study)


def test_an_error_in_the_callers_metric_fails_only_its_sample():
    def metric(one, other):
        return float(np.abs(one - other).max()) / int(one[0] < 50)

    study = find_each([ring(count=20), ring(count=20) + 99], metric=metric)
    assert list(study) == [0] and "division by zero" in study.failures[1]


@pytest.mark.parametrize("keys", [[1.0, np.nan, 2.0], ["1", None, "2"], ["1", np.nan, "2"]])
def test_a_row_with_no_key_is_in_no_sample(keys):
    study = find_each(ring(count=30), by=keys * 10)
    assert [str(key) for key in study] == ["1", "2"]
    assert (study.labels[1::3] == -1).all()
    assert "Left out 10 rows with no 'sample'." in str(study)


def test_weights_come_as_a_column_or_as_arrays():
    counts = np.arange(160) % 3 + 1
    table, rows = FRAME.assign(n=counts), KEYS == "ring"
    wanted = str(find(POINTS[rows], weights=counts[rows]))
    for study in (
        find_each(table, by="sample", weights="n"),
        find_each(POINTS, by=KEYS, weights=counts),
        find_each({"ring": table.loc[rows, ["x", "y", "n"]]}, weights="n"),
        find_each({"ring": POINTS[rows]}, weights={"ring": counts[rows]}),
        find_each({"ring": POINTS[rows]}, weights=[counts[rows]]),
    ):
        assert str(study["ring"]) == wanted


def test_the_options_reach_each_search():
    points = blobs()
    points[3] = np.nan
    options = {"alpha": 0.05, "n_clusters": 2, "period": [90, None], "missing": "skip"}
    options |= {"serial": True, "max_degree": 0, "metric": "cityblock"}
    study = find_each(points, by=[0] * 80, **options)
    assert str(study[0]) == str(find(points, **options))
    assert study.to_frame().loc[0, "skipped"] == 1


def test_a_warning_comes_once_with_its_samples():
    table = pd.DataFrame(ring(), columns=["a", "b"]) * [1, 1e5]
    with pytest.warns(UserWarning, match="In '0', '1': The spread") as caught:
        find_each([table, table], max_degree=0)
    assert [own.filename for own in caught] == [__file__]


@pytest.mark.parametrize(
    ("data", "options", "cure"),
    [
        (FRAME, {}, "by='COLUMN'"),
        (POINTS.tolist(), {}, "by='COLUMN'"),
        (FRAME.groupby("sample"), {}, "in place of its groupby"),
        ("folder", {}, "subrips.read"),
        ([], {}, "no sample"),
        ({"a": POINTS}, {"by": "sample"}, "Leave by= out"),
        (FRAME, {"by": "donor"}, "Choose from 'x', 'y', 'sample'"),
        (POINTS, {"by": "sample"}, "data frame"),
        (POINTS, {"by": [1, 2]}, "each of the 160 rows"),
        (POINTS, {"by": [None] * 160}, "No row has a key"),
        (POINTS, {"by": KEYS, "metric": "precomputed"}, "square"),
        (POINTS, {"by": KEYS, "weights": [1, 2]}, "each of the 160 rows"),
        ([POINTS, POINTS], {"weights": [1, 2]}, "an array for each of the 2 samples"),
        ([POINTS, POINTS], {"alpha": 3}, "^alpha must"),
        ([[[np.nan, 1]], [[1, np.nan]]], {}, "No sample has an answer. For '0'"),
    ],
)
def test_bad_input_names_its_cure(data, options, cure):
    with pytest.raises(InputError, match=cure):
        find_each(data, **options)


def test_several_columns_as_keys_are_refused_as_such():
    frame = pd.DataFrame({"x": np.arange(8.0), "mouse": [*"ab"] * 4, "day": [1, 2] * 4})
    with pytest.raises(subrips.InputError, match="Join those columns"):
        subrips.find_each(frame, by=["mouse", "day"])
