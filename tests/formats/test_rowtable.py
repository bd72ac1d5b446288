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
