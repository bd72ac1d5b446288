"""Columns that are no coordinates, tables on their side, and the names of rows."""

import argparse

import numpy as np
import pandas as pd
import pytest

from subrips.cli import source
from subrips.errors import InputError
from subrips.readers.read import read

RNG = np.random.default_rng(4)
CLOUD = RNG.normal(size=(24, 2)).round(3)
FRAME = pd.DataFrame(CLOUD, columns=["x", "y"])
MEASURES = pd.DataFrame(CLOUD, columns=["mass", "size"])
IDS = RNG.choice(9000, 24, replace=False) + 1000
NAMES = tuple(f"cell {k}" for k in range(24))


def as_command(path, *flags):
    parser = argparse.ArgumentParser()
    source.add_arguments(parser)
    parser.add_argument("--metric", default="euclidean")
    return source.read_input(parser.parse_args([str(path), *flags]))


@pytest.mark.parametrize("name", ["cell_id", "SampleID", "Patient.Id", "objid", "Sample No."])
@pytest.mark.parametrize("position", [0, 2])
def test_an_identifier_is_left_out_and_names_the_rows(save, name, position):
    frame = FRAME.copy()
    frame.insert(position, name, IDS)
    dataset = read(save(frame))
    assert np.array_equal(dataset.data, CLOUD)
    assert dataset.row_names == tuple(map(str, IDS))
    assert name in dataset.notices[0] and "--columns" in dataset.notices[0]
    assert read(save(frame), columns="1-3").data.shape == (24, 3)


def test_an_identifier_may_repeat(save):
    dataset = read(save(FRAME.assign(patient_id=IDS % 5)))
    assert (dataset.columns, dataset.row_names) == (("x", "y"), ())


@pytest.mark.parametrize(
    ("name", "values"),
    [("refractive_index", CLOUD[::-1, 0]), ("lipid", CLOUD[::-1, 0]), ("ID2", IDS % 24 / 8)],
)
def test_a_measure_with_a_name_like_an_identifier_stays(save, name, values):
    dataset = read(save(MEASURES.assign(**{name: values})))
    assert (dataset.columns, dataset.notices) == (("mass", "size", name), ())


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("label", IDS % 3),
        ("kind", IDS % 3),
        ("sample", IDS),
        ("class", IDS % 20),
        ("n", range(24)),
        ("rank", IDS.argsort()),
        ("Year", 1990 + IDS % 29),
        ("Visit date", 45000 + IDS % 50 / 8),
    ],
)
def test_a_column_that_may_be_labels_is_kept_and_named(save, name, values):
    path = save(MEASURES.assign(**{name: values}))
    dataset = read(path)
    (notice,) = dataset.notices
    assert dataset.data.shape == (24, 3) and f"'{name}'" in notice and "--columns" in notice
    assert not any("labels" in notice for notice in read(path, columns="1-3").notices)


def test_labels_are_noticed_without_a_header_too(read_text):
    text = FRAME.assign(label=IDS % 3).to_csv(index=False, header=False)
    assert "column 3 look like labels" in read_text(text).notices[0]


def test_a_table_of_counts_has_no_labels(save):
    assert (
        read(save(pd.DataFrame(RNG.integers(0, 4, (24, 5)), columns=list("abcde")))).notices == ()
    )


def test_a_column_in_other_units_is_named(save):
    path = save(FRAME.assign(y=FRAME.y * 1e5))
    (notice,) = read(path).notices
    assert "column 2 ('y')" in notice and "--metric seuclidean" in notice
    assert as_command(path, "--metric", "seuclidean").notices == ()


def test_one_far_outlier_is_no_unit(save):
    frame = FRAME.copy()
    frame.loc[3, "y"] = 1e6
    assert read(save(frame)).notices == ()


def test_the_geographic_metric_chooses_its_columns(save):
    frame = pd.DataFrame({"depth": [None, *range(23)], "Lon": FRAME.x, "Latitude": FRAME.y})
    dataset = as_command(save(frame), "--metric", "geographic")
    assert np.array_equal(dataset.data, CLOUD[:, ::-1])
    assert "--metric geographic" in as_command(save(frame.iloc[:, 1:])).notices[0]


def test_one_point_a_column_gets_a_notice_and_an_option(read_text, tmp_path):
    text = FRAME.T.to_csv(index=False, header=False)
    assert "--transpose" in read_text(text).notices[0]
    for dataset in read_text(text, transpose=True), as_command(tmp_path / "data", "--transpose"):
        assert np.array_equal(dataset.data, CLOUD) and dataset.notices == ()
    np.save(tmp_path / "wide.npy", CLOUD.T)
    assert "--transpose" in read(tmp_path / "wide.npy").notices[0]
    assert np.array_equal(read(tmp_path / "wide.npy", transpose=True).data, CLOUD)


def test_transposing_swaps_the_names_too(save):
    frame = FRAME.assign(cell_id=IDS).set_axis(NAMES).T.reset_index(names="gene")
    dataset = read(save(frame), transpose=True)
    assert np.array_equal(dataset.data, CLOUD)
    assert (dataset.columns, dataset.row_names) == (("x", "y"), NAMES)
    assert np.array_equal(read(save(frame), transpose=True, columns="y").data, CLOUD[:, 1:])


def test_a_bad_cell_of_a_transposed_table_is_placed_as_in_the_file(read_text):
    with pytest.raises(InputError, match="line 2, column 3"):
        read_text("1,2,3,4\n5,6,inf,8\n", transpose=True)


@pytest.mark.parametrize("columns", [None, "x,y"])
def test_rows_are_named_by_the_text_that_tells_them_apart(save, columns):
    frame = FRAME.assign(kind="neuron", note=[f"seen {k}" for k in IDS], barcode=NAMES)
    assert read(save(frame), columns=columns).row_names == NAMES
    assert read(save(frame.iloc[:, :3]), columns=columns).row_names == ()


@pytest.mark.parametrize("spelling", ["{:07}", "12376454567890{}1"])
def test_the_names_of_rows_keep_their_spelling(read_text, spelling):
    names = tuple(map(spelling.format, IDS))
    assert read_text(FRAME.assign(obj_id=names).to_csv()).row_names == names


def test_the_labels_of_a_matrix_name_its_rows(read_text):
    matrix = pd.DataFrame(abs(CLOUD[:, :1] - CLOUD[:, 0]), NAMES, NAMES)
    lower = matrix.where(np.tri(24, dtype=bool))
    for text in matrix.to_csv(), matrix.to_csv(index=False), lower.to_csv():
        assert read_text(text).row_names == NAMES


@pytest.mark.parametrize("separator", ["\t", " ", ","])
@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("row", [0, 5, 23])
def test_a_row_of_nan_is_never_dropped_silently(read_text, separator, header, row):
    frame = FRAME.copy()
    frame.loc[row] = np.nan
    dataset = read_text(frame.to_csv(sep=separator, index=False, header=header))
    assert np.array_equal(dataset.data, np.delete(CLOUD, row, axis=0))
    assert dataset.notices[0].endswith(f": line {row + 1 + header}.")


def test_public_earthquakes_need_only_their_metric(public_data):
    dataset = as_command(public_data / "earthquakes-23k.csv", "--metric", "geographic")
    assert (dataset.columns, dataset.data.shape) == (("Latitude", "Longitude"), (23412, 2))
