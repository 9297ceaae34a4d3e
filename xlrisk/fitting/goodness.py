"""How well a maximum likelihood fit describes its data."""

import math
from typing import NamedTuple

import numpy as np

from xlrisk.arrays import Floats
from xlrisk.fitting.data import Data
from xlrisk.fitting.estimates import Estimate, estimate
from xlrisk.fitting.families import FAMILIES

RESAMPLES = 199
_SEED = 1
# Scaled as they are, the statistics hardly depend on the size of the sample beyond this.
_LARGEST_RESAMPLE = 1000


class Criteria(NamedTuple):
    log_likelihood: float
    aic: float
    aicc: float


def criteria(fit: Estimate) -> Criteria:
    size, count = fit.data.size, len(FAMILIES[fit.family].bounds)
    log_likelihood = size * fit.data.mean(fit.log_density(fit.data.values))
    aic = 2 * count - 2 * log_likelihood
    return Criteria(
        log_likelihood, aic, aic + 2 * count * (count + 1) / (size - count - 1) if size > count + 1 else math.inf
    )


def statistics(fit: Estimate) -> Floats:
    """Kolmogorov-Smirnov, Cramer-von Mises and Anderson-Darling.

    The last is infinite if a loss lies on the threshold, so there the curve is held half an observation above 0.
    """
    data = fit.data
    above, masses = fit.survival(data.values), data.probabilities
    top = np.cumsum(masses)
    middle, fitted = top - masses / 2, 1 - above
    largest = np.max(np.abs(fitted - middle) + masses / 2)
    squares = data.mean((fitted - middle) ** 2 + masses**2 / 12)
    fitted = np.where(data.values > data.threshold, fitted, np.maximum(fitted, 0.5 / data.size))
    logs = middle * np.log(np.maximum(fitted, 1e-300)) + (1 - middle) * np.log(np.maximum(above, 1e-300))
    return np.array([largest, data.size * squares, -data.size * (1 + 2 * data.mean(logs))])


def p_values(fit: Estimate) -> Floats | None:
    """By a parametric bootstrap that fits each resample afresh, and so allows for the estimation."""
    if not fit.data.counted or fit.limit == "edge":
        return None
    random, size = np.random.default_rng(_SEED), min(round(fit.data.size), _LARGEST_RESAMPLE)
    observed, reached = statistics(fit) * [math.sqrt(fit.data.size / size), 1, 1], np.ones(3)
    for _ in range(RESAMPLES):
        drawn = np.sort(fit.exceeded_with(1 - random.random(size))).clip(1e-300)
        resample = Data(drawn, np.full(size, 1 / size), size, fit.data.threshold)
        reached += statistics(estimate(fit.family, resample)) >= observed
    return reached / (RESAMPLES + 1)
