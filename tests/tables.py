"""Small generated tables, as datasets and as files."""

import numpy as np
import pandas as pd

from lop_core.data.dataset import Dataset, as_texts

NASTY_NAMES = ("<b>α-pinene</b>", "$x^2$ & co", "=SUM(A1)", "long " + "name " * 11)


def dataset(sizes=(14, 14, 14), p=20, shift=1.5, seed=0, names=None, **fields):
    """Class g is shifted in every G-th variable, so tables of any seed share their classes."""
    codes = np.repeat(np.arange(len(sizes)), sizes)
    X = np.random.default_rng(seed).normal(10, 1, (len(codes), p))
    X += shift * (np.arange(p) % len(sizes) == codes[:, None])
    names = names or [f"kind {chr(65 + code)}" for code in range(len(sizes))]
    ids = as_texts(f"s{seed}-{row + 1:02}" for row in range(len(codes)))
    variables = as_texts(f"v{column + 1}" for column in range(p))
    return Dataset(X, as_texts(names)[codes], ids, variables, label="class", **fields)


def frame(data):
    front = pd.DataFrame({"id": data.ids, "class": data.y, **data.metadata})
    return pd.concat([front, pd.DataFrame(data.X, columns=data.variables)], axis=1)


def csv_file(folder, data, name="table.csv"):
    frame(data).to_csv(folder / name, index=False)
    return folder / name
