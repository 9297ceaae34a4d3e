"""A frontier of 25 points, against one solve."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import xlrisk
from benchmarks import problems
from benchmarks.timing import Result, timed
from xlrisk.arrays import Floats


def frontier() -> Iterator[Result]:
    """The single solve is the mean of five along the same frontier. Both start from the bare losses."""
    one_line, two_lines = problems.pareto(100_000), problems.lognormals(100_000)
    yield _frontier("two sellers", one_line, ["EV(150%)", "1.1*Wang(0.3)"], 800)
    yield _frontier("one prices by SD", one_line, ["SD(0.3)", "1.1*Wang(0.3)"], 800)
    yield _frontier("two lines", two_lines, ["EV(100%)", "1.1*Wang(0.3)"], 1250)


def _frontier(name: str, losses: Floats, sellers: list[str], most: float) -> Result:
    budgets = np.linspace(most / 25, most, 25).tolist()
    ours, found = timed(lambda: xlrisk.frontier(xlrisk.build(losses, "TVaR(99%)", sellers), values=budgets), 3)
    singles = [timed(partial(xlrisk.optimise, losses, "TVaR(99%)", sellers, budget=at), 3) for at in budgets[2::5]]
    one = float(np.mean([seconds for seconds, _ in singles]))
    same = all(abs(at.objective / alone.objective - 1) < 2e-5 for at, (_, alone) in zip(found.points[2::5], singles))
    holds = same and all(point.status == "optimal" for point in found.points) and ours < 8 * one
    measured = f"{ours:.2f} s against {one:.3f} s, {ours / one:.1f} single solves"
    return Result(f"25 budgets, 100,000 rows, {name}", measured, "under 8", holds)
