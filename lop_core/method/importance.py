"""Which variables matter: the gradient of the local log-odds, times a deviation.

The gradient says how a variable moves the odds, and the deviation how far it really differs.
Their product is in log-odds, whatever the variable's unit.
"""

from dataclasses import dataclass
from functools import partial
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from lop_core.method.classifiers import Classifier
from lop_core.method.cores import Block
from lop_core.method.ensemble import Ensemble, blocks_for
from lop_core.method.explain import explaining
from lop_core.method.fitting import Fitter, neighbours_by_class
from lop_core.method.kept_spaces import KeptSpaces, kept_spaces
from lop_core.method.lda import class_means
from lop_core.method.limits import k_range
from lop_core.method.local_space import project
from lop_core.method.rows import Rows
from lop_core.method.threads import Mapper, block_mapper
from lop_core.method.training import Training
from lop_core.types import Floats

_PATH_POINTS = 6
# Gradients grow with 1 / (a core's variance), which has no finite variance itself in smaller
# cores: variables that are nearly constant in a core by chance would top the list.
_STEADY_K = 6


@dataclass(frozen=True)
class Importance:
    """Positive where a variable helps to tell classes apart. Classes are places in `classes_`."""

    by_class: Floats  # (G, p): that class against the others
    by_pair: Floats  # (pairs, p)
    pairs: list[tuple[int, int]]  # (a, b) with a < b
    note: str | None  # set when the ranking comes from larger cores than the model's own

    def pair(self, a: int, b: int) -> Floats:
        return self.by_pair[self.pairs.index((min(a, b), max(a, b)))]


def variable_importance(model: Classifier) -> Importance:
    """The gradient, averaged over a class's rows and the cores, times the class's deviation."""
    training = model._training
    n_classes = training.n_classes
    class_shares = training.indicators / training.indicators.sum(axis=0)
    ensembles, note = _steady_ensembles(model)
    with block_mapper(model.n_jobs) as mapper:
        gradients = _mean_gradients(
            model, ensembles, training.rows, class_shares, np.eye(n_classes), mapper
        )
    means = _means(training)
    own = gradients[np.arange(n_classes), np.arange(n_classes)]
    others = (gradients.sum(axis=1) - own) / (n_classes - 1)
    pairs = list(combinations(range(n_classes), 2))
    by_pair = [
        (own[a] - gradients[a, b] + gradients[b, a] - own[b]) / 2 * (means[a] - means[b])
        for a, b in pairs
    ]
    # The rows are centred, so a class's mean is its deviation from the mean of all.
    return Importance((own - others) * means, np.array(by_pair), pairs, note)


def _steady_ensembles(model: Classifier) -> tuple[list[Ensemble], str | None]:
    """The model's own ensembles, unless their cores are needlessly small for a ranking."""
    training, own_k = model._training, model._ensembles[-1].k
    k = min(_STEADY_K, k_range(np.bincount(training.codes), model.n_features_in_).search_highest)
    if own_k >= k:
        return model._ensembles, None
    X = training.rows.take(slice(None)) / training.units.factor
    seed_codes = training.codes[model.core_rows_]
    seeds = [model.core_rows_[seed_codes == code] for code in range(training.n_classes)]
    with block_mapper(model.n_jobs) as mapper:
        neighbours = neighbours_by_class(X, training.codes, seeds, k, mapper)
        ensembles = Fitter(training, neighbours, True, mapper, lambda share: None).fit_each([k])
    return ensembles, (
        f"Variables are ranked with k = {k}, because with the model's k = {own_k} "
        "the ranking would depend too much on chance."
    )


def variable_pull(model: Classifier, x: ArrayLike, toward: int, away: int) -> Floats:
    """(p,): how far each variable moves sample x from class `away` in the direction of `toward`.

    The classes are places in `classes_`. The values add up to the change in the cores' mean
    log-odds along the straight path from the mean of `away` to x, up to a small quadrature error.
    """
    training = model._training
    sample = model._checked(np.atleast_2d(x) if np.ndim(x) == 1 else x)
    start = _means(training)[away]
    step = training.prepare(sample).take(slice(1))[0] - start
    nodes, node_weights = np.polynomial.legendre.leggauss(_PATH_POINTS)
    tiles = training.rows.cut(start + (nodes[:, None] + 1) / 2 * step)
    contrast = np.eye(training.n_classes)[[toward]] - np.eye(training.n_classes)[[away]]
    path = Rows(tiles, training.axes.scores(training.rows, tiles))
    shares = node_weights[:, None] / 2
    with explaining(model, 1) as mapper:
        gradients = _mean_gradients(model, model._ensembles, path, shares, contrast, mapper)
    return gradients[0, 0] * step


