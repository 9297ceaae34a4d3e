"""All the lines of a problem together, and the value of any cover of them. The audit rests on this alone."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlrisk.arrays import Floats, Indices, joined_ranges, sums_by
from xlrisk.contracts import GROSS, Cession, ContractClass, Cover, Layer, ceded, ceded_on, layers_of, retained_layers
from xlrisk.losses.base import Losses
from xlrisk.losses.sample import Sample
from xlrisk.measures import Measure, parse_measure

_ROUNDING = 1e-12  # of a row's loss


class Position(NamedTuple):
    """What a party ends up holding: these layers of this loss."""

    losses: Losses
    layers: Sequence[Layer] = GROSS

    def risk(self, measure: Measure) -> float:
        return self.losses.risk(measure, self.layers)

    def mean(self) -> float:
        return self.risk(parse_measure("Mean"))

    def standard_deviation(self) -> float:
        return self.losses.standard_deviation(self.layers)

    def var(self, level: float) -> float:
        return ceded_on(self.layers, self.losses.quantile(level))

    def tvar(self, level: float) -> float:
        return self.losses.tvar(level, self.layers)


class Portfolio(ABC):
    names: tuple[str, ...]

    @property
    def events(self) -> "Scenarios | None":
        """The event table behind the scenarios."""
        return None

    @property
    @abstractmethod
    def single(self) -> Losses | None:
        """The loss, where there is one line and layers apply to the whole of a scenario's loss."""

    @abstractmethod
    def position(self, cover: Cover) -> Position:
        """The total of a cover in each scenario."""

    @abstractmethod
    def largest_loss(self, line: int) -> Losses:
        """Each scenario's largest loss in one line: what decides whether a layer is reached."""

    @cached_property
    def gross(self) -> Position:
        return self.position(tuple(GROSS for _ in self.names))

    @property
    def nothing(self) -> Cover:
        return tuple(() for _ in self.names)

    def alone(self, line: int, cession: Cession = GROSS) -> Position:
        return self.position(tuple(cession if index == line else () for index in range(len(self.names))))

    def with_divisor(self, measure: Measure) -> Measure:
        """The measure, with any divisor n - 1 folded into its loading."""
        return measure

    def together(self, line: int, cessions: Sequence[Cession]) -> Cession:
        """Several parties' cessions of a line, as one."""
        return tuple(layer for cession in cessions for layer in layers_of(cession))

    def retained(self, line: int, cessions: Sequence[Cession]) -> Cession:
        """What these cessions leave of a line."""
        return tuple(retained_layers(layers_of(self.together(line, cessions))))

    def admits(self, contract: ContractClass, line: int, cessions: Sequence[Cession]) -> bool:
        """Whether these cessions of a line are of the class. Layers are of every class."""
        return True


class OneLine(Portfolio):
    """A loss that has no rows, such as a distribution."""

    def __init__(self, name: str, losses: Losses) -> None:
        self.names, self._losses = (name,), losses

    @property
    def single(self) -> Losses:
        return self._losses

    def position(self, cover: Cover) -> Position:
        return Position(self._losses, layers_of(cover[0]))

    def largest_loss(self, line: int) -> Losses:
        return self._losses


class Years(NamedTuple):
    """The year of each row of an event table. They are numbered from 0, and those without a row are loss-free."""

    of_row: Indices
    total: int


