import numpy as np
import pytest

from lop_core.data import ReadOptions, read_new_samples, read_posteriors
from lop_core.errors import InputError
from tests.data.lab_files import CLASSES, IDS, NAMES, X, read, save, table, turned, with_column

both_ways = pytest.mark.parametrize("turn", [list, turned])


@pytest.fixture
def like(tmp_path):
    return read(tmp_path, table(), "fitted.csv")


@both_ways
@pytest.mark.parametrize("count", [1, 2, 12])
@pytest.mark.parametrize("labels", [True, False])
@pytest.mark.parametrize("ids", [True, False])
def test_any_layout_and_order(tmp_path, like, turn, count, labels, ids):
    rows = [[*row[:-7], *row[-7:][::-1]] for row in table(ids, labels)[: count + 1]]
    new = read_new_samples([save(tmp_path, turn(rows))], like)
    np.testing.assert_array_equal(new.X, X[:count])
    assert list(new.y) == (CLASSES[:count] if labels else [""] * count)
    assert not ids or list(new.ids) == IDS[:count]


@both_ways
@pytest.mark.parametrize("spelling", ["{:.2f}", "X{}", "{} nm"])
def test_numeric_names_match_by_value(tmp_path, turn, spelling):
    axis = [400 + 0.5 * step for step in range(7)]
    like = read(tmp_path, table(names=axis), "fitted.csv")
    rows = [[spelling.format(value) for value in axis[::-1]], X[0, ::-1].tolist()]
    np.testing.assert_array_equal(read_new_samples([save(tmp_path, turn(rows))], like).X, X[:1])


def test_missing_variables_are_named(tmp_path, like):
    path = save(tmp_path, [row[:-2] for row in table()])
    with pytest.raises(InputError, match=r"lacks 2 variables.*“Pro” and “Tyr”"):
        read_new_samples([path], like)
    new = read_new_samples([path], like, ReadOptions(allow_missing_variables=True))
    assert np.isnan(new.X).all(axis=0).tolist() == [False] * 5 + [True] * 2
    assert any("“Pro” and “Tyr”" in text for text in new.warnings)


def test_other_columns_are_neither_labels_nor_in_the_way(tmp_path, like):
    rows = with_column(table(labels=False), "group", ["north", "south"] * 6)
    new = read_new_samples([save(tmp_path, with_column(rows, "Cys", ["spilt", *X[1:, 0]]))], like)
    np.testing.assert_array_equal(new.X, X)
    assert set(new.y) == {""}


def test_labels_are_spelt_as_the_model_spells_them(tmp_path, like):
    rows = with_column(table(labels=False), "Class", ["OAK", " Elm", "fir", ""] * 3)
    new = read_new_samples([save(tmp_path, rows)], like)
    assert list(new.y) == ["oak", "elm", "fir", ""] * 3
    assert any("no class “fir”" in text for text in new.warnings)


@both_ways
def test_numbers_without_names_are_matched_by_position_with_a_warning(tmp_path, like, turn):
    new = read_new_samples([save(tmp_path, turn(X[:3].tolist()))], like)
    np.testing.assert_array_equal(new.X, X[:3])
    assert any("by position" in text for text in new.warnings)


def test_another_table_altogether(tmp_path, like):
    with pytest.raises(InputError, match="none of the model's variables"):
        read_new_samples([save(tmp_path, table(names=[f"x{name}" for name in NAMES]))], like)


POSTERIORS = X[:, :3] / X[:, :3].sum(axis=1, keepdims=True)  # of ash, elm and oak


def posteriors(heading="{}", scale=1):
    header = [heading.format(name) for name in ("oak", "elm", "ash")]
    return [header, *(scale * POSTERIORS[:, ::-1]).tolist()]


@pytest.mark.parametrize("heading", ["{}", "P({})", "p_{}", "prob.{}", ".pred_{}"])
@pytest.mark.parametrize("scale", [1, 100])
def test_posteriors_by_position(tmp_path, like, heading, scale):
    rows = with_column(posteriors(heading, scale), "predicted", CLASSES, at=0)
    found, values = read_posteriors(save(tmp_path, with_column(rows, "", range(12), at=0)), like)
    assert found.tolist() == list(range(12))
    np.testing.assert_allclose(values, POSTERIORS)


def test_posteriors_by_id(tmp_path, like):
    header, *rows = with_column(posteriors(), "sample", IDS, at=0)
    found, values = read_posteriors(save(tmp_path, [header, rows[7], rows[2]]), like)
    assert found.tolist() == [2, 7]
    np.testing.assert_allclose(values, POSTERIORS[[2, 7]])


def test_posteriors_of_numbered_classes(tmp_path):
    like = read(tmp_path, with_column(table(labels=False), "class", [1, 2, 3] * 4), "fitted.csv")
    _, values = read_posteriors(save(tmp_path, [[1, 2, 3], *POSTERIORS.tolist()]), like)
    np.testing.assert_allclose(values, POSTERIORS)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([row[:2] for row in posteriors()], "no column for the class “ash”"),
        (posteriors()[:-1], "11 rows for 12 samples"),
        (posteriors(scale=3), "add up to 3"),
        ([*posteriors()[:-1], [1.2, -0.2, 0]], "“-0.2” in row 13, column B"),
        (with_column(posteriors(), "id", ["s0", *IDS[1:]], at=0), "not in the data: “s0”"),
    ],
)
def test_bad_posteriors(tmp_path, like, rows, message):
    with pytest.raises(InputError, match=message):
        read_posteriors(save(tmp_path, rows), like)
