"""Generated tables, plain and awkward."""

import numpy as np


def table(sizes=(12, 10, 14), p=20, seed=0, shift=0.7, n_new=8):
    """Shuffled training rows, their labels, and new rows."""
    rng = np.random.default_rng(seed)
    y = rng.permutation(np.repeat(np.arange(len(sizes)), sizes))
    centres = shift * rng.normal(size=(len(sizes), p))
    labels = np.concatenate([y, rng.integers(len(sizes), size=n_new)])
    rows = centres[labels] + rng.normal(size=(len(labels), p))
    return rows[: len(y)], y, rows[len(y) :]


def duplicates(rows, y, rng):
    for _ in range(len(y) // 3):
        source = rng.integers(len(y))
        rows[rng.choice(np.flatnonzero(y == y[source]))] = rows[source]
    rows[-1] = rows[0]
    return rows


def duplicates_across_classes(rows, y, rng):
    rows[rng.integers(len(y), size=4)] = rows[0]
    return rows


def one_class_all_equal(rows, y, rng):
    rows[np.flatnonzero(y == 0)] = rows[0]
    return rows


def constant_everywhere(rows, y, rng):
    rows[:, 1::3] = 0.1
    return rows


def constant_in_cores(rows, y, rng):
    return np.where(rng.random(rows.shape) < 0.7, 0.1, rows)


def integers(rows, y, rng):
    return np.round(rows)


def offsets(rows, y, rng):
    return rows + 1e6


def mixed_scales(rows, y, rng):
    return rows * 10 ** rng.uniform(-6, 6, rows.shape[1])


def tiny(rows, y, rng):
    return rows * 1e-6


def huge(rows, y, rng):
    return rows * 1e6


def low_rank(rows, y, rng):
    return rows[:, :2] @ rng.normal(size=(rows[:, :2].shape[1], rows.shape[1]))


def near_replicates(rows, y, rng):
    return duplicates(rows, y, rng) + 1e-4 * rng.normal(size=rows.shape)


def tight_in_one_class(rows, y, rng):
    rows[np.flatnonzero(y == 0), 0] *= 1e-5
    rows[np.flatnonzero(y == 0), 0] += 3
    return rows


def plain(rows, y, rng):
    return rows


FLAWS = [
    plain,
    duplicates,
    duplicates_across_classes,
    one_class_all_equal,
    constant_everywhere,
    constant_in_cores,
    integers,
    offsets,
    mixed_scales,
    tiny,
    huge,
    low_rank,
    near_replicates,
    tight_in_one_class,
]


def flawed_table(flaw, sizes=(12, 10, 14), p=20, seed=0):
    X, y, new = table(sizes, p, seed)
    rows = flaw(np.vstack([X, new]), y, np.random.default_rng(seed + 1))
    return rows[: len(y)], y, rows[len(y) :]
