"""Binary formats, each written by its usual library."""

import gzip
import sys

import anndata
import h5py
import laspy
import numpy as np
import pandas as pd
import plyfile
import pytest
import scipy.io
import scipy.sparse

from subrips.errors import InputError
from subrips.readers.read import read

RNG = np.random.default_rng(6)
CLOUD = RNG.normal(size=(20, 3)).round(3)
COUNTS = RNG.poisson(0.5, (20, 7)).astype(np.float32)
MATRIX = np.linalg.norm(CLOUD[:, None] - CLOUD, axis=2)
NEAR = scipy.sparse.csr_matrix(np.where(MATRIX < 2, MATRIX, 0))
CELLS = tuple(f"AAC-{k}" for k in range(20))
FRAME = pd.DataFrame(CLOUD, CELLS, ["x", "y", "z"])


def save_hdf5(path, **arrays):
    with h5py.File(path, "w") as file:
        file.update(arrays)


def save_matlab_7_3(path, **arrays):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, array in arrays.items():
            if scipy.sparse.issparse(array):
                array, group = array.tocsc(), file.create_group(name)
                group.attrs["MATLAB_sparse"] = array.shape[0]
                group.update(data=array.data, ir=array.indices, jc=array.indptr)
            else:
                file[name] = np.atleast_2d(array).T
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def save_ply(path, points, text=False):
    vertices = np.rec.fromarrays([*points.T, np.arange(20, dtype="u1")], names="x,y,z,red")
    faces = np.array([([0, 1, 2],)], [("vertex_indices", "i4", (3,))])
    describe = plyfile.PlyElement.describe
    plyfile.PlyData([describe(vertices, "vertex"), describe(faces, "face")], text).write(path)


def save_las(path, points):
    scan = laspy.create(point_format=3)
    scan.header.scales, scan.header.offsets = [0.001] * 3, [100, -50, 0]
    scan.x, scan.y, scan.z = points.T
    scan.intensity = np.arange(20)
    scan.write(path)


SEVERAL = {
    "a.npz": np.savez_compressed,
    "a.mat": lambda path, **arrays: scipy.io.savemat(path, arrays),
    "v4.mat": lambda path, **arrays: scipy.io.savemat(path, arrays, format="4"),
    "v73.mat": save_matlab_7_3,
    "a.h5": save_hdf5,
}
ONE = {
    **{
        name: lambda path, points, save=save: save(path, a=points) for name, save in SEVERAL.items()
    },
    "a.parquet": lambda path, points: FRAME.to_parquet(path),
    "a.h5ad": lambda path, points: anndata.AnnData(points).write_h5ad(path),
    "a.mtx": scipy.io.mmwrite,
    "binary.ply": save_ply,
    "text.ply": lambda path, points: save_ply(path, points, text=True),
    "a.las": save_las,
    "a.laz": save_las,
}


@pytest.mark.parametrize("name", ONE)
def test_each_format_plain_and_packed(tmp_path, name):
    path, packed = tmp_path / name, tmp_path / f"{name}.gz"
    ONE[name](path, CLOUD)
    packed.write_bytes(gzip.compress(path.read_bytes()))
    for dataset in read(path), read(packed):
        np.testing.assert_allclose(dataset.data, CLOUD, atol=1e-9)
        assert dataset.metric == "euclidean" and dataset.data.flags.c_contiguous
    np.testing.assert_allclose(read(path, columns=[3, 1]).data, CLOUD[:, [2, 0]], atol=1e-9)


@pytest.mark.parametrize("share", [0.1, 0.5, 0.8])
@pytest.mark.parametrize("name", ONE)
def test_a_file_cut_short_is_an_input_error(tmp_path, name, share):
    path = tmp_path / name
    ONE[name](path, CLOUD)
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(InputError):
        read(path)


