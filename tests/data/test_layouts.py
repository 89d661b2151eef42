import numpy as np
import pytest

from lop_core.data import ReadOptions, read_dataset, read_files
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
    with_column,
)

both_ways = pytest.mark.parametrize("turn", [list, turned])
LABELS = [["id", "tree"], *map(list, zip(IDS, CLASSES, strict=True))]


@both_ways
@pytest.mark.parametrize("ids", [True, False])
def test_samples_in_rows_or_columns(tmp_path, turn, ids):
    assert_is_the_table(read(tmp_path, turn(table(ids=ids))), ids=IDS if ids else None)


@pytest.mark.parametrize("corner", ["", "metabolite", "x"])
def test_labels_as_repeated_column_names(tmp_path, corner):
    rows = turned(table(ids=False))
    rows[0][0] = corner
    assert_is_the_table(read(tmp_path, rows), ids=None)


@pytest.mark.parametrize("pattern", ["{}_{}", "{}.{}", "{}{}", "{} {}.mzML Peak area"])
def test_labels_in_numbered_column_names(tmp_path, pattern):
    rows = turned(table(labels=False))
    rows[0] = ["", *(pattern.format(name, at // 3 + 1) for at, name in enumerate(CLASSES))]
    reading = read_files([save(tmp_path, rows)])
    assert_is_the_table(reading.dataset, ids=None)
    assert note_with(reading, "taken as the label").level == "warning"


@both_ways
@pytest.mark.parametrize("axis", [np.arange(400.0, 407), np.geomspace(4000, 500, 7).round(2)])
def test_numeric_headers_are_the_axis(tmp_path, turn, axis):
    data = read(tmp_path, turn(table(names=axis.tolist())))
    assert_is_the_table(data, None)
    np.testing.assert_array_equal(data.axis, axis)


def test_numbers_in_no_order_are_names_but_no_axis(tmp_path):
    names = ["4434", "107", "95430", "11", "52", "9000", "63"]
    data = read(tmp_path, table(names=names))
    assert_is_the_table(data, names)
    assert data.axis is None


@both_ways
def test_titles_footnotes_and_empty_rows_and_columns(tmp_path, turn):
    rows = [["", *row[:4], "", *row[4:]] for row in turn(table())]
    above = [["Amino acids in leaves"], ["Operator:", "JK"], []]
    data = read(tmp_path, [*above, *rows[:5], [], *rows[5:], [], ["Values in mg/L"]])
    assert_is_the_table(data)


@pytest.mark.parametrize(
    "extra",
    [["", "", *["mg/L"] * 7], ["LOD", "", *[0.1] * 7], ["", "", *range(400, 407)], table()[0]],
)
def test_an_annotation_row_below_the_header(tmp_path, extra):
    header, *rows = table()
    data = read(tmp_path, [header, extra, *rows])
    assert_is_the_table(data)
    assert data.unlabelled is None


def test_categories_above_the_header(tmp_path):
    assert_is_the_table(read(tmp_path, [["", "", *["polar"] * 4, *["other"] * 3], *table()]))


def test_a_row_of_totals_is_no_sample(tmp_path):
    data = read(tmp_path, [*table(), ["Total", "", *X.sum(axis=0).tolist()]])
    assert_is_the_table(data)
    assert data.unlabelled is None


@pytest.mark.parametrize("at", [0, 7])
def test_no_header(tmp_path, at):
    rows = [[*x[:at], name, *x[at:]] for name, x in zip(CLASSES, X.tolist(), strict=True)]
    reading = read_files([save(tmp_path, rows)])
    assert_is_the_table(reading.dataset, None, None)
    assert note_with(reading, "first row").level == "warning"


def test_the_header_row_can_be_chosen(tmp_path):
    rows = [[f"x{at}" for at in range(9)], *table()]
    assert_is_the_table(read(tmp_path, rows, header_row=2))


def test_a_feature_table_with_columns_about_its_features(tmp_path):
    header = [
        "row ID",
        "row m/z",
        "row retention time",
        *(f"{i}.mzML Peak area" for i in IDS),
        "adduct",
    ]
    rows = [[at + 1, 90.05 + 13 * at, 1.2 * at, *x, "[M+H]+"] for at, x in enumerate(X.T.tolist())]
    samples = [["filename", "ATTRIBUTE_tree"], *([f"{i}.mzML", c] for i, c in LABELS[:0:-1])]
    data = read_dataset(save(tmp_path, [header, *rows]), save(tmp_path, samples, "samples.csv"))
    assert_is_the_table(data, None, None)
    assert data.unlabelled is None


def test_a_table_that_can_be_read_both_ways_asks(tmp_path):
    rows = with_column(turned(table()), "Class", ["", *["polar", "other"] * 3, "polar"], at=1)
    path = save(tmp_path, rows)
    actions = note_with(read_files([path]), "both ways").actions
    (columns,) = (action for action in actions if "columns" in action.label)
    assert_is_the_table(read_files([path], columns.options).dataset)


def test_repeated_variable_names_are_all_kept(tmp_path):
    data = read(tmp_path, table(names=["Ala", "Ala", "Ala (2)", *NAMES[3:]]))
    assert_is_the_table(data, ["Ala", "Ala (3)", "Ala (2)", *NAMES[3:]])


@both_ways
@pytest.mark.parametrize(
    "labels",
    [
        [LABELS[0], *LABELS[:0:-1]],
        LABELS[:0:-1],
        turned([LABELS[0], *LABELS[:0:-1]]),
        [["tree"], *([name] for name in CLASSES)],
        [[name] for name in CLASSES],
        [CLASSES],
        [["", "x"], *([at, name] for at, name in enumerate(CLASSES, 1))],
        [["", "0"], *([at, name] for at, name in enumerate(CLASSES))],
    ],
)
def test_labels_in_a_second_file(tmp_path, turn, labels):
    files = save(tmp_path, labels, "labels.csv"), save(tmp_path, turn(table(labels=False)))
    assert_is_the_table(read_dataset(*files))


def test_bare_numbers_with_bare_labels(tmp_path):
    labels = save(tmp_path, "1\n2\n3\n" * 4, "y.txt")
    data = read_dataset(save(tmp_path, as_text(X.tolist(), " ")), labels)
    assert_is_the_table(data, None, None, ["1", "2", "3"] * 4)


def test_unmatched_ids_are_listed(tmp_path):
    labels = save(tmp_path, [*LABELS[:-1], ["s99", "oak"]], "labels.csv")
    reading = read_files([save(tmp_path, table(labels=False)), labels])
    assert list(reading.dataset.unlabelled.ids) == ["s42"]
    assert note_with(reading, "labels.csv lacks", "s42").level == "warning"
    assert note_with(reading, "without measurements", "s99").level == "warning"


def test_different_ids_are_joined_by_position_only_when_asked(tmp_path):
    labels = [LABELS[0], *([f"other {name}", tree] for name, tree in LABELS[1:])]
    files = [save(tmp_path, table(labels=False)), save(tmp_path, labels, "labels.csv")]
    reading = read_files(files)
    assert "None of the sample ids" in reading.problem
    assert reading.remedies[0].options == ReadOptions(join="position")
    assert_is_the_table(read_files(files, reading.remedies[0].options).dataset)


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ([["tree"], *([name] for name in CLASSES[1:])], "describes 11 samples"),
        ([[name] for name in [*CLASSES, "oak"]], "describes 13 samples"),
        ([*LABELS, ["s11", "elm"]], "different rows for the id “s11”"),
        (table(), "Both .* hold measurements"),
    ],
)
def test_a_second_file_that_does_not_fit(tmp_path, second, message):
    with pytest.raises(InputError, match=message):
        read_dataset(save(tmp_path, table(labels=False)), save(tmp_path, second, "second.csv"))


def test_a_file_about_the_variables_is_not_taken_for_labels(tmp_path):
    about = [["metabolite", "class"], *([name, "ab"[at % 2]] for at, name in enumerate(NAMES))]
    assert_is_the_table(read_dataset(save(tmp_path, table()), save(tmp_path, about, "about.csv")))


def test_a_preamble_nearly_as_wide_as_the_table(tmp_path):
    preamble = [["Instrument", "FTIR", "serial", 1234, "operator", "JK"], ["Year", 2020], []]
    assert_is_the_table(read(tmp_path, preamble + table(names=list(range(400, 407)))), None)


def test_a_million_empty_rows_below_the_table(tmp_path):
    assert_is_the_table(read(tmp_path, as_text(table()) + ",,,,,,,,\n" * 2**20))


def test_variable_names_in_the_last_column(tmp_path):
    assert_is_the_table(read(tmp_path, [[*row[1:], row[0]] for row in turned(table())]))


def test_headers_of_rows_and_of_columns_that_meet_in_a_corner(tmp_path):
    rows = [["", "", "Class", *CLASSES], ["Name", "Average Mz", "Formula", *IDS]]
    rows += [[name, 88.04 + at, "C3H7NO2", *X[:, at]] for at, name in enumerate(NAMES)]
    data = read(tmp_path, rows)
    assert_is_the_table(data)
    assert data.unlabelled is None


def test_a_class_is_not_taken_for_a_column_about_variables(tmp_path):
    classes = ["RT", "start", "end"] * 4
    rows = with_column(table(ids=False, labels=False), "", classes, at=0)
    assert_is_the_table(read(tmp_path, turned(rows)), ids=None, classes=classes)


def test_a_second_file_of_mostly_numbers_that_has_the_labels(tmp_path):
    clinical = [[*LABELS[0], "age", "height", "girth", "rings"]]
    clinical += [[*row, 20 + at, 9 + at, at, 2 * at] for at, row in enumerate(LABELS[1:])]
    data = read_dataset(save(tmp_path, table(labels=False)), save(tmp_path, clinical, "more.csv"))
    assert_is_the_table(data)
    assert list(data.metadata) == clinical[0][2:]


def test_an_empty_line_in_a_list_of_labels_is_a_sample_without_one(tmp_path):
    labels = save(tmp_path, "\n".join(["tree", "oak", "", *CLASSES[2:]]), "labels.txt")
    data = read_dataset(save(tmp_path, table(labels=False)), labels)
    assert list(data.unlabelled.ids) == ["s12"]
    assert list(data.y) == ["oak", *CLASSES[2:]]
