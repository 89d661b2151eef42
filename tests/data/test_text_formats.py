import bz2
import csv
import gzip
import lzma

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lop_core.data import read_dataset, read_files
from lop_core.errors import InputError
from tests.data.lab_files import (
    CLASSES,
    IDS,
    NAMES,
    X,
    as_text,
    assert_is_the_table,
    note_with,
    read,
    save,
    table,
    turned,
)


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
@pytest.mark.parametrize("separator", [",", ";", "\t", "|", " "])
@pytest.mark.parametrize("decimal", [".", ","])
def test_separators_decimal_marks_and_line_ends(tmp_path, separator, decimal, quoting, newline):
    data = read(tmp_path, as_text(table(), separator, decimal, newline, quoting=quoting))
    assert_is_the_table(data)
    assert (data.choices["separator"], data.choices["decimal"]) == (separator, decimal)
    assert data.warnings == ()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(tmp_path, encoding):
    names = ["Größe", "µ-Gly", *NAMES[2:]]
    assert_is_the_table(read(tmp_path, as_text(table(names=names)).encode(encoding)), names)


def test_a_code_page_is_a_guess_that_can_be_corrected(tmp_path):
    path = save(tmp_path, as_text(table(names=["Białko", *NAMES[1:]])).encode("cp1250"))
    actions = note_with(read_files([path]), "encod").actions
    (right,) = (action for action in actions if "Białko" in action.label)
    assert read_files([path], right.options).dataset.variables[0] == "Białko"


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_compressed_text(tmp_path, pack):
    data = read(tmp_path, pack(as_text(table()).encode()), "trees.csv.gz")
    assert_is_the_table(data)
    assert data.name == "trees"


def test_columns_aligned_with_blanks(tmp_path):
    text = "\n".join("".join(f"{cell:>10}" for cell in row) for row in table())
    assert_is_the_table(read(tmp_path, "Run of 3 March\n" + text))


def test_a_separator_that_the_file_declares(tmp_path):
    assert_is_the_table(read(tmp_path, "sep=:\n" + as_text(table(), ":")))


@pytest.mark.parametrize("separator", [" ", "\t", ";"])
def test_a_header_one_field_short(tmp_path, separator):
    rows = table()
    assert_is_the_table(read(tmp_path, as_text([rows[0][1:], *rows[1:]], separator)))


def test_a_separator_at_the_end_of_each_row_is_not_a_short_header(tmp_path):
    header, *rows = table()
    assert_is_the_table(read(tmp_path, [header, *([*row, ""] for row in rows)]))


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1,234.5", 1234.5),
        ("1 234", 1234),
        ("−2.5", -2.5),
        ("+3", 3),
        ("1.5D+02", 150),
        (" 7. ", 7),
    ],
)
def test_other_spellings_of_numbers(tmp_path, cell, value):
    rows = table()
    rows[3][4] = cell
    assert read(tmp_path, rows).X[2, 2] == value


def test_a_mark_that_may_be_thousands_is_asked_about(tmp_path):
    rows = [
        ["class", "a", "b"],
        *([c, f"1,{200 + n}", f"2,{517 - n}"] for n, c in enumerate(CLASSES)),
    ]
    path = save(tmp_path, as_text(rows, "\t"))
    actions = note_with(read_files([path]), "two ways").actions
    assert {read_files([path], a.options).dataset.X[0, 0] for a in actions} == {1.2, 1200}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("s99,oak,1,5,2,3,4,5,6,7", "Row 4 .* 10 fields"),
        ('"s99,oak,1,2,3,4,5,6,7', "Line 4 .* quotation mark"),
    ],
)
def test_a_broken_line_is_named(tmp_path, line, message):
    lines = as_text(table()).splitlines()
    with pytest.raises(InputError, match=message):
        read(tmp_path, "\n".join([*lines[:3], line, *lines[3:]]))


def test_a_file_that_is_cut_short_is_warned_of(tmp_path):
    note = note_with(read_files([save(tmp_path, as_text(table())[:-20])]), "row 13 ends early")
    assert note.level == "warning"


