"""Warnings about what no error estimate can show."""

from dataclasses import replace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from lop_core import Settings, run_analysis
from lop_core.data.dataset import as_texts
from lop_core.study.confounding import confounded_batches
from lop_core.study.run import predict
from lop_core.study.verdict import cautions, cautions_about_new
from tests.tables import dataset


def test_a_batch_that_gives_the_class_away_is_warned_of():
    batches = as_texts([1] * 19 + [2] * 21)
    columns = {"Run_no": batches, "variety": batches, "date": as_texts(range(40))}
    found = cautions(run_analysis(dataset((20, 20), metadata=columns), Settings(k=3)))
    assert len(found) == 1
    assert found[0].startswith("“Run_no” alone gives the class of 39 of 40")


@given(st.integers(0, 2**32 - 1), st.integers(1, 6))
def test_randomised_batches_are_not_warned_of(seed, n_batches):
    batches = as_texts(np.random.default_rng(seed).integers(n_batches, size=60))
    assert not list(confounded_batches(dataset((30, 20, 10), metadata={"batch": batches})))


def test_new_samples_in_other_units_are_warned_of():
    analysis, new = run_analysis(dataset(), Settings(k=3)), dataset(seed=1)
    for factor, warned in ((1, False), (1000, True)):
        prediction = predict(analysis.model, replace(new, X=factor * new.X), "new")
        tested = replace(analysis, predictions=(prediction,))
        found = cautions_about_new(tested, tested.posteriors("new-1"))
        assert any("same units" in text for text in found) == warned
