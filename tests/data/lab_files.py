"""One small table, and ways to write it as different programs do."""

import csv
import io

import numpy as np

from lop_core.data import read_dataset

IDS = [f"s{number}" for number in (11, 12, 13, 14, 25, 26, 27, 28, 39, 40, 41, 42)]
CLASSES = ["oak", "elm", "ash"] * 4
NAMES = ["Ala", "Gly", "Ser", "Val", "Leu", "Pro", "Tyr"]
X = np.round(np.random.default_rng(0).lognormal(1, 1, (len(IDS), len(NAMES))), 4)


def table(ids=True, labels=True, names=NAMES):
    """Rows of cells with a header: id, class, then the variables."""
    rows = [["id", "class", *names]]
    rows += [[i, c, *x] for i, c, x in zip(IDS, CLASSES, X.tolist(), strict=True)]
    return [row[: int(ids)] + row[1 : 1 + int(labels)] + row[2:] for row in rows]


def turned(rows):
    return [list(column) for column in zip(*rows, strict=True)]


def with_column(rows, name, values, at=2):
    cells = [name, *values]
    return [[*row[:at], cell, *row[at:]] for row, cell in zip(rows, cells, strict=True)]


def as_text(rows, separator=",", decimal=".", newline="\n", **dialect):
    out = io.StringIO()
    writer = csv.writer(out, delimiter=separator, lineterminator=newline, **dialect)
    for row in rows:
        writer.writerow(
            str(cell).replace(".", decimal) if isinstance(cell, float) else cell for cell in row
        )
    return out.getvalue()


def save(folder, content, name="data.csv"):
    if isinstance(content, list):
        content = as_text(content)
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read(folder, content, name="data.csv", **options):
    return read_dataset(save(folder, content, name), **options)


def save_workbook(folder, sheets, name="data.xlsx"):
    if name.endswith(".xls"):
        import xlwt

        book = xlwt.Workbook()
        for title, rows in sheets.items():
            sheet = book.add_sheet(title)
            for down, row in enumerate(rows):
                for across, cell in enumerate(row):
                    sheet.write(down, across, cell)
        book.save(folder / name)
    else:
        import pandas as pd

        with pd.ExcelWriter(folder / name) as writer:
            for title, rows in sheets.items():
                pd.DataFrame(rows).to_excel(writer, sheet_name=title, header=False, index=False)
    return folder / name


def assert_is_the_table(data, names=NAMES, ids=IDS, classes=CLASSES):
    np.testing.assert_array_equal(data.X, X)
    assert list(data.y) == classes
    assert names is None or list(data.variables) == names
    assert ids is None or list(data.ids) == ids


def note_with(reading, *words):
    found = [note for note in reading.notes if all(word in note.text for word in words)]
    assert found, f"no note with {words} among {[note.text for note in reading.notes]}"
    return found[0]
