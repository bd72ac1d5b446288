"""Tables of points, as people and programs save them."""

import codecs

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from subrips.errors import InputError
from subrips.readers.read import read

POINTS = [[1.5, -2.25], [0.125, 4.0], [-3.0, 1250.5]]
CLEAN = "x,y\n1.5,-2.25\n0.125,4\n-3,1250.5\n"
BODY = CLEAN.removeprefix("x,y\n")
CLOUD = np.random.default_rng(0).normal(size=(8, 3))


@pytest.fixture(scope="module")
def read_text(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table"

    def run(text, **options):
        path.write_bytes(text.encode() if isinstance(text, str) else text)
        return read(path, **options)

    return run


SAME_AS_CLEAN = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", " "),
    "bars": CLEAN.replace(",", "|"),
    "semicolons": CLEAN.replace(",", ";"),
    "aligned": "    x       y\n  1.5   -2.25\n0.125\t4\n   -3  1250.5\n",
    "padded cells": CLEAN.replace(",", " , "),
    "comma and tab": CLEAN.replace(",", ",\t"),
    "utf-8 mark": codecs.BOM_UTF8 + CLEAN.encode(),
    **{name: CLEAN.encode(name) for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "utf-16 big-endian mark": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "cr cr lf": CLEAN.replace("\n", "\r\r\n"),
    "unicode line ends": CLEAN.replace("\n", "\u2028"),
    "no last line end": CLEAN.rstrip(),
    "ctrl-z": CLEAN + "\x1a",
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas, tabs": CLEAN.replace(",", "\t").replace(".", ","),
    "decimal commas, spaces": CLEAN.replace(",", " ").replace(".", ","),
    "decimal commas, quotes": 'x,y\n"1,5","-2,25"\n"0,125",4\n-3,"1250,5"\n',
    "thousands commas": CLEAN.replace("1250.5", '"1,250.5"'),
    "thousands points": "x;y\n1,5;-2,25\n0,125;4\n-3;1.250,5\n",
    "thousands spaces": "x;y\n1,5;-2,25\n0,125;4\n-3;1\u202f250,5\n",
    "scientific": "x,y\n1.5e0,-225E-2\n+1.25e-01,4.\n-3,1.2505E+3\n",
    "scientific, decimal commas": "x;y\n1,5e0;-225E-2\n1,25e-01;4\n-3;1,2505E+3\n",
    "fortran": "x y\n0.15D+01 -2.25\n.125 4\n-3 1250.5\n",
    "minus sign": CLEAN.replace("-", "−"),
    "full-width digits": CLEAN.replace("1.5", "１．５"),
    "quotes": '"x","y"\n"1.5","-2.25"\n"0.125", "4"\n"-3","1250.5"\n',
    "quotes and spaces": '"x" "y"\n"1.5" "-2.25"\n0.125 4\n-3 1250.5\n',
    "single quotes": CLEAN.replace("1.5", "'1.5'"),
    "comments": "# 3 points\n% too\nx,y\n1.5,-2.25 # one\n#two\n0.125,4\n// so\n-3,1250.5\n",
    "blank rows": "\n,\n" + CLEAN.replace("\n", "\n \n\n") + ",\n,\n",
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "trailing separators in the body": "x,y\n" + BODY.replace("\n", ",\n"),
    "leading separators": "".join(f",{line}\n" for line in CLEAN.splitlines()),
    "excel's hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "code fence": f"```csv\n{CLEAN}```\n",
}


@pytest.mark.parametrize("form", SAME_AS_CLEAN)
def test_a_saved_form_reads_like_the_clean_file(read_text, form):
    dataset = read_text(SAME_AS_CLEAN[form])
    assert dataset.data.tolist() == POINTS
    assert (dataset.metric, dataset.columns, dataset.notices) == ("euclidean", ("x", "y"), ())


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("My survey\n" + CLEAN, "My survey"),
        ("My survey,\n,\n" + CLEAN, "My survey"),
        ("Survey, north, 2024\nCount:,3\n\n" + CLEAN, "2 lines"),
        ("Survey 2024\n" + CLEAN.replace(",", " "), "Survey 2024"),
        ("x,y\n(m),(s)\n" + BODY, "(m)"),
        ("x,y\nm,m\n" + BODY, "line 2"),
        ("x,y\n-,-\n" + BODY, "line 2"),
        ("x,y,note\n1.5,-2.25\n0.125,4,odd\n-3,1250.5,\n", "text: column 3 ('note')"),
        ("x,z,y\n1.5,,-2.25\n0.125,NA,4\n-3,,1250.5\n", "empty: column 2 ('z')"),
        ('a,x,y\n"p, q",1.5,-2.25\n"r\n""s""",0.125,4\n5" t,-3,1250.5\n', "text: column 1"),
        ("a\tx\ty\nSite 1\t1.5\t-2.25\nSite 2\t0.125\t4\nSite 3\t-3\t1250.5\n", "text"),
        ("a,x,y\n1_1,1.5,-2.25\n1_2,0.125,4\n2_1,-3,1250.5\n", "text"),
        ("a,x,y\nLot #1,1.5,-2.25\nLot # 2,0.125,4\n,-3,1250.5\n", "text"),
        ("a;x;y\n01.02.2024;1,5;-2,25\n02.02.2024;0,125;4\n03.02.2024;-3;1250,5\n", "text"),
        ("a,x,y\np,1.5,-2.25\nq,0.125,4\nr,-3,1250.5\nTotal,-1.375,1252.25\n", "line 5"),
        (CLEAN.replace(",", ",,"), "empty: column 2"),
        (CLEAN + "#9,9\n", "line 5"),
        ("#,x,y\n1,1.5,-2.25\n2,0.125,4\n3,-3,1250.5\n", "row index"),
        ("a,x,y\n10 Jan,1.5,-2.25\n11 Jan,0.125,4\n2 May,-3,1250.5\n", "text"),
        ("a,x,y\n2024 1 1,1.5,-2.25\n2024 1 2,0.125,4\n2024 1 3,-3,1250.5\n", "text"),
        ("| x | y |\n|---|---|\n|1.5|-2.25|\n|0.125|4|\n|-3|1250.5|\n", "line 2"),
        (("Höhe über Null\n" + CLEAN).encode("cp1252"), "Windows-1252"),
    ],
)
def test_what_is_not_data_is_left_out_with_a_notice(read_text, text, notice):
    dataset = read_text(text)
    assert (dataset.data.tolist(), dataset.columns) == (POINTS, ("x", "y"))
    assert notice in " ".join(dataset.notices)


