"""A share problem as Programs for the solvers.

The bonus is one more line: the most that it can be, under its trigger. A seller's part of that line is what it pays.
The buyer holds the rest, and the same amount under every other trigger, which makes its position the true one plus a
constant.
"""

from collections.abc import Sequence

import numpy as np

from xlrisk.arrays import Floats
from xlrisk.contracts import KEPT, Contract
from xlrisk.losses import Portfolio, Scenarios
from xlrisk.problems.sharing.problem import Deal, Share
from xlrisk.solvers.builder import Builder, held_by
from xlrisk.solvers.program import Holding, Program


class Programs:
    """A panel is some of the sellers, by number."""

    def __init__(self, problem: Share) -> None:
        self._problem, self._lines = problem, len(problem.portfolio.names)
        self._portfolio, self._models = problem.portfolio, problem.models
        self.shift = 0.0  # what the buyer's terms have above its measure
        if problem.bonus:
            assert isinstance(problem.portfolio, Scenarios)
            amounts = np.vstack([problem.portfolio.amounts, problem.bonus.most * problem.bonus_rows])
            amounts = np.vstack([amounts, problem.bonus.most - amounts[-1]])
            wider = Scenarios([*problem.portfolio.names, "Bonus", "Shift"], amounts, problem.portfolio.weights)
            self._portfolio, self._models = wider, {name: wider.under(own) for name, own in problem.weights.items()}
            self.shift = problem.buyer.measure.cash_value * problem.bonus.most

    def least_sum(self, panel: Sequence[int], demands: float = 0.0) -> Program:
        """The problem itself, where the sellers must be able to gain `demands` in all."""
        problem, (sheet, (kept, *taken)) = self._problem, self._terms(panel)
        most = problem.gross_risk + self.shift
        spend = np.zeros_like(kept[0])
        for risks in taken:
            spend += (premium := sheet.cash(most))
            for risk in risks:
                sheet.at_most(risk - premium, 0.0)
        # Under one model the optimum leaves the most room for premiums in any case.
        for risk, gross in zip(kept, problem.gross_risks) if len(kept) > 1 else ():
            sheet.at_most(risk + spend, gross + self.shift - demands, soft=True)
        cost = sheet.largest(kept, most) + spend
        if self.shift:  # taken off again, or the gap would be measured against it
            sheet.at_most(refund := sheet.cash(self.shift), self.shift)
            cost = cost - refund
        return sheet.program(cost, problem.contract, 1 + len(panel), problem.unit)

    def sum_over_models(self, panel: Sequence[int], ceilings: Deal | None = None) -> Program:
        """Every party's measure under each of its models, added up; with none of them above that of a deal."""
        problem, (sheet, terms) = self._problem, self._terms(panel)
        for party, (own, risks) in enumerate(zip(terms, ceilings.risks if ceilings else ())):
            for term, risk in zip(own, risks):
                sheet.at_most(term, risk + self.shift * (party == KEPT) + problem.tolerance / 10, soft=True)
        cost = np.sum([term for own in terms for term in own], axis=0)
        return sheet.program(cost, problem.contract, 1 + len(panel), problem.unit)

    def deal(self, panel: Sequence[int], contract: Contract) -> Deal:
        problem, parties = self._problem, {seller: party for party, seller in enumerate(panel, 1)}
        sellers, lines = range(len(problem.sellers)), contract[: self._lines]
        covers = [
            tuple(line.cession(parties[seller]) for line in lines) if seller in parties else problem.portfolio.nothing
            for seller in sellers
        ]
        if not problem.bonus:
            return problem.audit(covers)
        paid = contract[self._lines].largest_payouts()
        return problem.audit(covers, [float(paid[parties[seller]]) if seller in parties else 0.0 for seller in sellers])

    def _terms(self, panel: Sequence[int]) -> tuple[Builder, list[list[Floats]]]:
        """By party, then by its models."""
        problem = self._problem
        parties = [problem.buyer, *(problem.sellers[seller] for seller in panel)]
        sheet = Builder(self._portfolio, sum(len(problem.beliefs(party)) for party in parties), len(panel) + 2)
        terms = []
        for number, party in enumerate(parties):
            holdings = held_by(number, range(self._lines + bool(problem.bonus)))
            if problem.bonus and number == KEPT:
                holdings += tuple(Holding(self._lines + 1, anyone) for anyone in range(len(parties)))
            beliefs: Sequence[Portfolio] = [self._models[name] for name in party.models if self._models]
            terms.append([sheet.term(party.measure, holdings, belief) for belief in beliefs or [self._portfolio]])
        return sheet, terms
