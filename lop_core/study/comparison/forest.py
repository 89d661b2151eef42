"""A random forest of scikit-learn's trees, bagged by whole units.

scikit-learn's own forest bags single rows, so a row's replicates would inform its out-of-bag vote.
"""

import numpy as np
from sklearn import config_context
from sklearn.tree import DecisionTreeClassifier

from lop_core.study.comparison.tuning import Split, balancing_weights
from lop_core.types import Floats

_TUNING_TREES = 60
_TREES = 300
_CANDIDATE_FACTORS = (1, 2, 4)  # variables tried at each node, in units of sqrt(p)


class _Forest:
    def __init__(self, split: Split, X: np.ndarray, candidates: int) -> None:
        self._split, self._X, self._candidates = split, X, candidates
        self._random = np.random.RandomState(split.seed)
        self._units = np.unique(split.units, return_inverse=True)[1]
        self._sizes = np.bincount(split.codes)
        # Of the trees that never saw the row: out of bag for training rows, all for test rows.
        self._votes = np.zeros((len(X), len(self._sizes)))

    def grow(self, n_trees: int) -> None:
        codes, n_units = self._split.codes, self._units.max() + 1
        training = np.asfortranarray(self._X[: len(codes)])
        unseen = np.ones(len(self._X), dtype=bool)
        for _ in range(n_trees):
            drawn = np.bincount(self._random.randint(n_units, size=n_units), minlength=n_units)
            tree = DecisionTreeClassifier(max_features=self._candidates, random_state=self._random)
            tree.fit(training, codes, sample_weight=drawn[self._units], check_input=False)
            unseen[: len(codes)] = drawn[self._units] == 0
            self._votes += unseen[:, None] * tree.predict_proba(self._X, check_input=False)

    def posteriors(self) -> Floats:
        """Votes over class sizes, which makes the priors equal."""
        votes = self._votes / self._sizes + 1e-12
        return votes / votes.sum(axis=1, keepdims=True)

    def out_of_bag_error(self) -> float:
        codes = self._split.codes
        return (self.posteriors()[: len(codes)].argmax(axis=1) != codes) @ balancing_weights(codes)


def random_forest(split: Split) -> Floats:
    # Trees compare in single precision and take values within 1e-7 as equal, hence the scaling.
    X = split.autoscaled().clip(-1e30, 1e30).astype(np.float32)
    p = X.shape[1]
    candidates = sorted({min(p, round(factor * p**0.5)) for factor in _CANDIDATE_FACTORS})
    forests = [_Forest(split, X, each) for each in candidates]
    with config_context(assume_finite=True, skip_parameter_validation=True):
        for forest in forests:
            forest.grow(_TUNING_TREES)
        best = min(forests, key=_Forest.out_of_bag_error)
        best.grow(_TREES - _TUNING_TREES)
    return best.posteriors()[split.test]
