"""Valid files that their formats' usual readers refuse, and faulty ones that those misread."""

import struct
import subprocess
import sys
import zlib
from pathlib import Path

import anndata
import h5py
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.io
import scipy.sparse

from subrips.errors import InputError
from subrips.readers.read import read

CLOUD = np.random.default_rng(25).normal(size=(10, 4)).round(3)
DENSE = "%%MatrixMarket matrix array real general\n2 2\n1\n{}\n3\n4\n"
SPARSE = "%%MatrixMarket matrix coordinate real {}\n% note\n3 3 2\n2 1 1.5\n{}\n"


@pytest.mark.parametrize("cell", ["6.0D+02", "6d2", "+6E2", "600."])
def test_matrix_market_reads_the_exponents_of_fortran(read_text, cell):
    assert read_text(DENSE.format(cell)).data.tolist() == [[1, 3], [600, 4]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        *(
            (DENSE.format(x), "line 4: .* is not a number")
            for x in ("1,5", "1.5.2", "1.0+100", "2x")
        ),
        (DENSE.format("2 9"), "line 4 has 2 numbers"),
        (DENSE.format("2\n9"), "declares 4 values, but 5 follow"),
        (DENSE.replace("real", "complex"), "real numbers"),
        ("%%MatrixMarket matrix array real symmetric\n3 3\n0\n1\n2\n0\n", "6 values, but 4 follow"),
        (SPARSE.format("symmetric", ""), "2 values, but 1 follow"),
        (SPARSE.format("symmetric", "1 2 1.5"), "a pair twice"),
        (SPARSE.format("general", "3 1"), "line 5 has 2 numbers"),
        (SPARSE.format("general", "0 1 2"), "entry 2 is at 0, 1"),
    ],
)
def test_matrix_market_names_each_fault(read_text, text, message):
    with pytest.raises(InputError, match=message):
        read_text(text)


@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.coo_array])
@pytest.mark.parametrize("sign", [0, 1, -1])
@pytest.mark.parametrize("kind", [float, int])
def test_matrix_market_as_scipy_writes_it(tmp_path, form, sign, kind):
    square = (10 * CLOUD[:4]).astype(kind)
    symmetry = ["general", "symmetric", "skew-symmetric"][sign]
    scipy.io.mmwrite(
        tmp_path / "a.mtx", form(matrix := square + sign * square.T), symmetry=symmetry
    )
    found = read(tmp_path / "a.mtx", format="point-cloud").data
    np.testing.assert_allclose(scipy.sparse.csr_array(found).toarray(), matrix)


def element(kind, content):
    """One element of a MAT-file of version 5."""
    if 0 < len(content) <= 4:
        return struct.pack("<HH", kind, len(content)) + content.ljust(4, b"\0")
    return struct.pack("<II", kind, len(content)) + content + bytes(-len(content) % 8)


def variable(kind, *parts):
    return element(14, element(6, struct.pack("<II", kind, 0)) + b"".join(parts))


def matlab_object(name, kind):
    size, reference = element(5, struct.pack("<ii", 6, 1)), struct.pack("<6I", 0xDD << 24, *[1] * 5)
    inner = variable(13, size, element(1, b""), element(6, reference))
    return variable(17, element(1, name), element(1, b"MCOS"), element(1, kind), inner)


WORKSPACE = variable(
    9, element(5, struct.pack("<ii", 1, 64)), element(1, b""), element(2, bytes(64))
)


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("kind", [b"string", b"table", b"datetime"])
def test_matlab_objects_are_left_out_by_name(tmp_path, kind, packed):
    scipy.io.savemat(path := tmp_path / "a.mat", {"points": CLOUD}, do_compression=packed)
    content, thing = path.read_bytes(), matlab_object(b"T", kind)
    if packed:
        thing = struct.pack("<II", 15, len(zlib.compress(thing))) + zlib.compress(thing)
    path.write_bytes(content[:128] + thing + content[128:] + WORKSPACE)
    dataset = read(path)
    assert np.array_equal(dataset.data, CLOUD) and f"'T' ({kind.decode()})" in dataset.notices[0]
    with pytest.raises(InputError, match="only MATLAB can read 'T'"):
        read(path, key="T")
    path.write_bytes(content[:128] + thing + WORKSPACE)
    with pytest.raises(InputError, match="table2array"):
        read(path)


