"""Groups, models, several lines and event tables: against direct programs, and as the rows grow."""

from collections.abc import Iterator
from functools import partial

from benchmarks import direct, problems
from benchmarks.timing import Result, compared, peak_memory, timed

_GROWING = {
    "Problem 3.1": ("problem_3_1", "pareto", ()),
    "Two-entity group": ("group", "lognormals", ()),
    "10 lines, 3 sellers": ("lines", "lognormals", (10,)),
    "Events, 2 sellers": ("events", "event_table", ()),
}


def group_in_layers() -> Iterator[Result]:
    losses = problems.lognormals(100_000)
    ours, solution = timed(partial(problems.group, losses))
    rival = direct.fastest(partial(direct.free_group, losses))
    yield compared("Two-entity group in layers, 100,000 rows", ours, solution, rival, 30, same=False)


def free_group() -> Iterator[Result]:
    losses = problems.lognormals(9000)
    ours, solution = timed(partial(problems.group, losses, "free"), repeats=2)
    yield compared("Free group, 9,000 rows", ours, solution, direct.fastest(partial(direct.free_group, losses)), 1)


def worst_case() -> Iterator[Result]:
    losses, models = problems.rival_models(100_000)
    ours, solution = timed(partial(problems.worst_case, losses, models))
    rival = direct.fastest(partial(direct.worst_case, losses, models), cap=120)
    yield compared("Worst-case TVaR, five models, 100,000 rows", ours, solution, rival, 20)
    rival = direct.fastest(partial(direct.worst_case_by_slices, losses, models), cap=120)
    yield compared("The same, against a linear program over the slices", ours, solution, rival, 1)


def growth() -> Iterator[Result]:
    for name, (solve, losses, more) in _GROWING.items():
        (few, small), (many, large) = (
            timed(partial(getattr(problems, solve), getattr(problems, losses)(rows, *more)), repeats=2)
            for rows in (100_000, 1_000_000)
        )
        peak = peak_memory(f"{solve}({losses}(1_000_000, *{more}))") or 0.0
        yield Result(
            f"{name}, from 100,000 to 1,000,000 rows",
            f"{few:.3g} s to {many:.3g} s, {many / few:.1f}-fold; {peak:.0f} MB; {small.status} and {large.status}",
            "12-fold and 2,000 MB",
            many <= 12 * few and peak < 2000 and small.status == large.status == "optimal",
        )
    seconds, solution = timed(partial(problems.lines, problems.lognormals(100_000, 10), "portfolio"), repeats=1)
    measured = f"{seconds:.3g} s, {solution.status}"
    yield Result("10 lines, 3 sellers pricing portfolios, 100,000 rows", measured, "none", solution.status == "optimal")


def var_of_a_sum() -> Iterator[Result]:
    for rows in (1000, 100_000, 1_000_000):
        seconds, solution = timed(partial(problems.lines, problems.lognormals(rows), measure="VaR(99.5%)"), repeats=1)
        measured = f"{seconds:.3g} s, {solution.status}, gap {solution.gap:.2g}"
        yield Result(f"VaR(99.5%) of two lines, {rows:,} rows", measured, "none", True)
