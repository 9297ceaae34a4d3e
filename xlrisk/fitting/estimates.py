"""A family fitted to data: by maximum likelihood, or so as to resist outliers."""

import math
from collections.abc import Iterator
from dataclasses import astuple, dataclass, replace
from typing import Literal, get_args

import numpy as np

from xlrisk.arrays import Floats, sums_by
from xlrisk.fitting.data import Data
from xlrisk.fitting.families import FAMILIES, Family, Point
from xlrisk.losses import Distribution

Estimator = Literal["likelihood", "resistant"]
ESTIMATORS: tuple[Estimator, ...] = get_args(Estimator)

# The power of the density in the resistant fit: 0 would be maximum likelihood, and more resists more.
RESISTANCE = 0.5
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)
_MOST_VALUES = 5000  # in the resistant search


@dataclass(frozen=True, eq=False)
class Estimate:
    """`distribution` is that of all losses above 0, reported or not. The methods are for the reported ones."""

    family: str
    distribution: Distribution
    data: Data
    limit: Literal["exponential", "edge"] | None = None  # where the search ran off to

    @property
    def parameters(self) -> tuple[float, ...]:
        values = astuple(self.distribution)  # type: ignore[call-overload]
        return values[1:] if self.family == "Exponential" or self.limit == "exponential" else values

    @property
    def spelling(self) -> str:
        name = "Exponential" if self.limit == "exponential" else self.family
        return f"{name}({', '.join(f'{value:.7g}' for value in self.parameters)})"

    @property
    def _log_reported(self) -> float:
        return float(self.distribution.log_survival(np.array(self.data.threshold)))

    def survival(self, losses: Floats) -> Floats:
        return np.exp(np.minimum(self.distribution.log_survival(losses) - self._log_reported, 0.0))

    def exceeded_with(self, probabilities: Floats) -> Floats:
        losses = self.distribution.exceeded_with_log(np.log(probabilities) + self._log_reported)
        return np.maximum(losses, self.data.threshold)

    def log_density(self, losses: Floats) -> Floats:
        return self.distribution.log_density(losses) - self._log_reported

    def quantile(self, level: float) -> float:
        """Of all the losses, zeros included."""
        level = self.data.among_positive(level)
        return float(self.exceeded_with(np.array(1 - level))) if level > 0 else 0.0

    def divergence(self) -> float:
        """The gamma-divergence from the data, for log losses. A loss of very low density hardly counts in it."""

        def log_mean_power(losses: Floats, masses: Floats) -> float:
            logs = RESISTANCE * (self.log_density(losses) + np.log(losses))
            logs[np.isnan(logs)] = -np.inf  # a quantile too small to hold
            return float(logs.max() + np.log(masses @ np.exp(logs - logs.max())))

        with np.errstate(all="ignore"):
            expected = log_mean_power(self.exceeded_with((1 + _NODES) / 2), _WEIGHTS / 2)
            observed = log_mean_power(self.data.values, self.data.probabilities)
        # A spike on a few losses would score without limit, so a fit must account for half of them.
        shortfall = max(0.0, expected - observed - math.log(2))
        divergence = expected / (1 + RESISTANCE) - observed / RESISTANCE + 100 * shortfall
        return divergence if math.isfinite(divergence) else math.inf

    def on_rows(self, losses: Floats) -> Floats:
        """Each distinct loss takes the probability between the midpoints to its neighbours, shared among its rows."""
        points, at, rows = np.unique(losses, return_inverse=True, return_counts=True)
        positive = points[points > 0]
        masses = -np.diff(np.r_[1.0, self.survival((positive[1:] + positive[:-1]) / 2), 0.0]).clip(max=0)
        return (np.r_[[self.data.zeros] * (len(points) - len(positive)), masses * (1 - self.data.zeros)] / rows)[at]

    def doubts(self) -> Iterator[str]:
        if self.limit == "exponential":
            yield "The Pareto fit runs off to the exponential, which stands in for it: the tail is no heavier."
        if self.limit == "edge":
            yield (
                f"The {self.family} fit runs to the edge of its parameters, so the family does not suit these losses. "
                "Its curve can be compared, but its parameters mean little."
            )
        if not self.distribution.has_moment(1):
            yield (
                f"The fit {self.spelling} has an infinite mean. Figures on the sample stay finite only because it "
                "stops at the largest loss."
            )


def estimate(name: str, data: Data, estimator: Estimator = "likelihood") -> Estimate:
    family, unit = FAMILIES[name], math.exp(data.mean(np.log(data.values)))
    scaled = replace(data, values=data.values / unit, threshold=data.threshold / unit)
    point = family.likeliest(family, scaled) if estimator == "likelihood" else _resistant(family, _condensed(scaled))
    if name == "Pareto" and point[0] > math.log(1e3):
        return replace(estimate("Exponential", data, estimator), family=name, limit="exponential")
    return Estimate(name, family.build(point, unit), data, "edge" if family.at_edge(point) else None)


def _resistant(family: Family, data: Data) -> Point:
    def loss(point: Point) -> float:
        return Estimate(family.name, family.build(point, 1.0), data).divergence()

    # From the likeliest fit, and from that of the body alone, which outliers cannot have dragged away.
    body = (data.values >= data.quantile(0.1)) & (data.values <= data.quantile(0.85))
    samples = [data]
    if np.count_nonzero(body) > 2:
        masses = data.probabilities[body]
        samples.append(replace(data, values=data.values[body], probabilities=masses / masses.sum()))
    return min((family.least(loss, family.likeliest(family, sample)) for sample in samples), key=loss)


def _condensed(data: Data) -> Data:
    """Losses within a fraction of a per cent of one another as one."""
    if len(data.values) <= _MOST_VALUES:
        return data
    logs = np.log(data.values)
    bins = np.unique(((logs - logs[0]) / (logs[-1] - logs[0]) * _MOST_VALUES).astype(np.intp), return_inverse=True)[1]
    masses = sums_by(bins, data.probabilities)
    return replace(data, values=sums_by(bins, data.probabilities * data.values) / masses, probabilities=masses)
