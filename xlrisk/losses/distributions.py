"""Parametric loss distributions, by their spelling."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy import special

from xlrisk import spelling
from xlrisk.arrays import Floats
from xlrisk.errors import InputError
from xlrisk.spelling import Call, Form


class Distribution(ABC):
    @abstractmethod
    def log_survival(self, losses: Floats) -> Floats:
        """The logarithm of P(X > loss), which holds where the probability itself is too small to."""

    @abstractmethod
    def exceeded_with_log(self, logs: Floats) -> Floats:
        """The losses with these logarithms of their survival probabilities."""

    @abstractmethod
    def log_density(self, losses: Floats) -> Floats:
        """At losses above 0."""

    def survival(self, losses: Floats) -> Floats:
        return np.exp(self.log_survival(losses))

    def exceeded_with(self, probabilities: Floats) -> Floats:
        return self.exceeded_with_log(np.log(probabilities))

    def has_moment(self, order: float) -> bool:
        return order < math.inf

    def has_exponential_moment(self, tolerance: float) -> bool:
        """Whether E exp(X / tolerance) is finite."""
        return False

    def simulate(self, scenarios: int, seed: int | np.random.Generator) -> Floats:
        """One draw from each of so many equally likely bands, in random order: far steadier than plain draws."""
        random = np.random.default_rng(seed)
        return self.exceeded_with((random.permutation(scenarios) + 1 - random.random(scenarios)) / scenarios)


@dataclass(frozen=True)
class Lognormal(Distribution):
    mu: float
    sigma: float

    def log_survival(self, losses: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return special.log_ndtr((self.mu - np.log(losses)) / self.sigma)

    def exceeded_with_log(self, logs: Floats) -> Floats:
        return np.exp(self.mu - self.sigma * special.ndtri_exp(logs))

    def log_density(self, losses: Floats) -> Floats:
        logs = np.log(losses)
        return -(((logs - self.mu) / self.sigma) ** 2) / 2 - logs - math.log(self.sigma * math.sqrt(2 * math.pi))


@dataclass(frozen=True)
class Pareto(Distribution):
    """Survival (1 + x / scale)^-shape, also known as Lomax."""

    shape: float
    scale: float

    def log_survival(self, losses: Floats) -> Floats:
        return -self.shape * np.log1p(losses / self.scale)

    def exceeded_with_log(self, logs: Floats) -> Floats:
        return self.scale * np.expm1(-logs / self.shape)

    def log_density(self, losses: Floats) -> Floats:
        return np.log(self.shape / self.scale) - (self.shape + 1) * np.log1p(losses / self.scale)

    def has_moment(self, order: float) -> bool:
        return order < self.shape


@dataclass(frozen=True)
class Weibull(Distribution):
    shape: float
    scale: float

    def log_survival(self, losses: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return -((losses / self.scale) ** self.shape)

    def exceeded_with_log(self, logs: Floats) -> Floats:
        return self.scale * (-logs) ** (1 / self.shape)

    def log_density(self, losses: Floats) -> Floats:
        logs = self.shape * (np.log(losses) - np.log(self.scale))
        return np.log(self.shape / losses) + logs - np.exp(np.minimum(logs, 700))

    def has_exponential_moment(self, tolerance: float) -> bool:
        return self.shape > 1 or (self.shape == 1 and tolerance > self.scale)


@dataclass(frozen=True)
class Gamma(Distribution):
    shape: float
    scale: float

    def log_survival(self, losses: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(special.gammaincc(self.shape, losses / self.scale))

    def exceeded_with_log(self, logs: Floats) -> Floats:
        return self.scale * special.gammainccinv(self.shape, np.exp(logs))

    def log_density(self, losses: Floats) -> Floats:
        return self.shape * np.log(losses / self.scale) - losses / self.scale - np.log(losses) - math.lgamma(self.shape)

    def has_exponential_moment(self, tolerance: float) -> bool:
        return tolerance > self.scale


def _lognormal(call: Call) -> Distribution:
    mu = call.number(0, "mu", lambda value: abs(value) <= 50, "between -50 and 50 (it is the mean of the logarithm)")
    sigma = call.number(1, "sigma", lambda value: 0 < value <= 10, "above 0 and at most 10 (it is on the log scale)")
    return Lognormal(mu, sigma)


def _shape_and_scale(call: Call) -> tuple[float, float]:
    return call.positive(0, "shape"), call.positive(1, "scale")


CATALOGUE: dict[str, Form[Distribution]] = {
    "Exponential": Form("Exponential(1000)", lambda call: Weibull(1.0, call.positive(0, "mean"))),
    "Lognormal": Form("Lognormal(6.4, 1)", _lognormal),
    "Pareto": Form("Pareto(3, 2000)", lambda call: Pareto(*_shape_and_scale(call))),
    "Weibull": Form("Weibull(0.7, 800)", lambda call: Weibull(*_shape_and_scale(call))),
    "Gamma": Form("Gamma(2, 500)", lambda call: Gamma(*_shape_and_scale(call))),
}


def parse_distribution(text: str) -> Distribution:
    call = spelling.parse(text, CATALOGUE)
    if call.factor != 1:
        raise InputError("a distribution takes no factor. Change its scale instead.")
    distribution = spelling.build(call, CATALOGUE, "distribution")
    with np.errstate(over="ignore"):
        usual, extreme = distribution.exceeded_with(np.array([0.01, 1e-12]))
    if not 1e-50 < usual < extreme < 1e80:
        raise InputError(f"the losses of {call.name} are too extreme to compute with these values. Check their order.")
    return distribution