class Scenarios(Portfolio):
    """`amounts[line, row]`. A row is a scenario; or, with `years`, one of the events that add up to a scenario.

    `weights` are the scenarios'.
    """

    def __init__(
        self, names: Sequence[str], amounts: Floats, weights: Floats | None = None, years: Years | None = None
    ) -> None:
        self.names, self.amounts, self.weights, self.years = tuple(names), amounts, weights, years
        self.count = years.total if years else amounts.shape[1]
        self._largest: dict[int, Sample] = {}
        self._summed_from: Scenarios | None = None

    @property
    def events(self) -> "Scenarios | None":
        return self if self.years else self._summed_from

    @property
    def single(self) -> Losses | None:
        return self.largest_loss(0) if len(self.names) == 1 and not self.years else None

    def with_divisor(self, measure: Measure) -> Measure:
        return measure.for_rows(self.count)

    def totals(self, by_row: Floats) -> Floats:
        """An amount for each row, summed over each scenario."""
        return sums_by(self.years.of_row, by_row, self.count) if self.years else by_row

    def largest(self, by_row: Floats) -> Sample:
        """The largest of an amount for each row, in each scenario."""
        if self.years:
            by_row, events = np.zeros(self.count), by_row
            np.maximum.at(by_row, self.years.of_row, events)
        return Sample(by_row, self.weights)

    def largest_loss(self, line: int) -> Sample:
        if line not in self._largest:
            self._largest[line] = self.largest(self.amounts[line])
        return self._largest[line]

    def annual(self) -> "Scenarios":
        """With each year's total as one row."""
        annual = Scenarios(self.names, np.array([self.totals(line) for line in self.amounts]), self.weights)
        annual._summed_from = self
        return annual

    @property
    def probabilities(self) -> Floats:
        return np.full(self.count, 1 / self.count) if self.weights is None else self.weights / self.weights.sum()

    def under(self, weights: Floats) -> "Scenarios":
        """The same scenarios under another model."""
        other = Scenarios(self.names, self.amounts, weights, self.years)
        other._summed_from = self._summed_from and self._summed_from.under(weights)
        return other

    def split(self, kind_of_row: Indices, names: Sequence[str]) -> "Scenarios":
        """Each line as one for every kind of row, in turn. The rows are the events, if there are any."""
        if self._summed_from:
            return self._summed_from.split(kind_of_row, names).annual()
        kinds = np.arange(len(names) // len(self.names))[:, None] == kind_of_row
        return Scenarios(names, (self.amounts[:, None] * kinds).reshape(len(names), -1), self.weights, self.years)

    def taken(self, scenarios: Indices) -> tuple["Scenarios", Indices]:
        """These scenarios, each as often as it is listed; and the rows that they are made of."""
        weights = None if self.weights is None else self.weights[scenarios]
        if not self.years:
            return Scenarios(self.names, self.amounts[:, scenarios], weights), scenarios
        events = np.bincount(self.years.of_row, minlength=self.count)
        firsts, counts = (np.cumsum(events) - events)[scenarios], events[scenarios]
        rows = np.argsort(self.years.of_row, kind="stable")[joined_ranges(firsts, counts)]
        years = Years(np.repeat(np.arange(len(scenarios)), counts), len(scenarios))
        return Scenarios(self.names, self.amounts[:, rows], weights, years), rows

    def thinned(self, step: int) -> "Scenarios":
        """Of each so many scenarios in order of size, the middle one with the weight of them all."""
        order, starts = np.argsort(-self.totals(self.amounts.sum(axis=0))), np.arange(0, self.count, step)
        weights = np.add.reduceat(np.ones(self.count) if self.weights is None else self.weights[order], starts)
        return self.taken(order[np.minimum(starts + step // 2, self.count - 1)])[0].under(weights)

    def paid(self, line: int, cession: Cession) -> Floats:
        return ceded(cession, self.amounts[line]) if isinstance(cession, tuple) else cession

    def paid_by_row(self, cover: Cover) -> Floats:
        parts = (self.paid(line, cession) for line, cession in enumerate(cover) if len(cession))
        return sum(parts, np.zeros(self.amounts.shape[1]))

    def position(self, cover: Cover) -> Position:
        line, *others = [line for line, cession in enumerate(cover) if len(cession)] or [0]
        if not others and not self.years and isinstance(layers := cover[line], tuple):
            return Position(self.largest_loss(line), layers)
        return Position(Sample(self.totals(self.paid_by_row(cover)), self.weights))

    def together(self, line: int, cessions: Sequence[Cession]) -> Cession:
        if all(isinstance(cession, tuple) for cession in cessions):
            return super().together(line, cessions)
        return np.sum([self.paid(line, cession) for cession in cessions], axis=0)

    def retained(self, line: int, cessions: Sequence[Cession]) -> Cession:
        if isinstance(all_ceded := self.together(line, cessions), tuple):
            return super().retained(line, cessions)
        return np.maximum(self.amounts[line] - all_ceded, 0.0)

    def admits(self, contract: ContractClass, line: int, cessions: Sequence[Cession]) -> bool:
        by_row = [cession for cession in cessions if not isinstance(cession, tuple)]
        if not by_row:
            return True
        losses = self.amounts[line]
        kept = losses - self.paid(line, self.together(line, cessions))
        if contract == "comonotone" or min(map(np.min, by_row)) < 0 or (kept < -_ROUNDING * losses).any():
            return False
        if contract == "free":
            return True
        weights = self.weights if self.weights is None or not self.years else self.weights[self.years.of_row]
        rows = np.arange(len(losses)) if weights is None else np.flatnonzero(weights)
        # Of equal losses the one that keeps most comes first, so any difference between them shows as a fall.
        rows = rows[np.lexsort((-kept[rows], losses[rows]))]
        return bool((np.diff(kept[rows]) >= -_ROUNDING * losses[rows[1:]]).all())
