"""Tables that show which of their columns are the coordinates."""

import numpy as np
import pandas as pd
import pytest

from subrips.metric.suspects import axis_columns
from subrips.readers.read import read

RNG = np.random.default_rng(21)
CLOUD = RNG.normal(size=(30, 3)).round(3)
COLOURS = RNG.integers(0, 256, (30, 3))


def as_lines(*parts):
    return pd.concat(map(pd.DataFrame, parts), axis=1).to_csv(sep=" ", index=False, header=False)


@pytest.mark.parametrize(
    ("names", "axes"),
    [
        ("frame;x [nm];y [nm];uncertainty [nm]", "x [nm];y [nm]"),
        ("X;Y;Z;R;G;B;A;Intensity", "X;Y;Z"),
        ("t;y;x;vx;vy", "y;x"),
        ("Area;Location_Center_X;Location_Center_Y", "Location_Center_X;Location_Center_Y"),
        ("POSITION_X;POSITION_Y;POSITION_Z;POSITION_T", "POSITION_X;POSITION_Y;POSITION_Z"),
        ("Centroid X µm;Centroid Y µm;Area", "Centroid X µm;Centroid Y µm"),
        ("xcentroid;ycentroid;flux", "xcentroid;ycentroid"),
        ("x;y;center_x;center_y", "x;y"),
        ("x;y;z;w", ""),
        ("a;b;x;y", ""),
        ("x;y;x2;y2", ""),
        ("x1;x2;y", ""),
        ("x;x;y", ""),
        ("x_um;y_um;z", ""),
        ("acc_x;acc_y;gyro_x;gyro_y", ""),
        ("umap_x;umap_y;CD4;CD8", ""),
    ],
)
def test_the_names_of_axes(names, axes):
    names = names.split(";")
    found = [";".join(names[column] for column in group) for group in axis_columns(names)]
    assert found == ([axes] if axes else [])


def test_named_axes_are_taken_whatever_the_other_columns_hold(save):
    frame = pd.DataFrame({"frame": COLOURS[:, 0], "x [nm]": CLOUD[:, 0], "y [nm]": CLOUD[:, 1]})
    path = save(frame.assign(sigma=[None, *CLOUD[1:, 2]], share="12%"))
    dataset = read(path)
    assert np.array_equal(dataset.data, CLOUD[:, :2])
    assert all(name in " ".join(dataset.notices) for name in ("frame", "sigma", "share"))
    assert read(path, columns="1-3").data.shape == (30, 3)


def test_objects_of_several_images_go_by_both_numbers(save):
    images, objects = np.repeat([1, 2], 15), np.tile(np.arange(1, 16), 2)
    frame = pd.DataFrame({"ImageNumber": images, "ObjectNumber": objects})
    path = save(frame.assign(Location_Center_X=CLOUD[:, 0], Location_Center_Y=CLOUD[:, 1]))
    dataset = read(path)
    assert np.array_equal(dataset.data, CLOUD[:, :2]) and "--by ImageNumber" in dataset.notices[1]
    assert dataset.identifiers == {name: tuple(map(str, frame[name])) for name in frame}
    assert "--by" not in " ".join(read(path, keep=["ImageNumber"]).notices)
    unnamed = read(save(frame.assign(Area=CLOUD[:, 0], Solidity=CLOUD[:, 1])))
    assert "'ObjectNumber') look like labels" in unnamed.notices[0]


def test_several_sets_of_axes_are_offered(save):
    names = ["global_x", "global_y", "local_x", "local_y"]
    dataset = read(save(pd.DataFrame(CLOUD[:, [0, 1, 1, 2]], columns=names)))
    assert dataset.data.shape == (30, 4)
    assert "--columns global_x,global_y or local_x,local_y" in dataset.notices[0]


def test_points_called_x_and_y_are_still_a_matrix(read_text):
    matrix = abs(CLOUD[:4, :1] - CLOUD[:4, 0])
    dataset = read_text(pd.DataFrame(matrix, columns=["x", "y", "z", "other"]).to_csv(index=False))
    assert (dataset.metric, dataset.data.shape) == ("precomputed", (4, 4))


@pytest.mark.parametrize("parts", [(CLOUD, COLOURS), (CLOUD, -CLOUD), (COLOURS[:, 0], CLOUD)])
def test_an_xyz_scan_gives_its_positions(read_text, parts):
    dataset = read_text(as_lines(*parts), "scan.xyz")
    assert np.array_equal(dataset.data, CLOUD) and "Left out column" in dataset.notices[0]
    assert read_text(as_lines(*parts), "scan.xyz", columns="1-4").data.shape == (30, 4)


def test_colours_are_left_out_under_a_commented_header_and_else_named(read_text):
    assert np.array_equal(read_text("//X Y Z R G B\n" + as_lines(CLOUD, COLOURS)).data, CLOUD)
    dataset = read_text(as_lines(CLOUD, COLOURS))
    assert dataset.data.shape == (30, 6)
    assert "colours" in dataset.notices[0] and "--columns 1-3" in dataset.notices[0]
