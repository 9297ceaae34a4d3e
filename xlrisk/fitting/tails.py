"""What losses say without a fitted family: outlier fences, smoothed quantiles, and the tail index."""

import math
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from xlrisk.fitting.data import Data
from xlrisk.fitting.estimates import RESISTANCE


def medcouple(data: Data) -> float:
    """The median of (a - b) / (a + b), over all pairs of a loss a above the median and a loss b below it."""
    offsets, masses = data.values - data.quantile(0.5, middle=True), data.probabilities
    above, below, tied = offsets > 0, offsets < 0, float(masses[offsets == 0].sum())
    reached = np.r_[0.0, np.cumsum(masses[above])]
    pairs = (reached[-1] + tied) * (masses[below].sum() + tied)
    # Pairs that both lie on the median count as 0 with themselves, and otherwise half as -1 and half as 1.
    level = min(tied / data.size, tied**2)

    def at_most(value: float) -> float:
        within = np.searchsorted(offsets[above], -offsets[below] * (1 + value) / (1 - value), side="right")
        return (masses[below] @ (reached[within] + tied) + (tied**2 - level) / 2 + level * (value >= 0)) / pairs

    def least(half: float) -> float:
        low, high = -1.0, 1.0
        for _ in range(50):
            middle = (low + high) / 2
            low, high = (low, middle) if at_most(middle) >= half else (middle, high)
        return high

    return (least(0.5 - 1e-13) + least(0.5 + 1e-13)) / 2


def fences(data: Data) -> tuple[float, float]:
    """Of the adjusted boxplot, which allows for skewness (Hubert and Vandervieren, 2008)."""
    skew, lower, upper = medcouple(data), data.quantile(0.25, middle=True), data.quantile(0.75, middle=True)
    down, up = (-4, 3) if skew >= 0 else (-3, 4)
    return lower - 1.5 * math.exp(down * skew) * (upper - lower), upper + 1.5 * math.exp(up * skew) * (upper - lower)


def smoothed_quantile(data: Data, level: float) -> float:
    """From a Gaussian kernel on the log losses, reflected at the threshold."""
    if (level := data.among_positive(level)) <= 0:
        return 0.0
    logs = np.log(data.values)
    deviation = math.sqrt(data.mean((logs - data.mean(logs)) ** 2))
    spread = min(deviation, math.log(data.quantile(0.75) / data.quantile(0.25)) / 1.349) or deviation
    width = spread * (4 / data.size) ** (1 / 3)  # the best for a normal distribution function
    floor = math.log(data.threshold) if data.threshold else logs[0] - 40 * width

    def short(point: float) -> float:
        return (
            data.mean(special.ndtr((point - logs) / width) - special.ndtr((2 * floor - point - logs) / width)) - level
        )

    return math.exp(optimize.brentq(short, floor, logs[-1] + 10 * width))


class Tail(NamedTuple):
    """Above `start`, which is exceeded with `probability`, survival falls like loss^(-1 / `exponent`)."""

    exponent: float  # the tail index
    start: float
    probability: float

    def quantile(self, level: float) -> float | None:
        """Weissman's extrapolation, for a level in the tail."""
        return self.start * (self.probability / (1 - level)) ** self.exponent if 1 - level <= self.probability else None


def tail_count(data: Data) -> int:
    """How many of the largest losses make the tail, unless the user says."""
    return max(2, round(min(data.size ** (2 / 3), data.size / 5)))


def hill(data: Data, count: int) -> tuple[Tail, Tail]:
    """The plain estimate, and one that resists outliers as the fits do."""
    start = min(data.quantile(1 - count / data.size), data.values[-2])
    tail = data.values > start
    excesses, masses = np.log(data.values[tail] / start), data.probabilities[tail]
    reached, mean = float(masses.sum()), float(masses @ excesses / masses.sum())

    def weight(index: float) -> float:
        """The part of the tail that an exponential of this mean accounts for."""
        return float((1 + RESISTANCE) * masses @ np.exp(-RESISTANCE * excesses / index)) / reached

    def divergence(log_index: float) -> float:
        return log_index / (1 + RESISTANCE) - math.log(max(weight(math.exp(log_index)), 1e-300)) / RESISTANCE

    # The first dip, coming up from a low quantile: a later one would belong to the outliers.
    low = math.log(excesses[np.searchsorted(np.cumsum(masses), 0.2 * reached)])
    while divergence(low + 0.05) < divergence(low):
        low += 0.05
    index = math.exp(optimize.minimize_scalar(divergence, bounds=(low - 0.05, low + 0.05), method="bounded").x)
    clean = min(weight(index), 1.0) * reached
    return Tail(mean, start, reached * (1 - data.zeros)), Tail(
        index, start, clean / (1 - reached + clean) * (1 - data.zeros)
    )
