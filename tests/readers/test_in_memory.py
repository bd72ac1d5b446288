"""Arrays, data frames and AnnData as a `Dataset`."""

import re
from dataclasses import replace

import anndata
import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse

from subrips.errors import InputError
from subrips.readers.dataset import Dataset, as_dataset, unpack
from subrips.readers.read import read

RNG = np.random.default_rng(24)
CLOUD = RNG.normal(size=(12, 2)).round(3)
COUNTS = RNG.poisson(1, (12, 5)).astype(np.float32)
COLUMNS = {"a": CLOUD[:, 0], "kind": ["u", None, "v"] * 4, "b": CLOUD[:, 1], "n": [1, 2, 3] * 4}
FRAMES = pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame])


def cells(counts=COUNTS, **obsm):
    obs = pd.DataFrame(COLUMNS, [f"c{k}" for k in range(12)]).astype({"kind": "category"})
    obs["leiden"], obs["age"] = pd.Categorical([4, 5] * 6), pd.array([7, None] * 6, "Int64")
    return anndata.AnnData(counts, obs, obsm=obsm)


def test_an_array_is_passed_on_as_it_is():
    sparse = scipy.sparse.csr_array(COUNTS)
    assert as_dataset(CLOUD).data is CLOUD and as_dataset(sparse).data is sparse
    assert as_dataset([[1, 2], [3, 4]]).data.tolist() == [[1, 2], [3, 4]]
    assert np.array_equal(np.isnan(as_dataset(np.ma.masked_less(CLOUD, 0)).data), CLOUD < 0)
    with pytest.raises(InputError, match="no column named 'kind'"):
        as_dataset(CLOUD, ["kind"])


@FRAMES
def test_kept_columns_leave_a_frame(make):
    dataset = as_dataset(make(COLUMNS), ["kind", "n"])
    assert np.array_equal(dataset.data, CLOUD) and dataset.columns == ("a", "b")
    assert dataset.kept["kind"].tolist() == ["u", "", "v"] * 4
    assert dataset.kept["n"].tolist() == [1, 2, 3] * 4 and dataset.identifiers == {}
    with pytest.raises(InputError, match="Choose from 'a', 'kind', 'b', 'n'"):
        as_dataset(make(COLUMNS), ["batch"])


def test_a_missing_value_of_any_type_is_nan():
    columns = {"a": [1, None, 3], "b": [True, False, None]}
    expected = [[1, 1], [np.nan, 0], [3, np.nan]]
    for frame in pd.DataFrame(columns).convert_dtypes(), pl.DataFrame(columns):
        np.testing.assert_array_equal(as_dataset(frame).data, expected)


@FRAMES
def test_the_advice_for_a_frame_runs(make):
    def followed(frame, message):
        return eval(re.search(r"frame\.drop\(.*?\)", str(message))[0], {"frame": frame})

    with pytest.raises(InputError, match="'kind'") as caught:
        as_dataset(frame := make(COLUMNS))
    with pytest.warns(UserWarning, match="'n' look like") as warned:
        as_dataset(frame := followed(frame, caught.value))
    assert np.array_equal(as_dataset(followed(frame, warned[0].message)).data, CLOUD)


def test_a_dataset_gives_up_a_column_and_its_period():
    dataset = Dataset(COUNTS[:, :3], "euclidean", ("a", "b", "c"), period=(2.0, None, 5.0))
    assert as_dataset(dataset) is dataset
    taken = as_dataset(replace(dataset, kept={"Kind": COUNTS[:, 4]}, serial=True), ["a", "kind"])
    assert (taken.columns, taken.period, taken.serial) == (("b", "c"), (None, 5.0), True)
    assert np.array_equal(taken.data, COUNTS[:, 1:3])
    assert np.array_equal([taken.kept["a"], taken.kept["kind"]], COUNTS.T[[0, 4]])
    with pytest.raises(InputError, match=r"Choose from 'a', 'b', 'c'.*`keep`"):
        as_dataset(dataset, ["kind"])


@pytest.fixture(params=["memory", "view", "backed", "h5ad", "zarr"])
def through(request, tmp_path):
    """Each way in which an AnnData arrives."""

    def run(data, keep=()):
        if request.param in ("memory", "view"):
            return as_dataset(data if request.param == "memory" else data[:12], keep)
        (data.write_zarr if request.param == "zarr" else data.write_h5ad)(tmp_path / "cells")
        if request.param == "backed":
            return as_dataset(anndata.read_h5ad(tmp_path / "cells", backed="r"), keep)
        return read(tmp_path / "cells", keep=keep)

    return run


def test_anndata_gives_its_principal_components_and_what_is_kept(through):
    keep = ["kind", "leiden", "n", "age", "umap"]
    dataset = through(cells(X_pca=CLOUD, X_umap=-CLOUD), keep)
    assert np.array_equal(dataset.data, CLOUD) and dataset.row_names[1] == "c1"
    assert "'obsm/X_pca' as the points, and not any of 'X', 'obsm/X_umap'" in dataset.notices[0]
    assert dataset.kept["kind"].tolist() == ["u", "", "v"] * 4
    assert dataset.kept["leiden"].tolist() == [4, 5] * 6
    assert dataset.kept["n"].tolist() == [1, 2, 3] * 4
    np.testing.assert_array_equal(dataset.kept["age"], [7, np.nan] * 6)
    assert np.array_equal(dataset.kept["umap"], -CLOUD)


@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.csr_matrix])
def test_anndata_without_components_gives_x(through, form):
    dataset = through(cells(form(COUNTS)))
    assert np.array_equal(scipy.sparse.csr_array(dataset.data).toarray(), COUNTS)
    assert (dataset.columns, dataset.notices) == (tuple("01234"), ())


def test_an_unknown_annotation_lists_the_known(through):
    with pytest.raises(InputError, match=r"'batch'\. Choose from 'X_umap', 'a', 'kind'"):
        through(cells(X_umap=CLOUD), ["batch"])


def test_anndata_goes_wherever_points_go():
    values, metric, names = unpack(cells(X_pca=CLOUD), "cosine")
    assert np.array_equal(values, CLOUD) and (metric, names) == ("cosine", ())


@FRAMES
def test_on_a_sphere_only_the_places_of_a_frame_count(make):
    frame = make({"lon": CLOUD[:, 1], "kind": COLUMNS["kind"], "lat": CLOUD[:, 0]})
    with pytest.warns(UserWarning, match="Took 'lat' as latitude"):
        assert np.array_equal(as_dataset(frame, metric="geographic").data, CLOUD)