@pytest.mark.parametrize("above", ["", "Points\n", "Points,\n", "3\n"])
def test_a_table_needs_no_header(read_text, above):
    dataset = read_text(above + BODY)
    assert (dataset.data.tolist(), dataset.columns) == (POINTS, ())


def test_names_may_hold_numbers(read_text):
    assert read_text("450 nm,500 nm\n" + BODY).columns == ("450 nm", "500 nm")
    years = read_text("land,2019,2020\np,1.5,2.5\nq,0.5,4.0\nr,3.5,1.0\n")
    assert (years.columns, len(years.data)) == (("2019", "2020"), 3)


def test_one_point_and_one_column(read_text):
    assert read_text("1.5,2").data.tolist() == [[1.5, 2]]
    assert read_text("t\n1.5\n2\n").data.tolist() == [[1.5], [2]]
    assert read_text("1,5\n2,25\n", format="whitespace").data.tolist() == [[1.5], [2.25]]


def test_a_decimal_comma_may_first_appear_late(read_text):
    assert read_text("7;8\n" * 500 + "1,5;2\n").data[-1].tolist() == [1.5, 2]


@pytest.mark.parametrize("names", [None, ["a", "b", "c"]])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"index": False},
        {"header": False},
        {"sep": "\t"},
        {"sep": " "},
        {"sep": ";", "decimal": ","},
        {"index_label": "index"},
    ],
)
def test_the_row_index_of_pandas_is_no_coordinate(read_text, names, options):
    dataset = read_text(pd.DataFrame(CLOUD, columns=names).to_csv(**options))
    assert np.array_equal(dataset.data, CLOUD)


@pytest.mark.parametrize("names", [None, ["a", "b", "c"]])
@pytest.mark.parametrize("index", [[9, 3, 4, 20, 7, 1, 0, 5], [0, 1, 2, 3] * 2, list("pqrstuvw")])
def test_a_shuffled_repeated_or_named_index_is_no_coordinate(read_text, names, index):
    assert np.array_equal(read_text(pd.DataFrame(CLOUD, index, names).to_csv()).data, CLOUD)


