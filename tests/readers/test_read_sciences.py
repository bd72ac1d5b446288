"""The formats of cytometry, astronomy, imaging, scanning and simulation."""

import gzip
import shutil
import sys

import anndata
import flowio
import lammpsio
import numpy as np
import pytest
import trimesh
import zarr
from astropy.io import fits
from astropy.table import MaskedColumn, Table

from subrips.errors import InputError
from subrips.readers.read import read

RNG = np.random.default_rng(26)
CLOUD = RNG.integers(1, 250, (200, 3)) / 64  # exact in single precision and in six places
LABELS = np.arange(200) % 3 + 1
LOW, HIGH = [-1.0, 0.0, 0.0], [4.0, 6.0, 8.0]


def save_fcs(path, **metadata):
    events = np.column_stack([np.arange(200), CLOUD]).ravel().tolist()
    with open(path, "wb") as file:
        channels = ["Time", "FSC-A", "FL1-A", "FL2-A"]
        flowio.create_fcs(file, events, channels, ["", "", "CD4", "CD8"], metadata)


def save_fits(path):
    Table([LABELS + 10 * np.arange(200), *CLOUD.T], names=["objID", "u", "g", "r"]).write(path)


def save_obj(path, colours=None):
    faces = np.arange(198)[:, None] + [0, 1, 2]
    trimesh.Trimesh(CLOUD, faces, vertex_colors=colours, process=False).export(path)


def save_pts(path, scans=1):
    rows = np.column_stack([CLOUD, -LABELS, LABELS, 2 * LABELS, 80 * LABELS])
    with open(path, "w") as file:
        for scan in np.split(rows, scans):
            np.savetxt(file, scan, "%.6f " * 3 + "%d %d %d %d", header=str(len(scan)), comments="")


def save_dump(path, frames=1, tilt=None):
    snapshots = [lammpsio.Snapshot(200, lammpsio.Box(LOW, HIGH, tilt), k) for k in range(frames)]
    for snapshot in snapshots:
        snapshot.id, snapshot.typeid = np.arange(200, 0, -1), LABELS
        snapshot.position = CLOUD + snapshot.step
    lammpsio.DumpFile.create(str(path), {"id": 0, "typeid": 1, "position": (2, 3, 4)}, snapshots)


def save_zipped_zarr(path):
    zarr.save_group(folder := path.with_suffix(""), points=CLOUD)
    shutil.make_archive(str(folder), "zip", folder.parent, folder.name)


SAVERS = {
    "a.fcs": save_fcs,
    "a.fits": save_fits,
    "a.obj": save_obj,
    "a.pts": save_pts,
    "a.lammpstrj": save_dump,
    "a.zarr.zip": save_zipped_zarr,
}


@pytest.mark.parametrize("name", SAVERS)
def test_each_format_is_known_by_its_contents(tmp_path, name):
    SAVERS[name](path := tmp_path / name)
    (tmp_path / "packed").write_bytes(gzip.compress(path.read_bytes()))
    for dataset in read(path), read(tmp_path / "packed"):
        assert np.array_equal(dataset.data, CLOUD) and dataset.data.dtype == np.float64


@pytest.mark.parametrize("share", [0.02, 0.3, 0.5, 0.9])
@pytest.mark.parametrize("name", sorted(set(SAVERS) - {"a.obj"}))
def test_a_file_cut_short_is_refused(tmp_path, name, share):
    SAVERS[name](path := tmp_path / name)
    path.write_bytes(path.read_bytes()[: int(share * len(path.read_bytes().rstrip(b"\0")))])
    with pytest.raises(InputError, match=r"cut short|whole"):
        read(path)


@pytest.mark.parametrize(
    ("name", "module", "extra"),
    [
        ("a.fcs", "flowio", "fcs"),
        ("a.fits", "astropy.io.fits", "fits"),
        ("a.zarr.zip", "zarr", "zarr"),
    ],
)
def test_a_missing_library_names_its_extra(tmp_path, monkeypatch, name, module, extra):
    SAVERS[name](tmp_path / name)
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=rf"pip install 'subrips\[{extra}\]'"):
        read(tmp_path / name)


def test_fcs_leaves_out_time_and_advises_arcsinh(tmp_path):
    save_fcs(path := tmp_path / "a.fcs")
    dataset = read(path)
    assert dataset.columns == ("FSC-A", "CD4", "CD8")
    assert "'Time'" in dataset.notices[0] and "--arcsinh 150" in dataset.notices[1]
    chosen = read(path, columns="cd8,FL1-A", keep=["Time"], arcsinh=5)
    np.testing.assert_allclose(chosen.data, np.arcsinh(CLOUD[:, [2, 1]] / 5))
    assert chosen.notices == () and chosen.kept["Time"].tolist() == list(range(200))


