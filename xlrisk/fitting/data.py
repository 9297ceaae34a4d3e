"""One line's losses, made ready for fitting."""

from dataclasses import dataclass

import numpy as np

from xlrisk.arrays import Floats, sums_by
from xlrisk.errors import TermError
from xlrisk.measures.distortions import PROBABILITY_TOLERANCE
from xlrisk.wording import amount, counted

FEWEST_LOSSES = 5


@dataclass(frozen=True, eq=False)
class Data:
    """The distinct losses above 0, rising, with `probabilities` that sum to 1. Zeros are a point mass apart."""

    values: Floats
    probabilities: Floats
    size: float  # how many observations they amount to
    threshold: float = 0.0  # losses below it were never reported
    zeros: float = 0.0  # their probability
    counted: bool = True  # whether the weights, if any, are numbers of losses

    @staticmethod
    def of(losses: Floats, weights: Floats | None = None, threshold: float = 0.0) -> "Data":
        weights = np.ones(len(losses)) if weights is None else weights
        positive = (losses > 0) & (weights > 0)
        values, at = np.unique(losses[positive], return_inverse=True)
        if below := np.count_nonzero(losses[positive] < threshold):
            raise TermError(
                f"the threshold is {amount(threshold)}, but {counted(int(below), 'loss', 'losses')} lie below it, down "
                f"to {amount(values[0])}. Lower it, or leave those rows out.",
                "models.threshold",
            )
        if len(values) < FEWEST_LOSSES or values[-1] < values[0] * (1 + 1e-6):
            raise TermError(
                f"a fit needs at least {FEWEST_LOSSES} clearly different losses above 0. Add more.", "losses.columns"
            )
        kept, whole = weights[positive], not (weights % 1).any()
        # Other weights carry as much information as Kish's effective number of equal ones.
        size = kept.sum() if whole else kept.sum() ** 2 / (kept**2).sum()
        zeros = weights[losses == 0].sum() / weights.sum()
        return Data(values, sums_by(at, kept) / kept.sum(), float(size), threshold, float(zeros), whole)

    def mean(self, values: Floats) -> float:
        return float(self.probabilities @ values)

    def quantile(self, level: float, middle: bool = False) -> float:
        """Of the losses above 0: the lower one, or the `middle` of the range where there is one."""
        below = np.cumsum(self.probabilities)[:-1]
        ends = np.searchsorted(below, [level - PROBABILITY_TOLERANCE, level + PROBABILITY_TOLERANCE])
        return float(self.values[ends].mean() if middle else self.values[ends[0]])

    def among_positive(self, level: float) -> float:
        """A level of all the losses, as one of those above 0. It is not above 0 if the zeros reach it."""
        return (level - self.zeros) / (1 - self.zeros)
