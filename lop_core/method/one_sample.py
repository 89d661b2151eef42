"""One sample's votes, and the pull of its variables, from a single pass over the cores.

The pull integrates the gradient along the straight path from a class's mean to the sample. On a
line the coordinates are linear and OD^2 is quadratic, so three projected points give all others.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lop_core.method.classifiers import Classifier
from lop_core.method.cores import Block
from lop_core.method.ensemble import Ensemble, blocks_for
from lop_core.method.explain import CoreVotes, explaining, listed_votes
from lop_core.method.gradients import Gradients
from lop_core.method.kept_spaces import KeptSpaces, kept_spaces
from lop_core.method.local_space import Projection, project
from lop_core.method.rows import Rows
from lop_core.method.training import Training
from lop_core.types import Floats

_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(6)
_ALONG = (_NODES + 1) / 2
# Lagrange's factors, from values at the start, the middle and the end to those at the nodes.
_INTERPOLATION = np.array([_NODES * (_NODES - 1) / 2, 1 - _NODES**2, _NODES * (_NODES + 1) / 2])


class Explanation(NamedTuple):
    votes: CoreVotes  # as from `core_votes`
    pull: Floats  # as from `variable_pull`


def variable_pull(model: Classifier, x: ArrayLike, toward: int, away: int) -> Floats:
    """(p,): how far each variable moves sample x from class `away` in the direction of `toward`.

    The classes are places in `classes_`. The values add up to the change in the cores' mean
    log-odds along the straight path from the mean of `away` to x, up to a small quadrature error.
    """
    return explain_sample(model, x, toward, away).pull


def explain_sample(
    model: Classifier, x: ArrayLike, toward: int, away: int, training_row: int | None = None
) -> Explanation:
    """`training_row` says which row of the training matrix x is, if it is one."""
    training, ensembles = model._training, model._ensembles
    own = None if training_row is None else np.array([training_row])
    sample = training.prepare(model._checked(np.atleast_2d(x) if np.ndim(x) == 1 else x)[:1], own)
    start, end = training.class_means[away], sample.take(slice(1))[0]
    points = Rows(
        training.rows.cut(np.array([start, (start + end) / 2, end])),
        np.repeat(sample.global_scores, 3, axis=0),  # only the sample's own are read
        None if training_row is None else np.array([-1, -1, training_row]),
    )
    gradients = _along_the_path(training, start, end, toward, away)
    posteriors, of_blocks = [], []
    with explaining(model, 1) as mapper:
        for ensemble in ensembles:
            blocks = blocks_for(training, ensemble.cores, len(points))
            kept = kept_spaces(training.rows, ensemble.cores)
            work = partial(_explain_block, gradients, points, ensemble, kept)
            votes, total = np.empty((len(ensemble.cores), training.n_classes)), np.zeros(1)
            for block, (block_votes, of_block) in zip(blocks, mapper(work, blocks), strict=True):
                votes[block.cores], total = block_votes, total + of_block
            posteriors.append(votes[ensemble.cores.of_seed])
            of_blocks.append(total)
        pull = gradients.mean(ensembles, of_blocks)[0, 0] * (end - start)
    every_core, every_member = np.arange(len(model.core_rows_)), np.arange(len(ensembles))
    return Explanation(
        listed_votes(model, np.array([posteriors]), own, every_core, every_member), pull
    )


def _along_the_path(
    training: Training, start: Floats, end: Floats, toward: int, away: int
) -> Gradients:
    tiles = training.rows.cut(start + _ALONG[:, None] * (end - start))
    classes = np.eye(training.n_classes)
    return Gradients(
        training,
        Rows(tiles, np.zeros((len(_ALONG), training.n_global))),  # gradients need no scores
        _NODE_WEIGHTS[:, None] / 2,
        classes[[toward]] - classes[[away]],
    )


def _explain_block(
    gradients: Gradients, points: Rows, ensemble: Ensemble, kept: KeptSpaces | None, block: Block
) -> tuple[Floats, Floats]:
    """The sample's local posteriors (cores, G), and the block's gradients."""
    od = gradients.training.n_global
    features, spaces = project(gradients.training.rows, block, points, kept)
    votes = ensemble.discriminants(block).posteriors(features[:, :, -1:])[:, :, 0].T
    at_nodes = features @ _INTERPOLATION
    at_nodes[od] = np.sqrt(np.maximum(features[od] ** 2 @ _INTERPOLATION, 0))
    return votes, gradients.of_block(ensemble, block, Projection(at_nodes, spaces))
