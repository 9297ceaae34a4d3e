"""Find the best audited programme. Fixed costs make the choice of sellers a branch-and-bound search."""

import heapq
import math
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from xlrisk.clock import Clock
from xlrisk.contracts import Contract
from xlrisk.errors import TermError, XlriskError
from xlrisk.problems.audit import Audit, audit
from xlrisk.problems.proof import Proof, believed
from xlrisk.problems.transfer import Transfer
from xlrisk.problems.transfer_program import program_of
from xlrisk.solvers import methods
from xlrisk.solvers.memory import Memory
from xlrisk.solvers.methods import Method
from xlrisk.solvers.program import OPTIMAL_GAP
from xlrisk.wording import amount, distinct_amounts

# Of the mean loss: the width of the layer that entitles a seller to a premium it has not otherwise earned.
TOKEN = 1e-10


@dataclass(frozen=True)
class Optimum:
    audit: Audit
    bound: float
    method: Method
    timed_out: bool = False
    budget_value: float | None = None  # the fall in the objective for one more unit of budget
    indifference: tuple[tuple[float, float], ...] = ()

    def proof(self, problem: Transfer) -> Proof:
        objective = self.audit.objective
        return Proof(float((objective - self.bound) / problem.size(objective)), self.timed_out)


def search(
    problem: Transfer,
    clock: Clock,
    method: Method | None = None,
    start: Audit | None = None,
    memory: Memory | None = None,
) -> Optimum:
    """The optimum by `method`, which by default the problem decides. It is no worse than `start`."""
    method = method or methods.choose(program_of(problem, range(len(problem.sellers)))[0])
    tree = _Tree(problem, clock, method, start or _start(problem, clock, method), memory)
    if tree.best:
        objective = tree.best.audit.objective
        bound = believed(tree.bound, objective, problem.size(objective), _floor(problem))
        return replace(tree.best, bound=bound, timed_out=tree.timed_out)
    if tree.timed_out:
        raise XlriskError("the time limit came before any programme that meets the terms. Allow more time.")
    raise _why_impossible(problem, tree.bound)


def _start(problem: Transfer, clock: Clock, method: Method) -> Audit:
    """A programme to beat: no cover, unless the terms rule that out and the objective is not the buyer's own."""
    terms, nothing = problem.terms, audit(problem, [problem.portfolio.nothing for _ in problem.sellers])
    if nothing.feasible or not (terms.seeks_cheapest or any(seller.weight for seller in problem.sellers)):
        return nothing
    # The buyer's own optimum meets the terms if any programme does, and its search says so quickly if none does.
    own = search(problem.for_the_buyer(max_risk=math.inf), clock, method)
    if not (start := audit(problem, own.audit.covers)).feasible and terms.seeks_cheapest:
        wanted, least = distinct_amounts(terms.max_risk, own.audit.objective)
        proven = own.audit.objective - own.bound <= OPTIMAL_GAP * problem.size(own.bound)
        found, also = "that the terms allow" if proven else "found", ", or the budget" * (terms.budget < math.inf)
        raise TermError(
            f"the least {problem.buyer.measure.name} {found} is {least}, premium included, which is above {wanted}. "
            f"Raise the maximum risk{also}.",
            "terms.max_risk",
        )
    return start


def _floor(problem: Transfer) -> float:
    """A bound that needs no solver: no measure is negative, and the terms cap the premium."""
    return (problem.buyer.weight - problem.largest_weight) * problem.most_premium if problem.favours_a_seller else 0.0


def _why_impossible(problem: Transfer, bound: float) -> XlriskError:
    least = amount(problem.terms.min_premium)
    if not problem.mean_loss:
        reason = f"every loss is 0, so there is no cover on which to spend {least}. Remove the minimum premium."
        return TermError(reason, "terms.min_premium")
    if min(seller.fixed_cost for seller in problem.sellers) > problem.terms.budget:
        reason = f"at least {least} must be spent, but every seller's fixed cost is above the budget. Raise the budget."
        return TermError(reason, "terms.budget")
    if problem.terms.rational and len(problem.buyer.models) > 1:
        return TermError(
            f"no programme was found that is worth a premium of {least} to the buyer under every one of its models. "
            "Lower the minimum premium, or set rational to false.",
            "terms.min_premium",
        )
    if problem.terms.rational and bound / problem.buyer.weight >= problem.gross_risk * (1 - OPTIMAL_GAP):
        return TermError(
            f"no programme is worth a premium of {least} to the buyer: risk plus premium would be more than the "
            f"{amount(problem.gross_risk)} of no cover. Lower the minimum premium, or set rational to false.",
            "terms.min_premium",
        )
    return XlriskError("the solver found no programme that meets the terms. Try without the minimum premium.")


