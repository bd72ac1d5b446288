"""The options `missing`, `keep` and `arcsinh`."""

import argparse

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from subrips.cli import source
from subrips.errors import InputError
from subrips.readers.read import read
from subrips.readers.text import bulk

RNG = np.random.default_rng(22)
CLOUD = RNG.normal(size=(24, 2)).round(3)
FRAME = pd.DataFrame(CLOUD, columns=["mass", "size"])
LABELS = np.arange(24) % 3
NAMES = tuple(f"cell {k}" for k in range(24))


def with_gaps(*cells):
    values = CLOUD.copy()
    for cell in cells:
        values[cell] = np.nan
    return values


@pytest.mark.parametrize("cells", [[(0, 0)], [(3, 1), (9, 0)], [0], [0, 1], [5, 23]])
def test_a_row_with_a_gap_keeps_its_place(save, cells):
    values = with_gaps(*cells)
    frame = pd.DataFrame({"name": NAMES, "mass": values[:, 0], "size": values[:, 1], "n": LABELS})
    for kept in frame.drop(columns="n"), frame:
        dataset = read(save(kept), missing="skip", keep=list(kept)[3:])
        np.testing.assert_array_equal(dataset.data, values)
        assert dataset.row_names == NAMES
        assert f"missing in {len(cells)} row" in dataset.notices[-1]
    with pytest.raises(InputError, match='missing="skip"'):
        read(save(frame))


@pytest.mark.parametrize("row", [0, 7, 23])
@pytest.mark.parametrize("separator", [",", "\t"])
def test_a_row_of_empty_cells_keeps_its_place(read_text, row, separator):
    frame = FRAME.assign(name=NAMES, n=LABELS.astype(float))
    frame.loc[row] = None
    dataset = read_text(frame.to_csv(index=False, sep=separator), missing="skip", keep=["n"])
    np.testing.assert_array_equal(dataset.data, with_gaps(row))
    np.testing.assert_array_equal(dataset.kept["n"], frame["n"])
    assert (
        dataset.row_names == tuple(frame["name"].fillna("")) and "24 points" in dataset.description
    )


@pytest.mark.parametrize("mark", ["NA", "nan", "#N/A", "?", "null"])
def test_each_mark_of_a_missing_value(read_text, mark):
    text = pd.DataFrame(with_gaps((4, 1))).to_csv(index=False, header=False, na_rep=mark)
    np.testing.assert_array_equal(read_text(text, missing="skip").data, with_gaps((4, 1)))


@pytest.mark.parametrize("cell", ["oops", "inf", "12%"])
def test_only_missing_values_are_skipped(read_text, cell):
    with pytest.raises(InputError, match="line 26, column 2") as caught:
        read_text(FRAME.to_csv(index=False) + f"1.5,{cell}\n", missing="skip")
    assert "skip" not in str(caught.value)


def test_data_with_no_whole_row_is_refused(read_text):
    with pytest.raises(InputError, match="every row has a missing value: 2 in 'a'"):
        read_text("a,b,c\n,1,5\n2,,6\n,3,7\n", missing="skip")


def test_gaps_in_arrays(tmp_path):
    np.save(tmp_path / "a.npy", values := with_gaps((2, 1)))
    scipy.sparse.save_npz(tmp_path / "a.npz", scipy.sparse.csr_array(values))
    np.testing.assert_array_equal(read(tmp_path / "a.npy", missing="skip").data, values)
    np.testing.assert_array_equal(read(tmp_path / "a.npz", missing="skip").data.toarray(), values)
    with pytest.raises(InputError, match=r'row 3, column 2.*missing="skip"'):
        read(tmp_path / "a.npz")


@pytest.mark.parametrize("gaps", [[70], [5000], slice(0, 2500), slice(2500, None)])
def test_a_long_table_loses_no_number_after_a_gap(read_text, monkeypatch, gaps):
    runs, parse = [], bulk.BulkParser.parse
    monkeypatch.setattr(bulk.BulkParser, "parse", lambda *a: runs.append(parse(*a)) or runs[-1])
    values = RNG.normal(size=(8000, 3)).round(3)
    values[gaps, 2] = np.nan
    text = pd.DataFrame(values, columns=["a", "b", "c"]).to_csv(index=False)
    np.testing.assert_array_equal(read_text(text, missing="skip").data, values)
    np.testing.assert_array_equal(read_text(text, keep=["c"]).kept["c"], values[:, 2])
    assert any(runs)