@pytest.mark.parametrize(
    ("name", "module", "extra"),
    [
        ("a.parquet", "pyarrow", "parquet"),
        ("a.h5", "h5py", "hdf5"),
        ("a.h5ad", "h5py", "hdf5"),
        ("v73.mat", "h5py", "hdf5"),
        ("text.ply", "plyfile", "ply"),
        ("a.laz", "laspy", "las"),
    ],
)
def test_a_missing_library_names_its_extra(tmp_path, monkeypatch, name, module, extra):
    ONE[name](tmp_path / name, CLOUD)
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=rf"pip install 'subrips\[{extra}\]'"):
        read(tmp_path / name)


@pytest.mark.parametrize("name", SEVERAL)
def test_several_arrays_are_listed_and_chosen_by_key(tmp_path, name):
    path = tmp_path / name
    SEVERAL[name](path, points=CLOUD, D=MATRIX, n=20)
    for key in (None, "other"):
        with pytest.raises(InputError, match=r"--key.*'points' \(20 x 3\)"):
            read(path, key=key)
    assert np.array_equal(read(path, key="Points").data, CLOUD)
    assert read(path, key="D").metric == "precomputed"
    SEVERAL[name](path, points=CLOUD, n=20)
    assert np.array_equal(read(path).data, CLOUD)


def test_arrays_in_groups_and_structures(tmp_path):
    save_hdf5(tmp_path / "a.h5", **{"one/xyz": CLOUD, "two/xyz": -CLOUD, "two/D": MATRIX})
    scipy.io.savemat(
        tmp_path / "a.mat", {"one": {"xyz": CLOUD}, "two": {"xyz": -CLOUD, "D": MATRIX}}
    )
    for path in tmp_path / "a.h5", tmp_path / "a.mat":
        assert np.array_equal(read(path, key="/two/xyz").data, -CLOUD)
        assert np.array_equal(read(path, key="D").data, MATRIX)
        with pytest.raises(InputError, match="one/xyz, two/xyz"):
            read(path, key="xyz")


SPARSE = {
    "a.npz": scipy.sparse.save_npz,
    "a.mtx": scipy.io.mmwrite,
    "a.mat": lambda path, matrix: scipy.io.savemat(path, {"a": matrix}),
    "v73.mat": lambda path, matrix: save_matlab_7_3(path, a=matrix),
}


@pytest.mark.parametrize("name", SPARSE)
def test_a_sparse_matrix_is_distances_or_stays_sparse(tmp_path, name):
    SPARSE[name](tmp_path / name, NEAR)
    dataset = read(tmp_path / name)
    assert dataset.metric == "precomputed" and "--format point-cloud" in dataset.notices[0]
    np.testing.assert_allclose(dataset.data, np.where(MATRIX < 2, MATRIX, np.inf))
    assert read(tmp_path / name, format="point-cloud").metric == "euclidean"
    SPARSE[name](tmp_path / name, scipy.sparse.csr_matrix(COUNTS))
    assert np.array_equal(read(tmp_path / name).data.toarray(), COUNTS)
    assert np.array_equal(read(tmp_path / name, transpose=True).data.toarray(), COUNTS.T)


@pytest.mark.parametrize("form", [scipy.sparse.csr_matrix, scipy.sparse.csc_matrix])
def test_the_parts_of_anndata(tmp_path, form):
    obs = FRAME.assign(kind=pd.Categorical([0, 1] * 10))
    cells = anndata.AnnData(form(COUNTS), obs, pd.DataFrame(index=list("abcdefg")))
    cells.obsm["X_pca"], cells.obsm["table"], cells.varm["PCs"] = CLOUD, FRAME, np.ones((7, 3))
    cells.obsp["distances"] = cells.obsp["connectivities"] = NEAR
    cells.write_h5ad(path := tmp_path / "cells.h5ad")
    assert np.array_equal(read(path).data, CLOUD) and "--key" in read(path).notices[0]
    with pytest.raises(InputError, match=r"'X' \(20 x 7\), 'obsm/X_pca' \(20 x 3\)") as caught:
        read(path, key="other")
    assert "PCs" not in str(caught.value)
    counts = read(path, key="X", columns="g,a")
    assert np.array_equal(counts.data.toarray(), COUNTS[:, [6, 0]]) and counts.row_names == CELLS
    for key in ("X_pca", "obsm/X_pca", "table", "obs"):
        dataset = read(path, key=key)
        assert np.array_equal(dataset.data, CLOUD) and dataset.row_names == CELLS
    assert np.array_equal(read(path, key="distances").data, np.where(MATRIX < 2, MATRIX, np.inf))
    with pytest.raises(InputError, match="similarities"):
        read(path, key="connectivities")


