"""One line: against direct programs, and against a sort."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks import direct, problems
from benchmarks.timing import Direct, Result, compared, peak_memory, timed


def against_dense_form() -> Iterator[Result]:
    losses = problems.pareto(2000)
    ours, solution = timed(partial(problems.problem_3_1, losses))
    dense, objective = timed(partial(direct.dense_problem_3_1, losses), repeats=1)
    yield compared("Problem 3.1, 2,000 rows", ours, solution, Direct(dense, objective, "dense, CLARABEL"), 100)


def against_sparse_form() -> Iterator[Result]:
    losses = problems.pareto(100_000)
    ours, solution = timed(partial(problems.problem_3_1, losses))
    yield compared("Problem 3.1, 100,000 rows", ours, solution, direct.fastest(partial(direct.problem_3_1, losses)), 20)


def million_rows() -> Iterator[Result]:
    losses = problems.pareto(1_000_000)
    sort, _ = timed(partial(np.argsort, losses))
    ours, solution = timed(partial(problems.panel, losses))
    measured = f"{ours:.2f} s against {sort:.3f} s, {ours / sort:.1f} times numpy.argsort"
    holds = solution.status == "optimal" and solution.constraints[0].binding and ours <= 15 * sort
    yield Result("Two sellers and a budget, 1,000,000 rows", measured, "15 times", holds)


def memory() -> Iterator[Result]:
    if peak := peak_memory("panel(pareto(1_000_000))"):
        yield Result("Peak memory, 1,000,000 rows", f"{peak:.0f} MB", "500 MB", peak < 500)
