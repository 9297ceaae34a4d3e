"""How the benchmarks measure and report."""

import math
import subprocess
import sys
import time
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from xlrisk import Solution

T = TypeVar("T")


class Result(NamedTuple):
    name: str
    measured: str
    target: str
    holds: bool


class Direct(NamedTuple):
    seconds: float
    objective: float | None  # None if it was stopped
    solver: str


def compared(name: str, ours: float, solution: Solution, direct: Direct, times: float, same: bool = True) -> Result:
    """Unless it is the `same` problem, the direct program has the wider class of contracts."""
    agree = solution.status == "optimal"
    if direct.objective is not None:
        # At this gap Clarabel leaves each of 100,000 rows a little infeasible, which adds up to about 1e-4.
        close = math.isclose(solution.objective, direct.objective, rel_tol=2e-4)
        agree &= close or (not same and solution.objective > direct.objective)
    measured = (
        f"{ours:.3g} s against {direct.seconds:.3g} s ({direct.solver}), {direct.seconds / ours:.3g} times faster; "
        f"objectives {solution.objective:.7g} and {direct.objective or math.nan:.7g}"
    )
    return Result(name, measured, f"{times:g} times", agree and direct.seconds >= times * ours)


def peak_memory(call: str) -> float | None:
    """In MB: the peak of a whole fresh process that makes this call of `problems`. Linux only."""
    code = (
        f"from benchmarks.problems import *; {call};"
        "print(next(line.split()[1] for line in open('/proc/self/status') if line.startswith('VmHWM')))"
    )
    return int(subprocess.check_output([sys.executable, "-c", code])) * 1024 / 1e6 if sys.platform == "linux" else None


def timed(work: Callable[[], T], repeats: int = 5) -> tuple[float, T]:
    """The least time of so many runs, in seconds, and the last run's result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result