def test_the_counts_of_cell_ranger_have_one_cell_a_row(tmp_path):
    genes = scipy.sparse.csc_matrix(COUNTS.T)
    parts = {part: getattr(genes, part) for part in ("data", "indices", "indptr", "shape")}
    parts["barcodes"] = np.array(CELLS, "S")
    save_hdf5(tmp_path / "a.h5", **{f"matrix/{name}": part for name, part in parts.items()})
    dataset = read(tmp_path / "a.h5")
    assert np.array_equal(dataset.data.toarray(), COUNTS) and dataset.row_names == CELLS


def test_parquet_as_pandas_writes_it(tmp_path):
    path = tmp_path / "a.parquet"
    extras = {"seen": True, "day": pd.Timestamp(2024, 1, 2), "kind": pd.Categorical([0, 1] * 10)}
    FRAME.assign(**extras).set_axis(range(40, 0, -2)).iloc[[3, 1, 2, 9]].to_parquet(path)
    dataset = read(path)
    assert np.array_equal(dataset.data, CLOUD[[3, 1, 2, 9]])
    assert dataset.row_names == ("34", "38", "36", "22")
    FRAME.assign(y=pd.array([1, None] * 10, "Int64")).to_parquet(path)
    with pytest.raises(InputError, match=r"row 2, column 2 \('y'\)"):
        read(path)


def test_a_parquet_column_of_embeddings(tmp_path):
    path, frame = tmp_path / "a.parquet", pd.DataFrame({"name": CELLS, "vector": list(CLOUD)})
    frame.to_parquet(path)
    assert np.array_equal(read(path).data, CLOUD) and read(path).row_names == CELLS
    frame.assign(score=0.5).to_parquet(path)
    assert np.array_equal(read(path).data, CLOUD) and "'score'" in read(path).notices[1]
    frame.assign(x=0.5, y=1.5).to_parquet(path)
    assert read(path).columns == ("x", "y") and "'vector'" in read(path).notices[1]
    assert np.array_equal(read(path, key="vector").data, CLOUD)
    assert np.array_equal(read(path, columns="vector").data, CLOUD)
    assert np.array_equal(read(path, key="vector", columns="2-3").data, CLOUD[:, 1:])
    frame.assign(vector=[*CLOUD[:19], CLOUD[0, :2]]).to_parquet(path)
    with pytest.raises(InputError, match="row 20"):
        read(path)


@pytest.mark.parametrize(("name", "other"), [("a.laz", "intensity"), ("binary.ply", "red")])
def test_the_other_properties_of_a_scan_can_be_chosen(tmp_path, name, other):
    ONE[name](tmp_path / name, CLOUD)
    assert read(tmp_path / name, columns=["x", other]).data[:, 1].tolist() == list(range(20))


@pytest.mark.parametrize(
    ("name", "key", "shape"),
    [
        ("n50000Dct.mat", None, (50000, 8)),
        ("nk15c30Dct.mat", None, (15000, 8)),
        ("pallium_scVI_IPC.h5", "scVI", (26625, 10)),
        ("sdss_galaxies.npy", None, (120606, 3)),
    ],
)
def test_public_arrays(public_data, name, key, shape):
    dataset = read(public_data / name, key=key)
    assert (dataset.data.shape, dataset.notices) == (shape, ())


def test_public_clustering_sets_agree_with_numpy(public_data):
    paths = sorted(public_data.glob("clustering/*.data.gz"))
    assert paths
    for path in paths:
        dataset = read(path)
        assert np.array_equal(dataset.data, np.loadtxt(path)) and dataset.notices == (), path.name
