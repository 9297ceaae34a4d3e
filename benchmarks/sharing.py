"""A share with twelve sellers, against one solve of the same panel."""

from collections.abc import Iterator

import xlrisk
from benchmarks import problems
from benchmarks.timing import Result, timed

_PANEL = [f"{1 + rank**2 / 150:.3f}*PH({0.5 + rank / 24:.3f})" for rank in range(12)]


def coalitions() -> Iterator[Result]:
    """A transfer priced by the sellers' own measures has the same layers, and no coalitions."""
    losses = problems.pareto(100_000)
    one, layers = timed(lambda: xlrisk.optimise(losses, "TVaR(99%)", _PANEL))
    ours, solution = timed(lambda: xlrisk.share(losses, "TVaR(99%)", _PANEL))
    whole = solution.sharing is not None and len(solution.sharing.coalitions) == 4095
    holds = whole and abs(solution.objective / layers.objective - 1) < 1e-9 and ours < 30 * one
    measured = f"{ours:.2f} s against {one:.3f} s, {ours / one:.1f} times one solve"
    yield Result("12 sellers and all coalitions, 100,000 rows", measured, "under 30 times", holds)
