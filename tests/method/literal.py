"""The paper's equations, one core at a time and as plainly as they can be written."""

from dataclasses import dataclass

import numpy as np

TOLERANCE = 1e-7


def span_of(rows):
    """Dimensions spanned by the rows, whatever the variables' units."""
    varying = rows[:, (rows != rows[0]).any(axis=0)]
    if varying.size == 0:
        return 0
    singular = np.linalg.svd((varying - varying[0]) / varying.std(axis=0), compute_uv=False)
    return int((singular > TOLERANCE * singular[0]).sum())


def core_of(X, y, i, k):
    mates = np.flatnonzero(y == y[i])
    order = sorted(mates, key=lambda j: (j != i, sum((X[j] - X[i]) ** 2), j))
    wanted = min(k - 1, span_of(X[mates]))
    size = k
    while span_of(X[order[:size]]) < wanted and size < len(mates) - 1:
        size += 1
    return np.array(order[:size])


def local_space(core, X):
    """Coordinates, orthogonal distance and score distance of the rows of X."""
    varying = (core != core[0]).any(axis=0)
    # Moving the origin to a core row first is exact, and keeps large offsets out of the mean.
    core, X = (core - core[0])[:, varying], (X - core[0])[:, varying]
    mean, deviation = core.mean(axis=0), core.std(axis=0, ddof=1)
    _, singular, directions = np.linalg.svd((core - mean) / deviation, full_matrices=False)
    rank = span_of(core)
    scaled = (X - mean) / deviation
    coordinates = scaled @ directions[:rank].T
    distance = np.linalg.norm(scaled - coordinates @ directions[:rank], axis=1)
    distance[distance < TOLERANCE * (1 + np.linalg.norm(scaled, axis=1))] = 0
    score_distance = np.linalg.norm(coordinates / singular[:rank], axis=1) * np.sqrt(len(core) - 1)
    return coordinates, distance, score_distance


def lda_logits(blocks, y, fitted):
    """Log densities (rows, G) of an LDA on the rows `fitted`; each block has a unit of its own."""
    classes = np.unique(y)
    scaled = []
    for block in blocks:
        means = np.array([block[fitted][y[fitted] == g].mean(axis=0) for g in classes])
        spread = np.linalg.norm(block[fitted] - means[np.searchsorted(classes, y[fitted])])
        if spread > 1e-10 * np.linalg.norm(block[fitted]):
            scaled.append(block / spread)
    if not scaled:
        return np.zeros((len(blocks[0]), len(classes)))
    features = np.hstack(scaled)
    means = np.array([features[fitted][y[fitted] == g].mean(axis=0) for g in classes])
    within = features[fitted] - means[np.searchsorted(classes, y[fitted])]
    _, singular, directions = np.linalg.svd(within, full_matrices=False)
    kept = singular > TOLERANCE
    sphere = directions[kept].T / singular[kept] * np.sqrt(len(fitted) - len(classes))
    return np.column_stack([-0.5 * (((features - m) @ sphere) ** 2).sum(axis=1) for m in means])


def hybrid_kernels(X, new):
    """Between all rows and those of X: linear and radial, autoscaled and as given."""
    varying = np.ptp(X, axis=0) > 0
    centred = (np.vstack([X, new]) - X.mean(axis=0))[:, varying]
    for rows in (centred / X.std(axis=0)[varying], centred):
        rows = rows / np.sqrt((rows[: len(X)] ** 2).sum(axis=1).mean())
        yield rows @ rows[: len(X)].T
        yield np.exp(-((rows[:, None] - rows[: len(X)]) ** 2).sum(axis=2) / 2)


def ridge_scores(X, y, new):
    """The hybrid's axes: leave-one-out scores of X by refitting, then the scores of `new`."""
    targets, every = (y[:, None] == np.unique(y)).astype(float), np.arange(len(X))
    others = [np.delete(every, i) for i in every]

    def predict(kernel, penalty, rows, using):
        system = np.ones((len(using) + 1, len(using) + 1))  # bordered, for a free intercept
        system[1:, 1:], system[0, 0] = (
            kernel[np.ix_(using, using)] + penalty * np.eye(len(using)),
            0,
        )
        solved = np.linalg.solve(system, np.vstack([0 * targets[0], targets[using]]))
        return solved[0] + kernel[rows][..., using] @ solved[1:]

    def left_out(choice):
        return np.array([predict(*choice, i, others[i]) for i in every])

    choices = [(k, p) for k in hybrid_kernels(X, new) for p in np.geomspace(1e-6, 30, 16)]
    best = min(choices, key=lambda choice: ((left_out(choice) - targets) ** 2).sum())
    own = left_out(best) - [targets[using].mean(axis=0) for using in others]
    return np.vstack([own, predict(*best, slice(len(X), None), every) - targets.mean(axis=0)])[
        :, 1:
    ]


@dataclass
class Literal:
    cores: list
    logits: np.ndarray  # (cores, training and new rows, G)
    q_plus: np.ndarray
    q_minus: np.ndarray
    weights: np.ndarray
    train_proba: np.ndarray
    new_proba: np.ndarray


def literal_lp(X, y, new, k, weighted=True, seeds=None, hybrid=False):
    n, rows = len(X), np.vstack([X, new])
    axes = [column[:, None] for column in ridge_scores(X, y, new).T] if hybrid else []
    cores = [core_of(X, y, i, k) for i in (range(n) if seeds is None else seeds)]
    logits = []
    for core in cores:
        coordinates, distance, _ = local_space(X[core], rows)
        outside = np.setdiff1d(np.arange(n), core)
        logits.append(lda_logits([coordinates, distance[:, None], *axes], y, outside))
    logits = np.array(logits)
    local = np.exp(logits - logits.max(axis=2, keepdims=True))
    local /= local.sum(axis=2, keepdims=True)

    is_class = y[:, None] == np.unique(y)
    q_plus = (local[:, :n] * is_class).sum(axis=1) / is_class.sum(axis=0)
    q_minus = (local[:, :n] * ~is_class).sum(axis=1) / (~is_class).sum(axis=0)
    weights = np.exp(q_plus - q_minus) if weighted else np.ones_like(q_plus)
    pooled = []
    for row in range(len(rows)):
        voting = [row not in core for core in cores]
        mean = (weights * local[:, row])[voting].sum(axis=0) / weights[voting].sum(axis=0)
        pooled.append(mean / mean.sum())
    pooled = np.array(pooled)
    return Literal(cores, logits, q_plus, q_minus, weights, pooled[:n], pooled[n:])
