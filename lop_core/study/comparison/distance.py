"""The radial SVM and k-nearest neighbours: each reuses one matrix of distances for its grid."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product

import numpy as np
from sklearn import config_context
from sklearn.metrics.pairwise import euclidean_distances
from sklearn.svm import SVC

from lop_core.study.comparison.tuning import Split, indicators, tuned_posteriors
from lop_core.types import Floats, Ints

# The first of each grid serves when a table is too small to tune on.
_GAMMAS = (0.5, 4, 1 / 16, 1 / 128)  # over the median squared distance
# A wide kernel is nearly linear and feels only cost * gamma, so costs are these over gamma.
_COSTS = (1, 0.1, 10, 100, 1000)
_NEIGHBOURS = np.array([1, 3, 5, 7, 9, 11, 15, 21, 31])


def radial_svm(split: Split) -> Floats:
    kernels = list(product(_squared_distances(split), _GAMMAS))

    def final(setting: int) -> Floats:
        kernel, cost = divmod(setting, len(_COSTS))
        chosen = *kernels[kernel], [_COSTS[cost]]
        return _svm_scores(split.codes, *chosen, split.train, split.test)[0]

    scorers = [partial(_svm_scores, split.codes, *kernel, _COSTS) for kernel in kernels]
    with config_context(assume_finite=True, skip_parameter_validation=True):
        return tuned_posteriors(split, scorers, final)


def nearest_neighbours(split: Split) -> Floats:
    scorers = [partial(_vote_shares, split.codes, each) for each in _squared_distances(split)]
    return tuned_posteriors(split, scorers)


def _squared_distances(split: Split) -> Iterator[Floats]:
    """For each scaling, from all rows to the training rows, over the training rows' median."""
    n_rows = len(split.codes)
    for X in split.scalings():
        squared = euclidean_distances(X, X[:n_rows], squared=True)
        among_training = squared[:n_rows]
        apart = among_training[among_training > 1e-12 * among_training.max()]
        yield squared / (np.median(apart) if len(apart) else 1)


def _svm_scores(
    codes: Ints, squared: Floats, gamma: float, costs: Sequence[float], train: Ints, test: Ints
) -> Floats:
    kernel, test_kernel = (np.exp(-gamma * squared[np.ix_(rows, train)]) for rows in (train, test))
    codes = codes[train]
    sizes = np.bincount(codes)
    weights = (sizes.mean() / sizes)[codes]
    scores: dict[float, Floats] = {}
    unbounded = None
    for cost in sorted(costs):
        if unbounded is not None:
            scores[cost] = unbounded
            continue
        svm = SVC(
            C=cost / gamma, kernel="precomputed", decision_function_shape="ovo", random_state=0
        )
        svm.fit(kernel, codes, sample_weight=weights)
        scores[cost] = _worst_margins(svm.decision_function(test_kernel), len(sizes))
        # Once no coefficient reaches its bound, a higher cost gives the same machine.
        if (np.abs(svm.dual_coef_) < 0.999 * svm.C * weights[svm.support_]).all():
            unbounded = scores[cost]
    return np.array([scores[cost] for cost in costs])


def _worst_margins(decisions: Floats, n_classes: int) -> Floats:
    """Each class's least margin over another: the class that wins all its duels is highest."""
    if n_classes == 2:
        return np.column_stack([-decisions, decisions])
    margins = np.full((len(decisions), n_classes, n_classes), np.inf)
    first, second = np.triu_indices(n_classes, 1)
    margins[:, first, second], margins[:, second, first] = decisions, -decisions
    return margins.min(axis=2)


def _vote_shares(codes: Ints, squared: Floats, train: Ints, test: Ints) -> Floats:
    """A vote counts 1 / its class's size, and the nearer neighbour settles a tie."""
    votes = indicators(codes[train])
    votes /= votes.sum(axis=0)
    nearest = np.argsort(squared[np.ix_(test, train)], axis=1, kind="stable")[:, : _NEIGHBOURS[-1]]
    ranks = np.arange(nearest.shape[1])
    tallies = np.cumsum(votes[nearest.T] * (1 - 1e-6 * ranks)[:, None, None], axis=0)
    tallies = tallies[np.minimum(_NEIGHBOURS, len(ranks)) - 1]
    return tallies / tallies.sum(axis=2, keepdims=True)
