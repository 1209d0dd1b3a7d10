"""What only a workbook has: typed cells, number formats, merged cells, formulas and sheets."""

import datetime
import io
import re
import zipfile

import openpyxl
import pytest

import faultwise
from faultwise._formats.tables.files.workbooks import workbook_sheets
from oracle import approx
from spreadsheets import WORKBOOKS, Shown, xlsx


@pytest.fixture(params=WORKBOOKS)
def book(request, write):
    def book(rows, merges=(), layout="", **other_sheets):
        write(WORKBOOKS[request.param](rows, merges, **other_sheets), f"e.{request.param}")
        return faultwise.load(write(f"equipment: {{file: e.{request.param}, {layout}}}"))

    return book


def probabilities(model):
    return {name: goal.probability for name, goal in faultwise.analyze(model, goals=list(model.events)).goals.items()}


def test_typed_cells_and_units_in_formats(book):
    rows = [
        ["Equipment"],
        [],
        [None, "Name", "MTBF", "MTTR", "Probability (%)"],
        [None, "T1", Shown(2.5, '0.0" years"', "2.5 years"), datetime.timedelta(hours=31.5)],
        [None, "T2", Shown(1, r"[Blue]#,##0\ \y\r_);\-0", "1 yr"), Shown(3, r'General\ "days"', "3 days")],
        [None, 7, 998.125, "1,5"],
        [None, "a", None, None, Shown(0.002, "0.0%", "0.2%")],
        [None, "b", None, None, Shown(0.5, r"0.0\%", "0.5%")],
    ]
    model = book(rows, Cover=[["Equipment of the plant"]])
    expected = {"T1": 31.5 / 21931.5, "T2": 72 / 8832, "7": 1.5 / 999.625, "a": 0.002, "b": 0.005}
    assert (probabilities(model), model.warnings) == (approx(expected), ())


def test_a_number_shown_in_thousands_is_not_stored_in_the_unit_shown(book):
    with pytest.raises(faultwise.ModelError, match="is not a unit of time"):
        book([["Name", "MTBF", "MTTR"], ["T1", Shown(25000, '0.0," thousand h"', "25.0 thousand h"), 4]])


def test_merged_cells(book):
    rows = [
        ["Equipment of the plant, 2025"],
        ["Name", "Times (days)", None, "Note"],
        [None, "MTBF", "MTTR"],
        ["Bay 1"],
        ["a", 99, 1, "first line"],
        [None, None, None, "second line"],
        ["b", 49],
    ]
    merges = [
        (0, 0, 0, 3),
        (1, 2, 0, 0),
        (1, 1, 1, 2),
        (1, 2, 3, 3),
        (3, 3, 0, 3),
        (4, 5, 0, 0),
        (4, 5, 1, 1),
        (4, 6, 2, 2),
    ]
    model = book(rows, merges)
    assert probabilities(model) == approx({"a": 0.01, "b": 0.02})
    assert [warning.message[:24] for warning in model.warnings] == ["row 4 (Bay 1) is skipped"]


@pytest.mark.parametrize(
    ("cells", "merges", "words"),
    [
        (["=1/2", 5], (), "cell B2.*formula has no stored value"),
        ([datetime.date(2025, 5, 1), 5], (), "cell B2"),
        ([Shown(5, '0" Jahre"', "5 Jahre"), 5], (), "cell B2.*5 Jahre is not a unit"),
        ([500], [(1, 1, 1, 2)], "cell C2.*merged with the cell to its left"),
    ],
)
def test_bad_cells(book, cells, merges, words):
    with pytest.raises(faultwise.ModelError, match=words):
        book([["name", "mtbf", "mttr"], ["T1", *cells]], merges)


def test_sheets(book):
    rows, old = [["name", "probability"], ["a", 0.1]], [["name", "probability"], ["b", 0.2]]
    model = book(rows, Old=old)
    assert (list(model.events), "such a table on Data too" in model.warnings[0].message) == (["b"], True)
    model = book(rows, layout="sheet: data", Old=old)
    assert (list(model.events), model.warnings) == (["a"], ())
    assert list(book(rows, layout="sheet: [Old, Data]", Old=old).events) == ["b", "a"]
    with pytest.raises(faultwise.ModelError, match="there is no sheet Dta; did you mean Data"):
        book(rows, layout="sheet: Dta")


@pytest.mark.parametrize(
    ("stored", "is_stale", "is_read"), [("0", True, False), ("0", False, True), ("0.5", True, True)]
)
def test_a_stored_zero_is_no_result_in_a_workbook_that_asks_to_be_calculated(write, stored, is_stale, is_read):
    source, stream = zipfile.ZipFile(io.BytesIO(xlsx([["name", "probability"], ["a", "=1/2"]]))), io.BytesIO()
    with zipfile.ZipFile(stream, "w") as target:
        for name in source.namelist():
            text = re.sub("<v ?/>|<v></v>", f"<v>{stored}</v>", source.read(name).decode())
            target.writestr(name, text if is_stale else text.replace('fullCalcOnLoad="1"', ""))
    write(stream.getvalue(), "e.xlsx")
    if is_read:
        assert probabilities(faultwise.load(write("equipment: e.xlsx"))) == {"a": float(stored)}
    else:
        with pytest.raises(faultwise.ModelError, match=r"cell B2.*formula has no stored value"):
            faultwise.load(write("equipment: e.xlsx"))


def test_a_far_away_empty_cell_is_not_kept():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["name", "probability"])
    book.active["XFD1048576"].number_format = "0.0"
    book.save(stream)
    (sheet,) = workbook_sheets(stream.getvalue(), "e.xlsx")
    assert [list(row.cells) for row in sheet.rows()] == [[0, 1]]
