"""How far a row is from a core, as a multiple of what is usual for the core's own class."""

import numpy as np

from lop_core.method.cores import Block
from lop_core.types import Floats, Ints

# A row inside a core has OD 0, whose logarithm would outweigh every other core.
_NEAREST = 0.1


def typical_distances(local: Floats, block: Block, codes: Ints) -> Floats:
    """(cores, 2): the class's mean OD outside the core; where that is 0, its mean length."""
    outside = codes == codes[block.members[:, :1]]
    outside[np.arange(len(outside))[:, None], block.members] = False
    typical = np.zeros((len(outside), 2))
    typical[:, 0] = np.einsum("ij,ij->i", local[0], outside) / outside.sum(axis=1)
    filled = typical[:, 0] == 0
    if filled.any():
        typical[filled, 1] = _lengths(local[:, filled]).mean(axis=1, where=outside[filled])
    return typical


def log_remoteness(local: Floats, typical: Floats) -> Floats:
    """(cores, rows). Where the core spans its whole class, length stands in for OD."""
    distances, unit = local[0].copy(), typical.sum(axis=1)
    filled = typical[:, 0] == 0
    distances[filled] = _lengths(local[:, filled])
    distances /= np.where(unit > 0, unit, 1)[:, None]
    return np.log(np.maximum(distances, _NEAREST))


def _lengths(local: Floats) -> Floats:
    return np.linalg.norm(local, axis=0)