@pytest.mark.parametrize(
    "text",
    [
        '"","x","y"\n"1",1.5,-2.25\n"2",0.125,4\n"3",-3,1250.5\n',
        '"";"x";"y"\n"1";1,5;-2,25\n"2";0,125;4\n"3";-3;1250,5\n',
        '"x" "y"\n"1" 1.5 -2.25\n"4" 0.125 4\n"9" -3 1250.5\n',
        'x\ty\n"p q"\t1.5\t-2.25\nr\t0.125\t4\ns\t-3\t1250.5\n',
        ",Unnamed: 0,x,y\n0,0,1.5,-2.25\n1,1,0.125,4\n2,2,-3,1250.5\n",
    ],
)
def test_the_row_names_of_r_and_a_twice_saved_index(read_text, text):
    dataset = read_text(text)
    assert (dataset.data.tolist(), dataset.columns) == (POINTS, ("x", "y"))
    assert "column 1" in dataset.notices[0]


@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize(("label", "dimension"), [("text", 3), (7, 4)])
def test_numbered_names_beside_a_word(read_text, index, label, dimension):
    dataset = read_text(pd.DataFrame(CLOUD).assign(label=label).to_csv(index=index))
    assert dataset.data.shape == (8, dimension)
    assert np.array_equal(dataset.data[:, :3], CLOUD)


def test_whole_numbers_beside_an_empty_column_are_no_header(read_text):
    assert read_text(",1,2\n,3,5\n,4,9\n").data.tolist() == [[1, 2], [3, 5], [4, 9]]


def test_a_named_column_that_counts_is_kept_with_a_notice(read_text):
    dataset = read_text("t,y\n" + "".join(f"{t},{t / 4}\n" for t in range(6)))
    assert dataset.columns == ("t", "y")
    assert "--columns" in dataset.notices[0]


def test_options_bring_back_what_was_taken_for_an_index_or_a_header(read_text):
    text = pd.DataFrame(CLOUD).to_csv(header=False)
    assert read_text(text, columns="1-4").data[:, 0].tolist() == list(range(8))
    text = pd.DataFrame(CLOUD).to_csv(index=False)
    assert "--format point-cloud" in read_text(text).notices[0]
    assert read_text(text, format="point-cloud").data[0].tolist() == [0, 1, 2]


def test_a_first_point_that_counts_is_kept_among_whole_numbers(read_text):
    assert read_text("0,1\n0.5,0.5\n1,0\n").data.tolist() == [[0, 1], [0.5, 0.5], [1, 0]]


@pytest.mark.parametrize(
    "columns", ["y,x", " Y , X ", ["Y", "x"], (2, 1), "2,1", ["y", 1], np.array([2, 1])]
)
def test_columns_by_name_or_position(read_text, columns):
    dataset = read_text(CLEAN, columns=columns)
    assert (dataset.data[:, ::-1].tolist(), dataset.columns) == (POINTS, ("y", "x"))
    assert "columns y, x" in dataset.description


@pytest.mark.parametrize(
    ("name", "encoding"), [("Höhe", "cp1252"), ("Высота", "cp1251"), ("高さ", "cp932")]
)
def test_columns_by_a_name_in_a_legacy_code_page(read_text, name, encoding):
    dataset = read_text(CLEAN.replace("y", name).encode(encoding), columns=name.upper())
    assert dataset.data.ravel().tolist() == [-2.25, 4, 1250.5]


def test_columns_by_a_name_typed_in_an_ascii_locale(read_text):
    typed = "höhe".encode().decode("ascii", "surrogateescape")
    assert read_text(CLEAN.replace("y", "Höhe"), columns=typed).columns == ("Höhe",)


def test_columns_by_the_commented_header_of_numpy(read_text):
    assert read_text("# " + CLEAN, columns="y").data.ravel().tolist() == [-2.25, 4, 1250.5]


def test_a_name_that_is_a_number_comes_before_the_position(read_text):
    dataset = read_text(pd.DataFrame(CLOUD).to_csv(), columns="1")
    assert np.array_equal(dataset.data, CLOUD[:, [1]])
    assert "name of column 3" in dataset.notices[-1]


def test_a_flaw_outside_the_chosen_columns_does_not_matter(read_text):
    assert read_text("x,y\n1,\n2,oops\n3,4\n", columns="x").data.ravel().tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        (CLEAN, "z", "no column is named 'z'. Choose from 'x', 'y'"),
        (BODY, "x", "have no names"),
        (CLEAN, [0], "positions from 1 to 2"),
        (CLEAN, "3", "no column 3"),
        (CLEAN, "x,1", "twice"),
        (CLEAN, [], "names or positions"),
        (CLEAN, [1.5], "names or positions"),
        (CLEAN, [True, False], "names or positions"),
        ("x,x\n" + BODY, "x", "columns 1, 2 are all named 'x'"),
        ("a,x\np,1\nq,2\n", "a", "line 2, column 1"),
    ],
)
def test_bad_columns(read_text, text, columns, message):
    with pytest.raises(InputError, match=message):
        read_text(text, columns=columns)


