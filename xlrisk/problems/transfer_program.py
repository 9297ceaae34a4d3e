"""A transfer problem as a Program for the solvers."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from xlrisk.arrays import Floats
from xlrisk.contracts import KEPT
from xlrisk.losses import Portfolio, Scenarios
from xlrisk.measures import Measure
from xlrisk.problems.transfer import Quote, Transfer
from xlrisk.solvers.program import Holding, Program, Term


def program_of(problem: Transfer, panel: Sequence[int], charged: Collection[int] = ()) -> tuple[Program, int | None]:
    """The problem with these sellers, of whom the `charged` get their fixed cost; and its budget's row."""
    buyer, terms, views = problem.buyer, problem.terms, problem.views
    sellers, lines = [problem.sellers[index] for index in panel], range(len(problem.portfolio.names))
    priced = [[line] for line in lines] if terms.per_line else [list(lines)]
    most_terms = len(views) + sum((len(priced) + 1) * len(problem.beliefs(seller)) for seller in sellers)
    sheet = _Sheet(problem, most_terms, len(sellers))

    retained = [sheet.term(buyer.measure, lines, KEPT, view) for view in views]
    premiums = [sheet.cash(_premium_cap(problem, seller)) for seller in sellers]
    spend = np.sum(premiums, axis=0)
    others = buyer.weight * spend  # all of the objective but the buyer's risk
    for party, (index, seller, premium) in enumerate(zip(panel, sellers, premiums), 1):
        beliefs = problem.beliefs(seller)
        for belief in beliefs:
            price = np.sum([sheet.term(seller.premium, part, party, belief) for part in priced], axis=0)
            sheet.at_most(price - premium, -seller.fixed_cost * (index in charged))
        if seller.measure:
            risks = [sheet.term(seller.measure, lines, party, belief) for belief in beliefs]
            risk = sheet.largest(risks, _premium_cap(problem, seller))
            sheet.at_most(risk - premium, 0.0)
            others = others + seller.weight * (risk - premium)
    # A budget of 1e30 that stands for "none" would only spoil the solvers' scaling.
    far = 1e3 * max(problem.gross_risk, terms.min_premium) if terms.rational else math.inf
    budget_row = sheet.at_most(spend, terms.budget) if terms.budget <= far and terms.budget < math.inf else None
    if terms.min_premium:
        sheet.at_most(-spend, -terms.min_premium)
    # With one model and the buyer's weight alone, the optimum is rational if any contract is: the audit checks that.
    if terms.rational and (len(views) > 1 or any(seller.weight for seller in sellers)):
        for risk, gross in zip(retained, problem.gross_risks):
            sheet.at_most(risk + spend, gross, soft=True)
    cost = _objective(problem, sheet, [buyer.weight * risk for risk in retained], others)
    return sheet.program(cost, parties=1 + len(sellers)), budget_row


def _objective(problem: Transfer, sheet: "_Sheet", risks: Sequence[Floats], others: Floats) -> Floats:
    """From the buyer's weighted risk under each model and mixture. Rows are in money, whatever the weights."""
    aim, scale = problem.aim, problem.largest_weight
    if aim.ceilings:
        for risk, ceiling in zip(risks, aim.ceilings):
            sheet.at_most((risk + others) / scale, ceiling / scale, soft=True)
        return np.mean(risks[: len(problem.gross_risks)], axis=0) + others
    if len(risks) == 1:
        return risks[0] + others
    handicaps = np.array(aim.handicaps or [0.0] * len(risks)) / scale
    most = max(_whole(problem, problem.buyer.measure, view) for view in problem.views)
    return scale * sheet.largest([risk / scale for risk in risks], most + handicaps.max(), handicaps) + others


def _whole(problem: Transfer, measure: Measure, belief: Portfolio) -> float:
    """No part of the loss measures more: its deviation is at most that of the whole, plus the mean."""
    measure = problem.portfolio.with_divisor(measure)
    return belief.gross.risk(measure) + (measure.loading and measure.loading * belief.gross.mean())


def _premium_cap(problem: Transfer, seller: Quote) -> float:
    """An amount that some optimal premium stays below."""
    if problem.terms.rational or problem.favours_a_seller:
        return problem.most_premium
    whole = max(_whole(problem, measure, belief) for measure in seller.measures for belief in problem.beliefs(seller))
    most = seller.fixed_cost + len(problem.portfolio.names) * whole
    return min(problem.terms.budget, max(problem.terms.min_premium, most))


class _Sheet:
    """Hands out terms and cash amounts as unit vectors, so that rows are written as sums of them."""

    def __init__(self, problem: Transfer, most_terms: int, sellers: int) -> None:
        self._problem, self._first_cash, self._width = problem, most_terms, most_terms + 2 * sellers + 1
        self._terms: list[Term] = []
        self._caps: list[float] = []
        self._rows: list[tuple[Floats, float, bool]] = []

    def term(self, measure: Measure, lines: Sequence[int], party: int, belief: Portfolio) -> Floats:
        portfolio = self._problem.portfolio
        model = belief if isinstance(belief, Scenarios) and belief is not portfolio else None
        self._terms.append(Term(portfolio.with_divisor(measure), tuple(Holding(line, party) for line in lines), model))
        return np.eye(1, self._width, len(self._terms) - 1)[0]

    def cash(self, cap: float) -> Floats:
        self._caps.append(cap)
        return np.eye(1, self._width, self._first_cash + len(self._caps) - 1)[0]

    def at_most(self, row: Floats, limit: float, soft: bool = False) -> int:
        self._rows.append((row, limit, soft))
        return len(self._rows) - 1

    def largest(self, sums: Sequence[Floats], cap: float, constants: Floats | None = None) -> Floats:
        """Of these sums, each plus its constant. A lone one has none."""
        if len(sums) == 1:
            return sums[0]
        largest = self.cash(cap)
        for index, row in enumerate(sums):
            self.at_most(row - largest, 0.0 if constants is None else -constants[index])
        return largest

    def program(self, cost: Floats, parties: int) -> Program:
        used = np.r_[: len(self._terms), self._first_cash : self._first_cash + len(self._caps)]
        rows, limits, soft = map(np.array, zip(*self._rows))
        problem, terms, caps = self._problem, tuple(self._terms), np.array(self._caps)
        return Program(
            problem.portfolio,
            problem.contract,
            parties,
            terms,
            cost[used],
            rows[:, used],
            limits,
            soft,
            caps,
            problem.unit,
        )
