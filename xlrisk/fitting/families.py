"""The five families: their coordinates for a search, and their maximum likelihood given a reporting threshold."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from xlrisk.arrays import Floats
from xlrisk.fitting.data import Data
from xlrisk.losses.distributions import Distribution, Gamma, Lognormal, Pareto, Weibull

Point = Sequence[float] | Floats


@dataclass(frozen=True)
class Family:
    """A point is in logarithms, for losses counted in a unit that makes their geometric mean 1."""

    name: str
    build: Callable[[Point, float], Distribution]  # from a point and the unit
    bounds: tuple[tuple[float, float], ...]
    likeliest: Callable[["Family", Data], Point]

    def at_edge(self, point: Point) -> bool:
        return any(min(value - low, high - value) < 1e-2 for value, (low, high) in zip(point, self.bounds))

    def least(self, loss: Callable[[Point], float], start: Point) -> Point:
        def finite(point: Point) -> float:
            return value if math.isfinite(value := loss(point)) else 1e100

        start = np.clip(start, *np.transpose(self.bounds))
        inward = np.where(start < np.mean(self.bounds, axis=1), 0.3, -0.3)
        simplex = np.vstack([start, start + np.diag(inward)])
        options = {"initial_simplex": simplex, "xatol": 1e-6, "fatol": 1e-11, "maxfev": 1500}
        with np.errstate(all="ignore"):
            return optimize.minimize(finite, start, method="Nelder-Mead", bounds=self.bounds, options=options).x


def _profiled(loss: Callable[[float], float], low: float, high: float) -> float:
    """The least of a function that may have several dips, or none."""
    grid = np.linspace(low, high, 12)
    best = int(np.argmin([loss(value) for value in grid]))
    bracket = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    return float(optimize.minimize_scalar(loss, bounds=bracket, method="bounded", options={"xatol": 1e-9}).x)


def _exponential(_: Family, data: Data) -> Point:
    return [math.log(data.mean(data.values) - data.threshold)]


def _lognormal(family: Family, data: Data) -> Point:
    logs = np.log(data.values)
    mean = data.mean(logs)
    variance = data.mean((logs - mean) ** 2)

    def loss(point: Point) -> float:
        sigma = math.exp(point[1])
        reported = special.log_ndtr((point[0] - math.log(data.threshold)) / sigma)
        return point[1] + (variance + (mean - point[0]) ** 2) / (2 * sigma**2) + reported

    plain = [mean, math.log(variance) / 2]
    return family.least(loss, plain) if data.threshold else plain


def _pareto(family: Family, data: Data) -> Point:
    excess = data.values - data.threshold

    def inverse_shape(log_scale: float) -> float:
        return data.mean(np.log1p(excess / (math.exp(log_scale) + data.threshold)))

    def loss(log_scale: float) -> float:
        inverse = inverse_shape(log_scale)
        return math.log(inverse * (math.exp(log_scale) + data.threshold)) + inverse

    log_scale = _profiled(loss, *family.bounds[1])
    return [-math.log(inverse_shape(log_scale)), log_scale]


def _weibull(family: Family, data: Data) -> Point:
    logs = np.log(data.values)
    mean = data.mean(logs)

    def log_power(log_shape: float) -> float:
        """Of the scale to the power of the shape."""
        shape = math.exp(log_shape)
        powers = np.exp(shape * (logs - logs[-1])) - (data.threshold / data.values[-1]) ** shape
        return shape * logs[-1] + math.log(data.mean(powers))

    log_shape = _profiled(lambda at: log_power(at) - at - math.exp(at) * mean, *family.bounds[0])
    return [log_shape, log_power(log_shape)]


def _gamma(family: Family, data: Data) -> Point:
    mean, mean_log = data.mean(data.values), data.mean(np.log(data.values))

    def loss(point: Point) -> float:
        shape, scale = math.exp(point[0]), math.exp(point[1])
        reported = np.log(special.gammaincc(shape, data.threshold / scale))
        return math.lgamma(shape) + shape * (point[1] - mean_log) + mean / scale + reported

    log_shape = _profiled(
        lambda at: math.lgamma(shape := math.exp(at)) + shape * (math.log(mean) - at - mean_log + 1), *family.bounds[0]
    )
    plain = [log_shape, math.log(mean) - log_shape]
    return family.least(loss, plain) if data.threshold else plain


FAMILIES = {
    family.name: family
    for family in (
        Family("Exponential", lambda at, unit: Weibull(1.0, unit * math.exp(at[0])), ((-30, 60),), _exponential),
        Family(
            "Lognormal",
            lambda at, unit: Lognormal(float(at[0]) + math.log(unit), math.exp(at[1])),
            ((-25, 25), (-20, 2.3)),
            _lognormal,
        ),
        Family(
            "Pareto", lambda at, unit: Pareto(math.exp(at[0]), unit * math.exp(at[1])), ((-6, 30), (-10, 14)), _pareto
        ),
        # Its second coordinate is the scale to the power of the shape, which stays moderate as the shape falls.
        Family(
            "Weibull",
            lambda at, unit: Weibull(math.exp(at[0]), unit * math.exp(at[1] / math.exp(at[0]))),
            ((-3, 10), (-20, 20)),
            _weibull,
        ),
        Family("Gamma", lambda at, unit: Gamma(math.exp(at[0]), unit * math.exp(at[1])), ((-5, 16), (-25, 40)), _gamma),
    )
}
