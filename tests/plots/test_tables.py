import csv
import io
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from lop_core.errors import InputError
from lop_core.plots.tables import csv_bytes, safe_file_name, write_csv, xlsx_bytes

FORMULAS = ["=1+1", "+SUM(A1)", "-2+3", "@SUM(A1)", "\t=1", "\r=1", "  =1", "＝1+1", "-A1"]
PLAIN = ["α-pinene", "a=b", "-1", "+2.5", "-1e-3", "+", "-", "$5", "<b>x</b>", 'say "hi", go', "01"]
tricky_text = st.text(st.sampled_from("=+-@\t\r\n ;,\"'1aα"), max_size=8)


def cells(content, delimiter=","):
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"), ""), delimiter=delimiter))


def runs_as_formula(cell):
    return re.match(r"\s*[=+\-@]", cell) and not re.fullmatch(r"[+-]\d*", cell)


@pytest.mark.parametrize("dtype", ["str", object, "category"])
@pytest.mark.parametrize("text", FORMULAS)
def test_csv_defuses_cells_and_headers(text, dtype):
    header, row = cells(csv_bytes(pd.DataFrame({text: pd.Series([text], dtype=dtype)})))
    for cell in (*header, *row):
        assert cell.startswith("'")
        assert cell.replace("'", "") == text


def test_csv_reads_back_plainly(tmp_path):
    frame = pd.DataFrame({"β id": PLAIN, "value": -np.arange(len(PLAIN)) / 8, "count": -3})
    frame.loc[2, "value"] = np.nan
    write_csv(frame, tmp_path / "table.csv")
    assert (tmp_path / "table.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "table.csv"), frame)


def test_csv_keeps_numbers_among_text_repeated_headers_and_its_input():
    frame = pd.DataFrame([[-1.5, "=a"], ["=b", None]], columns=["x", "x"], index=[7, 7])
    before = frame.copy()
    assert cells(csv_bytes(frame)) == [["x", "x"], ["-1.5", "'=a"], ["'=b", ""]]
    pd.testing.assert_frame_equal(frame, before)


@given(tricky_text, tricky_text, st.sampled_from(",;\t"))
def test_no_separator_finds_a_formula_in_a_csv(header, text, delimiter):
    frame = pd.DataFrame([["x", text, "y"]], columns=["id", header, "z"])
    found = [cell for row in cells(csv_bytes(frame), delimiter) for cell in row]
    assert not any(map(runs_as_formula, found))


def test_a_formula_after_a_semicolon_is_defused():
    content = csv_bytes(pd.DataFrame({"id": ["a"], "note": ["b;=1+1;c"]}))
    assert cells(content, ";")[1][1] == "'=1+1"


def test_xlsx_keeps_text_as_typed_and_never_as_a_formula():
    texts = [*FORMULAS, *PLAIN, "{=1+1}", "https://example.org", "<r>a & b</r>", "_x0041_"]
    content = xlsx_bytes({"Predictions": pd.DataFrame({"=header": texts})})
    column = openpyxl.load_workbook(io.BytesIO(content))["Predictions"]["A"]
    assert {(cell.data_type, cell.hyperlink) for cell in column} == {("s", None)}
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0)
    assert [row[0] for row in sheet.to_python()] == ["=header", *texts]


def test_xlsx_keeps_numbers_as_numbers():
    frame = pd.DataFrame({"a": [-1.5, np.nan, np.inf], "b": [-2, 0, 3], "c": [True, False, True]})
    sheet = openpyxl.load_workbook(io.BytesIO(xlsx_bytes({"s": frame}))).active
    assert list(sheet.values)[1:] == [(-1.5, -2, True), (None, 0, False), ("inf", 3, True)]


def test_xlsx_mends_sheet_names():
    names = ["a/b:c", "A b c", "x" * 40, "x" * 41, "", "History", "'quoted'"]
    content = xlsx_bytes({name: pd.DataFrame({"n": [n]}) for n, name in enumerate(names)})
    sheets = openpyxl.load_workbook(io.BytesIO(content)).worksheets
    assert [sheet["A2"].value for sheet in sheets] == list(range(len(names)))


@pytest.mark.parametrize(
    "frame", [pd.DataFrame(np.zeros((1, 16_385))), pd.DataFrame({"a": ["x" * 32_768]})]
)
def test_xlsx_refuses_what_excel_would_cut_off(frame):
    with pytest.raises(InputError, match="CSV"):
        xlsx_bytes({"s": frame})


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Olive oil (2024)", "Olive-oil-2024"),
        ("../../etc/passwd", "etc-passwd"),
        ("α β", "α-β"),
        ("con.txt", "_con.txt"),
        ("***", "unnamed"),
    ],
)
def test_file_names(text, name):
    assert safe_file_name(text) == name


@given(st.text(max_size=300))
def test_any_text_gives_a_valid_file_name(text):
    name = safe_file_name(text)
    assert 0 < len(name.encode()) <= 101
    assert not re.search(r'[\x00-\x20<>:"/\\|?*;]|^[.-]|\.$|\.\.', name)
