"""Habits of laboratories and their software that must not be misread in silence."""

import numpy as np
import pytest

from lop_core import read_dataset
from lop_core.data import ReadOptions, read_files, read_new_samples
from tests.data.lab_files import (
    CLASSES,
    IDS,
    X,
    assert_is_the_table,
    note_with,
    read,
    save,
    table,
    turned,
    with_column,
)

SHUFFLED = [7, 2, 9, 0, 4, 11, 1, 6, 3, 10, 5, 8]
BLOCKS = ["oak"] * 4 + ["elm"] * 4 + ["ash"] * 4
FIRST_OF_BLOCKS = [name if row % 4 == 0 else "" for row, name in enumerate(BLOCKS)]


def reading_of(folder, *tables, options=None):
    return read_files([save(folder, rows, f"{at}.csv") for at, rows in enumerate(tables)], options)


def named(heading, ids, at=0):
    return with_column(table(ids=False, labels=False), heading, ids, at)


def shuffled_labels(heading, ids):
    return [["class", heading], *([CLASSES[row], ids[row]] for row in SHUFFLED)]


@pytest.mark.parametrize("name", ["Site", "Cohort", "Acq. order", "Order of injection", "Subj"])
def test_more_bookkeeping_is_set_aside(tmp_path, name):
    assert_is_the_table(read(tmp_path, with_column(table(), name, [1, 2] * 6)))


@pytest.mark.parametrize(
    ("name", "values", "at"),
    [("Cow", range(101, 113), 2), ("Sex", [0, 1] * 6, 9), ("Total", X.sum(axis=1), 9)],
)
def test_a_doubtful_variable_is_kept_with_an_offer(tmp_path, name, values, at):
    rows = with_column(table(), name, values, at)
    reading = reading_of(tmp_path, rows)
    assert name in reading.dataset.variables
    set_aside, keep = note_with(reading, "Used as variables", name).actions
    assert_is_the_table(reading_of(tmp_path, rows, options=set_aside.options).dataset)
    assert not reading_of(tmp_path, rows, options=keep.options).notes


def test_the_counters_of_unassigned_reads_are_no_genes(tmp_path):
    rows = with_column(table(), "__no_feature", range(900, 912), at=9)
    assert_is_the_table(read(tmp_path, turned(rows)))


def test_a_column_of_numbers_with_errors_is_not_lost_in_silence(tmp_path):
    rows = with_column(table(), "Fat", [f"{value} ± 0.1" for value in X[:, 0]], at=9)
    assert note_with(reading_of(tmp_path, rows), "Not used", "Fat").level == "warning"


@pytest.mark.parametrize("cell", ["<LOD (0.1)", "< 0.05 mg/L", "N.F.", "No Peak"])
def test_more_censored_cells(tmp_path, cell):
    rows = table()
    rows[3][4] = cell
    assert np.isnan(read(tmp_path, rows).X[2, 2])


def test_a_code_for_missing_values_is_pointed_out(tmp_path):
    rows = table()
    rows[3][4] = -999
    note_with(reading_of(tmp_path, rows), "-999", "1 cell")
    rows[4][4] = -800
    assert not reading_of(tmp_path, rows).notes


def test_rows_of_means_are_offered_to_be_left_out(tmp_path):
    rows = table()
    rows.insert(5, ["Mean", "oak", *X.mean(axis=0)])
    (leave_out,) = note_with(reading_of(tmp_path, rows), "summaries").actions
    assert_is_the_table(reading_of(tmp_path, rows, options=leave_out.options).dataset)


def test_a_long_table_is_called_so(tmp_path):
    header, *body = table()
    rows = [[*row[:2], header[at], row[at]] for row in body for at in range(2, 9)]
    note_with(reading_of(tmp_path, [["id", "class", "Metabolite", "value"], *rows]), "long table")