@pytest.mark.parametrize("separator", ["\t", ","])
def test_orange_three_rows(tmp_path, separator):
    rows = [[*row[2:], 7, row[1], row[0]] for row in table()]
    rows[0][-3:] = ["spare", "tree", "tag"]
    rows[1:1] = [["c"] * 8 + ["oak elm ash", "string"], [""] * 7 + ["ignore", "class ", "meta"]]
    data = read(tmp_path, as_text(rows, separator))
    assert_is_the_table(data)
    assert data.label == "tree"


def test_orange_prefixes(tmp_path):
    rows = table(names=[f"C#{name}" for name in NAMES])
    rows[0][:2] = ["mS#tag", "cD#tree"]
    assert_is_the_table(read(tmp_path, rows))


def test_arff_dense_and_sparse(tmp_path):
    header = "% trees\n@RELATION t\n@attribute 'a b' numeric\n@attribute c real\n"
    header += "@attribute kind {'red oak', elm}\n@data\n"
    data = read(tmp_path, header + "1.5,?,'red oak'\n% note\n2, 3, elm\n{1 4}\n{0 5, 2 elm}\n")
    np.testing.assert_array_equal(data.X, [[1.5, np.nan], [2, 3], [0, 4], [5, 0]])
    assert list(data.y) == ["red oak", "elm"] * 2
    assert list(data.variables) == ["a b", "c"]


def gct(variables=7):
    rows = [[name, "na", *values] for name, values in zip(NAMES, X.T.tolist(), strict=True)]
    return f"#1.2\n{variables}\t12\n" + as_text([["NAME", "Description", *IDS], *rows], "\t")


@pytest.mark.parametrize("labels", ["oak elm ash ", "0 1 2 ", "a b c "])
def test_gct_with_cls_in_either_order(tmp_path, labels):
    cls = save(tmp_path, "12 3 1\n# oak elm ash\n" + labels * 4, "t.cls")
    assert_is_the_table(read_dataset(cls, save(tmp_path, gct(), "t.gct")))


def test_gct_that_lost_rows(tmp_path):
    with pytest.raises(InputError, match="announces 9 variables"):
        read(tmp_path, gct(variables=9))


def test_gct_with_its_own_labels(tmp_path):
    rows = [[row[0], "5", *row[1:]] for row in turned(table())]
    rows[0][1] = "chromosome"
    assert_is_the_table(read(tmp_path, "#1.3\n7\t12\t1\t1\n" + as_text(rows, "\t")))


def test_geo_series_matrix(tmp_path):
    header, _, *rows = turned(table())
    lines = [
        ["!Series_title", "Trees"],
        ["!Sample_characteristics_ch1", *(f"species: {name}" for name in CLASSES)],
        ["!Sample_characteristics_ch1", *(f"age: {age}" for age in range(30, 42))],
        ["!series_matrix_table_begin"],
        ["ID_REF", *header[1:]],
        *rows,
        ["!series_matrix_table_end"],
    ]
    data = read(tmp_path, as_text(lines, "\t"))
    assert_is_the_table(data)
    assert list(data.metadata) == ["age"]


@given(
    values=st.lists(st.floats(allow_infinity=False), min_size=83, max_size=83),
    dialect=st.sampled_from([(",", "."), (";", ","), ("\t", ".")]),
    turn=st.booleans(),
)
def test_any_float_is_read_back_exactly(tmp_path_factory, values, dialect, turn):
    numbers = np.reshape([0.5, *values], X.shape)
    rows = [
        table()[0],
        *([i, c, *x] for i, c, x in zip(IDS, CLASSES, numbers.tolist(), strict=True)),
    ]
    text = as_text(turned(rows) if turn else rows, *dialect)
    roles = dict.fromkeys(NAMES, "variable")
    data = read(tmp_path_factory.mktemp("floats"), text, roles=roles, decimal=dialect[1])
    np.testing.assert_array_equal(data.X, numbers)


def test_utf8_with_one_letter_from_another_encoding(tmp_path):
    names = ["Größe", "Fläche", "Höhe", "é", *NAMES[4:]]
    content = as_text(table(names=names)).encode().replace("é".encode(), b"\xe9")
    data = read(tmp_path, content)
    assert_is_the_table(data, names)
    assert "mixes UTF-8" in data.warnings[0]