def test_fcs_undoes_a_gain_and_names_a_spillover_matrix(tmp_path):
    save_fcs(path := tmp_path / "a.fcs", p2g="2", spillover="2,FL1-A,FL2-A,1,0.1,0,1")
    assert np.array_equal(read(path).data, CLOUD / [2, 1, 1])
    assert "spillover matrix is not applied" in read(path).notices[-1]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"TOT/200", b"TOT/300", "declares 300 events, but the data has 200"),
        (b"1,2,3,4", b"3,4,1,2", "byte order"),
        (b"P2DATATYPX", b"P2DATATYPE", "different types"),
    ],
)
def test_fcs_that_would_give_wrong_numbers_is_refused(tmp_path, old, new, message):
    save_fcs(path := tmp_path / "a.fcs", p2datatypx="I")
    path.write_bytes(path.read_bytes().replace(old, new))
    with pytest.raises(InputError, match=message):
        read(path)


def test_a_fits_catalogue(tmp_path):
    table = Table({"source_id": 2**62 + np.arange(200), "RA": CLOUD[:, 0], "DEC": CLOUD[:, 1]})
    table["kind"], table["seen"] = np.array(["star", "galaxy"] * 100), LABELS > 1
    table["visits"] = MaskedColumn(LABELS, mask=LABELS == 2)
    table.write(path := tmp_path / "a.fits")
    dataset = read(path, keep=["kind", "visits"])
    assert np.array_equal(dataset.data, CLOUD[:, :2]) and dataset.row_names[1] == str(2**62 + 1)
    assert dataset.kept["kind"][:2].tolist() == ["star", "galaxy"]
    np.testing.assert_array_equal(dataset.kept["visits"][:3], [1, np.nan, 3])
    assert "--columns DEC,RA --metric geographic" in dataset.notices[0]
    with pytest.raises(InputError, match=r"row 2, column 6 \('visits'\).*missing="):
        read(path)


def test_the_extensions_of_a_fits_file(tmp_path):
    vectors = fits.BinTableHDU.from_columns([fits.Column("pos", "3D", array=CLOUD)], name="HALOS")
    counts = fits.Column("n", "I", bzero=32768, array=(LABELS + 40000).astype(np.uint16))
    text = [
        fits.Column("a", "F9.6", array=CLOUD[:, 0]),
        fits.Column("b", "I4", null="2", array=LABELS),
    ]
    units = [vectors, fits.BinTableHDU.from_columns([counts]), fits.TableHDU.from_columns(text)]
    fits.HDUList([fits.PrimaryHDU(CLOUD), *units]).writeto(path := tmp_path / "a.fits")
    with pytest.raises(InputError, match=r"--key: 'HALOS' \(200 rows\), 2"):
        read(path)
    for key in ("halos", 1, 0):
        assert np.array_equal(read(path, key=key).data, CLOUD)
    assert np.array_equal(read(path, key=2).data[:, 0], LABELS + 40000)
    expected = np.column_stack([CLOUD[:, 0], np.where(LABELS == 2, np.nan, LABELS)])
    np.testing.assert_array_equal(read(path, key=3, missing="skip").data, expected)


def test_a_fits_image_and_a_wrong_checksum_are_refused(tmp_path):
    fits.PrimaryHDU(CLOUD).writeto(path := tmp_path / "a.fits", checksum=True)
    with pytest.raises(InputError, match="no table"):
        read(path)
    assert np.array_equal(read(path, key=0).data, CLOUD)
    path.write_bytes(path.read_bytes()[:3000] + b"x" + path.read_bytes()[3001:])
    with pytest.raises(InputError, match="checksum"):
        read(path, key=0)


@pytest.mark.parametrize("version", [2, 3])
def test_zarr_arrays_and_groups(tmp_path, version):
    group = zarr.open_group(path := tmp_path / "a.zarr", mode="w", zarr_format=version)
    group.create_array("run/points", data=CLOUD, chunks=(64, 3))
    group.create_array("run/labels", data=LABELS)
    with pytest.raises(InputError, match=r"--key: 'run/points' \(200 x 3\)"):
        read(path)
    dataset = read(path, keep=["labels"])
    assert np.array_equal(dataset.data, CLOUD) and np.array_equal(dataset.kept["labels"], LABELS)
    assert np.array_equal(read(path / "run" / "points").data, CLOUD) and dataset.notices == ()
    chunk = path / "run" / "points" / ("1.0" if version == 2 else "c/1/0")
    chunk.write_bytes(chunk.read_bytes()[:9])
    with pytest.raises(InputError, match="zarr store is cut short or damaged"):
        read(path, key="points")
    chunk.unlink()
    assert "Of 4 chunks of 'run/points', the store lacks 1" in read(path, key="points").notices[0]