@pytest.mark.parametrize("header", ["", "a,b,c\n"])
@pytest.mark.parametrize("cell", ["oops", "", "NA", "nan", "inf", "#N/A", "1_0", "1.2.3", "5%"])
@pytest.mark.parametrize(("row", "column"), [(0, 0), (0, 2), (3, 1), (7, 0), (7, 2)])
def test_a_bad_cell_is_an_error_with_its_place(read_text, header, cell, row, column):
    cells = CLOUD.astype(str)
    cells[row, column] = cell
    with pytest.raises(InputError, match=f"line {row + 1 + bool(header)}, column {column + 1}"):
        read_text(header + "\n".join(map(",".join, cells)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# c\n\nx,y\r\n1,2\r\n\r\n3,four\r\n", r"line 6, column 2 \('y'\): 'four'"),
        ("x,y\n1,\n2,\n3,\n4,5\n", "line 2, column 2.*empty"),
        ("x,y\nNA,NA\n1,2\n3,4\n", "line 2, column 1"),
        ("1,2\n3,4,5\n6,7\n", "line 2, column 3.*3 cells"),
        ("1 2 3\n4 5\n6 7 8\n9 1 2\n", "line 2, column 3.*2 cells"),
        ("name x y\nNew York 1 2\nOslo 3 4\nRome 5 6\n", "line 2.*quotes"),
        ("New York 1 2\nOslo 3 4\nRome 5 6\n", "line 1.*quotes"),
        ("x,y,z\np,q,3\n1,2,4\n3,4,1\n5,6,1\n", "line 2, column 1"),
        ("x,y\n48°12'N,1\n47°10'N,2\n", "line 2, column 1.*plain number"),
        (CLEAN + CLEAN, "line 5, column 1"),
        (CLEAN + "The end\n", "line 5, column 1"),
        ("x,y\n1,5,2,5\n3,5,4,5\n", "2 names, but line 2 has 4 cells"),
        ("x,y\n1,12%\n2,15%\n", "line 2, column 2.*plain number"),
        ("[1, 2, 3]\n[4, 5, 6]\n", "line 1, column 1.*plain number"),
        ("x\ty\n1\t1,234\n2\t5,678\n", "line 2, column 2.*decimal mark or part thousands"),
        ("1,5;2,5\n3,5;4.25\n5,5;6,5\n", "line 2, column 2.*another decimal mark"),
        ('a,x\np,1\n"q,2\nr,3\n', "line 3 opens a quote"),
        ("x,y\n", "no numbers"),
        ("# only a comment\n\n", "no numbers"),
    ],
)
def test_a_bad_table_names_the_cause(read_text, text, message):
    with pytest.raises(InputError, match=message):
        read_text(text)


@pytest.mark.parametrize(
    ("text", "value"), [("1,234;2\n3;4\n5;7\n", 1.234), ("1.234;2,5\n3;4\n5;7\n", 1234)]
)
def test_a_number_with_two_readings_comes_with_a_notice(read_text, text, value):
    dataset = read_text(text)
    assert dataset.data[0, 0] == value
    assert dataset.notices[0].startswith("Line 1")


@given(
    arrays(
        float, st.tuples(st.integers(1, 9), st.integers(2, 4)), elements=st.floats(-1e150, 1e150)
    ),
    st.sampled_from([",.", "\t.", " .", ";.", ";,", "\t,", " ,"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_every_digit_survives(read_text, points, dialect, end, encoding):
    separator, mark = dialect
    lines = [separator.join(f"{x:.17e}".replace(".", mark) for x in row) for row in points]
    dataset = read_text(end.join(lines).encode(encoding), format="point-cloud")
    assert np.array_equal(dataset.data, points)


PIECES = [*'0011225,,;\t  \n\n\n"#.-', "x", "1.5", "inf", "nan", "NA", "é", "²", "OFF\n", "nOFF\n"]


@settings(max_examples=400)
@given(
    st.sampled_from(["", "", "--datatype metric_fn\n"]),
    st.lists(st.sampled_from(PIECES), max_size=30).map("".join),
    st.sampled_from([None, None, "point-cloud", "distance", "lower-distance", "off", "csv"]),
    st.sampled_from([None, None, "1", "x"]),
)
def test_any_text_gives_data_or_an_input_error(read_text, start, text, format, columns):
    try:
        dataset = read_text(start + text, format=format, columns=columns)
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert dataset.data.ndim == 2 and dataset.data.size and dataset.data.dtype == np.float64
