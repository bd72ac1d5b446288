"""Arrays, workbooks, gzip, standard input, and files that cannot be read."""

import bz2
import dataclasses
import datetime
import gzip
import io
import logging
import os
import pickle
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from subrips.errors import InputError
from subrips.readers import source
from subrips.readers.read import FORMATS, read

POINTS = [[1.5, -2.0], [0.25, 4.0], [3.0, 8.0]]
TEXT = b"x,y\n1.5,-2\n0.25,4\n3,8\n"
MATRIX = [[0, 1, 2], [1, 0, 3], [2, 3, 0]]


def saved(array, save=np.save):
    buffer = io.BytesIO()
    save(buffer, array)
    return buffer.getvalue()


def declared(shape):
    header = {"descr": "<f8", "fortran_order": False, "shape": shape}
    return saved(header, np.lib.format.write_array_header_1_0)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return saved(book, lambda buffer, book: book.save(buffer))


def archive(name, content):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr(name, content)
    return buffer.getvalue()


@pytest.fixture
def read_bytes(tmp_path):
    def run(content, **options):
        (tmp_path / "data").write_bytes(content)
        return read(tmp_path / "data", **options)

    return run


CONTAINERS = {"csv": TEXT, "npy": saved(POINTS), "xlsx": workbook(data=[["x", "y"], *POINTS])}


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("format", CONTAINERS)
def test_each_container_from_a_file_and_from_standard_input(read_bytes, monkeypatch, format, pack):
    content = pack(CONTAINERS[format])
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
    for dataset in read_bytes(content), read_bytes(content, format=format), read("-"):
        assert dataset.data.tolist() == POINTS
    assert dataset.description.startswith("Read standard input")


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="pipes have no paths here")
def test_a_pipe_by_its_path():
    source_end, sink = os.pipe()
    os.write(sink, TEXT)
    os.close(sink)
    try:
        assert read(f"/dev/fd/{source_end}").data.tolist() == POINTS
    finally:
        os.close(source_end)


def test_reading_logs_and_never_prints(read_bytes, caplog, capsys):
    with caplog.at_level(logging.INFO, "subrips"):
        dataset = read_bytes(b"A title\n" + TEXT)
    assert caplog.record_tuples == [
        ("subrips", logging.INFO, dataset.description),
        ("subrips", logging.WARNING, dataset.notices[0]),
    ]
    assert dataset.description.endswith("as 3 points in 2 dimensions, from columns x, y.")
    assert capsys.readouterr() == ("", "")
    with pytest.raises(dataclasses.FrozenInstanceError):
        dataset.metric = "cosine"


