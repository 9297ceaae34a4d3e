"""Array types, sums by label, and runs of indices."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]


def sums_by(labels: Indices, values: Floats, count: int = 0) -> Floats:
    """The sum of the values for each label from 0, of which there are at least `count`."""
    return np.bincount(labels, values, count).astype(float, copy=False)


def joined_ranges(firsts: Indices, counts: Indices) -> Indices:
    """So many numbers from each first one upwards, one run after another."""
    return np.repeat(firsts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
