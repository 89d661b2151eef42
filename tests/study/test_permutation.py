from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lop_core import read_dataset
from lop_core.errors import InputError
from lop_core.study.permutation import (
    PermutationPlan,
    PermutationTest,
    _Shuffler,
    permutation_scheme,
)
from lop_core.study.run import run_analysis
from lop_core.study.settings import Settings
from tests.reference import SHARED, needs_reference
from tests.study.comparison.tables import dataset, run_all, shifted, triplicated_noise

QUICK = Settings(k=2, folds=3)


def design(codes, groups=None, copies=()):
    X = np.random.default_rng(0).normal(size=(len(codes), 6))
    for source, target in copies:
        X[target] = X[source]
    return dataset(X, codes, groups)


def draws(data, number=40):
    shuffler, random = _Shuffler(data), np.random.default_rng(0)
    return np.array([shuffler.draw(random) for _ in range(number)])


@pytest.mark.parametrize(
    ("data", "scheme"),
    [
        (design([0, 0, 1, 1]), "samples"),
        (design([0, 0, 1, 1], "abcd"), "samples"),
        (design([0, 0, 1, 1], "aabb"), "groups"),
        (design([0, 0, 1, 1], copies=[(0, 1)]), "groups"),
        (design([0, 1, 0, 1], "aabb"), "within"),
        (design([0, 1, 0, 1, 1], "aabbc"), "within"),
        (design([0, 1, 0, 0, 1, 1], "aabbcc"), "mixed"),
    ],
)
def test_the_scheme_follows_the_design(data, scheme):
    name, sentence = permutation_scheme(data)
    assert name == scheme
    assert ("fits neither" in sentence) == (scheme == "mixed")


@needs_reference
@pytest.mark.parametrize(
    ("folder", "group", "scheme"),
    [("olive-oil", "Sample Number:", "groups"), ("juice-st000291", "number in header", "within")],
)
def test_schemes_of_real_designs(folder, group, scheme):
    data = read_dataset(*sorted((SHARED / "files" / folder).iterdir()), group=group)
    assert permutation_scheme(data)[0] == scheme


@given(st.lists(st.tuples(st.integers(0, 2), st.sampled_from("abcdef")), min_size=2, max_size=18))
def test_pure_groups_move_whole_and_spanning_groups_keep_their_labels(rows):
    data = design(*zip(*rows, strict=True))
    members = [data.groups == name for name in set(data.groups)]
    pure = [rows for rows in members if len(set(data.codes[rows])) == 1]
    for codes in draws(data, 5):
        for group in members:
            if len(set(data.codes[group])) == 1:
                assert len(set(codes[group])) == 1
            else:
                assert Counter(codes[group]) == Counter(data.codes[group])
        assert Counter(codes[g][0] for g in pure) == Counter(data.codes[g][0] for g in pure)


def test_duplicates_move_together_inside_a_subject_and_disputed_ones_stay():
    shuffled = draws(design([0, 0, 1, 0, 1, 0, 1], "aaabbcc", copies=[(0, 1), (5, 6)]))
    assert (shuffled[:, 0] == shuffled[:, 1]).all()
    assert set(shuffled[:, 0]) == set(shuffled[:, 3]) == {0, 1}
    assert (shuffled[:, 5:] == [0, 1]).all()


def test_few_arrangements_are_counted_and_named():
    data = design(np.arange(12) // 6, np.arange(12) // 2)
    partitions = {tuple(codes == codes[0]) for codes in draws(data, 300)}
    assert f"only {len(partitions)} distinct arrangements" in permutation_scheme(data)[1]
    assert "arrangements" not in permutation_scheme(design(np.arange(20) % 2))[1]


def test_a_real_signal_gets_the_least_p_value_and_the_headlines_error():
    data = dataset(*shifted((10, 12), 15, shift=0.8))
    test = run_all(PermutationPlan(data, QUICK, {"permutations": 19}))
    headline = run_analysis(data, QUICK).posteriors("cv").errors.balanced.value
    assert test.observed == pytest.approx(headline)
    assert (test.p_value, test.complete) == (0.05, True)
    assert 0.4 < test.null.mean() < 0.6
    assert test.verdict().startswith("The model is better than chance")


def test_grouped_noise_is_rarely_significant():
    tests = [
        run_all(
            PermutationPlan(dataset(*triplicated_noise(10, 8, seed)), QUICK, {"permutations": 9})
        )
        for seed in range(8)
    ]
    assert 0.3 < np.mean([test.p_value for test in tests]) < 0.8


def test_a_shuffle_that_starves_a_class_is_drawn_again():
    groups = np.repeat(np.arange(8), [3, 3, 3, 3, 1, 1, 1, 1])
    plan = PermutationPlan(design((groups > 1).astype(int), groups), QUICK, {"permutations": 8})
    assert len(run_all(plan).null) == 8


def test_parts_repeat_exactly_and_any_subset_can_be_stored():
    data = dataset(*shifted((8, 8), 10))
    plan = PermutationPlan(data, QUICK, {"permutations": 5})
    parts = {index: plan.run_part(index) for index in range(6)}
    assert PermutationPlan(data, QUICK, {"permutations": 50}).run_part(3) == parts[3]
    assert len({part["error"] for part in parts.values()}) > 2
    for indices, has_p in (([0], False), ([4, 2], False), ([3, 0], True)):
        test = PermutationTest.from_state(plan.combine({i: parts[i] for i in indices}).to_state())
        assert (test.p_value is not None) == has_p
        assert test.share_done == pytest.approx(len(indices) / 6)
        assert test.verdict().startswith("Unfinished")


def test_ties_count_against_the_model():
    test = PermutationTest(0.3, np.array([0.1 + 0.2, 0.5, 0.6]), 3, "samples", "")
    assert test.p_value == 0.5
    assert test.verdict().startswith("There is no evidence")
    assert replace(test, observed=0.0).verdict().startswith("Too few shuffles")
    with pytest.raises(ValueError, match="out of range"):
        PermutationTest.from_state(test.to_state() | {"null": np.array([np.nan])})


@pytest.mark.parametrize("number", [0, 10**6, 2.5, None])
def test_a_bad_number_of_permutations_is_named(number):
    with pytest.raises(InputError, match="number of permutations"):
        PermutationPlan(dataset(*shifted()), QUICK, {"permutations": number})