def test_an_object_in_a_matlab_structure_is_no_array(tmp_path):
    scipy.io.savemat(path := tmp_path / "a.mat", {"points": CLOUD})
    head = element(5, struct.pack("<ii", 1, 1)), element(1, b"info")
    fields = element(5, struct.pack("<i", 8)), element(1, b"title\0\0\0")
    structure = variable(2, *head, *fields, matlab_object(b"", b"string"))
    path.write_bytes(path.read_bytes() + structure + WORKSPACE)
    assert np.array_equal(read(path).data, CLOUD)


def test_anndata_compressed_with_zstd(tmp_path):
    plugin = pytest.importorskip("hdf5plugin")
    anndata.AnnData(CLOUD).write_h5ad(tmp_path / "a.h5ad", compression=plugin.FILTERS["zstd"])
    script = "import subrips; print(subrips.read('a.h5ad').data.tolist())"  # with no filter loaded
    found = subprocess.check_output([sys.executable, "-c", script], text=True, cwd=tmp_path)
    assert found.strip() == str(CLOUD.tolist())


def test_a_lacking_hdf5_filter_names_its_extra(tmp_path, monkeypatch):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        array = file.create_dataset(
            "a", (2, 2), "f8", chunks=(2, 2), compression=40000, allow_unknown_filter=True
        )
        array.id.write_direct_chunk((0, 0), bytes(9))
    monkeypatch.setitem(sys.modules, "hdf5plugin", None)
    with pytest.raises(InputError, match=r"subrips\[hdf5-filters\]"):
        read(tmp_path / "a.h5")


@pytest.mark.parametrize("kind", [pa.time64("ns"), pa.timestamp("ns", "UTC"), pa.duration("ns")])
def test_parquet_with_nanoseconds(tmp_path, kind):
    times = pa.array(np.arange(1, 11)).cast(kind)
    pq.write_table(pa.table({"at": times, "a": CLOUD[:, 0]}), tmp_path / "a.parquet")
    dataset = read(tmp_path / "a.parquet")
    assert np.array_equal(dataset.data, CLOUD[:, :1]) and len(set(dataset.row_names)) == 10


@pytest.mark.parametrize(
    "column",
    [
        pa.FixedShapeTensorArray.from_numpy_ndarray(CLOUD),
        pa.FixedShapeTensorArray.from_numpy_ndarray(CLOUD.reshape(10, 2, 2)),
        pa.array(CLOUD.reshape(10, 2, 2).tolist()),
    ],
)
def test_parquet_with_tensors(tmp_path, column):
    table = pa.table({"score": CLOUD[:, 0], "tensor": column, "tokens": [[1], [2, 3]] * 5})
    pq.write_table(table, tmp_path / "a.parquet", row_group_size=4)
    assert np.array_equal(read(tmp_path / "a.parquet").data, CLOUD)


def test_parquet_with_several_embeddings_and_a_missing_one(tmp_path):
    table = pa.table({"text": [None, *CLOUD[1:].tolist()], "image": CLOUD[:, :2].tolist()})
    pq.write_table(table, path := tmp_path / "a.parquet")
    with pytest.raises(InputError, match=r"'text' \(4 numbers a row\), 'image'"):
        read(path)
    dataset = read(path, keep=["image"], missing="skip")
    assert np.isnan(dataset.data[0]).all() and np.array_equal(dataset.data[1:], CLOUD[1:])
    assert np.array_equal(dataset.kept["image"], CLOUD[:, :2])


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
@pytest.mark.parametrize("binary", [False, True])
def test_ply_with_any_comment(tmp_path, encoding, binary):
    header = (
        f"ply\nformat {'binary_little_endian' if binary else 'ascii'} 1.0\n"
        "comment Größe in µm, up to end_header\nobj_info é\nelement vertex 2\n"
        "property double x\nproperty double y\nend_header\n"
    )
    body = struct.pack("<4d", 1, 2, 3, 4) if binary else b"1 2\n3 4\n"
    (tmp_path / "a.ply").write_bytes(header.encode(encoding) + body)
    assert read(tmp_path / "a.ply").data.tolist() == [[1, 2], [3, 4]]


def test_a_saved_result_is_named_as_one():
    with pytest.raises(InputError, match=r"a saved result, not data.*subrips view"):
        read(Path(__file__).parents[1] / "data" / "c644438.subrips")
