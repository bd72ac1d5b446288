"""Sheets, blank rows and formulas."""

import re
import zipfile

import openpyxl
import pytest

from subrips.errors import InputError
from subrips.readers.read import read

POINTS = [[k / 4, k * k % 7 / 2] for k in range(8)]
TABLE = [["x", "y"], *POINTS]


@pytest.fixture
def workbook(tmp_path):
    def save(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


def worked_out(path):
    """The workbook as a spreadsheet saves it, if every formula gives the empty string."""
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, re.sub(rb'(<c r="\w+")(><f>)', rb'\1 t="str"\2', content))
    return path


def test_a_formula_that_gave_nothing_is_an_empty_cell(workbook):
    nothing = '=IF(TRUE,"",1)'
    rows = [["x", "y", "flag"], *([*point, nothing] for point in POINTS), [nothing] * 3]
    assert read(worked_out(workbook(data=rows))).data.tolist() == POINTS
    with pytest.raises(InputError, match=r"line 10, column 2.*the cell is empty"):
        read(worked_out(workbook(data=[*TABLE, [1, nothing]])))


@pytest.mark.parametrize("blank", [[], ["", " "]])
def test_a_blank_row_is_never_dropped_silently(workbook, blank):
    dataset = read(workbook(data=[[], *TABLE[:4], blank, *TABLE[4:]]))
    assert dataset.data.tolist() == POINTS
    assert dataset.notices == ("Skipped 1 row of empty cells, so the later rows move up: line 6.",)


@pytest.mark.parametrize("sheet", ["Second", "second", 2, "2"])
def test_a_sheet_by_name_or_position(workbook, sheet):
    path = workbook(First=TABLE, Second=TABLE[:5])
    assert "--sheet" in read(path).notices[0]
    dataset = read(path, sheet=sheet)
    assert (dataset.data.tolist(), dataset.notices) == (POINTS[:4], ())


def test_a_cover_sheet_with_a_few_numbers_is_passed_over(workbook):
    path = workbook(about=[["version", 2], ["rows", 8], ["year", 2024]], data=TABLE)
    assert read(path).data.tolist() == POINTS


def test_an_error_names_the_other_sheets(workbook):
    path = workbook(draft=[*TABLE, [1, "?"]], final=TABLE)
    with pytest.raises(InputError, match=r"sheet 'draft': line 10.*'final', pass --sheet"):
        read(path)
    for sheet in ("Final 2", 0, 3):
        with pytest.raises(InputError, match="one of 'draft', 'final'"):
            read(path, sheet=sheet)