@pytest.mark.parametrize("turn", [list, turned])
@pytest.mark.parametrize("at", [0, 1])
def test_a_class_written_once_above_its_samples(tmp_path, turn, at):
    rows = with_column(table(labels=False), "class", FIRST_OF_BLOCKS, at)
    reading = reading_of(tmp_path, turn(rows))
    assert_is_the_table(reading.dataset, classes=BLOCKS)
    assert note_with(reading, "written only once").level == "warning"


def test_new_samples_keep_their_empty_labels(tmp_path):
    like = read(tmp_path, table())
    path = save(tmp_path, with_column(table(labels=False), "class", FIRST_OF_BLOCKS, 1), "new.csv")
    assert list(read_new_samples([path], like).y) == FIRST_OF_BLOCKS


@pytest.mark.parametrize("pattern", ["/aln/{}.sorted.bam", "LFQ intensity {}", "Area: {}.raw (F1)"])
def test_ids_inside_what_software_puts_around_them(tmp_path, pattern):
    values = turned(named("gene", [pattern.format(name) for name in IDS]))
    assert_is_the_table(reading_of(tmp_path, values, shuffled_labels("id", IDS)).dataset, ids=None)


@pytest.mark.parametrize("at", [0, 3])
def test_numbers_under_the_same_name_join_two_files(tmp_path, at):
    numbers = range(301, 313)
    reading = reading_of(tmp_path, named("Vat", numbers, at), shuffled_labels("Vat", numbers))
    assert_is_the_table(reading.dataset, ids=None)


def test_row_numbers_do_not_join_files_whose_ids_disagree(tmp_path):
    tables = table(labels=False), shuffled_labels("id", [f"x{name}" for name in IDS])
    reading = reading_of(tmp_path, *(with_column(rows, "", range(12), 0) for rows in tables))
    assert "None of the sample ids" in reading.problem


def test_shuffled_numbers_are_ids_and_no_positions(tmp_path):
    reading = reading_of(tmp_path, table(labels=False), shuffled_labels("id", range(1, 13)))
    assert "None of the sample ids" in reading.problem


def pairs(heading, pattern):
    """Twelve specimens, each measured twice."""
    values = np.random.default_rng(0).lognormal(size=(24, 5)).round(3)
    rows = [
        [pattern.format(10 + row // 2, 1 + row % 2), CLASSES[row // 2], *values[row]]
        for row in range(24)
    ]
    return [[heading, "class", *"ABCDE"], *rows]


@pytest.mark.parametrize(
    ("heading", "pattern"),
    [
        *(("Sample", it) for it in ("W{} ({})", "W{}_R{}_pos.mzML", "W{}_00{}", "rep{1}_W{0}")),
        ("Sample", "{}.{}"),
        ("Barrel", "W{}"),
    ],
)
def test_more_kinds_of_replicates_are_suggested(tmp_path, heading, pattern):
    data = read(tmp_path, pairs(heading, pattern))
    assert data.n_variables == 5
    options = ReadOptions.from_state(data.choices | {"group": data.suggested_group})
    grouped = reading_of(tmp_path, pairs(heading, pattern), options=options).dataset
    assert list(grouped.groups[::2]) == list(grouped.groups[1::2])
    assert (len(set(grouped.groups)), grouped.suggested_group) == (12, None)


def test_values_above_the_range_are_told_from_those_below(tmp_path):
    rows = [f"s{at},{'ab'[at % 2]},{at}.5,{at * 7 % 5}.25" for at in range(8)]
    rows += ["s8,a,> ULOQ,1.5", "s9,b,2.5,< LOD"]
    (tmp_path / "kit.csv").write_text("\n".join(["id,class,Ala,Gly", *rows]))
    data = read_dataset(tmp_path / "kit.csv")
    assert data.n_missing == 2
    assert any("too low" in text and "“> ULOQ” in" in text for text in data.warnings)
    assert any("1 below the measuring range, such as “< LOD”" in text for text in data.warnings)
