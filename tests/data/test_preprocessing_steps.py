"""Each step against a calculation made another way."""

from dataclasses import replace

import numpy as np
import pytest
from chemotools.baseline import RubberbandCorrection
from chemotools.scatter import MultiplicativeScatterCorrection
from numpy import nan
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.impute import KNNImputer
from sklearn.preprocessing import StandardScaler

from lop_core.data.preprocessing import Preprocessing, fit_preprocessing
from lop_core.errors import InputError
from tests.data.preprocessing_tables import prepared, spectra, table


def test_the_default_hands_back_complete_data_without_a_copy():
    data = spectra()
    assert prepared(data) is data.X


@pytest.mark.parametrize("ends", [(20, 40), (40, 20)])
def test_a_range_includes_its_ends_on_a_descending_axis(ends):
    data = table([[1, 2, 3, 4, 5]], axis=[50, 40, 30, 20, 10])
    assert_array_equal(prepared(data, axis_from=ends[0], axis_to=ends[1]), [[2, 3, 4]])


@pytest.mark.parametrize(("share", "kept"), [(0, [0]), (0.5, [0, 1]), (1, [0, 1, 2])])
def test_variables_missing_in_more_than_the_share_are_dropped(share, kept):
    data = table([[1, 1, 1, nan], [2, 2, nan, nan], [3, nan, nan, nan], [4, nan, nan, nan]])
    assert list(fit_preprocessing(Preprocessing(max_missing=share), data).kept) == kept


def test_new_samples_get_the_training_median_even_when_training_had_no_gaps():
    training = table([[1, 10], [2, 20], [4, 90], [9, 30]])
    new = table([[nan, 7], [100, nan]])
    assert_array_equal(prepared(training, new), [[3, 7], [100, 25]])


def test_a_fraction_of_the_minimum_never_lies_above_the_minimum():
    data = table([[10, -4, 1], [20, 2, 1], [nan, nan, 1]])
    assert_allclose(prepared(data, impute="minimum", minimum_fraction=0.25)[2], [2.5, -4, 1])


def test_neighbours_match_scikit_learn_on_autoscaled_data():
    units = 10.0 ** (np.arange(40) % 5)
    training = table(spectra(30, missing=0.15).X * units)
    new = table(spectra(9, seed=1, missing=0.15).X * units)
    scaler = StandardScaler().fit(training.X)
    imputer = KNNImputer(n_neighbors=5).fit(scaler.transform(training.X))
    for data in (training, new):
        expected = scaler.inverse_transform(imputer.transform(scaler.transform(data.X)))
        assert_allclose(prepared(training, data, impute="neighbours"), expected)


def test_fewer_than_five_donors_are_all_used():
    data = table([[1, 2, 7], [2, 6, 7], [3, nan, 7]])
    assert prepared(data, impute="neighbours")[2, 1] == 4


def test_sum_and_median_use_sizes_and_the_median_passes_over_zeros():
    data = table([[0, 0, 0, 0, -1, 2, 7]])
    assert_allclose(prepared(data, normalise="sum"), data.X / 10)
    assert_allclose(prepared(data, normalise="median"), data.X / 2)


def test_pqn_undoes_dilution_and_is_not_misled_by_one_large_peak():
    profile = np.array([1.0, 2, 3, 4, 10, 0])
    training = table([profile, 2 * profile, 7 * profile])
    new = table([[3, 6, 9, 12, 3000, 6]])
    assert_allclose(
        prepared(training, new, normalise="pqn"), [np.array([1, 2, 3, 4, 1000, 2]) / 20]
    )


def test_the_logarithm_raises_zeros_to_half_the_smallest_positive_training_value():
    training = table([[0, 1, 0], [8, 2, 0], [16, 4, 0]])
    assert_array_equal(prepared(training, log=True), [[2, 0, -1], [3, 1, -1], [4, 2, -1]])
    assert_array_equal(prepared(training, table([[1, 0, 8]]), log=True), [[2, -1, 3]])


def test_the_rubber_band_matches_the_convex_hull_of_chemotools():
    data = table(np.random.default_rng(0).normal(size=(20, 90)).cumsum(axis=1))
    expected = RubberbandCorrection().fit_transform(data.X)
    assert_allclose(prepared(data, baseline="rubberband"), expected, atol=1e-10)


def test_the_rubber_band_follows_an_uneven_descending_axis():
    axis = np.array([100.0, 90, 50, 45, 44, 10])
    peak = np.array([0, 0, 0, 3, 0, 0])
    data = table([0.1 * axis + peak], axis=axis)
    assert_allclose(prepared(data, baseline="rubberband"), [peak])


def test_the_iterative_polynomial_matches_polyfit_and_recovers_a_peak():
    x = np.linspace(-1, 1, 300)
    peak = np.exp(-(((x - 0.2) / 0.02) ** 2))
    spectrum = clipped = 20 + 9 * x - 6 * x**3 + peak
    for _ in range(50):
        baseline = np.polyval(np.polyfit(x, clipped, 5), x)
        clipped = np.minimum(clipped, baseline)
    result = prepared(table([spectrum], axis=1500 - 500 * x), baseline="polynomial")[0]
    assert_allclose(result, spectrum - baseline, atol=1e-9)
    # The method settles a little below the true baseline.
    assert_allclose(result, peak, atol=0.05)