def test_anndata_in_zarr_has_its_names(tmp_path):
    cells = anndata.AnnData(CLOUD, obsm={"X_umap": -CLOUD})
    cells.var_names = ["CD3", "CD4", "CD8"]
    cells.write_zarr(path := tmp_path / "a.zarr")
    assert np.array_equal(read(path, columns="CD8").data, CLOUD[:, 2:])
    assert np.array_equal(read(path, key="X_umap").data, -CLOUD)


def test_obj_with_colours_and_without_its_last_vertices(tmp_path):
    save_obj(path := tmp_path / "a.obj", RNG.integers(0, 256, (200, 3)))
    assert np.array_equal(read(path).data, CLOUD) and "colour" in read(path).notices[0]
    lines = path.read_text().splitlines()
    path.write_text("\n".join(lines[:100] + lines[110:]))
    with pytest.raises(InputError, match="refers to vertex 200, but there are only 190"):
        read(path)


def test_obj_as_modellers_write_it(read_text):
    text = "mtllib a.mtl\no ring\nv 1 2 3 # first\nvn 0 0 1\nvt 0 1\nv 4 \\\n5 6\nf 1/1/1 -1//1 2\n"
    assert read_text(text, "a.obj").data.tolist() == [[1, 2, 3], [4, 5, 6]]


@pytest.mark.parametrize(
    ("line", "message"),
    [("v 1 2", "2 coordinates"), ("v 1,234 2 3", "not a finite"), ("1 2 3", "no statement")],
)
def test_a_bad_line_of_obj_is_named(read_text, line, message):
    with pytest.raises(InputError, match=f"line 2.*{message}"):
        read_text(f"v 0 0 0\n{line}\n", "a.obj")


def test_pts_with_several_scans(tmp_path):
    save_pts(path := tmp_path / "a.pts", scans=2)
    dataset = read(path)
    assert np.array_equal(dataset.data, CLOUD) and "several scans" in dataset.notices[0]
    assert "'intensity'" in dataset.notices[1] and "'blue'" in dataset.notices[1]
    assert np.array_equal(read(path, columns="intensity").data[:, 0], -LABELS)


def test_a_plain_table_may_end_in_pts(tmp_path):
    np.savetxt(path := tmp_path / "a.pts", table := np.hstack([CLOUD, -CLOUD]))
    assert np.array_equal(read(path).data, table)


def test_a_dump_has_its_box_its_atoms_and_its_frames(tmp_path):
    save_dump(path := tmp_path / "dump", frames=2)
    dataset = read(path, keep=["type"])
    assert dataset.period == (5, 6, 8) and dataset.row_names[:2] == ("200", "199")
    assert np.array_equal(dataset.kept["type"], LABELS) and "--key" in dataset.notices[0]
    assert np.array_equal(read(path, key=2).data, CLOUD + 1)
    assert read(path, columns="z,type").period == (8, None)
    with pytest.raises(InputError, match="only 2 frames"):
        read(path, key=3)


def test_only_periodic_upright_sides_wrap(tmp_path, read_text):
    save_dump(path := tmp_path / "dump")
    assert read_text(path.read_text().replace("pp pp pp", "pp fs pp")).period == (5, None, 8)
    assert read_text(path.read_text().replace("pp pp pp", "ff ff mm")).period is None
    save_dump(path, tilt=[1, 0, 0])
    assert read(path).period is None and "tilted" in read(path).notices[-1]


@pytest.mark.parametrize("tilt", [[0, 0, 0], [1, -2, 0.5]])
def test_fractions_of_the_box_become_positions(tmp_path, read_text, tilt):
    save_dump(path := tmp_path / "dump", tilt=tilt)
    dataset = read_text(path.read_text().replace(" x y z", " xs ys zs"))
    edges = [[5, 0, 0], [tilt[0], 6, 0], [tilt[1], tilt[2], 8]]
    np.testing.assert_allclose(dataset.data, LOW + CLOUD @ edges)
    assert dataset.period == (None if any(tilt) else (5, 6, 8))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\n200\n", "\n199\n", "follows the 199 atoms"),
        ("\n200\n", "\n201\n", "201 lines of values, but there are 200"),
        (" x y z", " vx vy vz", "no positions"),
        ("\n7 2 ", "\n7 2 x", "line 203, column 3"),
        ("-1.000000 4", "5 4", "no volume"),
    ],
)
def test_a_faulty_dump_is_refused(tmp_path, read_text, old, new, message):
    save_dump(path := tmp_path / "dump", frames=2)
    with pytest.raises(InputError, match=message):
        read_text(path.read_text().replace(old, new))