def test_kept_columns_are_no_coordinates(save):
    weights = np.where(LABELS, LABELS / 4, np.nan)
    path = save(FRAME.assign(Sample=np.array(["a", "b", "7"])[LABELS], n=LABELS, w=weights))
    dataset = read(path, keep=["sample", "n", "w", "n"])
    assert np.array_equal(dataset.data, CLOUD) and dataset.notices == ()
    assert dataset.kept["sample"].tolist() == ["a", "b", "7"] * 8
    assert dataset.kept["n"].tolist() == LABELS.tolist() and dataset.kept["n"].dtype.kind == "i"
    np.testing.assert_array_equal(dataset.kept["w"], weights)
    both = read(path, columns="mass,n", keep=4)
    assert both.columns == ("mass", "n") and np.array_equal(both.kept["4"], LABELS)
    with pytest.raises(InputError, match=r"no column is named 'batch'.*'Sample', 'n', 'w'"):
        read(path, keep=["batch"])


@pytest.mark.parametrize("codes", [["01", "1", "001"], [str(2**60 + k) for k in range(3)]])
def test_codes_that_would_merge_as_numbers_stay_text(read_text, codes):
    text = FRAME.assign(code=codes * 8).to_csv(index=False)
    assert read_text(text, keep="code").kept["code"].tolist() == codes * 8


def test_a_matrix_may_have_a_column_of_labels(read_text):
    matrix = abs(CLOUD[:, :1] - CLOUD[:, 0])
    text = pd.DataFrame(matrix, NAMES, NAMES).assign(kind=LABELS).to_csv()
    dataset = read_text(text, keep=["kind"])
    assert dataset.metric == "precomputed" and np.array_equal(dataset.kept["kind"], LABELS)


@pytest.mark.parametrize("name", ["a.npz", "a.mat", "a.h5"])
def test_another_array_of_the_file_can_be_kept(tmp_path, name):
    path, arrays = tmp_path / name, {"points": CLOUD, "labels": LABELS, "few": LABELS[:5]}
    if name == "a.h5":
        with h5py.File(path, "w") as file:
            file.update(arrays)
    else:
        np.savez(path, **arrays) if name == "a.npz" else scipy.io.savemat(path, arrays)
    dataset = read(path, key="points", keep=["labels", "2"])
    assert np.array_equal(dataset.data, CLOUD[:, :1])
    assert np.array_equal(dataset.kept["labels"], LABELS)
    assert np.array_equal(dataset.kept["2"], CLOUD[:, 1])
    with pytest.raises(InputError, match="5 values, but there are 24 points"):
        read(path, key="points", keep=["few"])
    with pytest.raises(InputError, match="'labels'"):
        read(path, key="points", keep=["kind"])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("1\n2 3\n4 5 6\n", {"keep": ["1"]}, "triangle of distances has no column"),
        ("0 1 .5 1\n1 2 .5 1\n", {"keep": [4], "format": "sparse"}, "pairs has no column"),
        ("1.5,2\n3,4\n5,6\n", {"keep": ["a"]}, "position from 1 to 2"),
        ("a\n1\n2\n", {"keep": ["a"]}, "no column is left"),
        ("a,b\n1,2\n", {"keep": ["a"], "transpose": True}, "one point a row"),
        ("a,b\n1,2\n", {"keep": [1.5]}, "keep must be names"),
        ("a,b\n1,2\n", {"missing": "drop"}, "missing must be one of 'error', 'skip'"),
        ("a,b\n1,2\n", {"arcsinh": 0}, "arcsinh must be a cofactor above 0"),
        ("0,2\n2,0\n", {"arcsinh": 5}, "it holds distances"),
    ],
)
def test_an_option_that_cannot_apply_is_refused(read_text, text, options, message):
    with pytest.raises(InputError, match=message):
        read_text(text, **options)


def test_the_command_passes_the_options_on(tmp_path):
    pd.DataFrame(with_gaps((1, 1)), columns=["a", "b"]).assign(n=LABELS).to_csv(tmp_path / "a.csv")
    parser = argparse.ArgumentParser()
    source.add_arguments(parser)
    given = argparse.Namespace(metric="euclidean")
    parser.parse_args(["other.csv", "--arcsinh", "5"], given)
    dataset = source.read_input(given, ["n"], str(tmp_path / "a.csv"), "skip")
    np.testing.assert_allclose(dataset.data, np.arcsinh(with_gaps((1, 1)) / 5))
    assert np.array_equal(dataset.kept["n"], LABELS) and "arcsinh" in dataset.description


def test_public_penguins(public_data):
    path = public_data / "real" / "penguins.csv"
    with pytest.raises(InputError, match='missing="skip"'):
        read(path)
    dataset, frame = read(path, missing="skip", keep=["species", "year"]), pd.read_csv(path)
    np.testing.assert_array_equal(dataset.data, frame.iloc[:, 2:6])
    assert dataset.kept["species"].tolist() == frame["species"].tolist()
