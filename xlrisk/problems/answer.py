"""Solve a transfer problem, and put its Solution together."""

import math
from dataclasses import replace

from xlrisk.clock import Clock
from xlrisk.errors import TermError
from xlrisk.problems import commentary, diagnostics, signable
from xlrisk.problems.audit import audit
from xlrisk.problems.proof import Proof
from xlrisk.problems.search import Optimum, search
from xlrisk.problems.solution import Solution
from xlrisk.problems.transfer import Transfer
from xlrisk.solvers.methods import Method


def answer(problem: Transfer, clock: Clock, method: Method | None = None) -> Solution:
    if problem.contract == "comonotone":
        return _solution(problem, search(problem, clock, method), clock)
    in_layers = replace(problem, contract="comonotone")
    try:
        layers = search(in_layers, clock.portion(0.5))
    except TermError:  # a wider class may yet be worth the minimum premium
        return _solution(problem, search(problem, clock, method), clock)
    start = audit(problem, signable.by_row(problem.portfolio, layers.audit.covers))
    solution = _solution(problem, search(problem, clock, method, start), clock)
    return signable.beside(solution, _solution(in_layers, layers, clock), problem.size(solution.objective))


def _solution(problem: Transfer, optimum: Optimum, clock: Clock) -> Solution:
    found, portfolio = optimum.audit, problem.portfolio
    proof = Proof(float((found.objective - optimum.bound) / problem.size(found.objective)), optimum.timed_out)
    constraints = tuple(diagnostics.constraints(problem, found))
    budget_value = None
    if problem.terms.budget < math.inf and proof.status == "optimal" and optimum.method != "set-aside":
        budget_value = optimum.budget_value if constraints[0].binding else 0.0
    return Solution(
        task="transfer",
        contract=problem.contract,
        status=proof.status,
        objective=float(found.objective),
        bound=float(optimum.bound),
        gap=proof.gap,
        method=optimum.method,
        summary=commentary.summary(problem, optimum, proof, clock),
        parties=tuple(diagnostics.party(portfolio, *pair) for pair in zip(problem.sellers, found.placements)),
        premium=found.premium,
        gross_risk=problem.gross_risk,
        net_risk=found.retained_risk + found.premium,
        statistics=tuple(diagnostics.statistics(portfolio.gross, found.net)),
        lines=tuple(diagnostics.lines(problem, found)),
        exceedance=tuple(diagnostics.exceedance(portfolio, found.retained)),
        cessions=tuple(diagnostics.row_cessions(portfolio, zip((s.name for s in problem.sellers), found.covers))),
        constraints=constraints,
        budget_value=budget_value,
        warnings=tuple(commentary.warnings(problem, found)),
        notes=tuple(commentary.notes(problem, optimum, proof)),
        seconds=clock.elapsed,
    )
