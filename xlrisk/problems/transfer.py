"""The transfer problem: sellers quote by a premium principle, and the buyer chooses what to cede to whom.

minimise    w_b (risk_b(retained) + sum P_s) + sum w_s (risk_s(ceded_s) - P_s)
subject to  P_s >= fixed_cost_s + price_s(ceded_s),  summed over the lines or of their total
            P_s >= risk_s(ceded_s)
            min_premium <= sum P_s <= budget
            risk_b(retained) + sum P_s <= risk_b(gross),  if rational
"""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlrisk.contracts import KEPT, ContractClass, Cover
from xlrisk.errors import TermError
from xlrisk.losses import Portfolio
from xlrisk.measures import Measure
from xlrisk.solvers.program import Holding, Program, Term, size_of
from xlrisk.wording import distinct_amounts


@dataclass(frozen=True)
class Buyer:
    measure: Measure
    weight: float = 1.0


@dataclass(frozen=True)
class Quote:
    """A seller, and how it prices."""

    name: str
    premium: Measure
    measure: Measure | None = None
    weight: float = 0.0
    fixed_cost: float = 0.0

    @property
    def measures(self) -> tuple[Measure, ...]:
        return (self.premium, self.measure) if self.measure else (self.premium,)


@dataclass(frozen=True)
class Terms:
    budget: float = math.inf
    min_premium: float = 0.0
    rational: bool = True
    per_line: bool = True  # whether a seller prices each line alone, or their total


@dataclass(frozen=True, eq=False)
class Transfer:
    portfolio: Portfolio
    buyer: Buyer
    sellers: tuple[Quote, ...]
    terms: Terms
    contract: ContractClass = "comonotone"

    def __post_init__(self) -> None:
        if self.terms.min_premium > self.terms.budget:
            least, most = distinct_amounts(self.terms.min_premium, self.terms.budget)
            raise TermError(
                f"the budget of {most} is below the minimum premium of {least}. Raise the one or lower the other.",
                "terms.budget",
            )
        if not self.largest_weight:
            raise TermError("every weight is 0, so nothing is optimised. Give the buyer a weight of 1.", "buyer.weight")
        if self.favours_a_seller and not self.terms.rational and math.isinf(self.terms.budget):
            raise TermError(
                "a seller weighs more than the buyer and nothing caps its premium, so there is no optimum. "
                "Set a budget, or keep the buyer rational.",
                "terms.rational",
            )
        if math.isinf(self.gross_risk):
            raise TermError(
                f"{self.buyer.measure.name} of the gross loss is infinite under this distribution. "
                "Use a measure that stays finite, such as VaR, or a lighter tail.",
                "buyer.measure",
            )

    @property
    def largest_weight(self) -> float:
        return max(self.buyer.weight, *(seller.weight for seller in self.sellers))

    @property
    def favours_a_seller(self) -> bool:
        return self.largest_weight > self.buyer.weight

    @cached_property
    def gross_risk(self) -> float:
        return self.portfolio.gross.risk(self.buyer.measure)

    @property
    def most_premium(self) -> float:
        """No measure is negative, so a rational buyer never pays more than its gross risk."""
        return min(self.terms.budget, self.gross_risk if self.terms.rational else math.inf)

    @cached_property
    def mean_loss(self) -> float:
        return self.portfolio.gross.mean()

    @cached_property
    def unit(self) -> float:
        """A typical amount: the mean loss, unless a tail that the buyer does not see dominates it."""
        return min((amount for amount in (self.mean_loss, self.gross_risk) if 0 < amount < math.inf), default=1.0)

    def size(self, objective: float) -> float:
        return size_of(objective, self.unit * self.largest_weight)

    def price(self, seller: Quote, cover: Cover) -> float:
        """By its premium principle alone."""
        if not self.terms.per_line:
            return self.portfolio.position(cover).risk(seller.premium)
        return sum(
            self.portfolio.alone(line, part).risk(seller.premium) for line, part in enumerate(cover) if len(part)
        )

    def program(self, panel: Sequence[int], charged: Collection[int]) -> tuple[Program, int | None]:
        """The convex problem with these sellers, of whom the `charged` get their fixed cost; and its budget's row."""
        sellers = [self.sellers[index] for index in panel]
        lines = range(len(self.portfolio.names))
        held = [self._term(self.buyer.measure, lines, KEPT)]
        priced = [[line] for line in lines] if self.terms.per_line else [list(lines)]
        for party, seller in enumerate(sellers, 1):
            held += [self._term(seller.premium, part, party) for part in priced]
            held += [self._term(seller.measure, lines, party)] if seller.measure else []
        column = np.eye(len(held) + len(sellers))
        retained, risks, premiums = column[0], iter(column[1 : len(held)]), column[len(held) :]
        spend = premiums.sum(axis=0)

        cost = self.buyer.weight * (retained + spend)
        rows = []
        for index, seller, premium in zip(panel, sellers, premiums):
            rows.append((sum(next(risks) for _ in priced) - premium, -seller.fixed_cost * (index in charged)))
            if seller.measure:
                rows.append((next(risks) - premium, 0.0))
                cost += seller.weight * rows[-1][0]
        budget_row = len(rows) if self._budget_can_bind else None
        if budget_row is not None:
            rows.append((spend, self.terms.budget))
        if self.terms.min_premium:
            rows.append((-spend, -self.terms.min_premium))
        # With the buyer's weight alone, the optimum is rational if any contract is: the audit checks that.
        guarded = self.terms.rational and any(seller.weight for seller in sellers)
        if guarded:
            rows.append((retained + spend, self.gross_risk))
        program = Program(
            self.portfolio,
            self.contract,
            parties=1 + len(sellers),
            terms=tuple(held),
            cost=cost,
            rows=np.array([row for row, _ in rows]),
            limits=np.array([limit for _, limit in rows]),
            soft=(np.arange(len(rows)) == len(rows) - 1) & guarded,
            cash_caps=np.array([self._premium_cap(seller) for seller in sellers]),
            unit=self.unit,
        )
        return program, budget_row

    def _term(self, measure: Measure, lines: Iterable[int], party: int) -> Term:
        return Term(self.portfolio.with_divisor(measure), tuple(Holding(line, party) for line in lines))

    @property
    def _budget_can_bind(self) -> bool:
        # A budget of 1e30 that stands for "none" would only spoil the solvers' scaling.
        if self.terms.rational and self.terms.budget > 1e3 * max(self.gross_risk, self.terms.min_premium):
            return False
        return self.terms.budget < math.inf

    def _premium_cap(self, seller: Quote) -> float:
        """An amount that some optimal premium stays below."""
        if self.terms.rational or self.favours_a_seller:
            return self.most_premium
        # The deviation of any part of a loss is at most that of the whole, plus its mean.
        measures = map(self.portfolio.with_divisor, seller.measures)
        whole = max(self.portfolio.gross.risk(measure) + measure.loading * self.mean_loss for measure in measures)
        most = seller.fixed_cost + len(self.portfolio.names) * whole
        return min(self.terms.budget, max(self.terms.min_premium, most))
