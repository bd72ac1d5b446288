"""The table of rows, as a CSV reader and a spreadsheet get it."""

import csv
import re

import numpy as np
import pandas as pd
import pytest

import answers
from subrips.findings.record import Angles
from subrips.formats import rowtable


@pytest.mark.parametrize(("name", "separator"), [("t.csv", ","), ("t.TSV", "\t")])
def test_each_row_has_its_number_cluster_and_angles(tmp_path, monkeypatch, name, separator):
    monkeypatch.setattr(rowtable, "_ROWS_AT_ONCE", 16)
    answer = answers.rings()
    rowtable.write_table(answer, (), tmp_path / name)
    table = pd.read_csv(tmp_path / name, sep=separator)
    assert list(table) == ["row", "cluster", "angle_1", "angle_2"]
    assert table["row"].tolist() == list(range(87))
    assert table["cluster"].tolist() == answer.labels.tolist()
    for column, angles in zip(("angle_1", "angle_2"), answer.angles):
        assert np.allclose(table[column], angles.for_all(87), atol=1e-6, equal_nan=True)


def test_rounding_keeps_an_angle_below_a_full_turn(tmp_path):
    last = Angles.of_all(np.full(47, np.nextafter(2 * np.pi, 0)))
    rowtable.write_table(answers.rings(1, angles=(last,)), (), tmp_path / "t.csv")
    assert pd.read_csv(tmp_path / "t.csv")["angle_1"].max() < 2 * np.pi


def test_names_stay_text_and_can_be_had_back(tmp_path):
    formulas = ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "\t1", '=HYPERLINK("a","b")', "'=1"]
    harmless = ["a,b", 'say "hi"', "two\nlines", "a\rb", "a;=1", "-5", "007", "é", "", "'s", " a "]
    names = (formulas + harmless + ["x"] * 40)[:40]
    rowtable.write_table(answers.plain(), names, tmp_path / "t.csv")
    with (tmp_path / "t.csv").open(newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    written = [name for name, _ in rows]
    assert header == ["name", "cluster"]
    assert written[:19] == [f"'{name}" for name in formulas] + harmless
    assert [re.sub(r"^'(?='*(\s*[=+@-]|[\t\r\n]))", "", name) for name in written] == names


def test_columns_of_each_type_come_back(tmp_path):
    columns = {
        "count": np.array([3, -1, 2**62]),
        "p": np.array([1e-12, np.nan, 0.1 + 0.2]),
        "single": np.array([0.1, 2, np.nan], np.float32),
        "=note": np.array(["=1+1", "", "a,b"]),
    }
    rowtable.write_columns({}, columns, tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text().splitlines() == [
        "row,count,p,single,'=note",
        "0,3,1e-12,0.1,'=1+1",
        "1,-1,,2.0,",
        '2,4611686018427387904,0.30000000000000004,,"a,b"',
    ]


def test_identifiers_of_several_levels_keep_clear_of_the_other_columns(tmp_path):
    levels = {"cluster": ("a", "b"), "day": np.array(["2024-01-02", "NaT"], "M8[ns]")}
    rowtable.write_columns(levels, {"cluster": np.arange(2)}, tmp_path / "t.csv")
    lines = (tmp_path / "t.csv").read_text().splitlines()
    assert lines == ["input_cluster,day,cluster", "a,2024-01-02,0", "b,,1"]


def test_columns_of_unequal_length_are_not_cut(tmp_path):
    with pytest.raises(ValueError, match="differ in length"):
        rowtable.write_columns(("a",), {"cluster": np.arange(2)}, tmp_path / "t.csv")
    assert not (tmp_path / "t.csv").exists()