class _Tree:
    """A node is a panel of sellers, of whom some are charged their fixed cost and the rest, for now, are not."""

    def __init__(self, problem: Transfer, clock: Clock, method: Method, start: Audit, memory: Memory | None) -> None:
        self._problem, self._clock, self._method, self._memory = problem, clock, method, memory
        self.best: Optimum | None = None
        self.timed_out = False
        self._offer(Optimum(start, -math.inf, method))
        self.bound = start.objective if start.feasible else math.inf
        if problem.mean_loss and problem.terms.min_premium <= problem.most_premium:
            self._explore()

    def _explore(self) -> None:
        order = count()
        everyone = tuple(range(len(self._problem.sellers)))
        waiting: list[tuple[float, int, tuple[int, ...], frozenset[int]]] = [(-math.inf, 0, everyone, frozenset())]
        while waiting:
            bound, _, panel, charged = heapq.heappop(waiting)
            if (
                not panel
                or sum(self._problem.sellers[index].fixed_cost for index in charged) > self._problem.most_premium
            ):
                continue
            is_root = panel == everyone and not charged
            if self._cannot_improve(bound) or (self._clock.expired and not is_root):
                self.bound = min(self.bound, bound)
                continue
            if not is_root:
                self._clock.report(f"comparing panels of sellers, {len(waiting) + 1} still open")
            objective, lower, amounts = self._solve(panel, charged)
            bound = max(bound, lower, _floor(self._problem))
            undecided = [index for index in panel if self._problem.sellers[index].fixed_cost and index not in charged]
            if not undecided or self._cannot_improve(objective):
                self.bound = min(self.bound, bound)
                continue
            seller = max(undecided, key=amounts.__getitem__)
            heapq.heappush(waiting, (bound, next(order), panel, charged | {seller}))
            heapq.heappush(waiting, (bound, next(order), tuple(index for index in panel if index != seller), charged))
        self.timed_out = self._clock.expired

    def _cannot_improve(self, bound: float) -> bool:
        if self.best is None:
            return False
        objective = self.best.audit.objective
        return bound >= objective - 0.05 * OPTIMAL_GAP * self._problem.size(objective)

    def _solve(self, panel: tuple[int, ...], charged: frozenset[int]) -> tuple[float, float, dict[int, float]]:
        """Offers the node's optimum. Returns its objective, its bound, and the most that each seller would pay out."""
        problem = self._problem
        program, budget_row = program_of(problem, panel, charged)
        if not program.cost.any():  # nobody on this panel has any weight, so it scores 0 whatever it takes
            return 0.0, 0.0, dict.fromkeys(panel, 0.0)
        outcome = methods.solve(program, self._clock, self._method, self._memory)
        amounts = np.sum([line.largest_payouts() for line in outcome.contract], axis=0)
        # With no budget at all the multiplier is only an upper limit; with a VaR of a sum, it holds only nearby.
        value = None
        if budget_row is not None and problem.terms.budget and self._method != "set-aside":
            value = float(outcome.multipliers[budget_row])

        def offer(contract: Contract, margin: float) -> None:
            found = audit(problem, problem.covers(panel, contract))
            self._offer(Optimum(found, outcome.bound, self._method, False, value, outcome.indifference), margin)

        offer(outcome.contract, margin=1e-9)
        if self.best and not self.best.audit.buys_any and not amounts[1:].any() and not charged:
            self.best = replace(self.best, indifference=outcome.indifference)
        # A seller who takes nothing is paid nothing, so one that the optimum pays regardless needs a token layer.
        favoured = 1 + max(range(len(panel)), key=lambda party: problem.sellers[panel[party]].weight)
        if (problem.favours_a_seller or problem.terms.min_premium) and not amounts[favoured]:
            lines = list(outcome.contract)
            at = max(range(len(lines)), key=lambda line: problem.portfolio.alone(line).mean())
            lines[at] = lines[at].with_token(favoured, TOKEN * problem.unit)
            offer(tuple(lines), margin=0.1 * OPTIMAL_GAP)
        return outcome.objective, outcome.bound, dict(zip(panel, amounts[1:]))

    def _offer(self, candidate: Optimum, margin: float = 0.0) -> None:
        found = candidate.audit
        beats = self.best is None or found.objective < self.best.audit.objective - margin * self._problem.size(
            found.objective
        )
        if found.feasible and beats:
            self.best = candidate