def test_the_readers_load_no_heavy_library():
    # A bare package stands in for subrips, whose own imports are not the readers' concern.
    package = os.path.dirname(os.path.dirname(source.__file__))
    script = (
        "import sys, types; sys.modules['subrips'] = top = types.ModuleType('subrips');"
        f"top.__path__ = [{package!r}]; import subrips.readers.read; print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "subrips.readers.read" in loaded
    assert not {"matplotlib", "numba", "openpyxl", "pandas", "scipy"} & set(loaded)


@pytest.mark.parametrize("dtype", ["u1", "i8", "f4", ">f8"])
@pytest.mark.parametrize("order", "CF")
def test_an_array_becomes_contiguous_float64(read_bytes, dtype, order):
    dataset = read_bytes(saved(np.array(MATRIX, dtype, order=order)))
    assert (dataset.metric, dataset.data.tolist()) == ("precomputed", MATRIX)
    assert dataset.data.dtype == np.float64 and dataset.data.flags.c_contiguous


def test_a_flat_array_is_points_or_a_condensed_matrix(read_bytes):
    content = saved([1, 2, 3])
    with pytest.raises(InputError, match="--format point-cloud, or upper-distance"):
        read_bytes(content)
    assert read_bytes(content, format="upper-distance").data.tolist() == MATRIX
    assert read_bytes(content, format="point-cloud").data.tolist() == [[1], [2], [3]]
    assert read_bytes(saved([1, 2, 3, 4])).data.shape == (4, 1)


def test_the_columns_of_an_array(read_bytes):
    assert read_bytes(saved(POINTS), columns=2).data.tolist() == [[-2], [4], [8]]
    records = saved(np.array([("p", *point) for point in POINTS], "U1,f8,i4"))
    dataset = read_bytes(records)
    assert (dataset.data.tolist(), dataset.columns) == (POINTS, ("f1", "f2"))
    with pytest.raises(InputError, match="holds no numbers"):
        read_bytes(records, columns="F0")


def test_a_workbook_as_people_keep_it(read_bytes):
    day = datetime.date(2024, 1, 2)
    rows = [[None, "Survey"], [], [None, "day", "X", "Y", "seen"]]
    rows += [[None, day, 1.5, -2, True], [None, day, "0,25", "4", False], [None, day, 3, 8, True]]
    dataset = read_bytes(workbook(notes=[["Read me"]], data=rows))
    assert (dataset.data.tolist(), dataset.columns) == (POINTS, ("X", "Y"))
    assert "sheet 'data'" in dataset.description
    assert "not 'notes'" in dataset.notices[0]


@pytest.mark.parametrize(("values", "labels"), [(POINTS, None), (MATRIX, list("pqr"))])
def test_a_workbook_from_pandas(tmp_path, values, labels):
    pd.DataFrame(values, labels, labels).to_excel(tmp_path / "frame.xlsx")
    assert read(tmp_path / "frame.xlsx").data.tolist() == values


BAD = {
    "empty": (b"", "empty"),
    "empty gzip": (gzip.compress(b""), "empty"),
    "junk": (np.random.default_rng(0).bytes(5000), "binary"),
    "zero bytes": (bytes(100), "binary"),
    "late zero bytes": (b"1,2\n" * 2000 + bytes(9), "line 2001 holds zero bytes"),
    "cut utf-16": (TEXT.decode().encode("utf-16")[:-1], "UTF-16 text is cut short"),
    "cut gzip": (gzip.compress(TEXT)[:-12], "gzip data is cut short"),
    "gzip with a wrong sum": (gzip.compress(TEXT)[:-8] + bytes(8), "gzip data"),
    "bzip2": (bz2.compress(TEXT), "unpack it first"),
    "zip": (archive("points.csv", TEXT), "zip archive"),
    "xls": (b"\xd0\xcf\x11\xe0" + bytes(99), "old .xls"),
    "pickle": (pickle.dumps(POINTS), "pickle"),
    "object array": (saved(np.array([{}, 1], object)), "pickled"),
    "complex array": (saved([[1j, 2]]), "not real numbers"),
    "text array": (saved([["p"]]), "not real numbers"),
    "three axes": (saved(np.ones((2, 2, 2))), r"shape \(2, 2, 2\)"),
    "no rows": (saved(np.ones((0, 2))), r"shape \(0, 2\)"),
    "nan in an array": (saved([[1, 2], [3, 4], [5, np.nan]]), "row 3, column 2"),
    "cut array": (saved(POINTS)[:-3], "cut short"),
    "cut array header": (saved(POINTS)[:20], "cut short"),
    "huge array": (declared((10**9, 10**9)), "limit of 2 GiB"),
    "cut workbook": (CONTAINERS["xlsx"][:-99], "workbook is cut short"),
    "broken workbook": (archive("xl/workbook.xml", "<"), "workbook is cut short"),
    "empty workbook": (workbook(data=[]), "no sheet holds"),
    "empty cell": (workbook(data=[*POINTS, [1, None]]), "line 4, column 2: the cell is empty"),
    "error cell": (workbook(data=[*POINTS, ["#DIV/0!", 1]]), "line 4, column 1"),
    "formulas": (workbook(data=[[*p, "=A1"] for p in POINTS]), "line 1, column 3: the formula"),
}


@pytest.mark.parametrize("form", BAD)
def test_a_bad_file_names_itself_and_the_cause(read_bytes, form):
    content, message = BAD[form]
    with pytest.raises(InputError, match=f"data: .*{message}"):
        read_bytes(content)


def test_a_bad_path(tmp_path):
    for path, message in [
        (tmp_path / "absent", "no such file"),
        (tmp_path, "directory"),
        ("a\0b", "not a valid file name"),
        (tmp_path / ("a" * 999), "cannot be read|no such file"),
        (np.eye(2), "takes the path"),
    ]:
        with pytest.raises(InputError, match=message):
            read(path)


def test_an_unreadable_file(read_bytes, monkeypatch):
    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr(source, "open", refuse, raising=False)
    with pytest.raises(InputError, match="permission"):
        read_bytes(TEXT)


def test_a_wrong_format(read_bytes):
    with pytest.raises(InputError, match=", ".join(FORMATS)):
        read_bytes(TEXT, format="json")
    with pytest.raises(InputError, match="text, not npy"):
        read_bytes(TEXT, format="npy")
    with pytest.raises(InputError, match="npy, not csv"):
        read_bytes(saved(POINTS), format="csv")


@pytest.mark.parametrize(
    ("limit", "content", "message"),
    [
        ("MAX_BYTES", b"1,2\n" * 300, "the file is larger"),
        ("MAX_BYTES", gzip.compress(b"1,2\n" * 300), "the unpacked file is larger"),
        ("MAX_BYTES", archive("xl/sheet.xml", bytes(2000)), "the unpacked workbook is larger"),
        ("MAX_BYTES", b"1,2\n" * 100, "the array of its numbers is larger"),
        ("MAX_LINES", b"\n" * 1001, "1,000 lines"),
        ("MAX_LINE_LENGTH", b"1," * 501, "1,000 characters"),
    ],
    ids=["file", "gzip", "workbook", "array", "lines", "line"],
)
def test_the_limits_on_size(read_bytes, monkeypatch, limit, content, message):
    monkeypatch.setattr(source, limit, 1000)
    with pytest.raises(InputError, match=message):
        read_bytes(content)


def test_a_gzip_bomb_is_refused_before_it_is_unpacked(read_bytes, monkeypatch):
    bomb, unpacked, original = gzip.compress(b"0," * 2**21) * 256, [], gzip.GzipFile.read

    def counting(self, size):
        unpacked.append(size)
        assert sum(unpacked) < 2**26
        return original(self, size)

    monkeypatch.setattr(gzip.GzipFile, "read", counting)
    with pytest.raises(InputError, match=r"over 200 times its size.*unpack it first"):
        read_bytes(bomb)


def test_too_many_lines_are_refused_before_any_is_parsed(read_bytes, monkeypatch):
    monkeypatch.setattr(source, "MAX_LINES", 100_000)
    with pytest.raises(InputError, match="100,000 lines"):
        read_bytes(gzip.compress(b"0,0\n" * 2000 + b"\0\n" + b"0,0\n" * 100_000))


def test_standard_input_has_the_same_limit(monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 10)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TEXT)))
    with pytest.raises(InputError, match="standard input: the input is larger"):
        read("-")