def _means(training: Training) -> Floats:
    return np.hstack([class_means(tile, training.indicators) for tile in training.rows.tiles])


def _mean_gradients(
    model: Classifier,
    ensembles: list[Ensemble],
    rows: Rows,
    row_shares: Floats,
    contrasts: Floats,
    mapper: Mapper,
) -> Floats:
    """(groups of rows, contrasts, p): gradients of contrasts of logits, averaged over all cores.

    `row_shares` is (rows, groups), each column summing to 1; `contrasts` is (contrasts, G).
    """
    training = model._training
    total = np.zeros((row_shares.shape[1], len(contrasts), model.n_features_in_))
    for ensemble in ensembles:
        kept = kept_spaces(training.rows, ensemble.cores)
        work = partial(_block_gradients, training, ensemble, kept, rows, row_shares, contrasts)
        for gradients in mapper(work, blocks_for(training, ensemble.cores, len(rows))):
            total += gradients
    # Every core has the same global axes, so their slopes can be summed first.
    on_axes = sum(
        np.tensordot(each.cores.counts, each.slopes[:, :, : training.n_global], 1)
        for each in ensembles
    )
    total += (
        contrasts @ on_axes @ training.axes.mean_gradients(training.rows, rows.tiles, row_shares)
    )
    return total / (len(ensembles) * len(model.core_rows_))


def _block_gradients(
    training: Training,
    ensemble: Ensemble,
    kept: KeptSpaces | None,
    rows: Rows,
    row_shares: Floats,
    contrasts: Floats,
    block: Block,
) -> Floats:
    """With a the slopes on z and b that on OD, a logit's gradient at x is

    w * (D^T L^-T a  +  b * ((x - x0) - D^T L^-T z) / OD),   besides that of the global axes.
    """
    od = training.n_global
    features, spaces = project(training.rows, block, rows, kept)
    slopes = contrasts @ ensemble.discriminants(block).slopes
    slopes *= ensemble.cores.counts[block.cores, None, None]
    # At OD = 0 the distance has a kink, where its gradient is taken as 0.
    pull = row_shares.T / np.where(features[od] > 0, features[od], np.inf)[:, None, :]
    mean_coordinates = pull @ features[od + 1 :].transpose(1, 2, 0)
    on_steps = np.concatenate([slopes[:, :, od + 1 :], mean_coordinates], axis=1) @ spaces.inverse
    # As factors of the core's own rows, which saves taking x0 from each of them.
    on_rows = np.concatenate([-on_steps.sum(axis=2, keepdims=True), on_steps], axis=2)
    spanning = block.members[:, : block.rank + 1]
    parts = [
        _tile_gradients(own.take(spanning, axis=0), weights, tile, on_rows, pull, slopes[:, :, od])
        for own, weights, tile in zip(training.rows.tiles, spaces.weights, rows.tiles, strict=True)
    ]
    return np.concatenate(parts, axis=2)


def _tile_gradients(
    core: Floats, weights: Floats, tile: Floats, on_rows: Floats, pull: Floats, od_slopes: Floats
) -> Floats:
    n_cores, n_contrasts = od_slopes.shape
    weights = weights[:, None, :]
    in_span = on_rows @ core
    residuals = (pull.reshape(-1, len(tile)) @ tile).reshape(n_cores, -1, tile.shape[1])
    residuals -= pull.sum(axis=2, keepdims=True) * core[:, :1] + in_span[:, n_contrasts:]
    through_od = od_slopes.T @ (residuals * weights).swapaxes(0, 1)
    return through_od + (in_span[:, :n_contrasts] * weights).sum(axis=0)