def test_snv():
    assert_allclose(
        prepared(table([[1, 2, 3], [50, 30, 10]]), scatter="snv"), [[-1, 0, 1], [1, 0, -1]]
    )


def test_msc_matches_chemotools_on_new_samples():
    training, new = spectra(), spectra(seed=1)
    expected = MultiplicativeScatterCorrection().fit(training.X).transform(new.X)
    assert_allclose(prepared(training, new, scatter="msc"), expected)


def test_derivatives_of_a_parabola_are_exact_up_to_the_ends():
    x = np.arange(15.0)
    data = table([3 * x**2 + x + 5], axis=x)
    assert_allclose(prepared(data, derivative=1, window=7), [6 * x + 1])
    assert_allclose(prepared(data, derivative=2, window=7), [np.full(15, 6)])


@pytest.mark.parametrize("derivative", [1, 2])
def test_a_derivative_does_not_depend_on_the_direction_of_the_axis(derivative):
    data = spectra()
    mirrored = replace(data, X=data.X[:, ::-1], axis=data.axis[::-1])
    assert_allclose(
        prepared(mirrored, derivative=derivative)[:, ::-1], prepared(data, derivative=derivative)
    )


def test_rounding_noise_in_a_flat_stretch_is_not_scaled_up_to_signal():
    X = spectra().X
    X[:, :20] = np.linspace(0.1, 0.9, len(X))[:, None]
    assert not prepared(table(X), derivative=1, scale="auto")[:, :15].any()


@pytest.mark.parametrize(("scale", "step"), [("auto", 1), ("pareto", 2)])
def test_scaling_only_centres_a_constant_variable(scale, step):
    training = table([[0, 0.1], [4, 0.1], [8, 0.1]])
    assert_allclose(prepared(training, table([[8, 0.6]]), scale=scale), [[step, 0.5]])


def test_steps_run_in_the_documented_order():
    data = spectra(missing=0.1)
    steps = [
        {"impute": "minimum"},
        {"normalise": "pqn"},
        {"log": True},
        {"scatter": "msc"},
        {"derivative": 1},
        {"scale": "pareto"},
    ]
    stepwise = data
    for step in steps:
        stepwise = replace(data, X=prepared(stepwise, **step))
    together = {name: value for step in steps for name, value in step.items()}
    assert_allclose(prepared(data, **together), stepwise.X)
    corrected = prepared(data, baseline="rubberband", normalise="sum")
    assert_allclose(corrected.sum(axis=1), 1)


@pytest.mark.parametrize(
    ("settings", "row", "message"),
    [
        ({"log": True}, [1, -2, 3], "“v1” in sample “s1” is negative.*turn the logarithm off"),
        ({"normalise": "sum"}, [0, 0, 0], "“s1” has no signal.*leave it out"),
        ({"normalise": "median"}, [0, 0, 0], "“s1” has no signal"),
        ({"normalise": "pqn"}, [0, 0, 0], "“s1” has no signal"),
        ({"scatter": "snv"}, [0.1, 0.1, 0.1], "“s1” is a flat line"),
        ({"scatter": "msc"}, [0.1, 0.1, 0.1], "“s1” is a flat line"),
        ({"scatter": "msc"}, [3, 2, 1], "“s1” does not resemble.*use SNV"),
        ({"scatter": "snv"}, [1, 1e200, 1], "“v1” in sample “s1” is too large"),
        ({}, [nan, nan, nan], "“s1” has no value"),
    ],
)
def test_a_sample_that_a_step_cannot_take_is_named(settings, row, message):
    with pytest.raises(InputError, match=message):
        prepared(table([[1, 2, 3], [1, 3, 4]]), table([[1, 2, 4], row]), **settings)


@pytest.mark.parametrize(
    ("settings", "data", "message"),
    [
        ({"axis_to": 3}, table([[1, 2]]), "no axis.*clear the range"),
        ({"axis_to": 3}, table([[1, 2]], axis=[9, 5]), "between 5 and 9"),
        ({"max_missing": 0.1}, table([[1, nan], [nan, 2]]), "more than 10%"),
        ({}, table([[nan], [nan]]), "no values at all"),
        ({"derivative": 1}, table([[1, 2, 3]]), "shorten the window"),
        ({"baseline": "polynomial"}, table([[1, 2, 3]]), "at least 7 variables"),
        ({"log": True}, table([[0, 0]]), "No value is above zero"),
        ({"normalise": "pqn"}, table([[-1, -2]]), "another normalisation"),
        ({"scale": "auto"}, table([[1, 1], [2, 1e200]]), "“v1” in sample “s1” is too large"),
    ],
)
def test_a_table_that_the_settings_cannot_take_is_refused(settings, data, message):
    with pytest.raises(InputError, match=message):
        prepared(data, **settings)
