"""Everything that fitting says of one line, as plain data."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlrisk.arrays import Floats
from xlrisk.fitting import goodness, tails
from xlrisk.fitting.data import Data
from xlrisk.fitting.estimates import Estimate, Estimator, estimate
from xlrisk.wording import amount, counted, percent

LEVELS = (0.5, 0.75, 0.9, 0.95, 0.99, 0.995, 0.999)
OUTLIER_LEVEL = 0.99


@dataclass(frozen=True)
class Fit:
    """The criteria and tests belong to maximum likelihood, and are None for a resistant fit."""

    family: str
    estimator: Estimator
    distribution: str  # of all losses above 0, reported or not
    parameters: tuple[float, ...]
    log_likelihood: float | None = None
    aic: float | None = None
    aicc: float | None = None
    akaike_weight: float | None = None
    ks: float | None = None
    ks_p: float | None = None
    cvm: float | None = None
    cvm_p: float | None = None
    ad: float | None = None
    ad_p: float | None = None


@dataclass(frozen=True)
class Quantiles:
    level: float
    empirical: float
    smoothed: float
    fitted: float  # by the best family
    resistant: float
    weissman: float | None  # None below the tail
    resistant_weissman: float | None


@dataclass(frozen=True)
class Outlier:
    row: int | str
    loss: float
    by_boxplot: bool
    by_fit: bool


@dataclass(frozen=True)
class LineFit:
    line: str
    summary: str
    threshold: float
    zero_probability: float
    fits: tuple[Fit, ...]  # best first, for each estimator
    quantiles: tuple[Quantiles, ...]
    tail_losses: int
    tail_index: float
    resistant_tail_index: float
    fences: tuple[float, float]
    outlier_quantile: float
    outliers: tuple[Outlier, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]


class Fitter:
    """Works out only what is asked for."""

    def __init__(self, data: Data, families: Sequence[str]) -> None:
        self.data, self._families = data, families

    @cached_property
    def likeliest(self) -> list[Estimate]:
        fits = (estimate(family, self.data) for family in self._families)
        return sorted(fits, key=lambda fit: goodness.criteria(fit).aic)

    @cached_property
    def resistant(self) -> list[Estimate]:
        fits = (estimate(family, self.data, "resistant") for family in self._families)
        return sorted(fits, key=lambda fit: (round(fit.divergence(), 9), fit.limit is not None))

    def fits(self, estimator: Estimator) -> Iterator[Fit]:
        if estimator == "resistant":
            yield from (Fit(fit.family, estimator, fit.spelling, fit.parameters) for fit in self.resistant)
            return
        criteria = [goodness.criteria(fit) for fit in self.likeliest]
        odds = np.exp([(criteria[0].aic - each.aic) / 2 for each in criteria])
        for fit, each, weight in zip(self.likeliest, criteria, (odds / odds.sum()).tolist()):
            chances = goodness.p_values(fit)
            pairs = zip(goodness.statistics(fit).tolist(), [None] * 3 if chances is None else chances.tolist())
            tests = (figure for pair in pairs for figure in pair)
            yield Fit(fit.family, estimator, fit.spelling, fit.parameters, *each, weight, *tests)

    @cached_property
    def fences(self) -> tuple[float, float]:
        return tails.fences(self.data)

    @cached_property
    def outlier_quantile(self) -> float:
        return float(self.resistant[0].exceeded_with(np.array(1 - OUTLIER_LEVEL)))

    def outliers(self, losses: Floats, rows: Sequence[int | str]) -> tuple[Outlier, ...]:
        """Largest first. A loss of 0 is never one."""
        boxed = (losses > 0) & ((losses < self.fences[0]) | (losses > self.fences[1]))
        fitted = losses > self.outlier_quantile
        flagged = np.flatnonzero(boxed | fitted)
        flagged = flagged[np.argsort(-losses[flagged], kind="stable")].tolist()
        return tuple(Outlier(rows[at], float(losses[at]), bool(boxed[at]), bool(fitted[at])) for at in flagged)

    def findings(self, line: str, losses: Floats, rows: Sequence[int | str], tail_losses: int | None) -> LineFit:
        data, count = self.data, tail_losses or tails.tail_count(self.data)
        fits, (plain, resistant) = (*self.fits("likelihood"), *self.fits("resistant")), tails.hill(data, count)
        outliers = self.outliers(losses, rows)
        quantiles = tuple(
            Quantiles(
                level,
                data.quantile(among) if (among := data.among_positive(level)) > 1e-12 else 0.0,
                tails.smoothed_quantile(data, level),
                self.likeliest[0].quantile(level),
                self.resistant[0].quantile(level),
                plain.quantile(level),
                resistant.quantile(level),
            )
            for level in LEVELS
        )
        summary = (
            f"{line}: {fits[0].distribution} fits best by AIC. The tail index is {amount(plain.exponent, 2)}, or "
            f"{amount(resistant.exponent, 2)} resisting outliers. "
            f"{counted(len(outliers), 'loss is', 'losses are')} flagged, and none is dropped."
        )
        return LineFit(
            line,
            summary,
            data.threshold,
            data.zeros,
            fits,
            quantiles,
            count,
            plain.exponent,
            resistant.exponent,
            self.fences,
            self.outlier_quantile,
            outliers,
            tuple(dict.fromkeys(self.warnings(fits))),
            tuple(self.notes()),
        )

    def warnings(self, fits: Sequence[Fit]) -> Iterator[str]:
        yield from doubts(self.data)
        for fit in self.likeliest if fits[0].estimator == "likelihood" else self.resistant:
            yield from fit.doubts()
        if fits[0].ad_p is not None and fits[0].ad_p <= 0.01:
            yield f"Even the best family, {fits[0].family}, is rejected by the Anderson-Darling test. See the charts."

    def notes(self) -> Iterator[str]:
        data = self.data
        if data.threshold:
            yield (
                f"Each distribution is that of all losses, also those below the threshold of {amount(data.threshold)}. "
                "The tests, quantiles and model probabilities are for the losses above it."
            )
        if data.zeros:
            yield f"Losses of 0 keep their probability of {percent(data.zeros)}. The families are fitted to the rest."
        if not data.counted:
            yield (
                f"The weights are not counts, so the losses are taken as {amount(data.size, 3)} equal observations, "
                "and there are no p-values."
            )


def doubts(data: Data) -> Iterator[str]:
    """Losses that crowd against their minimum were probably cut off there."""
    lowest, next_up, quartile = data.values[0], data.quantile(0.05), data.quantile(0.25)
    crowded = math.log(next_up / lowest) < 0.3 * math.log(quartile / lowest) and lowest > 0.2 * quartile
    if not data.threshold and data.size >= 100 and crowded:
        yield (
            f"The losses start abruptly at {amount(lowest)}. If smaller ones were not reported, give that as the "
            "threshold: fits that ignore it are biased."
        )
